#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "campaign/grid/campaign.hpp"
#include "store/schema.hpp"
#include "survey/parallel/farm.hpp"
#include "survey/solving_task.hpp"

namespace screenmap {

/// What the master is asked to do.
struct SurveyRequest {
  Campaign campaign;
  std::filesystem::path output;
  Shard shard;
  bool force = false;    ///< start afresh over whatever is at `output`
  bool isolate = false;  ///< solve in child processes, as after a crash
  std::optional<std::chrono::steady_clock::time_point> deadline;
  Provenance provenance;
  ResultsPaths reuse;  ///< earlier results to take points from
};

/// How the master tells its user what is going on.
struct SurveyListener {
  std::function<void(const std::string&)> note = [](const std::string&) {};
  /// The rows done, of all the rows of the file. It is called first with those done by earlier runs.
  std::function<void(std::uint64_t done, std::uint64_t rows)> progress = [](std::uint64_t, std::uint64_t) {};
};

using MakeTask = std::function<Task(const Assignment&)>;

/// Starts or resumes a survey. It is called on every rank, and `prepare` on the master alone, so that bad
/// input is met once. Returns whether the survey is finished; if not, the same call goes on with it.
bool run_survey(Communicator& communicator, const std::function<SurveyRequest()>& prepare,
                const SurveyListener& listener, const MakeTask& make_task = solving_task,
                int most_ranks_for_working_master = kMostRanksForWorkingMaster);

}  // namespace screenmap
