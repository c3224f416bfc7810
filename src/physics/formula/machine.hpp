#pragma once

/// Runs the terms of a formula on second-order jets, in any kind of number and in one or two variables.

#include <algorithm>
#include <boost/math/constants/constants.hpp>
#include <limits>
#include <optional>

#include "physics/formula/tracked.hpp"

namespace screenmap::formula {

template <class Number, std::size_t Variables>
struct Jet {
  Number value{};
  std::array<Number, Variables> first{};
  std::array<Number, Variables*(Variables + 1) / 2> second{};  ///< that by i and j ≤ i is at i + j
};

template <class Number, std::size_t Variables>
class Machine {
  static_assert(Variables <= 2);

 public:
  using Value = Jet<Number, Variables>;

  /// The terms that hold no variable are evaluated once, here.
  Machine(const Formula& formula, const Bindings& bindings,
          const std::array<std::string_view, Variables>& variables)
      : terms_(formula.terms), values_(terms_.size()), varies_(terms_.size()), whole_powers_(terms_.size()) {
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const Term& term = terms_[i];
      if (const auto found = std::ranges::find(variables, term.name);
          term.operation == Operation::name && found != variables.end()) {
        const auto variable = static_cast<std::size_t>(found - variables.begin());
        values_[i].first[variable] = Number(1);
        seeds_.emplace_back(i, variable);
        varies_[i] = 1;
        continue;
      }
      if (term.operation == Operation::power && !varies(term.right))
        whole_powers_[i] = whole(values_[term.right].value);
      if (term.operation == Operation::name) {
        values_[i].value = Number(bindings.at(term.name));
      } else if (varies(term.left) || varies(term.right)) {
        varies_[i] = 1;
        steps_.push_back(i);
      } else {
        values_[i].value = apply(i).value;
      }
    }
  }

  [[nodiscard]] const Value& at(const std::array<Number, Variables>& place) {
    for (const auto& [term, variable] : seeds_) values_[term].value = place[variable];
    for (const std::size_t term : steps_) values_[term] = apply(term);
    return values_.back();
  }

 private:
  /// Up to this, a whole power is a few products. A higher one goes by its logarithm.
  static constexpr int kHighestWholePower = 1000;

  /// A function of one argument, with its two derivatives.
  using Outer = std::array<Number, 3>;

  [[nodiscard]] bool varies(int term) const { return term >= 0 && varies_[term] != 0; }

  static std::optional<int> whole(const Number& power) {
    if (!(bare(power) >= -kHighestWholePower && bare(power) <= kHighestWholePower)) return std::nullopt;
    const auto nearest = static_cast<int>(static_cast<Wide>(bare(power)));
    return bare(power) == nearest ? std::optional(nearest) : std::nullopt;
  }

  template <class Each>
  static Value map(const Value& a, const Value& b, Each each) {
    Value result{each(a.value, b.value)};
    for (std::size_t i = 0; i < a.first.size(); ++i) result.first[i] = each(a.first[i], b.first[i]);
    for (std::size_t i = 0; i < a.second.size(); ++i) result.second[i] = each(a.second[i], b.second[i]);
    return result;
  }

  static Value scaled(const Value& a, const Number& factor) {
    return map(a, a, [&](const Number& x, const Number& /*same*/) { return x * factor; });
  }

  static Value product(const Value& a, const Value& b) {
    Value result{a.value * b.value};
    for (std::size_t i = 0; i < Variables; ++i) {
      result.first[i] = a.first[i] * b.value + a.value * b.first[i];
      for (std::size_t j = 0; j <= i; ++j)
        result.second[i + j] = a.second[i + j] * b.value + a.value * b.second[i + j] +
                               (a.first[i] * b.first[j] + a.first[j] * b.first[i]);
    }
    return result;
  }

  /// The chain rule.
  static Value compose(const Outer& outer, const Value& inner) {
    Value result{outer[0]};
    for (std::size_t i = 0; i < Variables; ++i) {
      result.first[i] = outer[1] * inner.first[i];
      for (std::size_t j = 0; j <= i; ++j)
        result.second[i + j] = outer[2] * inner.first[i] * inner.first[j] + outer[1] * inner.second[i + j];
    }
    return result;
  }

  static Number raised(Number base, int power) {
    if (power < 0) return Number(1) / raised(base, -power);
    Number result(1);
    for (; power > 0; power /= 2) {
      if (power % 2 == 1) result = result * base;
      if (power > 1) base = base * base;
    }
    return result;
  }

  static Outer whole_power(const Number& x, int n) {
    if (n == 0) return {Number(1), Number(0), Number(0)};
    if (n == 1) return {x, Number(1), Number(0)};
    const Number lowest = raised(x, n - 2);
    const Number middle = lowest * x;
    return {middle * x, Number(n) * middle, Number(n * (n - 1)) * lowest};
  }

  static Outer real_power(const Number& x, const Number& n) {
    if (bare(x) == 0) {
      const auto limit = [&](int order) {
        return Number(bare(n) > order ? 0 : std::numeric_limits<Wide>::infinity());
      };
      return {limit(0), limit(1), limit(2)};
    }
    using std::exp;
    const Number value = exp(n * logarithm(x));
    const Number inverse = Number(1) / x;
    const Number first = n * value * inverse;
    return {value, first, (n - Number(1)) * first * inverse};
  }

  static bool is_finite(const Number& x) { return (boost::math::isfinite)(bare(x)); }
  static Number not_real() { return Number(std::numeric_limits<Wide>::quiet_NaN()); }

  static Number logarithm(const Number& x) {
    using std::log;
    return bare(x) > 0 && is_finite(x) ? log(x) : not_real();
  }

  static Outer function(Operation operation, const Number& x) {
    using std::atan, std::cos, std::exp, std::sin, std::sinh, std::sqrt;
    // The reduction of a wider angle would lose all its digits, and take long to do so.
    constexpr Wide kWidestAngle = 1e18;
    const bool is_periodic = operation >= Operation::sin && operation <= Operation::tan;
    if (!is_finite(x) || (is_periodic && magnitude(bare(x)) > kWidestAngle))
      return {not_real(), not_real(), not_real()};
    const Number one(1);
    const Number two(2);
    switch (operation) {
      case Operation::exp: {
        const Number value = exp(x);
        return {value, value, value};
      }
      case Operation::log: {
        const Number inverse = one / x;
        return {logarithm(x), inverse, -inverse * inverse};
      }
      case Operation::sqrt: {
        const Number root = bare(x) < 0 ? not_real() : sqrt(x);
        const Number first = one / (two * root);
        return {root, first, -first / (two * x)};
      }
      case Operation::sin:
      case Operation::cos:
      case Operation::tan: {
        const Number sine = sin(x);
        const Number cosine = cos(x);
        if (operation == Operation::sin) return {sine, cosine, -sine};
        if (operation == Operation::cos) return {cosine, -sine, -cosine};
        const Number first = one / (cosine * cosine);
        return {sine / cosine, first, two * first * sine / cosine};
      }
      case Operation::sinh:
      case Operation::cosh:
      case Operation::tanh: {
        const Number sine = sinh(x);
        const Number cosine = sqrt(one + sine * sine);
        if (operation == Operation::sinh) return {sine, cosine, sine};
        if (operation == Operation::cosh) return {cosine, sine, cosine};
        const Number value = is_finite(cosine) ? sine / cosine : Number(bare(x) > 0 ? 1 : -1);
        const Number first = is_finite(cosine) ? one / (cosine * cosine) : Number(0);
        return {value, first, -two * first * value};
      }
      default: {
        const Number first = one / (one + x * x);
        return {atan(x), first, -two * x * first * first};
      }
    }
  }

  static Number pi() {
    using Bare = std::remove_cvref_t<decltype(bare(Number()))>;
    if constexpr (std::is_same_v<Bare, Number>) {
      return boost::math::constants::pi<Bare>();
    } else {
      return {boost::math::constants::pi<Bare>(), 0};
    }
  }

  [[nodiscard]] Value apply(std::size_t index) const {
    const Term& term = terms_[index];
    if (term.left < 0) return {term.operation == Operation::pi ? pi() : Number(term.number)};
    const Value& a = values_[term.left];
    const Value& b = values_[term.right < 0 ? term.left : term.right];
    switch (term.operation) {
      case Operation::add:
        return map(a, b, std::plus());
      case Operation::subtract:
        return map(a, b, std::minus());
      case Operation::negate:
        return map(a, a, [](const Number& x, const Number& /*same*/) { return -x; });
      case Operation::multiply:
        if (!varies(term.left)) return scaled(b, a.value);
        return varies(term.right) ? product(a, b) : scaled(a, b.value);
      case Operation::divide: {
        // A quotient of constants is rounded once, so that 6/3 is a whole power.
        if (!varies(term.left) && !varies(term.right)) return {a.value / b.value};
        const Number inverse = Number(1) / b.value;
        if (!varies(term.right)) return scaled(a, inverse);
        const Number square = inverse * inverse;
        const Value reciprocal = compose({inverse, -square, (square + square) * inverse}, b);
        return varies(term.left) ? product(a, reciprocal) : scaled(reciprocal, a.value);
      }
      case Operation::power: {
        if (const std::optional<int> power = whole_powers_[index])
          return varies(term.left) ? compose(whole_power(a.value, *power), a)
                                   : Value{raised(a.value, *power)};
        if (!varies(term.right)) return compose(real_power(a.value, b.value), a);
        const Value exponent = product(b, compose(function(Operation::log, a.value), a));
        return compose(function(Operation::exp, exponent.value), exponent);
      }
      default:
        return compose(function(term.operation, a.value), a);
    }
  }

  const std::vector<Term>& terms_;
  std::vector<Value> values_;
  std::vector<std::int8_t> varies_;
  std::vector<std::optional<int>> whole_powers_;
  std::vector<std::pair<std::size_t, std::size_t>> seeds_;  ///< the terms that are variables, and which
  std::vector<std::size_t> steps_;                          ///< the other terms that vary
};

}  // namespace screenmap::formula
