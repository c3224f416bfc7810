#include "campaign/grid/theory_packing.hpp"

#include <nlohmann/json.hpp>

#include "campaign/grid/bytes.hpp"
#include "physics/theory/jordan/definition.hpp"
#include "physics/theory/typed/formulas.hpp"

namespace screenmap {
namespace {

SharedTheory unpack_background(const nlohmann::json& packed) {
  Background background;
  for (const auto& [name, column] : kBackgroundColumns) {
    background.*column = from_bytes<double>(packed.at(std::string(name)).get_binary());
    if ((background.*column).size() < 4 || (background.*column).size() != background.log_a.size())
      return nullptr;
  }
  return tabulated_theory(std::move(background));
}

SharedTheory unpack_formulas(const nlohmann::json& packed) {
  TheoryFormulas formulas{.is_in_eV = packed.at("is_in_eV")};
  try {
    for (const auto& [key, member] : kFormulaKeys) {
      if (const auto text = packed.find(key); text != packed.end())
        formulas.*member = parse_formula(text->get<std::string>());
    }
  } catch (const FormulaError&) {
    return nullptr;
  }
  return fault_of(formulas) ? nullptr : typed_theory(std::move(formulas));
}

SharedTheory unpack_lagrangian(const nlohmann::json& packed) {
  jordan::Model model{.start_z = packed.at("start_z"), .tuned = packed.at("tuned")};
  try {
    for (const auto& [key, member] : jordan::kModelKeys) {
      if (const auto text = packed.find(key); text != packed.end())
        model.*member = parse_formula(text->get<std::string>());
    }
  } catch (const FormulaError&) {
    return nullptr;
  }
  return objection_to_jordan_size(model) ? nullptr : JordanDefinition::of(std::move(model));
}

}  // namespace

void pack_theory(const TheoryDefinition& theory, nlohmann::json& packed) {
  packed["theory"] = theory.kind();
  packed["theory_name"] = theory.name();
  if (const Background* background = theory.background()) {
    for (const auto& [name, column] : kBackgroundColumns)
      packed["background"][std::string(name)] = nlohmann::json::binary(to_bytes<double>(background->*column));
  }
  if (const JordanDefinition* own = theory.in_jordan_frame()) {
    packed["lagrangian"] = {{"start_z", own->model().start_z}, {"tuned", own->model().tuned}};
    for (const auto& [key, member] : jordan::kModelKeys) {
      if (const std::optional<Formula>& formula = own->model().*member)
        packed["lagrangian"][std::string(key)] = formula->text;
    }
  }
  if (const TheoryFormulas* formulas = theory.formulas()) {
    packed["formulas"]["is_in_eV"] = formulas->is_in_eV;
    for (const auto& [key, member] : kFormulaKeys) {
      if (const std::optional<Formula>& formula = formulas->*member)
        packed["formulas"][std::string(key)] = formula->text;
    }
  }
}

SharedTheory unpack_theory(const nlohmann::json& packed) {
  switch (const TheoryKind kind = packed.at("theory")) {
    case TheoryKind::none:
      return given_coefficients();
    case TheoryKind::propto_omega:
    case TheoryKind::propto_scale:
      return parametrised_theory(kind);
    case TheoryKind::hi_class:
      return unpack_background(packed.at("background"));
    case TheoryKind::named:
      return find_theory(packed.at("theory_name").get<std::string>());
    case TheoryKind::formulas:
      return unpack_formulas(packed.at("formulas"));
    case TheoryKind::lagrangian:
      return unpack_lagrangian(packed.at("lagrangian"));
  }
  return nullptr;
}

}  // namespace screenmap
