#pragma once

/// Formulas that are made of others: sums, products and derivatives of any order. Equal parts are kept once,
/// and a term that is zero by its form is left out, so the derivatives of a formula cost little more than it.

#include <functional>
#include <map>
#include <span>
#include <tuple>

#include "physics/formula/formula.hpp"

namespace screenmap {

class Algebra;

/// One term of an Algebra, which must outlive it.
struct Expression {
  Algebra* algebra = nullptr;
  int term = -1;

  [[nodiscard]] bool is_zero() const;
  /// The derivative by a name.
  [[nodiscard]] Expression by(std::string_view name) const;
  /// With `value` in the place of a name.
  [[nodiscard]] Expression with(std::string_view name, const Expression& value) const;
  /// It has no text.
  [[nodiscard]] Formula formula() const;
};

[[nodiscard]] Expression operator+(const Expression& a, const Expression& b);
[[nodiscard]] Expression operator-(const Expression& a, const Expression& b);
[[nodiscard]] Expression operator*(const Expression& a, const Expression& b);
[[nodiscard]] Expression operator/(const Expression& a, const Expression& b);
[[nodiscard]] Expression operator*(double factor, const Expression& a);
[[nodiscard]] Expression operator-(const Expression& a);

class Algebra {
 public:
  Algebra() = default;
  Algebra(const Algebra&) = delete;
  Algebra& operator=(const Algebra&) = delete;
  ~Algebra() = default;

  [[nodiscard]] Expression number(double value);
  [[nodiscard]] Expression name(std::string_view word);
  [[nodiscard]] Expression apply(Operation operation, const Expression& left, const Expression& right = {});

  /// A formula, with what `meaning` gives for each name.
  using Meaning = std::function<Expression(const std::string&)>;
  [[nodiscard]] Expression add(const Formula& formula, const Meaning& meaning);

  [[nodiscard]] Expression derivative(const Expression& of, std::string_view variable);

  /// The terms that some expressions need, each after its operands. `places` is told where each has gone.
  [[nodiscard]] std::vector<Term> terms_of(std::span<const Expression> wanted,
                                           std::vector<int>& places) const;

  [[nodiscard]] bool is_number(const Expression& expression, double value) const;

 private:
  Expression intern(Term term);
  Expression differentiate(const Expression& of, std::string_view variable);

  std::vector<Term> terms_;
  std::map<std::tuple<Operation, int, int, double, std::string>, int> known_;
  std::map<std::pair<int, std::string>, int> derivatives_;
};

}  // namespace screenmap
