#include "screenmap/physics/spline.hpp"

#include <algorithm>
#include <stdexcept>

namespace screenmap {

Spline::Spline(std::vector<double> x, std::vector<double> y)
    : x_(std::move(x)), y_(std::move(y)), curvature_(x_.size()) {
  const std::size_t n = x_.size();
  if (n < 4 || y_.size() != n) throw std::invalid_argument("a spline needs at least four points");
  const auto step = [&](std::size_t i) { return x_[i + 1] - x_[i]; };
  const auto chord = [&](std::size_t i) { return (y_[i + 1] - y_[i]) / step(i); };

  // The tridiagonal system for y″ at the inner points. At each end, y″ continues the line through the next
  // two.
  std::vector<double> upper(n);
  for (std::size_t i = 1; i + 1 < n; ++i) {
    double below = step(i - 1);
    double above = step(i);
    double diagonal = 2 * (below + above);
    if (i == 1) {
      diagonal += below * (1 + below / above);
      above -= below * below / above;
      below = 0;
    } else if (i + 2 == n) {
      diagonal += above * (1 + above / below);
      below -= above * above / below;
      above = 0;
    }
    diagonal -= below * upper[i - 1];
    upper[i] = above / diagonal;
    curvature_[i] = (6 * (chord(i) - chord(i - 1)) - below * curvature_[i - 1]) / diagonal;
  }
  for (std::size_t i = n - 2; i-- > 1;) curvature_[i] -= upper[i] * curvature_[i + 1];
  curvature_[0] = curvature_[1] - step(0) / step(1) * (curvature_[2] - curvature_[1]);
  curvature_[n - 1] = curvature_[n - 2] + step(n - 2) / step(n - 3) * (curvature_[n - 2] - curvature_[n - 3]);
}

std::array<double, 4> Spline::piece(std::size_t i) const {
  const double step = x_[i + 1] - x_[i];
  const double low = curvature_[i];
  const double high = curvature_[i + 1];
  return {y_[i], (y_[i + 1] - y_[i]) / step - step / 6 * (2 * low + high), low / 2,
          (high - low) / (6 * step)};
}

Spline::Value Spline::operator()(double at) const {
  const auto i =
      static_cast<std::size_t>(std::upper_bound(x_.begin() + 1, x_.end() - 1, at) - x_.begin()) - 1;
  const double step = x_[i + 1] - x_[i];
  const double after = (at - x_[i]) / step;
  const double before = 1 - after;
  const double low = curvature_[i];
  const double high = curvature_[i + 1];
  return {before * y_[i] + after * y_[i + 1] -
              step * step / 6 * before * after * ((1 + before) * low + (1 + after) * high),
          (y_[i + 1] - y_[i]) / step +
              step / 6 * ((3 * after * after - 1) * high - (3 * before * before - 1) * low),
          before * low + after * high};
}

}  // namespace screenmap
