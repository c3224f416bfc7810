#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/reports.hpp"
#include "cli/output/verdict_report.hpp"
#include "formats/text/counts.hpp"
#include "store/output_files.hpp"

namespace screenmap::cli {

int merge(const MergeRequest& request) {
  check_results_output(request.output);
  const std::uint64_t copied = merge_shards(request);
  tell(fmt::format("Merged {} from {} -> {}", counted(copied, "point"),
                   counted(request.shards.size(), "file"), request.output.string()));
  const ResultsFile file(request.output);
  show(describe_findings(file) + describe_headline(file));
  return 0;
}

}  // namespace screenmap::cli
