/// Runs a campaign with workers that solve nothing, so that the master sets the pace, and prints the seconds
/// of CPU time that the master used.
///
///     mpirun -np 2 master_load CAMPAIGN.yaml OUT.h5

#include <fmt/format.h>

#include <ctime>

#include "campaign/reader/reader.hpp"
#include "store/block.hpp"
#include "survey/survey.hpp"

namespace screenmap {
namespace {

Task idle_task(const Assignment& assignment) {
  return [campaign = assignment.campaign](const Bytes& task, const TaskContext& context) {
    const std::size_t radii = campaign->settings.profile_radii.size();
    const Batch batch = from_bytes<Batch>(task).front();
    const std::vector<Outputs> outputs(batch.size, {.status = Status::invalid});
    const std::vector<double> profiles(batch.size * campaign->profile_values(), kNaN);
    context.send(Block(batch.first_row, outputs, profiles, campaign->outputs, radii).release());
  };
}

}  // namespace
}  // namespace screenmap

int main(int argc, char** argv) try {
  using namespace screenmap;
  const std::vector<std::string> words(argv, argv + argc);
  Communicator communicator;
  std::clock_t start = 0;
  const auto prepare = [&] {
    return SurveyRequest{
        .campaign = read_campaign(words.at(1)).campaign, .output = words.at(2), .force = true};
  };
  const SurveyListener listener{.progress = [&](std::uint64_t, std::uint64_t) {
    if (start == 0) start = std::clock();
  }};
  run_survey(communicator, prepare, listener, idle_task, 1);
  if (communicator.is_master())
    fmt::print("{}\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  return communicator.leave(0);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
