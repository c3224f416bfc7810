#include "screenmap/analysis/csv.hpp"
#include "screenmap/cli/commands.hpp"
#include "screenmap/cli/console.hpp"

namespace screenmap::cli {

int export_results(const std::string& results) {
  export_csv(ResultsFile(results), print);
  return 0;
}

}  // namespace screenmap::cli
