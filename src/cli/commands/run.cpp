#include <fmt/format.h>

#include <charconv>
#include <cstdlib>

#include "cli/commands/commands.hpp"
#include "cli/commands/examples.hpp"
#include "cli/output/console.hpp"
#include "cli/output/progress.hpp"
#include "cli/output/reports.hpp"
#include "cli/output/verdict_report.hpp"
#include "formats/text/counts.hpp"
#include "formats/text/text.hpp"
#include "screenmap/physics/errors.hpp"
#include "store/output_files.hpp"
#include "survey/parallel/stopping.hpp"
#include "survey/survey.hpp"

namespace screenmap::cli {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::uint64_t kMostShards = 1'000'000;
/// The master reads this many points for its summary in about 3 s, while a job holds all its other cores
/// idle.
constexpr std::uint64_t kMostPointsSummarised = 10'000'000;

Shard parse_shard(std::string_view text) {
  const auto whole = [](std::string_view digits) {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    return error == std::errc{} && end == digits.end() ? value : kMostShards + 1;
  };
  const std::size_t slash = text.find('/');
  const Shard shard{whole(text.substr(0, slash)),
                    slash == std::string_view::npos ? 0 : whole(text.substr(slash + 1))};
  if (shard.index >= shard.count || shard.count > kMostShards) {
    refuse({},
           fmt::format("--shard {} is not a shard: write I/N, where I counts from 0 to N - 1, such as 0/8.",
                       quoted_briefly(text)));
  }
  return shard;
}

/// Tasks that MPI has not joined would each take the survey for their own, so a batch script says how many
/// it started. Slurm does not tell a script that asked only for nodes, but srun tells each task.
void require_all_ranks(const Communicator& communicator) {
  const char* variable = "SCREENMAP_RANKS";
  const char* started = std::getenv(variable);
  if (started != nullptr && *started == '\0') started = std::getenv(variable = "SLURM_STEP_NUM_TASKS");
  if (started == nullptr || started == std::to_string(communicator.size())) return;
  refuse({}, fmt::format("{} is {}, but MPI has joined {}: load the MPI that screenmap was built with, and "
                         "give srun an --mpi that suits it ('srun --mpi=list').",
                         variable, quoted_briefly(started), communicator.size()));
}

SurveyRequest prepare(const RunOptions& options, Clock::time_point start) {
  SurveyRequest request{.shard = options.shard ? parse_shard(*options.shard) : Shard{},
                        .force = options.force,
                        .isolate = options.isolate,
                        .provenance = this_build(),
                        .reuse = options.reuse};
  if (options.max_time)
    request.deadline = start + std::chrono::duration_cast<Clock::duration>(parse_duration(*options.max_time));
  refuse_uncopied_example(options.campaign);
  request.campaign = heed(read_campaign(options.campaign));
  const std::string stem = std::filesystem::path(options.campaign).stem().string();
  request.output = options.output.value_or(
      options.shard ? fmt::format("{}.{}-of-{}.h5", stem, request.shard.index, request.shard.count)
                    : stem + ".h5");
  // No output may replace a file that has been opened as an input.
  for (const std::filesystem::path& path : options.reuse) static_cast<void>(open_input(path, {}));
  check_results_output(request.output);
  return request;
}

}  // namespace

int run(Communicator& communicator, const RunOptions& options) {
  const Clock::time_point start = Clock::now();
  Progress progress;
  std::filesystem::path output;
  std::optional<Clock::time_point> deadline;
  const SurveyListener listener{[&](const std::string& note) {
                                  progress.close();
                                  tell("note: " + note);
                                },
                                [&](std::uint64_t done, std::uint64_t rows) { progress.update(done, rows); }};
  const auto announce = [&] {
    require_all_ranks(communicator);
    SurveyRequest request = prepare(options, start);
    output = request.output;
    deadline = request.deadline;
    tell(fmt::format("{}: {} on {} -> {}", options.campaign,
                     counted(Layout(request.campaign.size(), request.shard).rows(), "point"),
                     counted(communicator.size(), "rank"), output.string()));
    return request;
  };
  bool is_finished = false;
  try {
    is_finished = run_survey(communicator, announce, listener);
  } catch (...) {
    progress.close();
    throw;
  }
  progress.close();
  if (!communicator.is_master()) return is_finished ? 0 : kExitStopped;

  if (!is_finished) {
    tell(fmt::format("Stopped early by {}, with {} saved. To go on, run the same command again{}.",
                     stop_signal().value_or(deadline && Clock::now() > *deadline ? "--max-time" : "a signal"),
                     counted(progress.fresh(), "more point"), options.force ? " without --force" : ""));
    return kExitStopped;
  }
  tell(progress.fresh() == 0 ? "Already finished: nothing to do."
                             : fmt::format("Finished {} in {}.", counted(progress.fresh(), "point"),
                                           describe_seconds(progress.seconds())));
  const ResultsFile file(output);
  if (communicator.size() > 1 && file.layout().rows() > kMostPointsSummarised) {
    tell(
        fmt::format("The other ranks would wait for a summary of so many points. For it, and for any that "
                    "failed, run 'screenmap info {}'.",
                    shell_word(output.string())));
  } else {
    show(describe_findings(file) + describe_headline(file));
  }
  return 0;
}

}  // namespace screenmap::cli
