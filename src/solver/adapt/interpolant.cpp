#include "solver/adapt/interpolant.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// Extrema are sought only in elements that are this smooth, since a rougher polynomial has false ones.
constexpr double kTrustedRoughness = 1e-4;
/// At a loose tolerance, an element whose roughness is within this many tolerances is trusted too.
constexpr double kTrustedTolerances = 10;
/// The output `slope` is NaN where q′ has an error above this many tolerances, as it may under the floor.
constexpr double kSlopeTolerances = 3;
/// An error of q′ under this never makes `slope` NaN, however fine the tolerance.
constexpr double kFinestSlope = 1e-8;
/// A slope that is read off the polynomial is NaN where its own error is above this many tolerances.
constexpr double kFinestSlopeTolerances = 3;
/// Far from a wall V′ levels off. Under this share of m² in V″, it has too few digits left to be set against
/// the source.
constexpr double kFlatPotential = 1e-8;
/// This near to a wall or a pole, the error of q or of q′ leaves V′ or G unknown.
constexpr double kNearSingularity = 1e-4;
/// A flux that passes through zero is measured against its change over this share of the radius.
constexpr double kShareOfRadius = 0.1;

}  // namespace

Interpolant::Interpolant(const AdaptiveSolver& solver, const Field& field, const Accuracy& accuracy)
    : field_(field),
      equations_(solver.equations()),
      nodes_(solver.equations().nodes()),
      problem_(solver.equations().problem()),
      indicators_(solver.estimator().indicators()),
      layers_(solver.estimator().thin_layers()),
      accuracy_(accuracy),
      elements_(field.elements()),
      peak_element_(static_cast<int>(std::ranges::max_element(indicators_, {}, &ErrorIndicator::peak_flux) -
                                     indicators_.begin())),
      far_field_(FarField::weak(problem_.model, field.breaks.back(), nodes_.outermost().x, field.outer())),
      far_field_is_exact_(
          is_trusted(elements_ - 1) &&
          solver.estimator().outer_radius(solver.equations(), accuracy_).is_exact(nodes_.outermost())) {}

bool Interpolant::is_trusted(int e) const {
  return indicators_[e].roughness < std::max(kTrustedRoughness, kTrustedTolerances * accuracy_.tolerance);
}

ThinLayer Interpolant::settled(const ThinLayer& layer) const {
  if (layer.kind != ThinLayer::Flux::unknown) return layer;
  if (!last_settled_ || last_settled_->t != layer.t) last_settled_ = settle_foot(equations_, layer);
  return *last_settled_;
}

double Interpolant::dx_at(int e, double x) const {
  return e == 0 ? nodes_.get(&NodeBlock::dx, 0, 0) : 0.5 * (field_.breaks[e + 1] - field_.breaks[e]) * x;
}

Sample Interpolant::sample(int e, double xi) const {
  const double x = e == 0 ? (1 + xi) * nodes_.get(&NodeBlock::dx, 0, 0) : std::exp(field_.log_radius(e, xi));
  const double dx = dx_at(e, x);
  return rectified(
      {x, nodes_.get(&NodeBlock::q, e, kDegree) + nodes_.increment_at(e, xi), nodes_.slope_at(e, xi) / dx},
      equations_.known_sign(e));
}

double Interpolant::density(int e, double xi, double x) const {
  const Source& source = *problem_.source;
  if (nodes_.get(&NodeBlock::load, e, 1) == 0 && nodes_.get(&NodeBlock::load, e, kDegree - 1) == 0) return 0;
  if (source.is_smoothed()) return field_.amplitude() * source.table_density(std::min(x, source.support()));
  return field_.amplitude() *
         source.density(std::min(x, source.support()), std::expm1(field_.log_radius(e, xi)));
}

double Interpolant::smoothing_error(const Sample& at, double share_of_radius) const {
  const auto& [model, source] = problem_;
  const double defect =
      field_.amplitude() * source->smoothing_defect(at.x) * std::abs(model.coupling(at.q).value);
  if (defect == 0) return 0;
  const Operators operators = model.operators(at);
  const double z = accuracy_.is_final ? std::abs(operators.z_radial()) : operators.gross_z();
  const double change =
      share_of_radius * at.x * model.drive(at.q, field_.amplitude() * source->density(at.x));
  return defect / std::max(z * std::abs(at.p), std::abs(change));
}

double Interpolant::smoothing_error() const {
  double error = 0;
  for (int e = 0; e < elements_ && problem_.source->is_smoothed(); ++e) {
    for (int j = 1; j < kDegree; j += 2) {
      if (const Sample at = node(e, j); at.x >= accuracy_.inner)
        error = max_or_nan(error, smoothing_error(at, kShareOfRadius));
    }
  }
  return error;
}

bool Interpolant::is_stiff(int e, const Sample& at, const Operators& operators, double curvature) const {
  const Model& model = problem_.model;
  if ((model.wall() && (model.gap(at.q) < kNearSingularity || curvature < kFlatPotential * model.mass2())) ||
      std::abs(at.p) > (1 - kNearSingularity) * model.pole())
    return true;
  const double dx = nodes_.get(&NodeBlock::dx, e, kDegree / 2);
  const double of_coupling =
      model.has_coupling() ? -model.coupling(at.q).first * field_.amplitude() * problem_.source->density(at.x)
                           : 0;
  return ((curvature + of_coupling) * dx + std::abs(operators.advection())) * dx >
         kStiff * operators.z_radial();
}

double Interpolant::laplacian(int e, double xi, const Sample& at, double density) const {
  const Model& model = problem_.model;
  const Operators operators = model.operators(at);
  const Jet<double> slope = model.potential_slope(at.q);
  const double coupling = model.coupling(at.q).value;
  if (!is_stiff(e, at, operators, slope.first))
    return operators.laplacian_times_z(slope.value - coupling * density) / operators.z_radial();
  const double smooth = polynomial_laplacian(e, xi, at);
  if (!problem_.source->is_smoothed()) return smooth;
  // q″ follows each kink of the table, which the polynomial has not seen.
  return smooth +
         coupling * (field_.amplitude() * problem_.source->density(at.x) - density) / operators.z_radial();
}

double Interpolant::polynomial_laplacian(int e, double xi, const Sample& at) const {
  const Element& reference = element();
  const NodeArray basis = reference.basis(xi);
  double q_xi_xi = 0;
  for (int i = 0; i < kNodes; ++i)
    q_xi_xi += basis[i] * nodes_.interpolate(&NodeBlock::q_xi, e, reference.derivative[i]);
  const double dx = dx_at(e, at.x);
  return at.x > 0 ? q_xi_xi / (dx * dx) + (e == 0 ? 2 : 1) * at.p / at.x : 3 * q_xi_xi / (dx * dx);
}

Interpolant::Value Interpolant::at(double t, double x, double shape) const {
  for (const ThinLayer& layer : layers_) {
    if (!layer.on_row || !layer.gives_field_at(x)) continue;
    const ThinLayer found = settled(layer);
    return {
        found.kind == ThinLayer::Flux::exact ? found.on_row.value_or(*layer.on_row) : Sample{x, kNaN, kNaN},
        kNaN};
  }
  if (t > far_field_.t) {
    const double q = far_field_.value(t, x);
    const double exponent = far_field_.exponent(x);
    const Sample far{x, q, -q * exponent / x};
    // The slope of the equation, with q divided out so that it survives the underflow of q.
    const Model& model = problem_.model;
    const Operators operators = model.operators(far);
    const double of_linear = x * x * (model.mass2() + model.self_interaction(q)) / -exponent;
    const double of_rest = operators.laplacian_times_z(-field_.amplitude() * shape * model.coupling(q).value);
    const double slope =
        (of_linear + (std::isnormal(far.p) ? x * of_rest / far.p : 0)) / operators.z_radial();
    return {far, far_field_is_exact_ ? slope : kNaN};
  }
  const int e = field_.break_at(t) - 1;
  const double dx = dx_at(e, x);
  const double xi = e == 0 ? x / dx - 1 : field_.coordinate(e, t);
  const Series series = nodes_.series(e);
  const double q_xi = series.slope(xi);
  const Sample here{x, nodes_.get(&NodeBlock::q, e, kDegree) + series.increment(xi), q_xi / dx};
  const ErrorIndicator& indicator = indicators_[e];
  const bool is_noise = std::max(indicator.error * indicator.scale, indicator.noise) >
                        std::max(kFinestSlope, kSlopeTolerances * accuracy_.tolerance) * std::abs(q_xi);
  const bool is_faint = e > peak_element_ && !far_field_is_exact_ &&
                        x * x * std::abs(here.p) < accuracy_.floor * indicators_[peak_element_].peak_flux;
  if (is_noise || is_faint) return {here, kNaN};
  const double slope = x * laplacian(e, xi, here, field_.amplitude() * shape) / here.p;
  // Between the rows of a table, an element may be so short that the error of q′ swamps its change.
  const bool is_too_short =
      accuracy_.is_selective && is_stiff(e, here) &&
      std::max(indicator.error * indicator.scale, indicator.noise) * x / dx >
          kFinestSlopeTolerances * accuracy_.tolerance * std::abs(q_xi) * std::max(1.0, std::abs(slope));
  return {here, is_too_short ? kNaN : slope};
}

}  // namespace screenmap
