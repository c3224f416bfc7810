#include <fmt/format.h>

#include "screenmap/cli/arguments.hpp"
#include "screenmap/cli/commands.hpp"
#include "screenmap/cli/console.hpp"
#include "screenmap/physics/errors.hpp"
#include "screenmap/survey/stopping.hpp"

int main(int argc, char** argv) {
  using namespace screenmap;
  std::optional<Team> team;
  int exit_code = 0;
  try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    const std::string command = words.empty() ? "" : words.front();
    if (command == "plot" || command == "derive" || command == "report") cli::hand_to_python(words);
    // Starting MPI takes a while, and a signal that comes meanwhile must not kill the rank.
    if (command == "run") catch_stop_signals();
    if (command == "run" || command == "boundary") team.emplace();
    exit_code = cli::obey(words, team);
  } catch (const MasterFailed& failure) {
    exit_code = failure.exit_code;
  } catch (const std::exception& error) {
    cli::tell(team && !team->is_master() ? fmt::format("rank {}: {}", team->rank(), error.what())
                                         : error.what());
    exit_code = exit_code_for(error);
    if (team) team->abandon(exit_code);
  }
  return team ? team->leave(exit_code) : exit_code;
}
