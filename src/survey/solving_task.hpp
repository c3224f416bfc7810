#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "campaign/grid/campaign.hpp"
#include "store/results_file.hpp"
#include "survey/parallel/task.hpp"

namespace screenmap {

/// What a rank needs to know to solve its batches.
struct Assignment {
  std::shared_ptr<const Campaign> campaign;
  std::string rank;                 ///< its name in messages
  std::filesystem::path crash_log;  ///< whose presence makes the next run isolate
  bool isolates = false;            ///< whether to solve in a child process
  ResultsPaths reuse;               ///< earlier results to take points from
  std::string commit;               ///< of the build that must have solved them
};

/// Solves the points of one batch, and sends them as Blocks.
[[nodiscard]] Task solving_task(const Assignment& assignment);

}  // namespace screenmap
