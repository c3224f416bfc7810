#include "campaign/grid/old_tests.hpp"

#include <utility>

#include "physics/constraints/observations.hpp"

namespace screenmap {
namespace {

bool is_empty_void(double test) {
  const Observation* observation = observation_of(test);
  return observation != nullptr && observation->name == "empty_void";
}

}  // namespace

Campaign with_tests_of_format_2(Campaign campaign) {
  if (is_empty_void(campaign.fixed.test) && !std::isnan(campaign.fixed.body.R_comoving))
    campaign.fixed.body.R = std::exchange(campaign.fixed.body.R_comoving, kNaN);
  for (Axis& axis : campaign.axes) {
    const std::optional<std::size_t> tests = axis.column_of(parameter("test"));
    const std::optional<std::size_t> comoving = axis.column_of(parameter("R_comoving"));
    const std::optional<std::size_t> physical = axis.column_of(parameter("R"));
    if (!tests || !comoving) continue;
    if (!physical) {
      axis.columns[*comoving].input = &parameter("R");
      continue;
    }
    for (std::uint64_t row = 0; row < axis.size; ++row) {
      if (const double radius = axis.value(*comoving, row); !std::isnan(radius))
        axis.columns[*physical].values[row] = radius;
    }
    axis.columns.erase(axis.columns.begin() + static_cast<std::ptrdiff_t>(*comoving));
  }
  return campaign;
}

}  // namespace screenmap
