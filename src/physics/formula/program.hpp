#pragma once

/// Evaluates many expressions of an Algebra at once, in doubles or in Precise numbers.

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "physics/formula/algebra.hpp"
#include "physics/formula/precise.hpp"

namespace screenmap {

/// The terms of some expressions, with a place for each name.
struct Plan {
  Plan() = default;
  /// `names` start with the two variables, and the rest are constants.
  Plan(std::span<const Expression> wanted, std::span<const std::string> names) {
    terms = wanted.front().algebra->terms_of(wanted, outputs);
    for (const Term& term : terms)
      arguments.push_back(static_cast<int>(std::ranges::find(names, term.name) - names.begin()));
  }

  std::vector<Term> terms;
  std::vector<int> arguments;  ///< for each term that is a name, its place among the names
  std::vector<int> outputs;    ///< the term of each expression
};

/// A plan with values for its constants. An output is NaN or infinite where it is not real. One object serves
/// one thread.
template <class Number>
class Program {
 public:
  /// The plan must outlive it. What holds no variable is evaluated once, here.
  Program(const Plan& plan, std::span<const double> constants)
      : outputs_(plan.outputs), values_(plan.terms.size() + 1), varies_(values_.size()) {
    variables_.fill(static_cast<int>(plan.terms.size()));
    for (int i = 0; i < std::ssize(plan.terms); ++i) {
      const Term& term = plan.terms[i];
      if (term.left >= 0) {
        add_step({term.operation, i, term.left, term.right < 0 ? term.left : term.right});
      } else if (term.operation != Operation::name) {
        values_[i] = term.operation == Operation::pi ? pi() : Number(term.number);
      } else if (const int argument = plan.arguments[i]; argument >= std::ssize(variables_)) {
        values_[i] = constants[argument - variables_.size()];
      } else {
        variables_.at(argument) = i;
        varies_[i] = true;
      }
    }
  }

  const Program& at(const Number& first, const Number& second) {
    values_[variables_[0]] = first;
    values_[variables_[1]] = second;
    for (const Step& step : steps_) values_[step.result] = apply(step);
    return *this;
  }

  [[nodiscard]] const Number& operator[](std::size_t output) const { return values_[outputs_[output]]; }
  /// Whether an output is zero for these constants, whatever the variables.
  [[nodiscard]] bool is_zero(std::size_t output) const { return is_null(outputs_[output]); }

 private:
  /// Up to this, a whole power is a few products, and its base may be negative.
  static constexpr int kHighestWholePower = 1000;

  struct Step {
    Operation operation;
    int result, left, right;
    bool is_whole = false;
    int power = 0;
  };

  static Number pi() {
    if constexpr (std::is_same_v<Number, Precise>) {
      return Precise::pi();
    } else {
      return std::numbers::pi;
    }
  }

  [[nodiscard]] bool is_null(int term) const { return !varies_[term] && values_[term] == 0; }

  void add_step(Step step) {
    // A constant that is zero turns off its whole term, as in the third derivative of φⁿ at n = 2 and φ = 0.
    const bool is_product = step.operation == Operation::multiply;
    if ((is_product && is_null(step.right)) ||
        ((is_product || (step.operation == Operation::divide && varies_[step.right])) && is_null(step.left)))
      return;
    if (step.operation == Operation::power && !varies_[step.right]) {
      const auto power = static_cast<double>(values_[step.right]);
      step.is_whole = std::abs(power) <= kHighestWholePower && power == std::round(power);
      step.power = step.is_whole ? static_cast<int>(power) : 0;
    }
    varies_[step.result] = varies_[step.left] || varies_[step.right];
    if (varies_[step.result]) {
      steps_.push_back(step);
    } else {
      values_[step.result] = apply(step);
    }
  }

  static Number raised(Number base, int power) {
    Number result = 1;
    for (int left = std::abs(power); left > 0; left /= 2) {
      if (left % 2 == 1) result = result * base;
      if (left > 1) base = base * base;
    }
    return power < 0 ? 1 / result : result;
  }

  [[nodiscard]] Number apply(const Step& step) const {
    using std::atan, std::cos, std::cosh, std::exp, std::log, std::pow, std::sin, std::sinh, std::sqrt,
        std::tan, std::tanh;
    const Number& a = values_[step.left];
    const Number& b = values_[step.right];
    switch (step.operation) {
      case Operation::add:
        return a + b;
      case Operation::subtract:
        return a - b;
      case Operation::multiply:
        return a * b;
      case Operation::divide:
        return a / b;
      case Operation::power:
        return step.is_whole ? raised(a, step.power) : pow(a, b);
      case Operation::negate:
        return -a;
      case Operation::exp:
        return exp(a);
      case Operation::log:
        return log(a);
      case Operation::sqrt:
        return sqrt(a);
      case Operation::sin:
        return sin(a);
      case Operation::cos:
        return cos(a);
      case Operation::tan:
        return tan(a);
      case Operation::sinh:
        return sinh(a);
      case Operation::cosh:
        return cosh(a);
      case Operation::tanh:
        return tanh(a);
      default:
        return atan(a);
    }
  }

  std::span<const int> outputs_;
  std::vector<Number> values_;  ///< the last takes a variable that no term holds
  std::vector<bool> varies_;
  std::array<int, 2> variables_{};
  std::vector<Step> steps_;
};

}  // namespace screenmap
