#include "campaign/grid/axis.hpp"

#include <algorithm>
#include <array>
#include <boost/random/sobol.hpp>
#include <cmath>

namespace screenmap {
namespace {

constexpr std::size_t kBits = 64;
constexpr std::size_t kMostDimensions = 64;

/// Sobol's direction numbers, by dimension and bit, as Boost has them from Joe and Kuo.
const auto& directions() {
  static const auto table = [] {
    std::array<std::array<std::uint64_t, kBits>, kMostDimensions> made{};
    boost::random::sobol engine(kMostDimensions);
    // Boost starts at point 1 and goes in Gray-code order, in which point 2^(k+1) − 1 is the k-th direction.
    for (std::size_t bit = 0; bit + 2 < kBits; ++bit) {
      engine.seed((std::uint64_t{2} << bit) - 2);
      for (auto& dimension : made) dimension[bit] = engine();
    }
    return made;
  }();
  return table;
}

/// The finaliser of SplitMix64.
std::uint64_t scatter(std::uint64_t value) {
  value = (value ^ (value >> 30U)) * 0xBF58476D1CE4E5B9U;
  value = (value ^ (value >> 27U)) * 0x94D049BB133111EBU;
  return value ^ (value >> 31U);
}

/// A coordinate in (0, 1) of a Sobol point. The seed picks a digital shift, which keeps the sample a net.
double sobol_fraction(std::size_t dimension, std::uint64_t index, std::uint64_t seed) {
  std::uint64_t bits = scatter(scatter(seed + 1) + dimension);
  for (std::size_t bit = 0; index != 0; ++bit, index >>= 1U) {
    if ((index & 1U) != 0) bits ^= directions().at(dimension)[bit];
  }
  return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52;
}

}  // namespace

double Span::at(double fraction) const {
  return is_log ? from * std::pow(to / from, fraction) : std::lerp(from, to, fraction);
}

double Span::at(std::uint64_t index, std::uint64_t count) const {
  if (index == 0 || from == to) return from;
  if (index + 1 == count) return to;
  const auto steps = static_cast<long double>(count - 1);
  const auto taken = static_cast<long double>(index);
  if (is_log) {
    const long double exponent =
        (std::log10(std::abs(from)) * (steps - taken) + std::log10(std::abs(to)) * taken) / steps;
    return std::copysign(std::pow(10.0, static_cast<double>(exponent)), from);
  }
  const auto value = static_cast<double>((from * (steps - taken) + to * taken) / steps);
  // What is left of a zero after rounding would switch an operator on.
  return std::abs(value) < 4e-16 * std::min(std::abs(from), std::abs(to)) ? 0 : value;
}

bool Axis::Column::has_gaps() const {
  return std::ranges::any_of(values, [](double value) { return std::isnan(value); });
}

double Axis::value(std::size_t column, std::uint64_t step) const {
  const Column& of = columns[column];
  if (kind == AxisKind::range) return of.span.at(step, size);
  return kind == AxisKind::sobol ? of.span.at(sobol_fraction(column, step, seed)) : of.values[step];
}

std::optional<std::size_t> Axis::column_of(const Parameter& input) const {
  const auto found = std::ranges::find(columns, &input, &Column::input);
  return found == columns.end() ? std::nullopt : std::optional<std::size_t>(found - columns.begin());
}

void Axis::apply(std::uint64_t step, Values& point) const {
  for (std::size_t column = 0; column < columns.size(); ++column) {
    const Column& of = columns[column];
    point[*of.input] = value(column, step);
    if (!of.h_powers.empty() && of.h_powers[of.values.empty() ? 0 : step] != 0)
      point.awaits_h.set(of.input->index);
  }
  if (!sources.empty()) point.body.source = sources[step];
  if (!histories.empty()) point.history = histories[step];
}

}  // namespace screenmap
