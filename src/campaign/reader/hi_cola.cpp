#include "campaign/reader/hi_cola.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "campaign/grid/histories.hpp"
#include "physics/classify.hpp"
#include "physics/history/history.hpp"
#include "physics/theory/jordan/definition.hpp"

namespace screenmap {
namespace {

/// The range and the number of rows of Hi-COLA's own files. It silently holds their end values outside.
constexpr double kFirstScaleFactor = 1e-3;
constexpr std::size_t kHiColaRows = 1000;
/// In ln a: the rounding of a redshift in a file.
constexpr double kRoundingOfTime = 1e-9;
/// A smaller α_M is rounding. It would change G by under 1e-8 in all.
constexpr double kLeastRunRate = 1e-9;
/// Matter that departs by more from ρ ∝ a⁻³ moves the growth by about as much.
constexpr double kMatterDrift = 1e-3;
/// While β is under this share of its greatest value, the theory is not yet on. χ₁ is then a ratio of two
/// tiny numbers, which in a file of mochi_class are noise until β is about 1e-8.
constexpr double kLeastForceShare = 1e-6;

[[noreturn]] void refuse_theory(const Place& place, std::string_view cause, std::string_view limit) {
  refuse(place, fmt::format("Hi-COLA cannot represent this theory: {}, but {}.", cause, limit));
}

std::vector<double> hi_cola_times() {
  std::vector<double> times(kHiColaRows);
  for (std::size_t i = 0; i < kHiColaRows; ++i)
    times[i] = std::lerp(std::log(kFirstScaleFactor), 0.0, static_cast<double>(i) / (kHiColaRows - 1));
  return times;
}

/// What differs between the theories of a campaign, if it has several.
std::optional<std::string> what_varies(const Campaign& campaign) {
  for (const Axis& axis : campaign.axes) {
    if (std::ranges::adjacent_find(axis.histories, std::not_equal_to()) != axis.histories.end())
      return "its table has several models";
  }
  for (const Parameter& input : campaign.schema()) {
    if (input.use != Use::epoch && campaign.theory->reads(input) && campaign.varies(input))
      return fmt::format("{} varies", input.name);
  }
  return std::nullopt;
}

/// The theory of point `index` at the rows of its table, or else at `times`. The latest is last.
std::vector<Values> past_of(const Campaign& campaign, std::uint64_t index, std::span<const double> times) {
  std::vector<Values> past;
  if (campaign.theory->derives_coefficients()) {
    Values point = campaign.independent(index);
    for (const double log_a : times) {
      point.cosmology.z = std::expm1(-log_a) + 0.0;
      campaign.complete(past.emplace_back(point));
    }
    return past;
  }
  const std::size_t axis = campaign.axis_of(parameter("z")).value_or(0);
  const auto& histories = campaign.axes[axis].histories;
  const std::uint64_t own = campaign.step(axis, index);
  for (std::uint64_t step = 0; step < histories.size(); ++step) {
    if (histories[step] != histories[own]) continue;
    Values row = campaign.point(index - own * campaign.stride(axis) + step * campaign.stride(axis));
    if (row.cosmology.z >= 0 && -std::log1p(row.cosmology.z) >= times.front() - kRoundingOfTime)
      past.push_back(std::move(row));
  }
  std::ranges::sort(past, std::greater(), [](const Values& row) { return row.cosmology.z; });
  return past;
}

void check_span(const History& history, const Place& place) {
  const std::span<const Epoch> rows = history.epochs();
  if (rows.empty() || (rows.front().log_a <= std::log(kFirstScaleFactor) + kRoundingOfTime &&
                       rows.back().log_a >= -kRoundingOfTime))
    return;
  refuse(place, fmt::format("Hi-COLA needs the history from z = 999 to 0, but the rows run from {:.4g} to "
                            "{:.4g}: give a whole background file, or derive a table with 'z: history' from "
                            "a start at z = 999 or before.",
                            std::expm1(-rows.front().log_a), std::expm1(-rows.back().log_a) + 0.0));
}

void check_representable(const History& history, std::span<const Values> past, const Place& place) {
  if (const std::optional<NoBackground> failure = lacks_background(past.front()))
    refuse(place, fmt::format("the theory has no background from z = 999 to 0: {}.", failure->words));
  if (const auto obstacle = history.obstacle(past.back()))
    refuse_theory(place, *obstacle, "it has only linear and Vainshtein forces");
  // The α_M of nDGP only stands for its coupling to matter.
  if (past.back().theory->name() != "ndgp") {
    const Values& fastest =
        *std::ranges::max_element(past, {}, [](const Values& p) { return std::abs(p.equation.alpha_M); });
    if (std::abs(fastest.equation.alpha_M) > kLeastRunRate) {
      refuse_theory(place,
                    fastest.theory->has_own_field()
                        ? fmt::format("the Planck mass of {} runs (alpha_M)", fastest.theory->name())
                        : fmt::format("the Planck mass runs, with alpha_M = {:.3g} at z = {:.4g}",
                                      fastest.equation.alpha_M, fastest.cosmology.z),
                    "its G is constant");
    }
  }
  const auto is_ghost = [](const Values& p) {
    return p.equation.Gamma > 0 && kinetic_coefficient(p.equation) <= 0;
  };
  if (const auto ghost = std::ranges::find_if(past.rbegin(), past.rend(), is_ghost); ghost != past.rend())
    refuse_theory(place, fmt::format("the field is a ghost at z = {:.4g}", ghost->cosmology.z),
                  "it needs a stable one");
}

/// The greatest χ₁ while the theory is on. A void folds at δ = −1/χ₁.
double greatest_chi_of(const ForceHistory& forces, std::span<const double> times) {
  double greatest_beta = 0;
  for (const double log_a : times) greatest_beta = std::max(greatest_beta, forces.at(log_a).beta);
  double greatest = 0;
  for (const double log_a : times) {
    if (const Forces now = forces.at(log_a); now.beta > kLeastForceShare * greatest_beta)
      greatest = std::max(greatest, now.chi_1);
  }
  return greatest;
}

}  // namespace

HiColaFiles hi_cola_files(Campaign campaign, std::optional<std::uint64_t> index, const Place& place,
                          Notes& notes) {
  if (index && *index >= campaign.size())
    refuse(place, fmt::format("there is no point {}: the last is {}.", *index, campaign.size() - 1));
  const bool is_reviewed = campaign.evolves;
  if (!is_reviewed) attach_histories(campaign, place);
  if (const auto varied = what_varies(campaign); varied && !index) {
    refuse(place, fmt::format("Hi-COLA takes one theory, but {}: keep one, or choose that of a point with "
                              "--point.",
                              *varied));
  }
  const std::shared_ptr<const History> history = campaign.point(index.value_or(0)).history;
  check_span(*history, place);
  if (!is_reviewed) review_rows(campaign, place, notes);
  const std::vector<double> times = hi_cola_times();
  const std::vector<Values> past = past_of(campaign, index.value_or(0), times);
  check_representable(*history, past, place);
  const std::shared_ptr<const ForceHistory> forces = history->forces(past.back());
  if (!forces->is_stable(times.front(), 0))
    refuse_theory(place, "Gamma is not positive throughout, a gradient instability",
                  "it needs a stable field");

  const auto matter = [](const Forces& at) { return at.Omega_m * at.expansion * at.expansion; };
  HiColaFiles files{.Omega_m0 = matter(forces->at(0))};
  double drift = 0;
  for (const double log_a : times) {
    const Forces now = forces->at(log_a);
    const double a = std::exp(log_a);
    files.expansion += fmt::format("{:.10e} {:.10e} {:.10e}\n", a, now.expansion * std::exp(-1.5 * log_a),
                                   forces->hubble_slope(log_a));
    files.force += fmt::format("{:.10e} {:.10e} {:.10e}\n", a, now.chi_1, now.beta);
    drift = std::max(drift, std::abs(matter(now) / files.Omega_m0 - 1));
  }
  if (drift > kMatterDrift) {
    notes.warn(place, fmt::format("the density of matter departs from a^-3 by {:.2g}%, which Hi-COLA does "
                                  "not read from these files.",
                                  100 * drift));
  }
  if (const double greatest_chi = greatest_chi_of(*forces, times); greatest_chi > 1) {
    notes.warn(place,
               fmt::format("a void folds at delta = {:.4g} at some time. Hi-COLA does not screen voids, "
                           "so it will not meet that limit.",
                           -1 / greatest_chi));
  }
  return files;
}

}  // namespace screenmap
