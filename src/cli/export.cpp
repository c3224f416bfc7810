#include "screenmap/analysis/csv.hpp"
#include "screenmap/cli/commands.hpp"
#include "screenmap/cli/console.hpp"
#include "screenmap/cli/reports.hpp"

namespace screenmap::cli {

int export_results(const std::string& results, const std::vector<std::string>& at) {
  const ResultsFile file(results);
  const Slice slice(file.campaign(), at, {results});
  tell_slice(slice);
  export_csv(file, slice, print);
  return 0;
}

}  // namespace screenmap::cli
