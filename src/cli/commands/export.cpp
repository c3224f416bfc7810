#include "analysis/csv.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/reports.hpp"

namespace screenmap::cli {

int export_results(const ResultsPaths& results, const std::vector<std::string>& at) {
  const ResultsFile file(results);
  const Slice slice(file.campaign(), at, {file.path().string()});
  tell_slice(slice);
  export_csv(file, slice, print);
  return 0;
}

}  // namespace screenmap::cli
