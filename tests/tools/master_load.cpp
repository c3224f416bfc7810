/// Runs a campaign with workers that solve nothing, so that the master sets the pace, and prints the seconds
/// of CPU time that the master used. The file must have been made, with every point pending.
///
///     mpirun -np 2 master_load CAMPAIGN.yaml OUT.h5

#include <fmt/format.h>

#include <ctime>

#include "campaign/reader/reader.hpp"
#include "store/block.hpp"
#include "survey/survey.hpp"

namespace screenmap {
namespace {

/// It answers with copies of one block, so that the master seldom waits for it.
Task idle_task(const Assignment& assignment) {
  return [campaign = assignment.campaign, block = std::make_shared<std::optional<Block>>()](
             const Bytes& task, const TaskContext& context) {
    const Batch batch = from_bytes<Batch>(task).front();
    if (!*block || (*block)->rows() != batch.size) {
      const std::vector<Outputs> outputs(batch.size, {.status = Status::invalid});
      const std::vector<double> profiles(batch.size * campaign->row_values(), kNaN);
      block->emplace(0, outputs, profiles, campaign->outputs, campaign->settings.profile_radii.size());
    }
    (*block)->move_to(batch.first_row);
    context.send(Block(**block).release());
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
    return SurveyRequest{.campaign = read_campaign(words.at(1)).campaign, .output = words.at(2)};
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
