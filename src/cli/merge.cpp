#include <fmt/format.h>

#include "screenmap/cli/commands.hpp"
#include "screenmap/cli/console.hpp"
#include "screenmap/cli/reports.hpp"

namespace screenmap::cli {

int merge(const MergeRequest& request) {
  check_output_path(request.output);
  const std::uint64_t copied = merge_shards(request);
  tell(fmt::format("Merged {} points from {} files -> {}", grouped(copied), request.shards.size(),
                   request.output.string()));
  print(describe_findings(ResultsFile(request.output)));
  return 0;
}

}  // namespace screenmap::cli
