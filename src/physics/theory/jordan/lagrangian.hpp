#pragma once

/// The derivatives of K, G₃ and G₄ that the equations hold, as numbers.

#include <memory>

#include "physics/formula/program.hpp"
#include "physics/theory/jordan/model.hpp"

namespace screenmap::jordan {

/// M_nl² holds derivatives of this order.
inline constexpr int kHighestOrder = 4;

/// Which derivatives are evaluated together. Any other is NaN.
enum class Needs : std::int8_t {
  motion,        ///< up to the second order: the background's equations
  stiffness,     ///< up to the third: their Jacobian
  coefficients,  ///< all
  of_field,      ///< those of K and G₄ by φ alone
  of_gradient,   ///< those of K and G₃ by X alone
  einstein,  ///< in the place of K's by φ, those of K/(2G₄)², which is minus the Einstein frame's potential
  count
};

/// The place of a derivative of function 0, 1 or 2 among the outputs of a plan.
[[nodiscard]] constexpr std::size_t place_of(int function, int by_phi, int by_X) {
  const int place = (function * (kHighestOrder + 1) + by_phi) * (kHighestOrder + 1) + by_X;
  return static_cast<std::size_t>(place);
}

/// K, G₃ and G₄ of a model in an algebra. `meaning` gives its constants.
[[nodiscard]] std::array<Expression, kModelFunctions> functions_of(const Model& model, Algebra& algebra,
                                                                   const Algebra::Meaning& meaning);

/// A model with its derivatives worked out, which all values of its constants share.
class Action {
 public:
  explicit Action(Model model);

  [[nodiscard]] const Model& model() const { return model_; }
  /// Those of the constants, in the order in which their values are given.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  [[nodiscard]] const Plan& plan(Needs needs) const { return plans_.at(static_cast<std::size_t>(needs)); }
  /// φ and φ̇ at the start, as functions of H.
  [[nodiscard]] const Plan& start() const { return start_; }

 private:
  Model model_;
  std::vector<std::string> names_;
  std::array<Plan, static_cast<std::size_t>(Needs::count)> plans_;
  Plan start_;
};

/// The derivatives at one φ and X, such as K(1, 2) for K_φXX. They hold until their program runs again.
template <class Number>
struct Partials {
  const Program<Number>& program;
  int more_by_phi = 0;

  [[nodiscard]] const Number& K(int by_phi, int by_X) const { return of(0, by_phi, by_X); }
  [[nodiscard]] const Number& G3(int by_phi, int by_X) const { return of(1, by_phi, by_X); }
  [[nodiscard]] const Number& G4(int by_phi) const { return of(2, by_phi, 0); }
  [[nodiscard]] const Number& of(int function, int by_phi, int by_X) const {
    return program[place_of(function, by_phi + more_by_phi, by_X)];
  }

  /// The derivative of each by φ.
  [[nodiscard]] Partials by_phi() const { return {program, more_by_phi + 1}; }
};

/// An action with values for its constants. One object serves one thread.
class Lagrangian {
 public:
  /// The action must outlive it.
  Lagrangian(const Action& action, std::vector<double> constants)
      : action_(action), constants_(std::move(constants)) {}

  [[nodiscard]] const Model& model() const { return action_.model(); }
  [[nodiscard]] const std::vector<double>& constants() const { return constants_; }

  template <class Number>
  [[nodiscard]] Partials<Number> at(Needs needs, const Number& phi, const Number& X) {
    return {program<Number>(needs).at(phi, X)};
  }

  /// φ and φ̇.
  template <class Number>
  [[nodiscard]] std::pair<Number, Number> start(const Number& H) {
    auto& kept = std::get<Programs<Number>>(programs_).back();
    if (!kept) kept = std::make_unique<Program<Number>>(action_.start(), constants_);
    const Program<Number>& values = kept->at(H, H);
    return {values[0], values[1]};
  }

  /// Each of these holds for these constants, at every φ and X.
  [[nodiscard]] bool is_coupled() { return !vanishes(place_of(2, 1, 0)); }
  [[nodiscard]] bool is_linear_in_X() { return vanishes(place_of(0, 0, 2)); }
  [[nodiscard]] bool has_braiding() { return !vanishes(place_of(1, 0, 1)); }
  [[nodiscard]] bool is_galileon() { return vanishes(place_of(1, 0, 2)); }

 private:
  /// One for each of Needs, and then that of the start. Each is made when it is first used.
  template <class Number>
  using Programs = std::array<std::unique_ptr<Program<Number>>, static_cast<std::size_t>(Needs::count) + 1>;

  template <class Number>
  Program<Number>& program(Needs needs) {
    auto& kept = std::get<Programs<Number>>(programs_)[static_cast<std::size_t>(needs)];
    if (!kept) kept = std::make_unique<Program<Number>>(action_.plan(needs), constants_);
    return *kept;
  }

  bool vanishes(std::size_t place) { return program<double>(Needs::motion).is_zero(place); }

  const Action& action_;
  std::vector<double> constants_;
  std::tuple<Programs<double>, Programs<Precise>> programs_;
};

}  // namespace screenmap::jordan
