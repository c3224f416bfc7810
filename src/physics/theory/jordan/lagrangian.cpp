#include "physics/theory/jordan/lagrangian.hpp"

namespace screenmap::jordan {
namespace {

constexpr std::size_t kPlaces = place_of(2, kHighestOrder, 0) + 1;

/// An identity such as sin² + cos² = 1 is sought at two values of φ and X. One is far smaller than the other,
/// so that a steep exponential has a value at one of them.
constexpr std::array kArbitraryScales{1.0, 1e-40};

/// Whether an expression and its derivatives are zero at some arbitrary points, and so presumably everywhere.
bool is_identically_zero(const Expression& expression, std::span<const std::string> arguments) {
  const std::array wanted{expression, expression.by("phi"), expression.by("X")};
  const Plan plan(wanted, arguments);
  std::vector<double> constants(arguments.size());
  for (std::size_t i = 0; i < constants.size(); ++i)
    constants[i] = 0.3 + 0.6 * std::fmod(std::numbers::phi * static_cast<double>(i + 1), 1.0);
  Program<Precise> program(plan, constants);
  return std::ranges::all_of(kArbitraryScales, [&](double scale) {
    program.at(std::numbers::egamma * scale, std::numbers::ln2 * scale);
    return program[0] == 0 && program[1] == 0 && program[2] == 0;
  });
}

bool is_needed(Needs needs, int function, int by_phi, int by_X) {
  switch (needs) {
    case Needs::motion:
      return by_phi + by_X <= 2;
    case Needs::stiffness:
      return by_phi + by_X <= 3;
    case Needs::of_field:
      return by_X == 0 && function != 1;
    case Needs::of_gradient:
      return by_phi == 0 && by_X > 0;
    default:
      return needs == Needs::coefficients;
  }
}

}  // namespace

std::array<Expression, kModelFunctions> functions_of(const Model& model, Algebra& algebra,
                                                     const Algebra::Meaning& meaning) {
  const auto of = [&](const std::optional<Formula>& formula, double otherwise) {
    if (!formula) return algebra.number(otherwise);
    return algebra.add(*formula, [&](const std::string& name) {
      return name == "phi" || name == "X" ? algebra.name(name) : meaning(name);
    });
  };
  return {of(model.K, 0), of(model.G3, 0), of(model.G4, 0.5)};
}

Action::Action(Model model) : model_(std::move(model)), names_(model_.names()) {
  Algebra algebra;
  const auto plain = [&](const std::string& name) { return algebra.name(name); };
  std::vector<std::string> arguments{"phi", "X"};
  arguments.insert(arguments.end(), names_.begin(), names_.end());

  const std::array functions = functions_of(model_, algebra, plain);
  const Expression undefined = algebra.apply(Operation::sqrt, algebra.number(-1));
  std::vector<std::vector<Expression>> wanted(plans_.size(), std::vector(kPlaces, undefined));
  for (int function = 0; function < std::ssize(functions); ++function) {
    Expression by_X_alone = functions.at(function);
    for (int by_X = 0; by_X <= (function == 2 ? 0 : kHighestOrder); ++by_X) {
      // A term that cancels would leave a rounding error, which a tiny Γ turns into an operator.
      if (by_X > 0 && by_X <= 2 && is_identically_zero(by_X_alone, arguments)) by_X_alone = algebra.number(0);
      Expression partial = by_X_alone;
      for (int by_phi = 0; by_phi + by_X <= kHighestOrder; ++by_phi) {
        if (by_phi > 0) partial = partial.by("phi");
        for (std::size_t plan = 0; plan < plans_.size(); ++plan) {
          if (is_needed(static_cast<Needs>(plan), function, by_phi, by_X))
            wanted[plan][place_of(function, by_phi, by_X)] = partial;
        }
      }
      if (by_X < kHighestOrder) by_X_alone = by_X_alone.by("X");
    }
  }
  Expression einstein = functions[0] / (4 * functions[2] * functions[2]);
  for (int by_phi = 1; by_phi <= kHighestOrder; ++by_phi)
    wanted[static_cast<std::size_t>(Needs::einstein)][place_of(0, by_phi, 0)] = einstein = einstein.by("phi");
  for (std::size_t plan = 0; plan < plans_.size(); ++plan) plans_.at(plan) = Plan(wanted[plan], arguments);

  const auto or_zero = [&](const std::optional<Formula>& formula) {
    return formula ? algebra.add(*formula, plain) : algebra.number(0);
  };
  const Expression field = or_zero(model_.minimum_near ? model_.minimum_near : model_.phi);
  arguments.front() = "H";
  start_ = Plan(std::array{field, or_zero(model_.phi_dot).with("phi", field)}, arguments);
}

}  // namespace screenmap::jordan
