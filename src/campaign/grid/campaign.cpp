#include "campaign/grid/campaign.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "physics/body/body.hpp"
#include "physics/body/sizes.hpp"
#include "physics/constraints/constraint.hpp"
#include "physics/seed/seed.hpp"
#include "physics/theory/jordan/definition.hpp"
#include "physics/theory/typed/formulas.hpp"

namespace screenmap {
namespace {

/// Equal, but for the rounding by which two machines, or a list and a range, may differ.
bool is_same(double one, double other) {
  return one == other || std::abs(one - other) <= 1e-14 * std::abs(one) ||
         (std::isnan(one) && std::isnan(other));
}

bool is_same(const Measure& one, const Measure& other) {
  return is_same(one.value, other.value) && one.h_power == other.h_power;
}

bool are_same(const std::vector<double>& one, const std::vector<double>& other) {
  return std::ranges::equal(one, other, [](double a, double b) { return is_same(a, b); });
}

/// Tables are the same if their numbers are, wherever they were read from.
bool is_same(const SourceChoice& one, const SourceChoice& other) {
  if (one.kind != other.kind || !one.table) return one.kind == other.kind;
  const DensityTable& a = *one.table;
  const DensityTable& b = *other.table;
  return a.x == b.x && a.s == b.s && a.quantity == b.quantity && is_same(a.amplitude, b.amplitude) &&
         is_same(a.last_radius, b.last_radius);
}

bool are_same(const std::vector<SourceChoice>& one, const std::vector<SourceChoice>& other) {
  std::set<std::pair<const DensityTable*, const DensityTable*>> compared;
  return std::ranges::equal(one, other, [&](const SourceChoice& a, const SourceChoice& b) {
    return a.kind == b.kind && (!compared.emplace(a.table.get(), b.table.get()).second || is_same(a, b));
  });
}

bool is_set_alike(const Campaign& one, const Campaign& other, const Parameter& input) {
  const Parameter& twin = *other.schema().find(input.name);
  const Link* link = one.link_to(input);
  const Link* other_link = other.link_to(twin);
  if (link != nullptr || other_link != nullptr)
    return link != nullptr && other_link != nullptr && link->origin->name == other_link->origin->name &&
           link->times == other_link->times;
  if (one.is_derived(input) != other.is_derived(twin) || one.awaits_h(input) != other.awaits_h(twin))
    return false;
  const std::optional<std::size_t> index = one.axis_of(input);
  if (index != other.axis_of(twin)) return false;
  if (!index) {
    const double value = one.fixed[input];
    const double other_value = other.fixed[twin];
    return value == other_value || (std::isnan(value) && std::isnan(other_value));
  }

  const Axis& axis = one.axes[*index];
  const Axis& other_axis = other.axes[*index];
  const std::size_t column = axis.column_of(input).value_or(0);
  const std::size_t other_column = other_axis.column_of(twin).value_or(0);
  if (axis.kind == AxisKind::table &&
      axis.columns[column].h_powers != other_axis.columns[other_column].h_powers)
    return false;
  // A few steps tell a formula from another.
  const bool are_formulas =
      axis.columns[column].values.empty() && other_axis.columns[other_column].values.empty();
  for (std::uint64_t step = 0; step < axis.size && axis.size == other_axis.size;
       step += are_formulas ? 1 + axis.size / 64 : 1) {
    if (!is_same(axis.value(column, step), other_axis.value(other_column, step))) return false;
  }
  return axis.size == other_axis.size &&
         is_same(axis.value(column, axis.size - 1), other_axis.value(other_column, axis.size - 1));
}

/// Whether shells make no use of the default of an input of static bodies.
bool is_replaced_by_seed(const Campaign& campaign, const Parameter& input) {
  if (!campaign.settings.has_shells || campaign.gives(parameter("test"))) return false;
  if (input.name == "R")
    return !campaign.gives(parameter("delta_c")) || campaign.gives(parameter("R_lagrangian")) ||
           campaign.gives(parameter("M_lagrangian"));
  if (input.name == "probe") return campaign.gives(parameter("r_probe"));
  return input.slot.part == Part::body && input.name != "delta_inf";
}

}  // namespace

std::uint64_t Campaign::size() const { return axes.empty() ? 1 : stride(0) * axes.front().size; }

std::uint64_t Campaign::stride(std::size_t axis) const {
  std::uint64_t product = 1;
  for (std::size_t later = axis + 1; later < axes.size(); ++later) product *= axes[later].size;
  return product;
}

Values Campaign::independent(std::uint64_t index) const {
  Values point = fixed;
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    axis->apply(index % axis->size, point);
    index /= axis->size;
  }
  return point;
}

void Campaign::complete(Values& point, bool integrates) const {
  const auto follow = [&] {
    for (const Link& link : links) point[*link.target] = link.times * (point[*link.origin]) + 0.0;
  };
  follow();
  if (point.awaits_h.any()) {
    apply_h(point);
    follow();
  }
  // Coefficients that a table gives for one z cannot be taken to the epoch of a test.
  if (const double z = epoch_of_test(point);
      !std::isnan(z) && (theory->derives_coefficients() || !axis_of(parameter("z"))))
    point.cosmology.z = z;
  // A test of the catalogue brings an object of its own, which no seed grows into.
  point.seed.is_evolved = settings.has_shells && point.test == 0;
  if (settings.has_shells && !point.seed.is_evolved) point.history = nullptr;
  if (theory->derives_coefficients() && (integrates || theory->in_jordan_frame() == nullptr)) {
    const Values own = point;
    theory->apply(point);
    for (const Parameter* input : overrides) point[*input] = own[*input];
    follow();
  }
  const bool has_own_radius = !std::isnan(point.body.R);
  apply_measured_profile(point);
  if (Body& body = point.body; comoving.contains(body.source.table.get())) {
    const double stretch = 1 + point.cosmology.z;
    body.last_radius /= stretch;
    if (!has_own_radius) body.R = body.last_radius;
    if (body.source.table->quantity == Tabulated::density)
      body.delta_c = body.delta_inf + (body.delta_c - body.delta_inf) * std::pow(stretch, 3);
  }
  apply_sizes(point);
}

Values Campaign::point(std::uint64_t index) const {
  Values point = independent(index);
  complete(point);
  return point;
}

Values Campaign::point_without_background(std::uint64_t index) const {
  Values point = independent(index);
  complete(point, false);
  return point;
}

std::vector<const Parameter*> Campaign::inputs_of_background() const {
  if (theory->in_jordan_frame() == nullptr) return {};
  std::vector<const Parameter*> inputs = inputs_in_use();
  std::erase_if(inputs, [&](const Parameter* input) {
    const Parameter& origin = origin_of(*input);
    return input->slot.part == Part::constants || !(is_derived(origin) || is_left_to_object(origin));
  });
  return inputs;
}

std::optional<std::size_t> Campaign::axis_of(const Parameter& input) const {
  const auto found =
      std::ranges::find_if(axes, [&](const Axis& axis) { return axis.column_of(input).has_value(); });
  return found == axes.end() ? std::nullopt : std::optional<std::size_t>(found - axes.begin());
}

const Link* Campaign::link_to(const Parameter& input) const {
  const auto found = std::ranges::find(links, &input, &Link::target);
  return found == links.end() ? nullptr : &*found;
}

bool Campaign::is_derived(const Parameter& input) const {
  return theory->sets(input) && std::ranges::find(overrides, &input) == overrides.end();
}

bool Campaign::gives(const Parameter& input) const {
  return axis_of(input) || link_to(input) != nullptr || !input.is_default(fixed[input]);
}

bool Campaign::awaits_h(const Parameter& input) const {
  const std::optional<std::size_t> index = axis_of(input);
  return index ? !axes[*index].columns[axes[*index].column_of(input).value_or(0)].h_powers.empty()
               : fixed.awaits_h[input.index];
}

bool Campaign::is_left_to_object(const Parameter& input) const {
  if (std::ranges::any_of(sizes(),
                          [&](const Size& size) { return size.sets(input) && gives(parameter(size.name)); }))
    return true;
  if (input.use != Use::equation) return false;
  if (const std::optional<std::size_t> index = axis_of(input))
    return axes[*index].columns[axes[*index].column_of(input).value_or(0)].has_gaps();
  return link_to(input) == nullptr && std::isnan(fixed[input]);
}

std::vector<const Parameter*> Campaign::inputs_in_use() const {
  const bool has_host = gives(parameter("host_position"));
  std::vector<const Parameter*> used;
  for (const Parameter& input : schema()) {
    const bool is_set = gives(input) || theory->sets(input);
    const bool is_needed = (input.use == Use::equation && !is_replaced_by_seed(*this, input)) ||
                           theory->reads(input) ||
                           (input.name == "seed_slope" && settings.has_shells && !fixed.body.source.table) ||
                           (input.use == Use::units && needs_h) ||
                           (has_host && input.slot.part == Part::host && !is_size(input));
    if ((is_set || is_needed) && !theory->hides(input)) used.push_back(&input);
  }
  return used;
}

const Parameter& Campaign::origin_of(const Parameter& input) const {
  const Parameter* origin = &input;
  while (const Link* link = link_to(*origin)) origin = link->origin;
  return *origin;
}

bool Campaign::varies(const Parameter& input) const {
  const Parameter& origin = origin_of(input);
  const bool is_epoch_of_tests = origin.use == Use::epoch && theory->derives_coefficients() && has_tests();
  return is_derived(origin) || axis_of(origin) || is_left_to_object(origin) || awaits_h(origin) ||
         is_epoch_of_tests;
}

std::vector<Campaign::TextColumn> Campaign::text_columns() const {
  std::vector<TextColumn> columns{{std::string(kSourceInput), std::nullopt, nullptr}};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    if (!axes[axis].sources.empty()) columns.front().axis = axis;
    for (const Label& label : axes[axis].labels) columns.push_back({label.name, axis, &label});
  }
  return columns;
}

std::string_view Campaign::text_at(const TextColumn& column, std::uint64_t index) const {
  if (!column.axis) return source_name(fixed.body.source, settings.has_shells && fixed.test == 0);
  const std::uint64_t row = step(*column.axis, index);
  return column.label != nullptr ? column.label->values[row]
                                 : source_name(axes[*column.axis].sources[row],
                                               settings.has_shells && independent(index).test == 0);
}

std::vector<std::shared_ptr<const DensityTable>> Campaign::density_tables() const {
  std::vector<std::shared_ptr<const DensityTable>> tables;
  std::set<const DensityTable*> seen{nullptr};
  const auto note = [&](const SourceChoice& source) {
    if (seen.insert(source.table.get()).second) tables.push_back(source.table);
  };
  note(fixed.body.source);
  for (const Axis& axis : axes) std::ranges::for_each(axis.sources, note);
  return tables;
}

std::optional<std::string> first_difference(const Campaign& one, const Campaign& other) {
  if (one.theory->name() != other.theory->name()) return "theory";
  if (one.theory->formulas() != nullptr && !mean_the_same(*one.theory->formulas(), *other.theory->formulas()))
    return "theory";
  if (const JordanDefinition* own = one.theory->in_jordan_frame();
      own != nullptr && !mean_the_same(own->model(), other.theory->in_jordan_frame()->model()))
    return "theory";
  if (const Background* history = one.theory->background(); history != nullptr) {
    for (const auto& [name, column] : kBackgroundColumns) {
      if (!are_same(history->*column, other.theory->background()->*column)) return "theory";
    }
  }
  // An input that became an axis, or ceased to be one, shifts the others: it is the one to name.
  for (const Parameter& input : one.schema()) {
    if (one.axis_of(input).has_value() != other.axis_of(*other.schema().find(input.name)).has_value())
      return std::string(input.name);
  }
  if (one.text_columns().front().axis.has_value() != other.text_columns().front().axis.has_value())
    return std::string(kSourceInput);
  for (const Parameter& input : one.schema()) {
    if (is_set_alike(one, other, input)) continue;
    const std::optional<std::size_t> axis = one.axis_of(input);
    const bool is_shared = axis && one.axes[*axis].name != input.name;
    return std::string(input.name) + (is_shared ? " (in " + one.axes[*axis].name + ")" : "");
  }
  if (!is_same(one.fixed.body.source, other.fixed.body.source)) return std::string(kSourceInput);
  if (one.comoving.size() != other.comoving.size()) return std::string(kSourceInput);
  if (one.axes.size() != other.axes.size()) return "tables";
  for (std::size_t i = 0; i < one.axes.size(); ++i) {
    if (!are_same(one.axes[i].sources, other.axes[i].sources)) return std::string(kSourceInput);
    if (!std::ranges::is_permutation(one.axes[i].labels, other.axes[i].labels))
      return "the labels of " + one.axes[i].name;
    if (one.axes[i].size != other.axes[i].size) return one.axes[i].name;
  }
  if (one.settings.has_shells != other.settings.has_shells) return "evolve";
  if (one.settings.shell_tolerance != other.settings.shell_tolerance) return "solver.shell_tolerance";
  if (one.settings.tolerance != other.settings.tolerance) return "solver.tolerance";
  // A choice of outputs also changes the default of `profiles`.
  if (one.outputs.numbers != other.outputs.numbers) return "outputs";
  if (!are_same(one.settings.profile_radii, other.settings.profile_radii)) return "profiles";
  if (one.settings.speed_profiles != other.settings.speed_profiles) return "speed_profiles";
  if (one.outputs.profiles != other.outputs.profiles) return "profile_outputs";
  if (one.outputs != other.outputs) return "outputs";
  if (one.fixed.edition != other.fixed.edition) return "the definitions of its tests";
  if (one.evolves != other.evolves) return "evolve";
  return std::nullopt;
}

}  // namespace screenmap
