#include "analysis/preview.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>
#include <random>

#include "analysis/without_profiles.hpp"
#include "campaign/checks/campaign_checks.hpp"
#include "physics/classify.hpp"
#include "predict/predictor.hpp"

namespace screenmap {
namespace {

using PreviewClock = std::chrono::steady_clock;

/// Shares from this many points are good to about a per cent.
constexpr std::uint64_t kMostSolved = 2000;
/// `check` is run again and again while ranges are chosen, so each of its trials stops after this long.
constexpr std::chrono::seconds kLongestTrial{1};
/// An axis that changes nothing at this many places is unlikely to matter at more than a few per cent of
/// them.
constexpr std::uint64_t kPlacesTried = 100;
/// Where points are slow, fewer places than this are too few to speak.
constexpr std::uint64_t kFewestPlaces = 8;
/// No figure would show a smaller relative change, and no tolerance is coarser.
constexpr double kVisibleChange = 1e-3;

bool differ(const Outputs& one, const Outputs& other) {
  constexpr std::array kFindings{&Outputs::force_ratio, &Outputs::lensing_ratio, &Outputs::slip,
                                 &Outputs::Q_center,    &Outputs::r_star,        &Outputs::charge_ratio,
                                 &Outputs::delta_crit,  &Outputs::delta_stable,  &Outputs::test_value,
                                 &Outputs::growth};
  const auto has_changed = [&](double Outputs::*member) {
    return std::isnan(one.*member) != std::isnan(other.*member) ||
           std::abs(one.*member - other.*member) > kVisibleChange * std::abs(one.*member);
  };
  return std::ranges::any_of(kFindings, has_changed) || one.status != other.status ||
         one.mechanism != other.mechanism || one.viable != other.viable || one.history != other.history;
}

/// `column` is the one input of a Sobol sample to change.
bool is_idle(const Campaign& campaign, std::size_t axis, const Parameter* column, Predictor& solver) {
  const std::uint64_t steps = campaign.axes[axis].size;
  const PreviewClock::time_point start = PreviewClock::now();
  std::uint64_t tried = 0;
  for (const std::uint64_t index : spread_sample(campaign, kPlacesTried)) {
    if (PreviewClock::now() - start > kLongestTrial) return tried >= kFewestPlaces;
    const Outputs here = solver.solve(campaign.point(index));
    const std::uint64_t step = campaign.step(axis, index);
    for (const std::uint64_t other : {std::uint64_t{0}, steps - 1, (step + steps / 2) % steps}) {
      if (other == step) continue;
      Values point = campaign.independent(index + (other - step) * campaign.stride(axis));
      if (column != nullptr) {
        const double value = point[*column];
        point = campaign.independent(index);
        point[*column] = value;
      }
      campaign.complete(point);
      if (differ(here, solver.solve(point))) return false;
    }
    ++tried;
  }
  return true;
}

}  // namespace

Preview solve_sample(const Campaign& campaign) {
  Predictor solver(campaign.settings, campaign.outputs);
  std::vector<double> profiles(campaign.profile_values());
  std::vector<std::uint64_t> sample = spread_sample(campaign, kMostSolved);
  // A small campaign comes in the order of its grid, of which the beginning is no sample.
  std::ranges::shuffle(sample, std::minstd_rand());
  Preview preview;
  const PreviewClock::time_point start = PreviewClock::now();
  for (const std::uint64_t index : sample) {
    // Other work on a login node would stretch the time on the wall.
    const std::clock_t before = std::clock();
    preview.findings.add(solver.solve(campaign.point(index), profiles));
    const double seconds = static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC;
    preview.seconds += seconds;
    preview.slowest_seconds = std::max(preview.slowest_seconds, seconds);
    ++preview.points;
    if (PreviewClock::now() - start > kLongestTrial) break;
  }
  return preview;
}

std::vector<Onset> onsets(const Campaign& campaign) {
  std::vector<Onset> found{{Mechanism::vainshtein, "f", "alpha_B + alpha_M"},
                           {Mechanism::phaedrus, "d", "kappa_minus"},
                           {Mechanism::phaedrus, "e", "kappa_plus"},
                           {Mechanism::kmouflage, "k", "kappa_K"},
                           {Mechanism::chameleon, "c", "M_nl2"},
                           {Mechanism::yukawa, "m^2", "M2"}};
  std::vector<std::vector<double>> values(found.size());
  for (const std::uint64_t index : spread_sample(campaign, kReviewedPoints)) {
    const Values point = campaign.point(index);
    const std::optional<Scaled> scaled = classify(point).scaled;
    if (!scaled || scaled->field_unit == 0) continue;
    const Groups& g = scaled->groups;
    const double amplitude = scaled->amplitude;
    const double Q0 = std::abs(scaled->field_unit) * amplitude;
    const double eta2 = std::pow(hubble_rate(point.equation) * point.body.R, 2);
    const std::array groups{g.f * amplitude,           g.d * amplitude,
                            g.e * amplitude,           g.k * amplitude * amplitude,
                            g.potential.c * amplitude, g.potential.m2};
    const std::array per_input{Q0 / eta2, Q0, Q0, Q0 * Q0 / eta2, Q0 * eta2, eta2};
    for (std::size_t i = 0; i < found.size(); ++i) {
      found[i].size.add(std::abs(groups.at(i)));
      found[i].at_unity.add(values[i].emplace_back(scaled->Gamma / per_input.at(i)));
    }
  }
  if (values.front().empty()) return {};
  for (std::size_t i = 0; i < found.size(); ++i) {
    std::ranges::sort(values[i]);
    found[i].median_at_unity = values[i][values[i].size() / 2];
  }
  return found;
}

std::vector<std::string> idle_axes(const Campaign& campaign) {
  Predictor solver(without_profiles(campaign.settings));
  std::vector<std::string> names;
  for (std::size_t index = 0; index < campaign.axes.size(); ++index) {
    const Axis& axis = campaign.axes[index];
    if (axis.size < 2) continue;
    if (axis.kind != AxisKind::sobol && is_idle(campaign, index, nullptr, solver)) names.push_back(axis.name);
    for (const Axis::Column& column : axis.columns) {
      if (axis.kind == AxisKind::sobol && is_idle(campaign, index, column.input, solver))
        names.emplace_back(column.input->name);
    }
  }
  return names;
}

}  // namespace screenmap
