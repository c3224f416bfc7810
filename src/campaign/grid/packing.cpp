#include "campaign/grid/packing.hpp"

#include <array>
#include <bit>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <unordered_map>

#include "campaign/grid/histories.hpp"
#include "campaign/grid/theory_packing.hpp"
#include "physics/body/source_definition.hpp"
#include "screenmap/physics/errors.hpp"

namespace screenmap {
namespace {

using nlohmann::json;

static_assert(std::endian::native == std::endian::little, "arrays are stored as little-endian doubles");

/// A source is stored as a number: see `stored_number`. The density tables of a campaign count up from here.
constexpr auto kFirstTable = static_cast<std::size_t>(SourceKind::table);

void require(bool holds) {
  if (!holds) throw InputError("the stored campaign is damaged");
}

json pack_numbers(const std::vector<double>& values) { return json::binary(to_bytes<double>(values)); }

std::vector<double> unpack_numbers(const json& stored) { return from_bytes<double>(stored.get_binary()); }

const Parameter* stored_input(const Schema& schema, const json& name) {
  const Parameter* input = schema.find(name.get<std::string>());
  require(input != nullptr);
  return input;
}

json pack_table(const DensityTable& table) {
  json packed{{"name", table.name}, {"x", pack_numbers(table.x)}, {"s", pack_numbers(table.s)}};
  if (table.sets_amplitude() || table.has_radii()) {
    packed["quantity"] = table.quantity;
    packed["amplitude"] = {table.amplitude.value, table.amplitude.h_power};
    packed["last_radius"] = {table.last_radius.value, table.last_radius.h_power};
  }
  return packed;
}

DensityTable unpack_table(const json& packed) {
  DensityTable table{packed.at("name"), unpack_numbers(packed.at("x")), unpack_numbers(packed.at("s"))};
  require(!table.x.empty() && table.x.size() == table.s.size());
  if (!packed.contains("quantity")) return table;
  table.quantity = packed.at("quantity");
  require(table.quantity >= Tabulated::shape && table.quantity <= Tabulated::density);
  table.amplitude = {packed.at("amplitude").at(0), packed.at("amplitude").at(1)};
  table.last_radius = {packed.at("last_radius").at(0), packed.at("last_radius").at(1)};
  return table;
}

json pack_outputs(const OutputSet& outputs) {
  json packed{
      {"at_probe", json::array()}, {"profiles", json::array()}, {"repeats_inputs", outputs.repeats_inputs}};
  for (const NumberOutput* number : outputs.numbers) packed["at_probe"].push_back(number->name);
  for (const CodeOutput* code : outputs.codes) packed["at_probe"].push_back(code->name);
  for (const ProfileOutput* profile : outputs.profiles) packed["profiles"].push_back(profile->name);
  return packed;
}

OutputSet unpack_outputs(const json& packed) {
  OutputSet outputs{.repeats_inputs = packed.at("repeats_inputs")};
  for (const json& name : packed.at("at_probe")) require(outputs.add(name.get<std::string>()));
  for (const json& name : packed.at("profiles")) require(outputs.add_profile(name.get<std::string>()));
  return outputs;
}

using TableNumbers = std::unordered_map<const DensityTable*, std::size_t>;

double number_of(const SourceChoice& source, const TableNumbers& numbers) {
  if (source.table) return static_cast<double>(numbers.at(source.table.get()));
  return stored_number(source.kind);
}

json pack_axis(const Axis& axis, const TableNumbers& numbers) {
  std::vector<double> sources;
  sources.reserve(axis.sources.size());
  for (const SourceChoice& source : axis.sources) sources.push_back(number_of(source, numbers));
  json packed{{"name", axis.name},
              {"kind", axis.kind},
              {"size", axis.size},
              {"seed", axis.seed},
              {"columns", json::array()},
              {"labels", json::array()},
              {"sources", pack_numbers(sources)}};
  for (const auto& [input, values, span, h_powers] : axis.columns) {
    packed["columns"].push_back({{"input", input->name},
                                 {"values", pack_numbers(values)},
                                 {"from", span.from},
                                 {"to", span.to},
                                 {"log", span.is_log}});
    if (!h_powers.empty()) packed["columns"].back()["h_powers"] = h_powers;
  }
  for (const Label& label : axis.labels)
    packed["labels"].push_back({{"name", label.name}, {"values", label.values}});
  return packed;
}

SourceChoice source_of(double number, const std::vector<SourceChoice>& tables) {
  for (const SourceKind kind : built_in_sources()) {
    if (stored_number(kind) == number) return {kind};
  }
  require(number >= kFirstTable && number < static_cast<double>(kFirstTable + tables.size()));
  return tables[static_cast<std::size_t>(number) - kFirstTable];
}

Axis unpack_axis(const json& packed, const Schema& schema, const std::vector<SourceChoice>& tables) {
  Axis axis{packed.at("name"), packed.at("kind"), packed.at("size"), packed.at("seed")};
  const bool has_formulas = axis.kind == AxisKind::range || axis.kind == AxisKind::sobol;
  for (const json& column : packed.at("columns")) {
    axis.columns.push_back({stored_input(schema, column.at("input")),
                            unpack_numbers(column.at("values")),
                            {column.at("from"), column.at("to"), column.at("log")},
                            column.value("h_powers", std::vector<std::int8_t>())});
    const Axis::Column& read = axis.columns.back();
    require(has_formulas || read.values.size() == axis.size);
    require(has_formulas || read.h_powers.empty() || read.h_powers.size() == axis.size);
  }
  for (const json& label : packed.at("labels")) {
    axis.labels.push_back({label.at("name"), label.at("values")});
    require(axis.labels.back().values.size() == axis.size);
  }
  for (const double number : unpack_numbers(packed.at("sources")))
    axis.sources.push_back(source_of(number, tables));
  require(axis.size > 0 && (axis.sources.empty() || axis.sources.size() == axis.size));
  return axis;
}

Campaign unpack_json(const json& packed) {
  std::vector<SourceChoice> tables;
  for (const json& table : packed.at("density_tables"))
    tables.push_back({SourceKind::table, std::make_shared<const DensityTable>(unpack_table(table))});
  SharedTheory theory = unpack_theory(packed);
  require(theory != nullptr);
  Campaign campaign(std::move(theory));
  for (const json& number : packed.value("comoving", json::array()))
    campaign.comoving.insert(source_of(number, tables).table.get());
  const Schema& schema = campaign.schema();
  for (const auto& [name, value] : packed.at("fixed").items()) {
    // Format 1 lists the constants of the parametrised theories whatever the theory.
    const Parameter* input = schema.recognise(name);
    require(input != nullptr);
    if (input == schema.find(name)) campaign.fixed[*input] = value;
  }
  campaign.fixed.body.source = source_of(packed.at("source"), tables);
  for (const json& axis : packed.at("axes")) campaign.axes.push_back(unpack_axis(axis, schema, tables));
  for (const json& link : packed.at("links")) {
    const Link read{stored_input(schema, link.at("target")), stored_input(schema, link.at("origin")),
                    link.at("times")};
    // In their stored order no link sets what an earlier one used, so they cannot form a cycle.
    for (const Link& earlier : campaign.links) require(earlier.origin != read.target);
    require(read.origin != read.target);
    campaign.links.push_back(read);
  }
  // Format 1 could override only M2.
  if (packed.value("keeps_own_M2", false)) campaign.overrides.push_back(&parameter("M2"));
  for (const json& name : packed.value("overrides", json::array()))
    campaign.overrides.push_back(stored_input(schema, name));
  campaign.needs_h = packed.value("needs_h", false);
  for (const json& name : packed.value("awaits_h", json::array()))
    campaign.fixed.awaits_h.set(stored_input(schema, name)->index);
  campaign.settings = {packed.at("tolerance"), unpack_numbers(packed.at("profile_radii")),
                       packed.value("speed_profiles", false), packed.contains("shell_tolerance"),
                       packed.value("shell_tolerance", kDefaultShellTolerance)};
  campaign.outputs =
      packed.contains("outputs") ? unpack_outputs(packed.at("outputs")) : OutputSet::usual(campaign.settings);
  if (campaign.gives(parameter("test")))
    campaign.fixed.edition = packed.value("edition_of_tests", Edition::format_2);
  require(campaign.fixed.edition == Edition::format_2 || campaign.fixed.edition == Edition::current);
  campaign.outputs.inputs = campaign.inputs_of_background();
  if (packed.value("evolve", false)) attach_histories(campaign, {});
  return campaign;
}

}  // namespace

Bytes pack(const Campaign& campaign) {
  json packed{{"axes", json::array()},
              {"links", json::array()},
              {"density_tables", json::array()},
              {"needs_h", campaign.needs_h},
              {"tolerance", campaign.settings.tolerance},
              {"profile_radii", pack_numbers(campaign.settings.profile_radii)}};
  if (campaign.evolves) packed["evolve"] = true;
  if (campaign.settings.has_shells) packed["shell_tolerance"] = campaign.settings.shell_tolerance;
  if (campaign.settings.speed_profiles) packed["speed_profiles"] = true;
  if (campaign.outputs != OutputSet::usual(campaign.settings))
    packed["outputs"] = pack_outputs(campaign.outputs);
  packed["edition_of_tests"] = campaign.fixed.edition;
  TableNumbers numbers;
  for (const auto& table : campaign.density_tables()) {
    numbers.emplace(table.get(), kFirstTable + numbers.size());
    packed["density_tables"].push_back(pack_table(*table));
    if (campaign.comoving.contains(table.get())) packed["comoving"].push_back(numbers.at(table.get()));
  }
  for (const Parameter* input : campaign.overrides) packed["overrides"].push_back(input->name);
  for (const Parameter& input : campaign.schema()) {
    if (campaign.fixed.awaits_h[input.index]) packed["awaits_h"].push_back(input.name);
  }
  // The other inputs have their defaults.
  for (const Parameter* input : campaign.inputs_in_use())
    packed["fixed"][std::string(input->name)] = campaign.fixed[*input];
  packed["source"] = number_of(campaign.fixed.body.source, numbers);
  for (const Axis& axis : campaign.axes) packed["axes"].push_back(pack_axis(axis, numbers));
  for (const Link& link : campaign.links) {
    packed["links"].push_back(
        {{"target", link.target->name}, {"origin", link.origin->name}, {"times", link.times}});
  }
  pack_theory(*campaign.theory, packed);
  return json::to_cbor(packed);
}

Campaign unpack_campaign(std::span<const std::uint8_t> bytes) {
  try {
    return unpack_json(json::from_cbor(bytes.begin(), bytes.end()));
  } catch (const json::exception&) {
    throw InputError("the stored campaign is damaged");
  }
}

}  // namespace screenmap
