#include "judging/scale.hpp"

#include <algorithm>
#include <cmath>

namespace screenmap {
namespace {

/// A cell with less than this share of the mean width is hard to see, and its tick runs into the next.
constexpr double kNarrowestCell = 0.3;
/// Two values say nothing of their spacing. From this ratio on, most of a linear scale would be near the
/// greater.
constexpr double kLogRatio = 10;

/// The width of the narrowest cell over the mean. A cell reaches half-way to each neighbour.
double narrowest_cell(const std::vector<double>& values, bool is_log) {
  const auto distance = [&](std::size_t from, std::size_t to) {
    const double length = is_log ? std::log(values[to] / values[from]) : values[to] - values[from];
    return std::abs(length) / static_cast<double>(to - from);
  };
  const std::size_t last = values.size() - 1;
  double narrowest = kInfinity;
  for (std::size_t i = 0; i <= last; ++i)
    narrowest = std::min(narrowest, distance(std::max<std::size_t>(i, 1) - 1, std::min(i + 1, last)));
  return narrowest / distance(0, last);
}

}  // namespace

Scale scale_of(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() < 2) return Scale::linear;
  const double ratio = values.back() / values.front();
  const bool has_one_sign = ratio > 0 && std::isfinite(ratio);
  if (values.size() == 2)
    return has_one_sign && std::max(ratio, 1 / ratio) > kLogRatio ? Scale::log : Scale::linear;
  const double linear = narrowest_cell(values, false);
  const double log = has_one_sign ? narrowest_cell(values, true) : 0;
  if (std::max(linear, log) < kNarrowestCell) return Scale::steps;
  return log > linear ? Scale::log : Scale::linear;
}

Scale scale_of(const Axis& axis) {
  const Axis::Column& column = axis.columns.front();
  if (axis.kind == AxisKind::range) return column.span.is_log ? Scale::log : Scale::linear;
  return scale_of(column.values);
}

Span stretch_between(double value, double next, Scale scale) {
  return {value, next, scale != Scale::linear && value != 0 && next / value > 0};
}

}  // namespace screenmap
