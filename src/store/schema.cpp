#include "store/schema.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include "physics/body/source_definition.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "campaign/grid/packing.hpp"
#include "physics/constraints/constraint.hpp"
#include "store/hdf5.hpp"
#include "store/results_file.hpp"

namespace screenmap {
namespace {

using h5::Handle;

bool is_shared(const Axis& axis) { return axis.kind == AxisKind::table || axis.kind == AxisKind::sobol; }

std::string name_in_axes(const Axis& axis, std::string_view column) {
  return is_shared(axis) ? fmt::format("{}.{}", axis.name, column) : std::string(column);
}

void describe(const Handle& dataset, std::string_view unit, std::string_view meaning) {
  h5::set_attribute(dataset, "units", unit);
  h5::set_attribute(dataset, "long_name", meaning);
}

void describe(const Handle& dataset, const Parameter& input) {
  describe(dataset, input.unit, input.meaning);
  if (input.words.empty()) return;
  std::vector<std::int8_t> values(input.words.size());
  std::iota(values.begin(), values.end(), 0);
  h5::set_attribute(dataset, "flag_values", values);
  h5::set_attribute(dataset, "flag_meanings", fmt::format("{}", fmt::join(input.words, " ")));
}

Handle put_numbers(const Handle& group, const std::string& name, const std::vector<double>& values) {
  Handle dataset = h5::create_dataset(group, name, H5T_NATIVE_DOUBLE, {values.size()});
  h5::write(dataset, {0, values.size()}, std::as_bytes(std::span(values)));
  return dataset;
}

Handle put_texts(const Handle& group, const std::string& name, const Campaign& campaign,
                 const Campaign::TextColumn& column) {
  const std::size_t axis = column.axis.value_or(0);
  const std::uint64_t size = campaign.axes[axis].size;
  const std::size_t width = text_bytes(campaign, column);
  std::string texts(size * width, '\0');
  for (std::uint64_t step = 0; step < size; ++step)
    campaign.text_at(column, step * campaign.stride(axis)).copy(&texts[step * width], width);
  Handle dataset = h5::create_dataset(group, name, h5::fixed_text_type(width).id(), {size});
  h5::write(dataset, {0, size}, std::as_bytes(std::span(texts)));
  return dataset;
}

void write_root(const Handle& file, const Campaign& campaign, const Layout& layout,
                const Provenance& provenance) {
  h5::set_attribute(file, "format", "screenmap");
  h5::set_attribute(file, "format_version", kFormatVersion);
  h5::set_attribute(file, "campaign", campaign.text);
  h5::set_attribute(file, "version", provenance.version);
  h5::set_attribute(file, "git_commit", provenance.git_commit);
  h5::set_attribute(file, "libraries", provenance.libraries);
  h5::set_attribute(file, "date_created", fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))));
  h5::set_attribute(file, "theory", campaign.theory->name());
  if (campaign.theory->names_field())
    h5::set_attribute(file, "field_variable", campaign.theory->field_variable());
  if (campaign.theory->is_typed()) h5::set_attribute(file, "formulas", campaign.theory->spelling());
  if (campaign.evolves) h5::set_attribute(file, "evolve", std::int64_t{1});
  if (campaign.settings.has_shells)
    h5::set_attribute(file, "shell_tolerance", campaign.settings.shell_tolerance);
  if (!campaign.outputs.repeats_inputs) h5::set_attribute(file, "repeats_inputs", std::int64_t{0});
  h5::set_attribute(file, "tolerance", campaign.settings.tolerance);
  h5::set_attribute(file, "points", static_cast<std::int64_t>(campaign.size()));
  h5::set_attribute(file, "shard_index", static_cast<std::int64_t>(layout.shard().index));
  h5::set_attribute(file, "shard_count", static_cast<std::int64_t>(layout.shard().count));
}

void put_measure(const Handle& group, const std::string& name, const Measure& measure) {
  h5::set_attribute(group, name.c_str(), measure.value);
  h5::set_attribute(group, (name + "_h_power").c_str(), std::int64_t{measure.h_power});
}

/// All that is needed to solve a point again.
void write_inputs(const Handle& file, const Campaign& campaign) {
  const Handle group = h5::create_group(file, "inputs");
  const Bytes packed = pack(campaign);
  h5::write(h5::create_dataset(group, "campaign_cbor", H5T_NATIVE_UINT8, {packed.size()}), {0, packed.size()},
            std::as_bytes(std::span(packed)));
  std::size_t number = 0;
  for (const auto& table : campaign.density_tables()) {
    const Handle source = h5::create_group(group, fmt::format("source_{}", ++number));
    h5::set_attribute(source, "name", table->name);
    if (table->sets_amplitude())
      put_measure(source, table->quantity == Tabulated::density ? "rho" : "delta", table->amplitude);
    if (table->has_radii()) put_measure(source, "last_radius", table->last_radius);
    put_numbers(source, "x", table->x);
    put_numbers(source, "s", table->s);
  }
}

/// An axis of one input holds its values. A table or a Sobol sample holds its row numbers, and its columns
/// stand beside it as AXIS.COLUMN.
void write_axis(const Handle& group, const Campaign& campaign, std::size_t index) {
  const Axis& axis = campaign.axes[index];
  std::vector<Handle> columns;
  std::vector<std::string> names;
  for (const auto& [name, column] : axis_datasets(campaign, axis)) {
    if (!column) continue;
    const std::size_t i = *column;
    const Parameter& input = *axis.columns[i].input;
    names.emplace_back(input.name);
    columns.push_back(h5::create_dataset(group, name, H5T_NATIVE_DOUBLE, {axis.size}));
    if (campaign.awaits_h(input)) {
      describe(columns.back(), input.unit.substr(0, input.unit.find('/')), input.meaning);
    } else {
      describe(columns.back(), input);
    }
    if (axis.columns[i].values.empty())
      h5::set_attribute(columns.back(), "scale", axis.columns[i].span.is_log ? "log" : "linear");
  }
  for (const Campaign::TextColumn& column : campaign.text_columns()) {
    if (column.axis != index) continue;
    names.push_back(column.name);
    columns.push_back(put_texts(group, name_in_axes(axis, column.name), campaign, column));
  }
  if (!is_shared(axis)) return h5::make_scale(columns.front(), axis.name);

  const Handle rows = h5::create_dataset(group, axis.name, H5T_NATIVE_INT64, {axis.size});
  h5::set_attribute(rows, "columns", names);
  h5::make_scale(rows, axis.name);
  for (const Handle& column : columns) h5::attach_scale(column, rows, 0);
}

void write_axes(const Handle& file, const Campaign& campaign) {
  const Handle group = h5::create_group(file, "axes");
  std::vector<std::string> order;
  std::vector<std::int64_t> shape;
  for (std::size_t index = 0; index < campaign.axes.size(); ++index) {
    write_axis(group, campaign, index);
    order.push_back(campaign.axes[index].name);
    shape.push_back(static_cast<std::int64_t>(campaign.axes[index].size));
  }
  h5::set_attribute(group, "order", order);
  h5::set_attribute(group, "shape", shape);
}

Handle point_scale(const Handle& group, const Layout& layout) {
  Handle scale = h5::create_dataset(group, "point", H5T_NATIVE_INT64, {layout.rows()});
  describe(scale, "1", "index of the point in the campaign");
  h5::make_scale(scale, "point");
  return scale;
}

void describe_code(const Handle& dataset, const CodeOutput& code) {
  describe(dataset, "1", code.meaning);
  std::vector<std::int8_t> values;
  for (std::size_t i = 0; i < code.words.size(); ++i)
    values.push_back(static_cast<std::int8_t>(code.kind == CodeKind::bits ? 1U << i : i));
  h5::set_attribute(dataset, code.kind == CodeKind::bits ? "flag_masks" : "flag_values", values);
  h5::set_attribute(dataset, "flag_meanings", fmt::format("{}", fmt::join(code.words, " ")));
  h5::set_attribute(dataset, "comment", "-1 where it is undefined");
  // Every bit of -1 is set, so a reader of CF's flags would otherwise show every word.
  if (code.kind == CodeKind::bits) h5::set_attribute(dataset, "_FillValue", std::vector<std::int8_t>{-1});
}

void write_points(const Handle& file, const Campaign& campaign, const Layout& layout) {
  const Handle group = h5::create_group(file, "points");
  const Handle scale = point_scale(group, layout);
  const auto add = [&](std::string_view name, hid_t type) {
    Handle dataset = h5::create_dataset(group, std::string(name), type, {layout.rows()});
    h5::attach_scale(dataset, scale, 0);
    return dataset;
  };
  const Values first = campaign.point(0);
  for (const Parameter* input : campaign.inputs_in_use()) {
    if (campaign.varies(*input)) {
      if (campaign.outputs.stores(*input)) describe(add(input->name, H5T_NATIVE_DOUBLE), *input);
    } else if (!input->words.empty()) {
      h5::set_attribute(group, std::string(input->name).c_str(), input->spell(first[*input]));
    } else {
      h5::set_attribute(group, std::string(input->name).c_str(), first[*input]);
    }
  }
  for (const Campaign::TextColumn& column : campaign.text_columns()) {
    if (column.axis && !campaign.outputs.repeats_inputs) continue;
    if (column.axis) {
      describe(add(column.name, h5::fixed_text_type(text_bytes(campaign, column)).id()), "",
               column.label != nullptr ? "label from a table" : source_meaning());
    } else {
      h5::set_attribute(group, column.name.c_str(), campaign.text_at(column, 0));
    }
  }
  for (const NumberOutput* number : campaign.outputs.numbers)
    describe(add(number->name, H5T_NATIVE_DOUBLE), number->unit, number->meaning);
  for (const CodeOutput* code : campaign.outputs.codes)
    describe_code(add(code->name, H5T_NATIVE_INT8), *code);
}

/// The definition of each built-in test that the campaign names. A user's measurement is among the inputs.
void write_tests(const Handle& file, const Campaign& campaign) {
  const Parameter& choice = parameter("test");
  std::set<double> named{campaign.fixed.test};
  if (const std::optional<std::size_t> index = campaign.axis_of(choice)) {
    const Axis& axis = campaign.axes[*index];
    const std::vector<double>& rows = axis.columns[axis.column_of(choice).value_or(0)].values;
    named.insert(rows.begin(), rows.end());
  }
  const Handle tests = h5::create_group(file, "tests");
  for (const double number : named) {
    const Constraint* test = constraint_of(number, campaign.fixed.edition);
    if (test == nullptr) continue;
    const Handle group = h5::create_group(tests, std::string(test->name));
    h5::set_attribute(group, "edition", std::int64_t{static_cast<std::uint8_t>(campaign.fixed.edition)});
    h5::set_attribute(group, "measurement", test->measurement);
    h5::set_attribute(group, "source", test->source);
    h5::set_attribute(group, "quantity", test->quantity);
    h5::set_attribute(group, "min", test->least);
    h5::set_attribute(group, "max", test->greatest);
    h5::set_attribute(group, "z", test->z);
    h5::set_attribute(group, "object", describe_object(*test));
  }
}

void write_profiles(const Handle& file, const Campaign& campaign, const Layout& layout) {
  const std::vector<double>& radii = campaign.settings.profile_radii;
  const Handle group = h5::create_group(file, "profiles");
  const Handle points = point_scale(group, layout);
  const Handle x = put_numbers(group, "x", radii);
  describe(x, "1", "radius over R");
  h5::make_scale(x, "x");
  for (const ProfileOutput* profile : campaign.outputs.profiles) {
    const Handle dataset = h5::create_dataset(group, std::string(profile->name), H5T_NATIVE_DOUBLE,
                                              {layout.rows(), radii.size()});
    describe(dataset, profile->unit, profile->meaning);
    h5::attach_scale(dataset, points, 0);
    h5::attach_scale(dataset, x, 1);
  }
}

}  // namespace

std::size_t text_bytes(const Campaign& campaign, const Campaign::TextColumn& column) {
  std::size_t longest = 1;
  for (std::uint64_t step = 0; column.axis && step < campaign.axes[*column.axis].size; ++step) {
    longest = std::max(longest, campaign.text_at(column, step * campaign.stride(*column.axis)).size());
  }
  return longest;
}

std::vector<AxisDataset> axis_datasets(const Campaign& campaign, const Axis& axis) {
  std::vector<AxisDataset> datasets;
  for (std::size_t column = 0; column < axis.columns.size(); ++column) {
    // What an object or a varying h sets may depend on the other axes, so such a column is only in /points.
    const Parameter& input = *axis.columns[column].input;
    if (!campaign.is_left_to_object(input) && !(axis.kind == AxisKind::table && campaign.awaits_h(input)))
      datasets.push_back({name_in_axes(axis, input.name), column});
  }
  if (is_shared(axis)) datasets.push_back({axis.name, std::nullopt});
  return datasets;
}

void write_schema(const std::string& path, const Campaign& campaign, const Layout& layout,
                  const Provenance& provenance) {
  const auto held = h5::lock();
  const Handle file = h5::create_file(path);
  write_root(file, campaign, layout, provenance);
  write_inputs(file, campaign);
  write_axes(file, campaign);
  write_points(file, campaign, layout);
  if (!campaign.settings.profile_radii.empty()) write_profiles(file, campaign, layout);
  if (campaign.gives(parameter("test"))) write_tests(file, campaign);
  h5::check(H5Fflush(file.id(), H5F_SCOPE_GLOBAL));
}

std::string hdf5_version() {
  return fmt::format("HDF5 {}.{}.{}", H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE);
}

}  // namespace screenmap
