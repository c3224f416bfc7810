#include <fmt/format.h>

#include <algorithm>
#include <csignal>

#include "cli/arguments.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "screenmap/physics/errors.hpp"
#include "survey/isolated_solver.hpp"
#include "survey/parallel/launcher.hpp"
#include "survey/parallel/stopping.hpp"

namespace screenmap::cli {
namespace {

bool is_one_of(std::string_view command, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, command) != names.end();
}

/// Sets the process up for its command, and runs that. A parallel command gets a `communicator`.
int dispatch(const std::vector<std::string>& words, std::optional<Communicator>& communicator) {
  const std::string command = words.empty() ? "" : words.front();
  if (command == IsolatedSolver::kChildArgument) return IsolatedSolver::serve_parent();
  if (command == kWatchMpirunArgument) return watch_mpirun(words);

  // A write past 'ulimit -f' is then an ordinary error, which names its file.
  std::signal(SIGXFSZ, SIG_IGN);
  // A command that writes a file finishes it, though nobody reads what it prints any more.
  std::signal(SIGPIPE, is_one_of(command, {"run", "merge", "solve", "hicola"}) ? SIG_IGN : SIG_DFL);
  // Starting MPI takes a while, and a signal that comes meanwhile must not kill the rank.
  if (command == "run") catch_stop_signals();

  if (is_one_of(command, {"run", "boundary"})) {
    communicator.emplace();
  } else if (const int rank = launch().rank; rank > 0) {
    if (rank == 1) tell("note: this command is not parallel, so only rank 0 runs it.");
    return 0;
  }
  if (is_one_of(command, {"plot", "derive", "report", "sensitivity"})) hand_to_python(words);
  return obey(words, communicator);
}

}  // namespace
}  // namespace screenmap::cli

int main(int argc, char** argv) {
  using namespace screenmap;
  std::optional<Communicator> communicator;
  int exit_code = 0;
  try {
    exit_code = cli::dispatch({argv + 1, argv + argc}, communicator);
  } catch (const MasterFailed& failure) {
    exit_code = failure.exit_code;
  } catch (const std::exception& error) {
    cli::tell(communicator && !communicator->is_master()
                  ? fmt::format("rank {}: {}", communicator->rank(), error.what())
                  : error.what());
    exit_code = exit_code_for(error);
    if (communicator) communicator->abandon(exit_code);
  }
  return communicator ? communicator->leave(exit_code) : exit_code;
}
