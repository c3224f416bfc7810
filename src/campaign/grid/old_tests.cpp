#include "campaign/grid/old_tests.hpp"

#include <utility>

#include "physics/constraints/constraint.hpp"

namespace screenmap {
namespace {

/// The mass of `galaxy_lens` in M☉, today and in format 2.
constexpr double kLensMass = 8.05e10;
constexpr double kOldLensMass = 1.5e11;

bool is_test(double test, std::string_view name) {
  const Constraint* constraint = constraint_of(test);
  return constraint != nullptr && constraint->name == name;
}

void restore_lens(Campaign& campaign) {
  const Parameter& mass = parameter("M_body");
  const double h = campaign.awaits_h(mass) ? 1 : campaign.fixed.cosmology.h;
  const auto restore = [&](double test, double& value) {
    if (is_test(test, "galaxy_lens") && value == kLensMass * h) value = kOldLensMass * h;
  };
  restore(campaign.fixed.test, campaign.fixed.body.M_body);
  for (Axis& axis : campaign.axes) {
    const std::optional<std::size_t> tests = axis.column_of(parameter("test"));
    const std::optional<std::size_t> masses = axis.column_of(mass);
    for (std::uint64_t row = 0; tests && masses && row < axis.size; ++row)
      restore(axis.value(*tests, row), axis.columns[*masses].values[row]);
  }
}

/// In format 2 a test kept its own redshift, whatever `z` its row gave.
void restore_epochs(Axis& axis) {
  const std::optional<std::size_t> moved = axis.column_of(parameter("measured_z"));
  const std::optional<std::size_t> given = axis.column_of(parameter("z"));
  if (!moved || !given) return;
  for (std::uint64_t row = 0; row < axis.size; ++row) {
    if (const double z = axis.value(*moved, row); !std::isnan(z) && z != axis.value(*given, row)) return;
  }
  axis.columns.erase(axis.columns.begin() + static_cast<std::ptrdiff_t>(*moved));
}

}  // namespace

std::optional<std::string> note_on_old_tests(const Campaign& campaign) {
  if (campaign.fixed.edition == Edition::current) return std::nullopt;
  return "these results keep the old definitions of their tests, from format 2. Since then cassini, g_drift, "
         "galaxy_lens and empty_void have been corrected. For today's, run the campaign afresh with --force.";
}

Campaign with_tests_of_format_2(Campaign campaign) {
  if (!campaign.gives(parameter("test"))) return campaign;
  campaign.fixed.edition = Edition::format_2;
  restore_lens(campaign);
  if (is_test(campaign.fixed.test, "empty_void") && !std::isnan(campaign.fixed.body.R_comoving))
    campaign.fixed.body.R = std::exchange(campaign.fixed.body.R_comoving, kNaN);
  for (Axis& axis : campaign.axes) {
    restore_epochs(axis);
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
