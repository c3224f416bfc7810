#include "screenmap/physics/source.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <functional>

#include "physics/body/smoothed_table.hpp"
#include "physics/body/source_definition.hpp"

namespace screenmap {
namespace {

/// This many edge widths from x = 1, the edge differs from 1 or 0 by less than a rounding error.
constexpr double kEdgeReach = 20;
/// The steep part of the edge ends this many widths from x = 1.
constexpr double kEdgeCore = 1.2;
/// An endless source only decays from this x on, which is past the ridge of a void.
constexpr double kEndlessCore = 3;

/// Over this concentration a core lies inside all the breaks of the edge.
constexpr double kLeastCoreConcentration = 3;

/// Inside this x an endless source declares its mass, which two terms of a series give to rounding.
constexpr double kEndlessInner = 1e-4;
/// Outside this x it declares the mass of its tail, from a series in 1/x.
constexpr double kEndlessOuter = 1e4;
/// Panels shrink toward the centre of a halo as far as this share of its scale radius, which clears its
/// poles.
constexpr double kInnermostPanel = 0.1;
/// A fractional power at the centre is smooth on no panel that reaches it. So that panel is made too small
/// for any probe to see.
constexpr double kInnermostSingularPanel = 1e-20;

/// Neighbouring elements share a node, which can hold only one side of a jump. So a jump gets an element of
/// its own, this far to either side in ln x: well over the rounding of x, and too thin to hold a mass that
/// matters at the tightest tolerance.
constexpr double kJumpHalfWidth = 2e-13;

/// The radius that holds a mass is found to better than the finest tolerance.
constexpr double kRadiusPrecision = 1e-11;
/// After a Newton step of this share of a panel, the error that is left is under kRadiusPrecision.
constexpr double kLastNewtonStep = 1e-6;

/// A density is sought from this x outward, far inside the smallest probe.
constexpr double kInnermostCrossing = 1e-40;
/// A central difference over this share of the distance in which the density changes gives its slope to
/// 1e-10.
constexpr double kSlopeStep = 1e-5;

void append_geometric(std::vector<double>& radii, double from, double to, double ratio) {
  const int count = static_cast<int>(std::ceil(std::log(to / from) / std::log(ratio)));
  for (int i = 0; i < count; ++i) radii.push_back(from * std::pow(ratio, i));
}

}  // namespace

Source::Source(Shape shape)
    : shape_(std::move(shape)),
      definition_(definition_of(shape_.choice.kind)),
      input_(is_halo(shape_.choice.kind) ? shape_.halo_slope : shape_.hsw_scale) {
  core_radius_ = has_edge() ? 1 + kEdgeCore * shape_.epsilon : kEndlessCore;
  if (definition_ != nullptr) {
    central_power_ = definition_->central_power(input_);
    monotone_ = definition_->tail.zero == nullptr;
  }
  if (is_halo(shape_.choice.kind)) halo_norm_ = 1 / (3 * definition_->mass(shape_.concentration, input_));
  if (const auto& table = shape_.choice.table) {
    take_rows(*table);
    core_radius_ = support();
    monotone_ = std::ranges::is_sorted(s_, std::greater<>()) && s_.back() >= 0;
  }

  lay_panels();
  const double inner = inner_mass(panels_.front());
  enclosed_.push_back({inner, std::abs(inner)});
  panel_masses_.push_back(inner);
  for (std::size_t i = 1; i < panels_.size(); ++i) {
    const double mass = panel_masses_.emplace_back(panel_mass(panels_[i - 1], panels_[i]));
    enclosed_.push_back({enclosed_.back().mass + mass, enclosed_.back().gross + std::abs(mass)});
  }
  total_mass_ = enclosed_.back().mass + outer_mass(panels_.back());
  peak_mass_ = std::abs(total_mass_);
  for (const Enclosed& at : enclosed_) peak_mass_ = std::max(peak_mass_, std::abs(at.mass));
}

void Source::take_rows(const DensityTable& table) {
  const std::size_t rows = table.x.size();
  const std::size_t first = rows > 1 && table.x[1] == 0 ? 1 : 0;
  const std::size_t end = rows > 1 && table.x[rows - 2] == table.x.back() ? rows - 1 : rows;
  const double stretch = shape_.stretch > 0 ? shape_.stretch : 1;
  for (std::size_t i = first; i < end; ++i) {
    if (i > first && table.x[i] == table.x[i - 1] && table.s[i] == table.s[i - 1]) continue;
    x_.push_back(stretch * table.x[i]);
    s_.push_back(table.s[i]);
  }
}

void Source::lay_panels() {
  if (has_edge()) {
    for (int z = -static_cast<int>(kEdgeReach); z <= kEdgeReach; z += 2) {
      panels_.push_back(std::max(0.0, 1 + z * shape_.epsilon));
    }
    const double innermost =
        central_power_ == std::floor(central_power_) ? kInnermostPanel : kInnermostSingularPanel;
    if (!is_top_hat())
      append_geometric(panels_, std::max(panels_.front(), innermost / shape_.concentration), 1, 2);
  } else if (shape_.choice.table) {
    panels_ = x_;
    for (std::size_t i = 1; i < x_.size(); ++i) {
      if (s_[i - 1] * s_[i] < 0)
        panels_.push_back(std::lerp(x_[i - 1], x_[i], s_[i - 1] / (s_[i - 1] - s_[i])));
    }
  } else {
    append_geometric(panels_, kEndlessInner, kEndlessOuter, 1.5);
    if (!monotone_) panels_.push_back(definition_->tail.zero(input_));
  }
  std::ranges::sort(panels_);
  panels_.erase(std::unique(panels_.begin(), panels_.end()), panels_.end());
}

double Source::density(double x, double offset) const {
  if (smoothed_ && x > x_.front() && x <= x_.back()) return smoothed_->density(x);
  if (shape_.choice.table) return table_density(x);
  if (!has_edge()) return definition_->density(x, input_);

  // ½[1 − tanh z] as a logistic function, whose tail does not round to zero.
  const double z = offset / shape_.epsilon;
  if (z > kUnderflow) return 0;
  const double edge = z < -kEdgeReach ? 1 : 1 / (1 + std::exp(2 * z));
  return edge * without_edge(x);
}

double Source::declared_halo(double x) const {
  const double C = shape_.concentration;
  return halo_norm_ * C * C * C * definition_->density(C * x, input_);
}

std::optional<Source> Source::smoothed(double tolerance) const {
  std::optional<SmoothedTable> table = SmoothedTable::of(x_, s_, tolerance);
  if (!table) return std::nullopt;
  Source source = *this;
  source.shape_.smoothing = tolerance;
  source.smoothed_ = std::make_shared<const SmoothedTable>(std::move(*table));
  return source;
}

double Source::smoothing_defect(double x) const {
  return smoothed_ && x > x_.front() && x <= x_.back() ? smoothed_->defect(x) : 0;
}

std::optional<double> Source::level_between(double inner, double outer) const {
  if (has_edge() ? inner > 1 + kUnderflow * shape_.epsilon : inner * (1 + 1e-14) >= support()) return 0;
  if (is_top_hat() && outer < 1 - kEdgeReach * shape_.epsilon) return 1;
  return std::nullopt;
}

double Source::table_density(double x) const {
  if (x <= x_.front()) return s_.front();
  if (x > x_.back()) return 0;
  const auto row = static_cast<std::size_t>(std::ranges::lower_bound(x_, x) - x_.begin());
  return std::lerp(s_[row - 1], s_[row], (x - x_[row - 1]) / (x_[row] - x_[row - 1]));
}

double Source::inner_mass(double x) const {
  if (shape_.choice.table) return s_.front() * x * x * x / 3;
  return is_halo(shape_.choice.kind) ? halo_norm_ * definition_->mass(shape_.concentration * x, input_)
                                     : definition_->mass(x, input_);
}

double Source::outer_mass(double x) const {
  return has_form(shape_.choice.kind, SourceForm::endless) ? definition_->tail.mass(x, input_) : 0;
}

double Source::panel_mass(double from, double to) const {
  const auto shell = [this](double x) { return x * x * density(x); };
  using boost::math::quadrature::gauss;
  return shape_.choice.table ? gauss<double, 2>::integrate(shell, from, to)
                             : gauss<double, 15>::integrate(shell, from, to);
}

Source::Enclosed Source::enclosed(double x) const {
  if (x <= panels_.front()) {
    const double mass = inner_mass(x);
    return {mass, std::abs(mass)};
  }
  const auto panel = static_cast<std::size_t>(std::ranges::upper_bound(panels_, x) - panels_.begin()) - 1;
  const double rest =
      x >= panels_.back() ? outer_mass(panels_.back()) - outer_mass(x) : panel_mass(panels_[panel], x);
  return {enclosed_[panel].mass + rest, enclosed_[panel].gross + std::abs(rest)};
}

double Source::radius_leaving(double share) const {
  const double sign = std::copysign(1.0, total_mass_);
  const double wanted = share * std::abs(total_mass_);
  // The mass outside is summed from outside, so that a thin shell keeps its digits. Beyond its last panel an
  // edge is an exponential.
  const auto tail = [&](double x) {
    return has_edge() ? x * x * density(x) / (decay_rate(x) - (is_top_hat() ? 2 / x : 0)) : 0;
  };
  double outside = tail(panels_.back());
  std::size_t panel = panels_.size() - 1;
  if (wanted < outside) return panels_.back() + std::log(outside / wanted) / decay_rate(panels_.back());
  for (; panel > 0 && outside + sign * panel_masses_[panel] < wanted; --panel)
    outside += sign * panel_masses_[panel];

  const double inner = panel > 0 ? panels_[panel - 1] : 0;
  const double outer = panels_[panel];
  const auto excess = [&](double x) {
    const double mass = panel > 0 ? panel_mass(x, outer) : panel_masses_[0] - inner_mass(x);
    return std::pair(wanted - outside - sign * mass, sign * x * x * density(x));
  };
  const double part = (wanted - outside) / (sign * panel_masses_[panel]);
  const double guess =
      std::cbrt(std::lerp(outer * outer * outer, inner * inner * inner, std::min(part, 1.0)));
  // Newton's method, and bisection where that leaves the bracket.
  double x = guess;
  for (auto [low, high] = std::pair(inner, outer); high - low > kRadiusPrecision * high;) {
    const auto [error, slope] = excess(x);
    (error < 0 ? low : high) = x;
    const double next = x - error / slope;
    if (std::abs(next - x) < kLastNewtonStep * (outer - inner) && next >= low && next <= high) return next;
    x = next > low && next < high ? next : 0.5 * (low + high);
  }
  return x;
}

std::vector<Source::Crossing> Source::crossings(double level) const {
  std::vector<Crossing> found;
  for (std::size_t i = 1; i < x_.size(); ++i) {
    if (x_[i] == x_[i - 1] || (s_[i - 1] > level) == (s_[i] > level)) continue;
    const double slope = (s_[i] - s_[i - 1]) / (x_[i] - x_[i - 1]);
    const double x = x_[i] - (s_[i] - level) / slope;
    found.push_back({x, slope, x, std::min((level - s_[i - 1]) / slope, (s_[i] - level) / slope)});
  }
  if (shape_.choice.table) return found;

  // Each of the others is monotone between two of these radii, but for the top of a void's ridge.
  std::vector<double> radii{kInnermostCrossing};
  if (!has_edge()) radii.insert(radii.end(), panels_.begin(), panels_.end());
  radii.push_back(has_edge() ? 1 + kUnderflow * shape_.epsilon : 1 / kInnermostCrossing);
  const auto excess = [&](double t) { return density(std::exp(t), std::expm1(t)) - level; };
  for (std::size_t i = 1; i < radii.size(); ++i) {
    if ((excess(std::log(radii[i - 1])) > 0) == (excess(std::log(radii[i])) > 0)) continue;
    const double step = kSlopeStep * (has_edge() ? shape_.epsilon : 1);
    const auto is_narrow = [&](double low, double high) { return high - low < kSlopeStep * step; };
    const double t =
        boost::math::tools::bisect(excess, std::log(radii[i - 1]), std::log(radii[i]), is_narrow).first;
    const double x = std::exp(t);
    const bool is_in_edge = has_edge() && x > 1 - kEdgeReach * shape_.epsilon;
    const double half = is_in_edge ? step : kSlopeStep;
    found.push_back({x, (excess(t + half) - excess(t - half)) / (2 * half * x),
                     is_in_edge ? shape_.epsilon : x, kInfinity});
  }
  return found;
}

double Source::support() const { return shape_.choice.table ? x_.back() : kInfinity; }

double Source::decay_rate(double x) const {
  if (has_edge()) return 2 / shape_.epsilon;
  return shape_.choice.table ? kInfinity : definition_->tail.decay_rate(x, input_);
}

void Source::knots(double tolerance, std::vector<double>& log_radii) const {
  log_radii.clear();
  if (shape_.choice.table) {
    const std::span<const double> ends = smoothed_ ? smoothed_->ends() : rows();
    for (std::size_t i = ends.front() > 0 ? 0 : 1; i < ends.size(); ++i) {
      log_radii.push_back(std::log(ends[i]));
      if (i == 0 || ends[i] > ends[i - 1]) continue;
      const double half_width = kJumpHalfWidth * std::max(1.0, std::abs(log_radii.back()));
      log_radii.back() += half_width;
      log_radii[log_radii.size() - 2] -= half_width;
    }
    // Rows may be closer to a jump than its own element is wide.
    if (!std::ranges::is_sorted(log_radii)) std::ranges::sort(log_radii);
  } else if (has_edge()) {
    // A core must not hide inside the central element.
    if (cusp_slope() < 1 && shape_.concentration > kLeastCoreConcentration)
      log_radii.push_back(-std::log(shape_.concentration));
    // Beyond `reach` widths, the edge holds too little mass to matter even if an element straddles it.
    const double reach = 1 - 0.5 * std::log(tolerance);
    for (const double z : {-reach, -kEdgeCore, kEdgeCore, reach}) {
      if (z * shape_.epsilon > -0.6) log_radii.push_back(std::log1p(z * shape_.epsilon));
    }
  } else {
    for (const double x : {0.7, 1.0, 1.4, core_radius()}) log_radii.push_back(std::log(x));
  }
}

}  // namespace screenmap
