#include "campaign/checks/campaign_checks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include "campaign/checks/source_checks.hpp"

#include <algorithm>
#include <numbers>

#include "campaign/reader/values.hpp"

namespace screenmap {
namespace {

const Place& place_of(const Places& places, std::string_view name) { return places.find(name)->second; }

void check_required_inputs(const Campaign& campaign, const Places& places, const std::string& file) {
  for (const Parameter& input : campaign.schema()) {
    if (campaign.theory->reads(input) && std::isnan(input.fallback) && !places.contains(input.name)) {
      refuse({file}, fmt::format("the theory {} needs {} ({}), which has no default: give it a value.",
                                 campaign.theory->name(), input.name, input.meaning));
    }
    if (input.slot.part == Part::host && places.contains(input.name) && !places.contains("host_R") &&
        !places.contains("host_M200c")) {
      refuse(place_of(places, input.name),
             fmt::format("{} has no effect without a host: give host_position, and host_M200c or else "
                         "host_delta_c and host_R, or remove it.",
                         input.name));
    }
  }
}

/// Where only some points have no meaning, they are `invalid`. Where all do, the campaign is a mistake.
void check_any_meaning(const Campaign& campaign, const Places& places, const std::string& file) {
  // A theory that breaks down, or a table of a shape, gives `invalid` whatever the share of such points.
  const auto is_optional = [&](const Parameter& input) {
    return (input.use == Use::optional || input.use == Use::named) && places.contains(input.name);
  };
  if (std::ranges::none_of(campaign.schema(), is_optional)) return;
  std::optional<std::string> why;
  for (const std::uint64_t index : spread_sample(campaign, kReviewedPoints)) {
    if (!(why = objection(campaign.point(index)))) return;
  }
  if (why) refuse({file}, *why);
}

}  // namespace

void order_links(Campaign& campaign, const Places& places) {
  const auto depth = [&](const Link& start) {
    std::vector<std::string_view> chain{start.target->name};
    bool has_passed_theory = false;
    for (const Link* link = &start; link != nullptr; link = campaign.link_to(*link->origin)) {
      const bool closes = std::ranges::find(chain, link->origin->name) != chain.end();
      chain.push_back(link->origin->name);
      has_passed_theory = campaign.is_derived(*link->origin) && campaign.theory->reads(*start.target);
      if (closes || has_passed_theory) {
        refuse(place_of(places, start.target->name),
               fmt::format("same_as runs in a cycle, {}{}: give one of them a value.",
                           fmt::join(chain, " -> "), closes ? "" : ", which the theory sets"));
      }
    }
    return chain.size();
  };
  std::vector<Link> ordered = campaign.links;
  for (const Link& link : ordered) depth(link);
  std::ranges::stable_sort(ordered, {}, depth);
  campaign.links = std::move(ordered);
}

std::optional<std::pair<double, double>> extremes(const Campaign& campaign, const Parameter& input) {
  const Parameter* root = &input;
  double times = 1;
  for (const Link* link = campaign.link_to(input); link != nullptr; link = campaign.link_to(*root)) {
    times *= link->times;
    root = link->origin;
  }
  if (campaign.is_derived(*root) || campaign.is_left_to_object(*root)) return std::nullopt;
  std::vector<double> ends{campaign.fixed[*root]};
  if (const auto index = campaign.axis_of(*root)) {
    const Axis& axis = campaign.axes[*index];
    const Axis::Column& column = axis.columns[axis.column_of(*root).value_or(0)];
    ends = column.values.empty()
               ? std::vector{column.span.from, column.span.to}
               : std::vector{std::ranges::min(column.values), std::ranges::max(column.values)};
  }
  return std::minmax({times * ends.front(), times * ends.back()});
}

void check_combinations(const Campaign& campaign, const Places& places, const std::string& file) {
  check_required_inputs(campaign, places, file);
  for (const Link& link : campaign.links) {
    if (const auto ends = extremes(campaign, *link.target)) {
      for (const double value : {ends->first, ends->second})
        check_value(*link.target, value, place_of(places, link.target->name));
    }
  }
  check_shapes(campaign, places);

  const Range known = campaign.theory->redshifts();
  const auto [low, high] = extremes(campaign, parameter("z")).value_or(std::pair(0.0, 0.0));
  if (!known.contains(low) || !known.contains(high)) {
    refuse(place_of(places, "z"),
           fmt::format("z reaches {}, which is {} of the theory: keep z from {:.6g} to {:.6g}.",
                       known.contains(low) ? high : low,
                       campaign.theory->is_typed() ? "before the start" : "outside the table", known.low,
                       known.high));
  }
  check_any_meaning(campaign, places, file);
}

std::vector<std::uint64_t> spread_sample(const Campaign& campaign, std::uint64_t count) {
  // Each point of a typed theory may need a table, which takes as long as reviewing some thousand others.
  constexpr std::uint64_t kMostTypedPoints = 100;
  if (campaign.fixed.theory->formulas() != nullptr) count = std::min(count, kMostTypedPoints);
  // The background of a heavy field takes several times as long again.
  constexpr std::uint64_t kMostBackgrounds = 32;
  if (campaign.fixed.theory->in_jordan_frame() != nullptr) count = std::min(count, kMostBackgrounds);
  const std::uint64_t size = campaign.size();
  std::vector<std::uint64_t> indices(std::min(count, size));
  for (std::uint64_t i = 0; i < indices.size(); ++i) {
    const double fraction = std::fmod(static_cast<double>(i + 1) * std::numbers::phi, 1.0);
    indices[i] = size <= count ? i : static_cast<std::uint64_t>(fraction * static_cast<double>(size));
  }
  return indices;
}

}  // namespace screenmap
