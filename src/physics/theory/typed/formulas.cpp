#include "physics/theory/typed/formulas.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "physics/constants.hpp"
#include "physics/output_set.hpp"
#include "physics/theory/named.hpp"
#include "physics/theory/typed/equation.hpp"

namespace screenmap {
namespace {

/// The names that every formula may use.
constexpr auto kGivenNames = std::to_array<std::string_view>({"Omega_m0", "h", "z", "Mpl", "H0", "Mpc_h"});
/// Keys of `screenmap solve`, and dimensions and labels of a results file.
constexpr auto kTakenNames =
    std::to_array<std::string_view>({"source", "theory", "tolerance", "evolve", "hi_class", "speed_profiles",
                                     "name", "x", "point", "sobol", "tests", "seed", "shell_tolerance"});

bool is_variable(const TheoryFormulas& formulas, std::string_view name) {
  return name == "phi" || name == "X" || name == formulas.variable();
}

bool is_constant(const TheoryFormulas& formulas, const Term& term) {
  return term.operation == Operation::name && !is_variable(formulas, term.name) &&
         std::ranges::count(kGivenNames, term.name) == 0;
}

/// What a name already stands for; empty if it is free.
std::string other_meaning(std::string_view name) {
  const std::span<const Parameter> inputs = common_parameters();
  if (const auto input = std::ranges::find(inputs, name, &Parameter::name); input != inputs.end())
    return fmt::format("an input ({})", input->meaning);
  const std::span<const ProfileOutput> profiles = all_profile_outputs();
  if (find_number_output(name) != nullptr || find_code_output(name) != nullptr ||
      std::ranges::count(profiles, name, &ProfileOutput::name) > 0)
    return "an output";
  return std::ranges::count(kTakenNames, name) > 0 || name.starts_with("label_") ? "a key of campaigns" : "";
}

std::optional<std::string> objection_to_variable(const TheoryFormulas& formulas, std::string_view key,
                                                 std::string_view name) {
  if (key == "f" ? name == "R" : (key == "K" || ((key == "V" || key == "A") && name == "phi")))
    return std::nullopt;
  if (key == "f") return fmt::format("holds {}, but is a function of the curvature: write it in R.", name);
  if (key == "V" || key == "A") return "holds X, but is a function of phi alone: put the kinetic term in K.";
  return fmt::format("holds {}, but is one value of {}: write it in constants alone.", name,
                     formulas.variable());
}

std::optional<FormulaError> fault_of_kinetic_term(const Formula& K) {
  if (!K.holds("X"))
    return FormulaError("does not hold X, so the field cannot move: write X for a canonical field.", 0);
  if (!K.holds("phi") || dependence(K, "X") == Dependence::proportional) return std::nullopt;
  return FormulaError(
      "holds phi, but is not of the form Z(phi)*X: write that, or a function of X alone, and put a potential "
      "in V.",
      K.offsets[std::ranges::find(K.terms, "phi", &Term::name) - K.terms.begin()]);
}

/// What a TheoryDefinition needs to outlive it.
struct TypedConstants {
  explicit TypedConstants(TheoryFormulas given)
      : typed(std::make_shared<const TheoryFormulas>(std::move(given))) {
    std::map<std::string, std::vector<std::string_view>> places;
    for (const auto& [key, member] : kFormulaKeys) {
      const std::optional<Formula>& formula = (*typed).*member;
      if (!formula) continue;
      for (const Term& term : formula->terms) {
        if (is_constant(*typed, term))
          places[term.name].push_back(key == "low" || key == "high" ? "domain" : key);
      }
      uses_h = uses_h || formula->holds("h");
    }
    for (const auto& [name, keys] : places) {
      names.push_back(name);
      meanings.push_back(fmt::format("a constant of {}", keys.front()));
    }
    for (std::size_t i = 0; i < names.size(); ++i)
      parameters.push_back({.name = names[i], .symbol = names[i], .meaning = meanings[i], .index = i});
  }

  std::shared_ptr<const TheoryFormulas> typed;
  std::vector<std::string> names, meanings;
  std::vector<Parameter> parameters;
  bool uses_h = false;
};

class TypedDefinition final : private TypedConstants, public TheoryDefinition {
 public:
  explicit TypedDefinition(TheoryFormulas given)
      : TypedConstants(std::move(given)),
        TheoryDefinition(TheoryKind::formulas, "formulas", parameters),
        family_(typed_family(typed, names)),
        has_potential_(typed->has_potential()),
        has_kinetic_(typed->has_nonlinear_kinetic()) {}

  [[nodiscard]] const TheoryFormulas* formulas() const override { return typed.get(); }
  [[nodiscard]] bool sets(const Parameter& input) const override {
    return named::sets(input, has_potential_);
  }
  [[nodiscard]] bool may_deform_top_hat() const override { return has_potential_ || has_kinetic_; }
  [[nodiscard]] bool has_rolling_field(const Values& point) const override {
    return point.equation.has_typed_kinetic && !point.equation.has_typed_potential;
  }

  [[nodiscard]] std::string_view field_variable() const override {
    if (typed->f) return typed->is_in_eV ? "R/eV^2" : "R/H0^2";
    if (has_potential_) return typed->is_in_eV ? "phi/eV" : "phi/M_Pl";
    return typed->is_in_eV ? "delta phi/eV" : "delta phi/M_Pl";
  }
  [[nodiscard]] double field(const Values& /*point*/, const FieldValue& value) const override {
    if (has_potential_) return value.own;
    return 0 - (typed->is_in_eV ? ev::kPlanckMass : 1) * value.Q;
  }

  [[nodiscard]] std::string spelling() const override {
    std::vector<std::string> entries;
    const auto text = [](const std::optional<Formula>& formula, std::string_view otherwise) {
      return as_quoted(formula ? formula->text : std::string(otherwise));
    };
    if (typed->is_in_eV) entries.emplace_back("units: eV");
    for (const auto& [key, member] : kFormulaKeys) {
      if ((*typed).*member && key != "low" && key != "high")
        entries.push_back(fmt::format("{}: {}", key, text((*typed).*member, "")));
    }
    if (typed->low || typed->high)
      entries.push_back(fmt::format("domain: [{}, {}]", text(typed->low, "-inf"), text(typed->high, "inf")));
    return fmt::format("{{{}}}", fmt::join(entries, ", "));
  }

  [[nodiscard]] std::optional<std::string> objection(const Values& point) const override {
    if (std::isfinite(point.equation.alpha_M + point.equation.Gamma)) return std::nullopt;
    return "A or K is not real for these constants: check their signs.";
  }

 private:
  [[nodiscard]] bool reads_common(const Parameter& input) const override {
    return input.use == Use::epoch || input.name == "Omega_m0" ||
           (input.use == Use::units && (uses_h || typed->is_in_eV));
  }

  [[nodiscard]] TypedEquation equation_at(const Values& point) const {
    const std::span<const double> values = std::span(point.constants).first(names.size());
    return {family_, {values.begin(), values.end()}, point.cosmology};
  }

  void derive(Values& point) const override {
    FieldEquation& e = point.equation;
    start_from_lambda_cdm(point, has_potential_);
    TypedEquation equation = equation_at(point);
    const bool has_potential = has_potential_ && !equation.is_potential_switched_off();
    // A linear theory is all in its coefficients.
    if (!has_potential && !has_kinetic_)
      return named::set_scalar(e, 2 * equation.beta(), equation.stiffness());
    e.formulas = std::make_shared<const TypedEquation>(std::move(equation));
    e.has_typed_potential = has_potential;
    e.has_typed_kinetic = has_kinetic_;
  }

  std::shared_ptr<TypedFamily> family_;
  bool has_potential_, has_kinetic_;
};

}  // namespace

std::optional<std::string> objection_to_constant(std::string_view name) {
  const std::string meaning = other_meaning(name);
  if (meaning.empty()) return std::nullopt;
  return fmt::format(
      "has the constant '{0}', which is already the name of {1}: call it something else, such as {0}_0.",
      name, meaning);
}

std::string as_quoted(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return c >= '\t' && c <= '\r'; }, ' ');
  return fmt::format("\"{}\"", text);
}

bool TheoryFormulas::has_potential(const ZeroTest& is_zero) const {
  const auto on_field = [&](const std::optional<Formula>& formula) {
    return formula ? dependence(*formula, "phi", is_zero) : Dependence::none;
  };
  const Dependence of_A = on_field(A);
  return f || on_field(V) != Dependence::none || on_field(K) != Dependence::none ||
         (of_A != Dependence::none && of_A != Dependence::exponential);
}

bool TheoryFormulas::has_nonlinear_kinetic() const { return K && dependence(*K, "X") > Dependence::linear; }

bool mean_the_same(const TheoryFormulas& one, const TheoryFormulas& other) {
  return one.is_in_eV == other.is_in_eV && std::ranges::all_of(kFormulaKeys, [&](const auto& key) {
           const std::optional<Formula>& own = one.*key.second;
           const std::optional<Formula>& twin = other.*key.second;
           return own && twin ? own->terms == twin->terms : !own && !twin;
         });
}

std::optional<FormulaFault> fault_of(const TheoryFormulas& formulas) {
  std::set<std::string_view> constants;
  for (const auto& [key, member] : kFormulaKeys) {
    const std::optional<Formula>& formula = formulas.*member;
    for (std::size_t i = 0; formula && i < formula->terms.size(); ++i) {
      const Term& term = formula->terms[i];
      std::optional<std::string> why;
      if (is_variable(formulas, term.name)) {
        why = objection_to_variable(formulas, key, term.name);
      } else if (!is_constant(formulas, term)) {
        continue;
      } else if (auto clash = objection_to_constant(term.name)) {
        why = std::move(clash);
      } else if (constants.insert(term.name); constants.size() > kMostConstants) {
        why = fmt::format("takes the theory over {} constants, which is the limit: write some as numbers.",
                          kMostConstants);
      }
      if (why) return FormulaFault{member, {*why, formula->offsets[i]}};
    }
  }
  if (const std::optional<FormulaError> error =
          formulas.K ? fault_of_kinetic_term(*formulas.K) : std::nullopt)
    return FormulaFault{&TheoryFormulas::K, *error};
  return std::nullopt;
}

SharedTheory typed_theory(TheoryFormulas formulas) {
  return std::make_shared<const TypedDefinition>(std::move(formulas));
}

}  // namespace screenmap
