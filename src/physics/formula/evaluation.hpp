#pragma once

/// The value of a formula and its first two derivatives, by forward differentiation, in as many digits as it
/// needs. Only evaluation.cpp sees Boost.Multiprecision, and it is compiled apart for that reason.

#include <array>
#include <map>
#include <memory>

#include "physics/formula/formula.hpp"

namespace screenmap {

/// The working precision of tables. It also has the range for a potential in eV⁴ times any power.
using Wide = long double;

/// A number as the sum of two, since a wall may lie 30 decades nearer to the field than zero does.
struct Position {
  Wide high = 0;
  Wide low = 0;

  /// Knuth's exact sum.
  [[nodiscard]] Position operator+(Wide step) const {
    const Wide sum = high + step;
    const Wide part = sum - high;
    const Wide rest = (high - (sum - part)) + (step - part) + low;
    const Wide whole = sum + rest;
    return {whole, rest - (whole - sum)};
  }
  [[nodiscard]] Wide operator-(const Position& other) const {
    return (high - other.high) + (low - other.low);
  }
};

/// The value of each name that is not a variable.
using Bindings = std::map<std::string, Wide, std::less<>>;

/// A function's value and its first two derivatives, with bounds on their rounding errors.
struct Derivatives {
  std::array<Wide, 3> of{};
  std::array<Wide, 3> error{};
};

/// Precision 0 is that of Wide, with no bounds on errors. 1 adds those, and each further one adds digits.
inline constexpr int kPrecisions = 5;

/// A formula as a function of one name. It is NaN where it is not real. One object serves one thread.
class BoundFormula {
 public:
  /// The formula and the bindings must outlive it.
  BoundFormula(const Formula& formula, const Bindings& bindings, std::string_view variable);
  BoundFormula(const BoundFormula&) = delete;
  BoundFormula& operator=(const BoundFormula&) = delete;
  ~BoundFormula();

  /// A derivative that is under the range of Wide keeps its sign, as the least number of that sign.
  [[nodiscard]] Derivatives at(const Position& place, int precision);

 private:
  struct Machines;
  std::unique_ptr<Machines> machines_;
};

/// A formula with no variable.
[[nodiscard]] Position value_of(const Formula& formula, const Bindings& bindings);

/// A function of `phi` and `X` with its derivatives by both.
struct Surface {
  Wide value, by_phi, by_X, by_phi_phi, by_phi_X, by_X_X;
};

/// A formula as a function of `phi` and `X`, in the precision of Wide.
class BoundSurface {
 public:
  /// The formula must outlive it.
  BoundSurface(const Formula& formula, const Bindings& bindings);
  BoundSurface(const BoundSurface&) = delete;
  BoundSurface& operator=(const BoundSurface&) = delete;
  ~BoundSurface();

  [[nodiscard]] Surface at(Wide phi, Wide X);

 private:
  struct Machines;
  std::unique_ptr<Machines> machines_;
};

}  // namespace screenmap
