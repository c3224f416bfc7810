#include "campaign/reader/jordan_entry.hpp"

#include <fmt/format.h>

#include "physics/theory/jordan/definition.hpp"

namespace screenmap {
namespace {

constexpr auto kJordanMarks = std::to_array<std::string_view>({"G3", "G4", "start", "tune", "model"});
constexpr auto kJordanKeys = std::to_array<std::string_view>({"K", "G3", "G4", "start", "tune", "model"});
constexpr auto kStartKeys = std::to_array<std::string_view>({"z", "phi", "phi_dot", "minimum_near"});
constexpr auto kModelFileKeys = std::to_array<std::string_view>(
    {"K", "G3", "G4", "constants", "Omega_m0", "Omega_r0", "start", "tune", "z"});

const Node& background_key(const Node& parent, std::string_view key, std::string_view example) {
  const Node* node = parent.find(key);
  if (node == nullptr)
    refuse(parent.place, fmt::format("the background needs '{0}': add it, as in '{0}: {1}'.", key, example));
  return *node;
}

/// The node of one of kModelKeys, or null.
const Node* node_of_formula(const Node& map, std::size_t place) {
  return (place < jordan::kModelFunctions ? map : *map.find("start"))
      .find(jordan::kModelKeys.at(place).first);
}

void check_start_keys(const Node& start) {
  start.expect_map("start", kStartKeys);
  if (start.find("minimum_near") == nullptr) {
    background_key(start, "phi", "0");
    background_key(start, "phi_dot", "0.1");
  } else if (const Node* other = start.find(start.find("phi") != nullptr ? "phi" : "phi_dot")) {
    refuse(other->place, "minimum_near sets both phi and phi_dot: give either it or them.");
  }
}

/// Puts one name for another in every formula.
void rename_constant(jordan::Model& model, const std::string& name, const std::string& other) {
  if (model.tuned == name) model.tuned = other;
  for (const auto& [key, member] : jordan::kModelKeys) {
    std::optional<Formula>& formula = model.*member;
    if (!formula || !formula->holds(name)) continue;
    std::string text = formula->text;
    for (std::size_t i = formula->terms.size(); i-- > 0;) {
      if (formula->terms[i].name == name) text.replace(formula->offsets[i], name.size(), other);
    }
    formula = parse_formula(text);
  }
}

SharedTheory checked_theory(jordan::Model model, const Node& map) {
  bool holds_tuned = false;
  for (std::size_t place = 0; place < jordan::kModelKeys.size(); ++place) {
    const auto& [key, member] = jordan::kModelKeys.at(place);
    const std::optional<Formula>& formula = model.*member;
    for (std::size_t i = 0; formula && i < formula->terms.size(); ++i) {
      const Term& term = formula->terms[i];
      if (term.operation != Operation::name) continue;
      holds_tuned = holds_tuned || term.name == model.tuned;
      if (const auto why = objection_to_jordan_constant(term.name))
        refuse(node_of_formula(map, place)->place,
               fmt::format("{} {}\n{}", key, *why, point_at(formula->text, formula->offsets[i])));
    }
  }
  if (const auto why = objection_to_jordan_size(model)) refuse(map.place, *why);
  const std::string tuned = model.tuned;
  if (!holds_tuned) model.tuned.clear();
  SharedTheory theory = JordanDefinition::of(std::move(model));
  std::vector<std::string_view> names;
  for (const Parameter& constant : theory->constants()) {
    if (std::isnan(constant.fallback)) names.push_back(constant.name);
  }
  if (!tuned.empty() && std::ranges::count(names, tuned) == 0) {
    refuse(map.find("tune")->place,
           fmt::format(
               "tune must name one of the constants.{}",
               suggestion(tuned, names, " Name one that the formulas hold, such as a constant term of K.")));
  }
  return theory;
}

/// Its constants, with its matter and radiation, are what the campaign has unless it gives its own.
TheoryEntry read_model_file(const std::filesystem::path& path, const Place& asked_at, Notes& notes) {
  const Node::Pointer root = parse_document(read_text(path, kMostDocumentBytes, asked_at), path.string());
  root->expect_map("a model", kModelFileKeys);
  jordan::Model model = read_jordan_model(*root);
  TheoryEntry entry;
  const Node* constants = root->find("constants");
  if (constants != nullptr && constants->kind != Node::Kind::map)
    refuse(constants->place,
           "constants is not a map: write it as {omega: 15, xi: [0.1, 0.2]}, or leave it out.");
  for (const auto& [key, value] : constants != nullptr ? constants->entries : std::vector<Node::Entry>()) {
    std::string name = key->text;
    if (std::ranges::count(model.names(), name) == 0) continue;
    if (is_reserved_in_jordan_frame(name)) {
      while (name == key->text || std::ranges::count(model.names(), name) > 0) name += "_0";
      rename_constant(model, key->text, name);
      notes.warn(key->place,
                 fmt::format("{} has another meaning in a campaign, so this constant is called {} there.",
                             key->text, name));
    }
    entry.defaults.emplace_back(name, value);
  }
  for (const auto& [key, value] : root->entries) {
    if (key->text == "Omega_m0" || key->text == "Omega_r0") entry.defaults.emplace_back(key->text, value);
  }
  entry.definition = checked_theory(std::move(model), *root);
  notes.files.push_back({path.string(), {{"theory", entry.definition->spelling()}}});
  return entry;
}

}  // namespace

jordan::Model read_jordan_model(const Node& map) {
  if (map.find("K") == nullptr && map.find("G3") == nullptr && map.find("G4") == nullptr)
    refuse(map.place, "the model has no Lagrangian: give at least one of K, G3 and G4, such as 'K: X'.");
  const Node& start = background_key(map, "start", "{z: 100, phi: 0, phi_dot: 0.1}");
  check_start_keys(start);
  const Node& start_z = background_key(start, "z", "100");
  jordan::Model model{.start_z = start_z.number("the start's z")};
  if (!(model.start_z >= 0 && model.start_z <= jordan::kHighestStart))
    refuse(start_z.place, fmt::format("the start's z is {:g}: keep it from 0 to {:g}.", model.start_z,
                                      jordan::kHighestStart));
  for (std::size_t place = 0; place < jordan::kModelKeys.size(); ++place) {
    const auto& [key, member] = jordan::kModelKeys.at(place);
    const Node* node = node_of_formula(map, place);
    if (node == nullptr) continue;
    const Formula& formula = (model.*member).emplace(read_formula(key, *node));
    if (const auto error = jordan::misplaced_variable(key, formula)) blame_formula(key, *node, *error);
  }
  if (const Node* tune = map.find("tune")) model.tuned = tune->word("tune");
  return model;
}

bool is_in_jordan_frame(const Node& theory) {
  return std::ranges::any_of(kJordanMarks, [&](std::string_view key) { return theory.find(key) != nullptr; });
}

TheoryEntry read_jordan_theory(const Node& theory, const std::filesystem::path& folder, Notes& notes) {
  for (const auto& [key, value] : theory.entries) {
    const std::string& name = key->text;
    if (name == "V" || name == "A" || name == "f" || name == "units" || name == "domain")
      refuse(key->place,
             fmt::format("{} has no place beside G3, G4 or start, which mark the Jordan frame: put a "
                         "potential in K and a coupling in G4, in units with 8 pi G = H0 = 1.",
                         name));
    if (name == "minimum_near")
      refuse(key->place, "in the Jordan frame, minimum_near belongs under start: move it there.");
    if (name == "constants" || name == "Omega_m0" || name == "Omega_r0" || name == "z")
      refuse(key->place, fmt::format("{} is no key of a theory: give {} under 'parameters'.", name,
                                     name == "constants" ? "each constant" : "it"));
  }
  theory.expect_map("theory", kJordanKeys);
  const Node* file = theory.find("model");
  if (file == nullptr) return {checked_theory(read_jordan_model(theory), theory)};
  if (theory.entries.size() > 1)
    refuse(theory.place, "a model file is the whole theory: remove it, or remove the other keys.");
  return read_model_file(folder / file->word("model"), file->place, notes);
}

}  // namespace screenmap
