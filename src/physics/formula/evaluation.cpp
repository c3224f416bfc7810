#include "physics/formula/evaluation.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>

#include "physics/formula/machine.hpp"

namespace screenmap {
namespace {

using formula::Machine;
using formula::Tracked;

template <unsigned Bits>
using Float = boost::multiprecision::number<
    boost::multiprecision::cpp_bin_float<Bits, boost::multiprecision::digit_base_2>,
    boost::multiprecision::et_off>;

/// f_RR of Hu and Sawicki's model cancels to (R_c/R)ⁿ. These serve it in the Galaxy for n = 1 and for n = 4,
/// and in a laboratory.
using Quadruple = Float<128>;
using Octuple = Float<256>;
using Longest = Float<768>;

template <class Number>
Wide narrowed(const Number& x) {
  if constexpr (std::is_same_v<Number, Wide>) {
    return x;
  } else {
    using Limits = std::numeric_limits<Wide>;
    if (!isfinite(x)) return Limits::quiet_NaN();
    if (x.is_zero()) return 0;
    if (x.backend().exponent() >= Limits::max_exponent) return x.sign() * Limits::infinity();
    return x.backend().exponent() < Limits::min_exponent ? x.sign() * Limits::min() : static_cast<Wide>(x);
  }
}

}  // namespace

struct BoundFormula::Machines {
  const Formula& formula;
  const Bindings& bindings;
  std::string_view variable;
  std::optional<Machine<Wide, 1>> plain{};
  std::optional<Machine<Tracked<Wide>, 1>> tracked{};
  std::optional<Machine<Tracked<Quadruple>, 1>> quadruple{};
  std::optional<Machine<Tracked<Octuple>, 1>> octuple{};
  std::optional<Machine<Tracked<Longest>, 1>> longest{};

  template <class Number>
  const auto& run(std::optional<Machine<Number, 1>>& machine, const Number& place) {
    if (!machine) machine.emplace(formula, bindings, std::array{variable});
    return machine->at({place});
  }

  template <class Number>
  Derivatives with_errors(std::optional<Machine<Tracked<Number>, 1>>& machine, const Position& place) {
    static const Wide unit = narrowed(Number(std::numeric_limits<Number>::epsilon()));
    const auto& [value, first, second] =
        run(machine, Tracked<Number>(place.high) + Tracked<Number>(place.low));
    return {{narrowed(value.value), narrowed(first[0].value), narrowed(second[0].value)},
            {unit * value.error, unit * first[0].error, unit * second[0].error}};
  }
};

BoundFormula::BoundFormula(const Formula& formula, const Bindings& bindings, std::string_view variable)
    : machines_(new Machines{formula, bindings, variable}) {}

BoundFormula::~BoundFormula() = default;

Derivatives BoundFormula::at(const Position& place, int precision) {
  Machines& all = *machines_;
  switch (precision) {
    case 0: {
      const auto& [value, first, second] = all.run(all.plain, place.high);
      return {{value, first[0], second[0]}};
    }
    case 1:
      return all.with_errors(all.tracked, place);
    case 2:
      return all.with_errors(all.quadruple, place);
    case 3:
      return all.with_errors(all.octuple, place);
    default:
      return all.with_errors(all.longest, place);
  }
}

Position value_of(const Formula& formula, const Bindings& bindings) {
  const Quadruple value = Machine<Tracked<Quadruple>, 1>(formula, bindings, {}).at({}).value.value;
  const Wide high = narrowed(value);
  return {high, std::isfinite(high) ? narrowed(Quadruple(value - high)) : 0};
}

struct BoundSurface::Machines {
  Machine<Wide, 2> plain;
};

BoundSurface::BoundSurface(const Formula& formula, const Bindings& bindings)
    : machines_(new Machines{{formula, bindings, {"phi", "X"}}}) {}

BoundSurface::~BoundSurface() = default;

Surface BoundSurface::at(Wide phi, Wide X) {
  const auto& [value, first, second] = machines_->plain.at({phi, X});
  return {value, first[0], first[1], second[0], second[1], second[2]};
}

}  // namespace screenmap
