#include "campaign/checks/object_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "campaign/checks/idle_inputs.hpp"
#include "campaign/checks/source_checks.hpp"
#include "physics/body/sizes.hpp"
#include "physics/constraints/testing.hpp"
#include "physics/seed/seed.hpp"

namespace screenmap {
namespace {

/// The values of an input along the table that sets it; none if no table does.
std::span<const double> rows_of(const Campaign& campaign, const Parameter& input) {
  const std::optional<std::size_t> index = campaign.axis_of(input);
  if (!index || campaign.axes[*index].kind != AxisKind::table) return {};
  const Axis& axis = campaign.axes[*index];
  return axis.columns[axis.column_of(input).value_or(0)].values;
}

bool is_given_anywhere(const Campaign& campaign, const Places& places, const Parameter& input) {
  const std::span<const double> rows = rows_of(campaign, input);
  return rows.empty() ? places.contains(input.name)
                      : std::ranges::any_of(rows, [](double value) { return !std::isnan(value); });
}

/// `size` sets `target`, and so does `rival`, which may be the target itself.
void check_rivals(const Campaign& campaign, const Places& places, const Parameter& size,
                  const Parameter& rival, const Parameter& target) {
  if (!is_given_anywhere(campaign, places, rival)) return;
  std::string where;
  const std::span<const double> rows = rows_of(campaign, size);
  if (!rows.empty() && campaign.axis_of(size) == campaign.axis_of(rival)) {
    const std::span<const double> others = rows_of(campaign, rival);
    std::size_t row = 0;
    while (row < rows.size() && std::isnan(rows[row] + others[row])) ++row;
    if (row == rows.size()) return;
    where = fmt::format("in row {} of this table, ", row + 1);
  }
  const bool has_test = campaign.has_tests();
  refuse(places.find(size.name)->second,
         fmt::format("{}{}: remove one of the two.{}", where,
                     &rival == &target
                         ? fmt::format("{} sets {}, which is given too", size.name, target.name)
                         : fmt::format("{} and {} both set {}", size.name, rival.name, target.name),
                     has_test ? " A test brings its own object: see 'screenmap tests'." : ""));
}

/// Whether a limit is given where it judges nothing: for tests and measurements only, or in the row of one.
bool is_set_for_test(const Campaign& campaign, const Parameter& limit) {
  if (is_tested(campaign.fixed)) return true;
  const std::span<const double> limits = rows_of(campaign, limit);
  for (const Parameter* kind : {&parameter("test"), &parameter("measured")}) {
    const std::optional<std::size_t> index = campaign.axis_of(*kind);
    if (!index) continue;
    const Axis& axis = campaign.axes[*index];
    const bool is_of_rows = !limits.empty() && campaign.axis_of(limit) == index;
    bool are_all_tested = true;
    Values point = campaign.fixed;
    for (std::uint64_t row = 0; row < axis.size; ++row) {
      axis.apply(row, point);
      if (is_tested(point) && is_of_rows && !limit.is_default(limits[row])) return true;
      are_all_tested = are_all_tested && is_tested(point);
    }
    if (are_all_tested) return true;
  }
  return false;
}

void warn_of_tests(const Campaign& campaign, const Places& places, Notes& notes) {
  const std::span<const double> rows = rows_of(campaign, parameter("test"));
  const std::span<const double> tests = rows.empty() ? std::span(&campaign.fixed.test, 1) : rows;
  std::set<double> epochs;
  for (const double test : tests) {
    const Constraint* observation = constraint_of(test);
    if (observation != nullptr && !std::isnan(observation->z)) epochs.insert(observation->z);
  }
  for (const std::string_view limit : {"max_force_ratio", "max_slip"}) {
    if (places.contains(limit) && is_set_for_test(campaign, parameter(limit))) {
      notes.warn(
          places.find(limit)->second,
          fmt::format("{} has no effect on a test, which has its own bound. For another bound, give the "
                      "object a row of its own, without the test.",
                      limit));
    }
  }
  if (epochs.size() > 1 && !campaign.theory->derives_coefficients() && !places.contains("z")) {
    notes.warn({},
               fmt::format("the tests run from z = {} to {}, and the coefficients have no epoch, so the same "
                           "ones are used for all.",
                           *epochs.begin(), *epochs.rbegin()));
  }
}

}  // namespace

void settle_sizes(Campaign& campaign, const Places& places) {
  for (const Size& size : sizes()) {
    const Parameter& given = parameter(size.name);
    if (!is_given_anywhere(campaign, places, given)) continue;
    for (const std::string_view name : size.targets) {
      if (name.empty()) continue;
      const Parameter& target = parameter(name);
      check_rivals(campaign, places, given, target, target);
      for (const Size& other : sizes()) {
        if (&other != &size && other.sets(target))
          check_rivals(campaign, places, given, parameter(other.name), target);
      }
    }
  }
  const Parameter& probe = parameter("probe");
  // Beyond its ridge a seed encloses next to no mass, and a ratio of forces there has poles.
  const double usual = campaign.settings.has_shells ? kMarkedShell : probe.fallback;
  const bool has_distance =
      places.contains("r_probe") &&
      std::ranges::none_of(rows_of(campaign, parameter("r_probe")), [](double r) { return std::isnan(r); });
  if (campaign.settings.has_shells && !places.contains(probe.name) && !has_distance)
    campaign.fixed[probe] = usual;
  if (const std::optional<std::size_t> index = campaign.axis_of(probe)) {
    Axis& axis = campaign.axes[*index];
    std::ranges::replace_if(
        axis.columns[axis.column_of(probe).value_or(0)].values, [](double x) { return std::isnan(x); },
        usual);
  }
}

void warn_of_objects(const Campaign& campaign, const Places& places, Notes& notes) {
  if (places.contains("M_body") && !places.contains("R") && !places.contains("R_comoving")) {
    notes.warn(places.find("M_body")->second,
               fmt::format("M_body is spread over the default R of {} Mpc/h: give the body its radius.",
                           Values().body.R));
  }
  if (places.contains("R_comoving") && places.contains("z") && !places.contains("E") &&
      !campaign.theory->derives_coefficients()) {
    notes.warn(places.find("z")->second,
               "without a theory, z only turns R_comoving into R: give E and Omega_m of that epoch too.");
  }
  warn_of_unread_shapes(campaign, places, notes);
  warn_of_idle_shapes(campaign, places, notes);
  warn_of_idle_shapes_of_tests(campaign, places, notes);
  if (campaign.has_tests()) warn_of_tests(campaign, places, notes);
}

}  // namespace screenmap
