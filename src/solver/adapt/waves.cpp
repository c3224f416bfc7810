#include "solver/adapt/waves.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>

#include "solver/adapt/minimum.hpp"
#include "solver/adapt/nodal_laplacian.hpp"

namespace screenmap {
namespace {

/// The nodes suffice for the integral of 1/c_r if the end of its Legendre series is under this share of it.
constexpr double kSmoothSlowness = 1e-3;
/// Enough to come within 2e-5 of an element of a front.
constexpr unsigned kMostHalvings = 16;

SCREENMAP_KERNEL void tabulate_waves(const Discretisation& equations, const TimeOperator time,
                                     std::span<NodalValues> z_time, std::span<NodeLanes> slowness) {
  const std::span<const NodeBlock> nodes = equations.nodes().blocks();
  visit_laplacians(equations,
                   [&](std::size_t b, int j, const auto& operators, const NodalLaplacian& laplacian) {
                     const Lanes z = operators.z_time(time, laplacian.value);
                     z_time[b].set(j, z);
                     slowness[b][j] = nodes[b].dx[j] * lanes::sqrt(z / operators.z_radial());
                   });
}

}  // namespace

Waves::Waves(const Interpolant& field, const TimeOperator& time)
    : field_(field),
      model_(field.problem_.model),
      time_(time),
      has_vainshtein_(model_.scales().vainshtein > 0),
      z_time_(field.nodes_.blocks().size(), scratch_.resource()),
      slowness_(z_time_.size(), scratch_.resource()),
      cone_(field.cone_fluxes()) {
  tabulate_waves(field.equations_, time, z_time_, slowness_);
  // q′/x is 0/0 at the centre, so the slowness there is continued from the other nodes, with no term of the
  // highest degree.
  const NodeArray& highest = element().to_legendre[kDegree];
  double sum = 0;
  for (int j = 1; j < kNodes; ++j) sum += highest[j] * slowness(0, j);
  slowness_[0][0][0] = -sum / highest[0];
}

double Waves::z_time(int e, double xi, const Sample& at) const {
  return model_.operators(at).z_time(
      time_, has_vainshtein_ ? field_.laplacian(e, xi, at, field_.density(e, xi, at.x)) : 0);
}

Waves::Speeds Waves::speeds(double t, const Sample& at, double shape) const {
  const Operators operators = model_.operators(at);
  const double density = field_.field_.amplitude() * shape;
  const double z_radial = operators.z_radial();
  const bool is_far = t > field_.far_field_.t;
  const int e = is_far ? field_.elements_ : field_.field_.break_at(t) - 1;
  const double xi = is_far ? 1 : field_.field_.coordinate(e, t);
  double laplacian = 0;
  if (has_vainshtein_) {
    laplacian = is_far ? operators.laplacian_times_z(model_.drive(at.q, density)) / z_radial
                       : field_.laplacian(e, xi, at, density);
  }
  const double z_angular =
      e < std::ssize(cone_)
          ? operators.z_angular((cone_[e] + field_.flux_gained(e, xi)) / (at.x * at.x * at.p),
                                model_.drive(at.q, density))
          : operators.z_angular(laplacian);
  const double z_time = operators.z_time(time_, laplacian);
  return {z_radial / z_time, z_angular / z_time};
}

double Waves::central_z_time() const {
  const Sample centre = field_.nodes_.at(0, 0);
  if (!has_vainshtein_ || time_.of_vainshtein == 0) return model_.operators(centre).z_time(time_, 0);
  if (field_.problem_.source->has_cusp()) return time_.of_vainshtein * kInfinity;
  // There ∇²q = 3q′/x, so the Vainshtein term is 3/2 of that in Z_r.
  const Operators at_rest = model_.at_rest(centre.q);
  return at_rest.z_time(time_, 0) + 1.5 * time_.of_vainshtein * (field_.central_z() - at_rest.z_at_rest());
}

double Waves::least_z_time() const {
  double bound = std::min(time_.at_rest, central_z_time());
  if (const std::optional<double> laplacian = field_.laplacian_past_table())
    bound = std::min(bound,
                     model_.operators(field_.node(field_.elements_ - 1, kDegree)).z_time(time_, *laplacian));
  return field_.least(
      bound, [&](unsigned e, int j) { return z_time_[e / kLanes].values[j][e % kLanes]; },
      [&](int e, double xi) { return z_time(e, xi, field_.sample(e, xi)); }, z_time_);
}

double Waves::crossing_within(int e, double xi) const {
  using boost::math::quadrature::gauss, boost::math::quadrature::gauss_kronrod;
  NodeArray values{};
  for (int j = 0; j < kNodes; ++j) values[j] = slowness(e, j);
  const auto weighted = [&](const NodeArray& by) {
    return std::inner_product(by.begin(), by.end(), values.begin(), 0.0);
  };
  const Element& reference = element();
  const double whole = weighted(reference.weight);
  const double tail = std::abs(weighted(reference.to_legendre[kDegree - 1])) +
                      std::abs(weighted(reference.to_legendre[kDegree]));
  if (tail < kSmoothSlowness * whole || (std::isfinite(whole) && !field_.indicators_[e].is_resolved())) {
    const auto between_nodes = [&](double inside) { return weighted(reference.basis(inside)); };
    return xi == 1 ? whole : gauss<double, kDegree / 2 + 1>::integrate(between_nodes, -1.0, xi);
  }
  if (xi == 1 && std::isnan(whole)) return kNaN;

  // Toward a front 1/c_r rises as one over the distance. And a ghost among the nodes may lie beyond ξ.
  const auto directly = [&](double inside) {
    const Sample at = field_.sample(e, inside);
    return field_.dx_at(e, at.x) * std::sqrt(z_time(e, inside, at) / model_.operators(at).z_radial());
  };
  return std::isnan(directly(xi))
             ? kNaN
             : gauss_kronrod<double, 15>::integrate(directly, -1.0, xi, kMostHalvings, kSmoothSlowness);
}

double Waves::crossing(double x) const {
  const double t = std::log(x);
  const bool is_far = t > field_.far_field_.t;
  const int whole = is_far ? field_.elements_ : field_.field_.break_at(t) - 1;
  // A ghost is looked for first, since 1/c_r is costly to integrate beside one.
  for (int e = 1; e < whole; ++e) {
    if (z_time_[e / kLanes].lowest[e % kLanes] < 0) return kNaN;
  }
  double sum = 0;
  for (int e = 0; e < whole; ++e) sum += crossing_within(e, 1);
  // Beyond the mesh the field is weak.
  return sum + (is_far ? (x - field_.far_field_.x) * std::sqrt(time_.at_rest)
                       : crossing_within(whole, field_.field_.coordinate(whole, t)));
}

}  // namespace screenmap
