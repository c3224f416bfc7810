#include "campaign/checks/source_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "campaign/checks/campaign_checks.hpp"
#include "physics/body/halo.hpp"
#include "physics/body/sizes.hpp"
#include "screenmap/physics/source.hpp"

namespace screenmap {
namespace {

/// Under this mean contrast, it changes a body's mass by over 1% whether its ρ holds the cosmic mean or not.
constexpr double kLeastBodyContrast = 100;
/// A contrast this far under −1 is no rounding error.
constexpr double kContrastRounding = 1e-9;

bool sets_amplitude(const SourceChoice& source) { return source.table && source.table->sets_amplitude(); }

std::span<const SourceChoice> sources_of(const Campaign& campaign) {
  const std::optional<std::size_t> axis = campaign.text_columns().front().axis;
  return axis ? std::span(campaign.axes[*axis].sources) : std::span(&campaign.fixed.body.source, 1);
}

void check_amplitudes(const Campaign& campaign, const Places& places, const std::string& file) {
  // Of the inputs that set it there is by now at most one, or else all are in one table.
  const auto setter = std::ranges::find_if(common_parameters(), [&](const Parameter& input) {
    return sets_contrast(input) && places.contains(input.name);
  });
  const Parameter& contrast = setter != common_parameters().end() ? *setter : parameter("delta_c");
  const std::optional<std::size_t> axis = campaign.text_columns().front().axis;
  // A table that has both is checked row by row as it is read.
  if (axis && axis == campaign.axis_of(contrast)) return;
  const std::span<const SourceChoice> sources = sources_of(campaign);
  const auto measured = std::ranges::find_if(sources, sets_amplitude);
  const bool are_all_measured = std::ranges::all_of(sources, sets_amplitude);
  const std::string_view mixing =
      measured == sources.end() || are_all_measured
          ? ""
          : " To mix it with other sources, give each a row of a table, with its own delta_c.";
  const auto given = places.find(contrast.name);
  if (given != places.end() && measured != sources.end())
    refuse(given->second, fmt::format("{}{}", amplitude_set_twice(contrast, *measured->table), mixing));
  if (given != places.end() || are_all_measured) return;
  std::string hint;
  if (!mixing.empty()) {
    hint = fmt::format(" A measured profile takes none.{}", mixing);
  } else if (sources.front().table) {
    hint = fmt::format(
        " {} was read as a shape s. If it holds delta or rho, say so in its header or in the source's map.",
        sources.front().name());
  }
  refuse({file},
         "delta_c is not set, and has no default: give it a value, or give a mass such as M200c." + hint);
}

/// What the warnings need to know of a shape.
struct ShapeSummary {
  double least = 0;  ///< of s
  double greatest = 1;
  double centre = 1;  ///< the innermost s that is not zero
  double mean = 1;    ///< inside the last row of a table
};

ShapeSummary summarise_table(const SourceChoice& source) {
  const DensityTable& table = *source.table;
  const auto [least, greatest] = std::ranges::minmax(table.s);
  return {least, greatest, *std::ranges::find_if(table.s, [](double s) { return s != 0; }),
          3 * Source(Shape{source}).total_mass() / std::pow(table.x.back(), 3)};
}

ShapeSummary summarise_built_in(const Body& body) {
  const SourceDefinition& definition = *definition_of(body.source.kind);
  const double input = shape_input(body);
  ShapeSummary summary{.greatest = definition.density(0, input)};
  if (definition.form == SourceForm::halo)
    summary.greatest *= std::pow(body.concentration, 3) / (3 * halo_mass(body, body.concentration));
  if (definition.tail.zero == nullptr || body.delta_c <= body.delta_inf) return summary;
  // The ridge of a void lies between its zero and twice that radius.
  constexpr int kSteps = 50;
  for (int step = 0; step <= kSteps; ++step) {
    const double x = definition.tail.zero(input) * (1 + static_cast<double>(step) / kSteps);
    summary.least = std::min(summary.least, definition.density(x, input));
  }
  return summary;
}

enum class Surprise : std::int8_t { surroundings, faint_body, inverted_void, negative_density };

std::optional<std::pair<Surprise, std::string>> density_surprise(const Values& point,
                                                                 const ShapeSummary& shape) {
  const double amplitude = point.body.delta_c - point.body.delta_inf;
  const DensityTable* table = point.body.source.table.get();
  const std::string_view name = point.body.source.name();
  if (sets_amplitude(point.body.source)) {
    if (table->quantity == Tabulated::contrast && point.body.delta_inf != 0) {
      return {{Surprise::surroundings,
               fmt::format(
                   "the delta of {} is added to delta_inf, as the excess over the surroundings. If it holds "
                   "them already, subtract them in the file.",
                   name)}};
    }
    if (table->quantity == Tabulated::density && std::abs(amplitude * shape.mean) < kLeastBodyContrast) {
      return {{Surprise::faint_body,
               fmt::format("the rho of {} is added to the cosmic mean, of which it is on average only {:.3g} "
                           "times. Check "
                           "its units. If it holds that mean already, as for a void, give delta instead.",
                           name, amplitude * shape.mean)}};
    }
    return std::nullopt;
  }
  if (amplitude < 0 && shape.centre < 0) {
    return {
        {Surprise::inverted_void,
         fmt::format(
             "s is negative at the centre of {0}, and so is delta_c, so the void becomes an overdensity. If "
             "the file holds delta against r, write 'source: {{file: {0}, r: 1, delta: 2}}', and no delta_c.",
             name)}};
  }
  const double deepest = point.body.delta_inf + amplitude * (amplitude < 0 ? shape.greatest : shape.least);
  if (deepest < -1 - kContrastRounding) {
    return {{Surprise::negative_density, fmt::format("with delta_c = {:g} the density of {} is negative, "
                                                     "since delta = delta_c s falls to {:.4g}: keep "
                                                     "it at -1 or above, with another delta_c or shape.",
                                                     point.body.delta_c, name, deepest)}};
  }
  return std::nullopt;
}

}  // namespace

std::string amplitude_set_twice(const Parameter& given, const DensityTable& table) {
  const std::string_view quantity = table.quantity == Tabulated::density ? "rho" : "delta";
  if (is_size(given)) {
    return fmt::format(
        "{0} sets delta_c, and so does the {1} of {2}, which is a measured profile: remove {0}.", given.name,
        quantity, table.name);
  }
  return fmt::format(
      "delta_c is set twice, here and by the {} of {}, which is a measured profile: remove delta_c, or read "
      "that column as s, to scale it.",
      quantity, table.name);
}

/// Every value of an axis meets every value of another, so the pair to check is within one row or else
/// anywhere.
void check_shapes(const Campaign& campaign, const Places& places) {
  const std::optional<std::size_t> source_axis = campaign.text_columns().front().axis;
  const std::span<const SourceChoice> sources = sources_of(campaign);
  for (const SourceKind kind : built_in_sources()) {
    const auto place = places.find(definition_of(kind)->input.name);
    if (place == places.end() || std::ranges::count(sources, kind, &SourceChoice::kind) == 0) continue;
    const Parameter& input = parameter(place->first);
    Values sample;
    sample.body.source.kind = kind;
    const auto check = [&](double value) {
      sample[input] = value;
      if (const auto why = objection_to_body(sample)) refuse(place->second, *why);
    };
    if (const auto column = source_axis ? campaign.axes[*source_axis].column_of(input) : std::nullopt) {
      for (std::size_t row = 0; row < sources.size(); ++row) {
        if (sources[row].kind == kind) check(campaign.axes[*source_axis].value(*column, row));
      }
    } else if (const auto ends = extremes(campaign, input)) {
      check(ends->first);
      check(ends->second);
    }
  }
}

void warn_of_unread_shapes(const Campaign& campaign, const Places& places, Notes& notes) {
  using IsReader = bool (*)(SourceKind);
  const IsReader reads_slope = [](SourceKind kind) {
    return is_halo(kind) && definition_of(kind)->input.name == "halo_slope";
  };
  for (const auto& [name, is_reader] :
       {std::pair<std::string_view, IsReader>{"extent", is_halo}, {"halo_slope", reads_slope}}) {
    const auto place = places.find(name);
    if (place != places.end() && std::ranges::none_of(sources_of(campaign), is_reader, &SourceChoice::kind))
      notes.warn(place->second,
                 fmt::format("{} has no effect, since no source is {}.", name, source_names(is_reader)));
  }
}

void settle_sources(Campaign& campaign, const Places& places, const std::string& file) {
  if (!campaign.settings.has_shells) check_amplitudes(campaign, places, file);
  const auto tables = campaign.density_tables();
  const Parameter& radius = parameter("R");
  if (std::ranges::any_of(tables, &DensityTable::has_radii)) {
    if (!places.contains(radius.name)) campaign.fixed.body.R = kNaN;
  } else if (const std::optional<std::size_t> index = campaign.axis_of(radius)) {
    Axis& axis = campaign.axes[*index];
    std::ranges::replace_if(
        axis.columns[axis.column_of(radius).value_or(0)].values, [](double R) { return std::isnan(R); },
        radius.fallback);
  }
  campaign.needs_h |= std::ranges::any_of(tables, [](const auto& table) {
    return table->amplitude.h_power != 0 || table->last_radius.h_power != 0;
  });
  for (const Link& link : campaign.links) {
    if (!campaign.is_left_to_object(*link.origin)) continue;
    refuse(places.find(link.target->name)->second,
           fmt::format("{} cannot follow {}, which a size or a measured profile sets: give it a value.",
                       link.target->name, link.origin->name));
  }
}

void warn_of_densities(const Campaign& campaign, Notes& notes) {
  std::map<const DensityTable*, ShapeSummary> summaries;
  std::set<Surprise> told;
  for (const std::uint64_t index : spread_sample(campaign, kReviewedPoints)) {
    const Values point = campaign.point(index);
    if (point.seed.is_evolved || objection(point)) continue;
    const DensityTable* table = point.body.source.table.get();
    if (table != nullptr && !summaries.contains(table)) summaries[table] = summarise_table(point.body.source);
    const auto surprise =
        density_surprise(point, table != nullptr ? summaries[table] : summarise_built_in(point.body));
    if (surprise && told.insert(surprise->first).second) notes.warn({}, surprise->second);
  }
}

}  // namespace screenmap
