#include <fmt/format.h>

#include "screenmap/cli/commands.hpp"
#include "screenmap/cli/console.hpp"

namespace screenmap::cli {

int boundary(Team& team, const BoundaryRequest& request) {
  const BoundaryTally tally = trace_boundary(team, request, print);
  if (!team.is_master()) return 0;
  if (tally.pairs == 0) {
    tell(fmt::format(
        "No neighbours along {} differ in {}", request.along,
        request.of_status ? "status." : "viable. For the edge of the solutions, try --of status."));
  }
  if (tally.skipped > 0)
    tell(fmt::format("note: {} pairs of neighbours were left out, since one of each is pending or failed.",
                     grouped(tally.skipped)));
  return 0;
}

}  // namespace screenmap::cli
