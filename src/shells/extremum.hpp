#pragma once

/// Values between the shells, from the parabola through the nearest three unless said otherwise.

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <span>

namespace screenmap {

struct Extremum {
  double x;
  double value;
};

/// The value at x = 0.
[[nodiscard]] inline double at_centre(std::span<const double> x, std::span<const double> values) {
  const double slope = (values[1] - values[0]) / (x[1] - x[0]);
  const double bend = ((values[2] - values[1]) / (x[2] - x[1]) - slope) / (x[2] - x[0]);
  return values[0] - x[0] * (slope - bend * x[1]);
}

/// The least value, which may lie at the centre.
[[nodiscard]] inline Extremum least_of(std::span<const double> x, std::span<const double> values) {
  const auto i = static_cast<std::size_t>(std::ranges::min_element(values) - values.begin());
  if (i == 0) return {0, std::min(values[0], at_centre(x, values))};
  if (i + 1 == values.size()) return {x[i], values[i]};
  const double slope = (values[i] - values[i - 1]) / (x[i] - x[i - 1]);
  const double bend = ((values[i + 1] - values[i]) / (x[i + 1] - x[i]) - slope) / (x[i + 1] - x[i - 1]);
  const double place = (x[i - 1] + x[i] - slope / bend) / 2;
  return {place, values[i] - bend * (place - x[i]) * (place - x[i])};
}

/// The least of smooth values, from the quartic through the nearest five. The parabola's error depends on
/// where between two shells the least value lies, so extrapolation would not remove it.
[[nodiscard]] inline double least_of_smooth(std::span<const double> x, std::span<const double> values) {
  constexpr std::size_t kPoints = 5;
  // The value is level there, so it has twice as many.
  constexpr int kBitsOfPlace = 16;
  const auto i = static_cast<std::size_t>(std::ranges::min_element(values) - values.begin());
  if (i < kPoints / 2 || i + kPoints / 2 >= values.size()) return least_of(x, values).value;
  const auto quartic = [&, first = i - kPoints / 2](double at) {
    double sum = 0;
    for (std::size_t j = first; j < first + kPoints; ++j) {
      double term = values[j];
      for (std::size_t k = first; k < first + kPoints; ++k) term *= k == j ? 1 : (at - x[k]) / (x[j] - x[k]);
      sum += term;
    }
    return sum;
  };
  return boost::math::tools::brent_find_minima(quartic, x[i - 1], x[i + 1], kBitsOfPlace).second;
}

}  // namespace screenmap
