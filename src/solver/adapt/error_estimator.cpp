#include "screenmap/solver/adapt/error_estimator.hpp"

#include <algorithm>

#include "screenmap/solver/adapt/centre.hpp"

namespace screenmap {
namespace {

using Measures = ErrorEstimator::Measures;

/// The relative rounding error of a residual, with room for the sums that make it.
constexpr double kRounding = 4e-15;
/// Within one element the scale is at least this fraction of the greatest slope, since q′ may pass through
/// zero.
constexpr double kLeastFraction = 0.01;
/// Newton's method need do no better than this on any element, however coarse.
constexpr double kLoosestNewton = 1e-3;
constexpr double kTiny = 1e-290;

/// The next Legendre coefficient of dq/dξ, from the rate at which the last four fall.
[[gnu::always_inline]] inline Lanes next_coefficient(const Element& reference, const NodeLanes& q_xi) {
  std::array<Lanes, 4> last{};
  for (int n = 0; n < 4; ++n) {
    for (int j = 0; j < kNodes; ++j) last[n] += reference.to_legendre[kDegree - 1 - n][j] * q_xi[j];
    last[n] = lanes::abs(last[n]);
  }
  const Lanes fall = lanes::min((last[0] + last[1]) / (last[2] + last[3] + kTiny), lanes::all(1));
  return lanes::max(last[0] * lanes::sqrt(fall), last[1] * fall);
}

/// `adverse` holds the scales of the operators that can lower Z_r.
SCREENMAP_KERNEL void measure_all(const Discretisation& equations, const Scales& adverse,
                                  std::span<Measures> all) {
  const Element& reference = element();
  const bool has_cusp = equations.problem().source->has_cusp();
  const Model& model = equations.problem().model;
  const Scales scales = model.scales();
  const bool can_fold = adverse.any();
  for (std::size_t b = 0; b < all.size(); ++b) {
    const NodeBlock& block = equations.nodes().blocks()[b];
    const TermBlock& terms = equations.terms()[b];
    const NodeLanes& load = model.load(block, terms);
    Measures& out = all[b];
    out.truncation = next_coefficient(reference, block.q_xi);
    out.least_slope = out.fold_slope = lanes::all(kInfinity);
    out.greatest_slope = out.peak_flux = Lanes{};
    out.margin = lanes::all(1);
    // At the centre itself Z_r lacks its Vainshtein term, so it is only a bound if that term lowers it.
    const auto centre_counts = model.operators(block, terms, 1).z_vainshtein() <= 0;
    Lanes all_terms{};
    Lanes all_stiffness{};
    for (int j = 0; j < kNodes; ++j) {
      const Lanes x2 = block.x[j] * block.x[j];
      const auto operators = model.operators(block, terms, j);
      // At a regular centre the gradient is known to vanish.
      const auto is_level = j > 0 || has_cusp ? x2 < 0 : x2 == 0;
      const Lanes p = is_level ? 0 : terms.p[j];
      const Lanes z = is_level ? operators.z_at_rest() : operators.z_radial();
      const Lanes gross_z = is_level ? 1.0 + lanes::abs(operators.z_phaedrus()) : operators.gross_z();
      const Lanes advection = is_level ? 0 : lanes::abs(operators.advection());
      const Lanes curvature = lanes::abs(terms.curvature[j]);
      const Lanes width = reference.weight[j] * block.dx[j];
      const Lanes firm_z = lanes::max(lanes::abs(z), 1e-6 * gross_z);

      out.stiffness[j] = x2 * block.inverse_dx[j] * (firm_z + width * (advection + width * curvature));
      all_stiffness += out.stiffness[j];
      if (j == kDegree / 2) out.cancellation = block.dx[j] * (advection + block.dx[j] * curvature) / firm_z;
      const Lanes mass_term = model.mass2() * block.q[j];
      all_terms += x2 * (lanes::abs(p) * gross_z +
                         width * (lanes::abs(mass_term) + lanes::abs(terms.restoring[j] - mass_term) +
                                  lanes::abs(operators.gradient_source() * p))) +
                   reference.weight[j] * equations.amplitude() * lanes::abs(load[j]);
      out.least_slope = lanes::min(out.least_slope, lanes::abs(block.q_xi[j]));
      out.greatest_slope = lanes::max(out.greatest_slope, lanes::abs(block.q_xi[j]));
      out.peak_flux = lanes::max(out.peak_flux, x2 * lanes::abs(p));
      if (can_fold) {
        // The slope that would use up Z_r, through q′ or through q.
        // Once 1 + d q is gone, the other terms are all that holds Z_r up, whatever their sign.
        const auto is_degenerate = operators.z_at_rest() < 0 && 3 * z < gross_z;
        const Lanes vainshtein = is_degenerate ? scales.vainshtein : adverse.vainshtein;
        const Lanes kinetic = is_degenerate ? scales.kinetic : adverse.kinetic;
        const Lanes by_slope = (2 * vainshtein * block.inverse_x[j] +
                                kinetic * (lanes::sqrt(firm_z) + 6 * kinetic * lanes::abs(p))) *
                               block.inverse_dx[j];
        const auto counts = x2 > 0 || centre_counts;
        out.fold_slope = counts ? lanes::min(out.fold_slope, firm_z / (by_slope + 0.2 * adverse.phaedrus))
                                : out.fold_slope;
        out.margin = counts ? lanes::min(out.margin, 2.0 * z / (gross_z + z)) : out.margin;
      }
    }
    // Where the source alone sets q, the rounding of the source is differentiated too.
    out.noise = kRounding * all_terms / all_stiffness * lanes::min(1 + out.cancellation / 30, lanes::all(30));
  }
}

double energy(const Sample& at) { return at.x * at.x * std::abs(at.p * at.q); }

int find_overrun(const Discretisation& equations, std::span<const ErrorIndicator> indicators) {
  const Nodes& nodes = equations.nodes();
  const auto& [model, source] = equations.problem();
  for (int e = 2; e < nodes.elements(); ++e) {
    const Sample inner = nodes.at(e, 0);
    const Sample outer = nodes.at(e, kDegree);
    if (!source->is_past_core(inner.x) || outer.q / inner.q > 0.3 || equations.known_sign(e) == 0 ||
        kinetic_error(model, inner) < 1)
      continue;
    if (is_absorbing(model, inner)) continue;
    if (outer.q / inner.q < 0.01 && (indicators[e].roughness > 1e-3 || outer.q * inner.q <= 0)) return e;
    const bool steepens = outer.p / outer.q < 2 * inner.p / inner.q;
    if (steepens && (source->is_monotone() || std::isfinite(source->support())) &&
        -outer.x * outer.p / outer.q >
            4 + 4 * FarField::strong(model, 0, outer.x, outer.q).exponent(outer.x)) {
      return e;
    }
  }
  return -1;
}

/// A source that is not monotone may give the field and its gradient either sign.
Scales adverse_scales(const Problem& problem) {
  const Scales adverse = problem.model.adverse_scales();
  const Scales all = problem.model.scales();
  return problem.source->is_monotone() ? adverse : Scales{all.phaedrus, 0, all.vainshtein, adverse.kinetic};
}

SCREENMAP_KERNEL void invert(std::span<double> values) {
  for (double& value : values) value = 1 / (value + kTiny);
}

}  // namespace

void ErrorEstimator::estimate(const Discretisation& equations, const Field& field, const Accuracy& accuracy) {
  measures_.resize(equations.stabilisation().size());
  indicators_.resize(static_cast<std::size_t>(field.elements()));
  measure_all(equations, adverse_scales(equations.problem()), measures_);
  add_jumps(equations);

  least_margin_ = 1;
  for (int e = 0; e < field.elements(); ++e) {
    ErrorIndicator& indicator = indicators_[e];
    indicator.noise = accuracy.rounding * measure(&Measures::noise, e);
    indicator.peak_flux = measure(&Measures::peak_flux, e);
    indicator.roughness = slope_errors_[e] / (measure(&Measures::greatest_slope, e) + kTiny);
    indicator.is_firm =
        indicator.is_resolved() || slope_errors_[e] < 0.01 * measure(&Measures::fold_slope, e);
    if (indicator.is_firm) least_margin_ = std::min(least_margin_, measure(&Measures::margin, e));
  }
  find_peak_and_reach(equations, accuracy);
  overrun_ = find_overrun(equations, indicators_);
  set_scales(equations, field, accuracy);
}

void ErrorEstimator::add_jumps(const Discretisation& equations) {
  const Nodes& nodes = equations.nodes();
  slope_errors_.resize(indicators_.size());
  for (int e = 0; e < nodes.elements(); ++e) slope_errors_[e] = 0.7 * measure(&Measures::truncation, e);
  if (!equations.problem().source->has_cusp()) {
    slope_errors_[0] = std::max(slope_errors_[0], std::abs(nodes.get(&NodeBlock::q_xi, 0, 0)));
  }
  for (int e = 1; e < nodes.elements(); ++e) {
    const double inside = measure(&Measures::truncation, e - 1);
    const double outside = measure(&Measures::truncation, e);
    const double inside_dx = nodes.get(&NodeBlock::dx, e - 1, kDegree);
    const double outside_dx = nodes.get(&NodeBlock::dx, e, 0);
    const double jump = std::abs(nodes.at(e, 0).p - nodes.at(e - 1, kDegree).p);
    indicators_[e].jump = jump;
    const double excess = 0.5 * jump / (inside / inside_dx + outside / outside_dx + kTiny);
    slope_errors_[e - 1] = std::max(slope_errors_[e - 1], excess * inside);
    slope_errors_[e] = std::max(slope_errors_[e], excess * outside);
  }
}

void ErrorEstimator::find_peak_and_reach(const Discretisation& equations, const Accuracy& accuracy) {
  const Nodes& nodes = equations.nodes();
  peak_flux_ = 0;
  peak_energy_ = 0;
  reach_q_ = 0;
  for (int e = 0; e < nodes.elements(); ++e) {
    peak_flux_ = std::max(peak_flux_, indicators_[e].peak_flux);
    const Sample end = nodes.at(e, kDegree);
    peak_energy_ = std::max(peak_energy_, energy(end));
    if (reach_q_ == 0 && end.x >= accuracy.reach &&
        equations.problem().model.operators(end).strengths().largest() < 1) {
      reach_q_ = std::abs(end.q);
    }
  }
}

void ErrorEstimator::set_scales(const Discretisation& equations, const Field& field,
                                const Accuracy& accuracy) {
  const Nodes& nodes = equations.nodes();
  const int elements = field.elements();
  const auto outer_x = [&](int e) { return nodes.get(&NodeBlock::x, e, kDegree); };

  const double innermost_radius = accuracy.is_final ? innermost_screening_radius(equations) : kInfinity;
  const double inner = std::min(accuracy.inner, 0.3 * innermost_radius);

  // The flux may grow outward by many decades, and all of that growth hangs on the flux at the source.
  // So the floor is a fraction of the peak so far, or of the peak within the source.
  OuterRadius test = outer_radius(equations, accuracy);
  test.peak_flux = test.peak_energy = 0;
  int peak_element = 0;
  double inner_flux = 0;
  const Source& source = *equations.problem().source;
  for (int e = 0; e < elements && !source.is_past_core(nodes.get(&NodeBlock::x, e, 0)); ++e) {
    if (indicators_[e].peak_flux > test.peak_flux) peak_element = e;
    test.peak_flux = std::max(test.peak_flux, indicators_[e].peak_flux);
    test.peak_energy = std::max(test.peak_energy, energy(nodes.at(e, kDegree)));
    if (outer_x(e) <= inner) inner_flux = outer_x(e) * outer_x(e) * std::abs(nodes.at(e, kDegree).p);
  }

  // Past an element that is not resolved, such as one that holds a front, the field is only ringing.
  double ringing = 0;
  const auto set_scale = [&](int e, double floor) {
    ErrorIndicator& indicator = indicators_[e];
    const double x = outer_x(e);
    // Where e q′² carries information outward, all that lies beyond hangs on this element, however faint.
    const double peclet = equations.peclet(e);
    const bool is_upstream =
        e <= peak_element && peclet > 0.3 &&
        equations.problem()
                .model.operators(rectified(nodes.at(e, kDegree / 2), equations.known_sign(e)))
                .advection() > 0;
    if (is_upstream) floor = 0;
    const double to_slope = nodes.get(&NodeBlock::dx, e, kDegree) / (x * x);
    const double greatest = measure(&Measures::greatest_slope, e);
    double scale =
        std::max({measure(&Measures::least_slope, e), kLeastFraction * greatest, floor * to_slope});
    if (e == 0) scale = std::max(greatest * std::min(1.0, inner / x), floor * to_slope);
    // Where the terms of the equation cancel, the slope n loses digits that q′ keeps.
    if (accuracy.is_final) scale /= std::clamp(measure(&Measures::cancellation, e) / 3, 1.0, 10.0);
    if (x <= inner && !is_upstream) {
      // No output is read here, so the element matters only through q and through the flux that it passes on.
      scale = std::max(scale, std::min(inner_flux * to_slope, 0.1 * std::abs(nodes.at(e, 0).q)));
    }
    // On the way along a branch q is what matters. Holding q′ too would chase the kink that K-mouflage makes
    // wherever q′ changes sign.
    if (!accuracy.is_final && equations.known_sign(e) == 0 && !(is_upstream && e == 0)) {
      const double q = std::max(std::abs(nodes.at(e, 0).q), std::abs(nodes.at(e, kDegree).q));
      scale = std::max(scale, 0.3 * std::min(q, greatest / peclet));
    }
    // However little flux there is near the centre, q itself may hang on it.
    if (e <= peak_element) scale = std::min(scale, std::max(std::abs(nodes.at(e, 0).q), greatest));
    scale = std::min(scale, (accuracy.is_final ? 2 : 5) * measure(&Measures::fold_slope, e));
    indicator.scale = std::max({scale, ringing * to_slope, indicator.noise / accuracy.tolerance, kTiny});
    indicator.error = slope_errors_[e] / indicator.scale;
    // If diffusion is not resolved at the source of that flow, nothing fixes q there, however smooth it
    // looks.
    if (is_upstream && e == 0)
      indicator.error = std::max(indicator.error, accuracy.tolerance * std::pow(0.5 * peclet, 4));
    if (e == 0 && (cusp_may_hide_fold(equations, accuracy) ||
                   (innermost_radius < std::min(x, accuracy.inner) && x > 1 / kHorizon))) {
      indicator.error = std::max(indicator.error, 1e5 * accuracy.tolerance);
    }
    if (e == 0 && indicator.noise < 1e-3 * measure(&Measures::fold_slope, 0))
      indicator.error = std::max(
          indicator.error, accuracy.tolerance * central_unevenness(equations, measure(&Measures::margin, 0)));
    if (!indicator.is_resolved() && indicator.error > accuracy.tolerance)
      ringing = std::max(ringing, kLeastFraction * indicator.peak_flux);
  };
  const double inner_floor = accuracy.floor * test.peak_flux;
  for (int e = peak_element; e >= 0; --e)
    set_scale(e, nodes.at(e, 0).x <= innermost_radius && innermost_radius < accuracy.inner ? 0 : inner_floor);

  ringing = 0;
  for (int e = peak_element; e < elements; ++e) {
    const double q = std::max(std::abs(nodes.at(e, 0).q), std::abs(nodes.at(e, kDegree).q));
    test.peak_flux = std::max(test.peak_flux, indicators_[e].peak_flux);
    test.peak_energy = std::max(test.peak_energy, energy(nodes.at(e, kDegree)));
    const bool is_clear = accuracy.is_final &&
                          kLeastFraction * indicators_[e].peak_flux > 1e3 * accuracy.floor * test.peak_flux;
    set_scale(e, is_clear ? 0 : test.floor(outer_x(e), std::copysign(q, nodes.at(e, kDegree / 2).q)));
  }
  worst_error_ = 0;
  for (const ErrorIndicator& indicator : indicators_)
    worst_error_ = indicator.error <= worst_error_ ? worst_error_ : indicator.error;
}

std::span<const double> ErrorEstimator::weigh(const Discretisation& equations, double tolerance) {
  const int elements = static_cast<int>(indicators_.size());
  weights_.resize(indicators_.size() * kDegree + 2);
  double carry = 0;
  for (int e = 0; e < elements; ++e) {
    const ErrorIndicator& indicator = indicators_[e];
    const double relative = std::max(tolerance, std::min(kLoosestNewton, 0.01 * indicator.error));
    const double allowed = std::max(relative * indicator.scale, indicator.noise);
    const NodeLanes& stiffness = measures_[e / kLanes].stiffness;
    for (int j = 0; j < kDegree; ++j) weights_[Field::index(e, j)] = allowed * stiffness[j][e % kLanes];
    weights_[Field::index(e, 0)] += carry;
    carry = allowed * stiffness[kDegree][e % kLanes];
  }
  weights_[0] = weights_[Field::index(0, 1)];
  weights_[weights_.size() - 2] = carry;
  weights_.back() = tolerance * std::abs(equations.parametrisation().value);
  invert(weights_);
  return weights_;
}

}  // namespace screenmap
