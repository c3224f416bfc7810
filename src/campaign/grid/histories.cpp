#include "campaign/grid/histories.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "campaign/checks/campaign_checks.hpp"
#include "physics/history/history.hpp"

namespace screenmap {
namespace {

/// Rows must reach back to this z. A start there moves the thresholds by about 1e-4.
constexpr double kLatestStart = 99;
constexpr double kUsualStart = 1 / kTableStart - 1;
/// In ln a. Dark energy takes over in about twice this, so that wider rows could hide all of it.
constexpr double kWidestGap = 0.5;
/// While matter dominates, all that is splined is nearly level, and rows may be this far apart.
constexpr double kWidestEarlyGap = 1.5;
/// Before this z dark energy is under 0.2% of the matter.
constexpr double kEarlyRedshift = 10;
/// Every other row must still make a spline, by which the error of the whole is estimated.
constexpr std::size_t kFewestRows = 8;
/// The outputs from a file are good to this if its rows are close enough.
constexpr double kCoarseRows = 1e-4;

constexpr std::string_view kRowsAdvice = "derive it with 'z: history', from a start at z = 999 or before";

/// The table that holds z, and with it all that a top-hat feels.
std::size_t axis_of_history(const Campaign& campaign, const Place& place) {
  const std::optional<std::size_t> axis = campaign.axis_of(parameter("z"));
  if (!axis) {
    refuse(place,
           "a history is needed, but the coefficients are those of one moment: add a theory, such as "
           "'theory: propto_omega', or a table from 'screenmap derive'.");
  }
  for (const char* name : {"E", "Omega_m", "alpha_B", "alpha_M", "Gamma", "kappa_V"}) {
    const Parameter& input = parameter(name);
    const bool is_of_background = input.name == "E" || input.name == "Omega_m";
    if (campaign.axis_of(campaign.origin_of(input)) != axis && (is_of_background || campaign.varies(input))) {
      refuse(place, fmt::format("the history is read from the table that has z, but {} is not in it: "
                                "make it a column there.",
                                name));
    }
  }
  return *axis;
}

/// The rows of each model, by its labels.
std::map<std::vector<std::string_view>, std::vector<std::uint64_t>> models_of(const Axis& table) {
  std::map<std::vector<std::string_view>, std::vector<std::uint64_t>> models;
  for (std::uint64_t row = 0; row < table.size; ++row) {
    std::vector<std::string_view> labels;
    labels.reserve(table.labels.size());
    for (const Label& label : table.labels) labels.emplace_back(label.values[row]);
    models[labels].push_back(row);
  }
  return models;
}

std::shared_ptr<const History> history_of(std::vector<Values> rows, const Place& place) {
  const auto redshift = [](const Values& row) { return row.cosmology.z; };
  std::ranges::sort(rows, std::greater(), redshift);
  if (const auto twice = std::ranges::adjacent_find(rows, {}, redshift); twice != rows.end()) {
    refuse(place, fmt::format("the rows with the same labels make one history, but two of them "
                              "have z = {:.6g}: tell the models apart by a column such as label_model.",
                              twice->cosmology.z));
  }
  if (rows.size() < kFewestRows) {
    refuse(place, fmt::format("a model has only {} of the {} or more rows that make a history: {}.",
                              rows.size(), kFewestRows, kRowsAdvice));
  }
  return std::make_shared<const History>(rows);
}

/// Returns the error of interpolation.
double review_one(const History& history, bool is_table, const Place& place) {
  const std::span<const Epoch> epochs = history.epochs();
  const std::string_view advice = is_table ? kRowsAdvice : "use the whole file, as hi_class wrote it";
  const auto z = [](double log_a) { return std::expm1(-log_a) + 0.0; };
  if (history.start() > -std::log1p(kLatestStart)) {
    refuse(place, fmt::format("the history is needed from z = {} or before, but the rows start at z = "
                              "{:.4g}: {}.",
                              kLatestStart, z(history.start()), advice));
  }
  const auto gap = std::ranges::adjacent_find(epochs, [&](const Epoch& one, const Epoch& next) {
    return next.log_a > history.start() &&
           next.log_a - one.log_a > (z(next.log_a) > kEarlyRedshift ? kWidestEarlyGap : kWidestGap);
  });
  if (gap != epochs.end()) {
    refuse(place, fmt::format("the history cannot be followed from z = {:.4g} to {:.4g} with no row between: "
                              "{}.",
                              z(gap->log_a), z(std::next(gap)->log_a), advice));
  }
  return epochs.size() < kFewestRows ? kInfinity : ForceHistory::interpolation_error(epochs, history.start());
}

}  // namespace

void attach_histories(Campaign& campaign, const Place& place) {
  campaign.evolves = true;
  if (campaign.theory->derives_coefficients()) {
    campaign.fixed.history =
        std::make_shared<const History>(campaign.theory, campaign.is_derived(parameter("M2")));
    return;
  }
  const std::size_t axis = axis_of_history(campaign, place);
  std::vector<std::shared_ptr<const History>> histories(campaign.axes[axis].size);
  for (const auto& [labels, steps] : models_of(campaign.axes[axis])) {
    std::vector<Values> rows;
    rows.reserve(steps.size());
    for (const std::uint64_t step : steps) rows.push_back(campaign.point(step * campaign.stride(axis)));
    const std::shared_ptr<const History> history = history_of(std::move(rows), place);
    for (const std::uint64_t step : steps) histories[step] = history;
  }
  campaign.axes[axis].histories = std::move(histories);
}

void review_histories(const Campaign& campaign, const Place& place, Notes& notes) {
  // In a scan of Lagrangians only some models may grow a mass, and those points are `invalid`.
  bool is_any_followed = false;
  std::optional<std::string> first;
  for (const std::uint64_t index : spread_sample(campaign, kReviewedPoints)) {
    const Values point = campaign.point(index);
    const std::optional<std::string> why = objection_to_history(point);
    if (!first) first = why;
    is_any_followed = is_any_followed || (!why && !std::isnan(point.equation.E));
  }
  if (first && !(is_any_followed && campaign.theory->in_jordan_frame() != nullptr)) refuse(place, *first);
  review_rows(campaign, place, notes);
}

void review_rows(const Campaign& campaign, const Place& place, Notes& notes) {
  std::vector<const History*> histories;
  if (campaign.theory->background() != nullptr) histories.push_back(campaign.fixed.history.get());
  std::set<const History*> seen;
  for (const Axis& axis : campaign.axes) {
    for (const auto& history : axis.histories) {
      if (seen.insert(history.get()).second) histories.push_back(history.get());
    }
  }
  double latest = -kInfinity;
  double error = 0;
  if (campaign.theory->in_jordan_frame() != nullptr) {
    latest = campaign.fixed.history->start();
    if (latest > -std::log1p(kLatestStart)) {
      refuse(place,
             fmt::format("the history is needed from z = {} or before, but the theory starts at z = {:.4g}: "
                         "start it at z = 999 or before.",
                         kLatestStart, std::expm1(-latest) + 0.0));
    }
  }
  for (const History* history : histories) {
    error = std::max(error, review_one(*history, campaign.theory->background() == nullptr, place));
    latest = std::max(latest, history->start());
  }
  if (latest > -std::log1p(kUsualStart - 1)) {
    notes.warn(place,
               fmt::format("the history starts at z = {:.4g}, not {:.4g}, so growth is 1 there, and no "
                           "earlier fold or instability is seen.",
                           std::expm1(-latest), kUsualStart));
  }
  if (error > kCoarseRows) {
    notes.warn(place, fmt::format("between its rows the history is known only to about {:.1g}, and what "
                                  "follows from it may err as much: give it more rows.",
                                  error));
  }
}

}  // namespace screenmap
