#include "screenmap/solver/adapt/interpolant.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

namespace screenmap {
namespace {

/// Beyond this V″ (dx/dξ)²/Z_r, the terms of the equation cancel so closely that the polynomial gives a
/// better ∇²q.
constexpr double kStiff = 30;
constexpr std::uintmax_t kMostEvaluations = 40;

int digits_of(double tolerance) { return static_cast<int>(-std::log2(tolerance)); }

/// Z_θ at every node, by the rule of Interpolant::laplacian.
SCREENMAP_KERNEL void tabulate_z_angular(const Discretisation& equations, std::span<NodeLanes> values) {
  const Model& model = equations.problem().model;
  for (std::size_t b = 0; b < values.size(); ++b) {
    const NodeBlock& block = equations.nodes().blocks()[b];
    const NodeLanes q_xi_xi = differentiate(element(), block.q_xi);
    const Lanes dx = block.dx[kDegree / 2];
    const Lanes bend = block.x[0] > 0 ? lanes::all(1) : lanes::all(2);
    const TermBlock& terms = equations.terms()[b];
    const NodeLanes& load = model.load(block, terms);
    for (int j = 0; j < kNodes; ++j) {
      const Lanes inverse_x = block.inverse_x[j];
      const Lanes inverse_dx = block.inverse_dx[j];
      const auto operators = model.operators(block, terms, j);
      const Lanes z = operators.z_radial();
      const Lanes drive =
          terms.restoring[j] - equations.amplitude() * load[j] * inverse_x * inverse_x * inverse_dx;
      const Lanes laplacian = (terms.curvature[j] * dx + lanes::abs(operators.advection())) * dx > kStiff * z
                                  ? (q_xi_xi[j] * inverse_dx + bend * block.q_xi[j] * inverse_x) * inverse_dx
                                  : operators.laplacian_times_z(drive) / z;
      values[b][j] = operators.z_angular(laplacian);
    }
  }
}

}  // namespace

Interpolant::Interpolant(const AdaptiveSolver& solver, const Field& field, const Accuracy& accuracy)
    : field_(field),
      equations_(solver.equations()),
      nodes_(solver.equations().nodes()),
      problem_(solver.equations().problem()),
      indicators_(solver.estimator().indicators()),
      accuracy_(accuracy),
      elements_(field.elements()),
      peak_element_(static_cast<int>(std::ranges::max_element(indicators_, {}, &ErrorIndicator::peak_flux) -
                                     indicators_.begin())),
      far_field_(FarField::weak(problem_.model, field.breaks.back(), nodes_.outermost().x, field.outer())),
      far_field_is_exact_(
          is_trusted(elements_ - 1) &&
          solver.estimator().outer_radius(solver.equations(), accuracy_).is_exact(nodes_.outermost())) {}

bool Interpolant::is_trusted(int e) const {
  return indicators_[e].roughness < std::max(1e-4, 10 * accuracy_.tolerance);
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
  return field_.amplitude() * source.density(std::min(x, source.support()),
                                             e == 0 ? x - 1 : offset_from_edge(x, field_.log_radius(e, xi)));
}

bool Interpolant::is_stiff(int e, const Sample& at) const {
  const double dx = nodes_.get(&NodeBlock::dx, e, kDegree / 2);
  const Operators operators = problem_.model.operators(at);
  return (problem_.model.potential_slope(at.q).first * dx + std::abs(operators.advection())) * dx >
         kStiff * operators.z_radial();
}

double Interpolant::laplacian(int e, double xi, const Sample& at, double density) const {
  const double inverse_x = 1 / at.x;
  if (!is_stiff(e, at)) {
    const Operators operators = problem_.model.operators(at);
    return operators.laplacian_times_z(problem_.model.drive(at.q, density)) / operators.z_radial();
  }
  const Element& reference = element();
  const NodeArray basis = reference.basis(xi);
  double q_xi_xi = 0;
  for (int i = 0; i < kNodes; ++i)
    q_xi_xi += basis[i] * nodes_.interpolate(&NodeBlock::q_xi, e, reference.derivative[i]);
  const double dx = dx_at(e, at.x);
  return q_xi_xi / (dx * dx) + (e == 0 ? 2 : 1) * at.p * inverse_x;
}

Interpolant::Value Interpolant::at(double t, double x, double shape) const {
  if (t > far_field_.t) {
    const double q = far_field_.value(t, x);
    const double exponent = far_field_.exponent(x);
    const Sample far{x, q, -q * exponent / x};
    // The slope of the equation, with q divided out so that it survives the underflow of q.
    const Model& model = problem_.model;
    const Operators operators = model.operators(far);
    const double of_linear = x * x * (model.mass2() + model.self_interaction(q)) / -exponent;
    const double of_rest = operators.laplacian_times_z(-field_.amplitude() * shape);
    const double slope =
        (of_linear + (std::isnormal(far.p) ? x * of_rest / far.p : 0)) / operators.z_radial();
    return {far, far_field_is_exact_ ? slope : kNaN};
  }
  const int e = field_.break_at(t) - 1;
  const double dx = dx_at(e, x);
  const double xi = e == 0 ? x / dx - 1 : field_.coordinate(e, t);
  const double q_xi = nodes_.slope_at(e, xi);
  const Sample here{x, nodes_.get(&NodeBlock::q, e, kDegree) + nodes_.increment_at(e, xi), q_xi / dx};
  const ErrorIndicator& indicator = indicators_[e];
  const bool is_noise = std::max(indicator.error * indicator.scale, indicator.noise) >
                        std::max(1e-8, 3 * accuracy_.tolerance) * std::abs(q_xi);
  const bool is_faint = e > peak_element_ && !far_field_is_exact_ &&
                        x * x * std::abs(here.p) < accuracy_.floor * indicators_[peak_element_].peak_flux;
  return {here,
          is_noise || is_faint ? kNaN : x * laplacian(e, xi, here, field_.amplitude() * shape) / here.p};
}

template <class AtNode, class Anywhere>
double Interpolant::least(double bound, const AtNode& at_node, const Anywhere& anywhere) const {
  const Element& reference = element();
  struct Dip {
    int e;
    int j;
    double floor;  ///< what the quantity might fall to between the nodes on either side
  };
  constexpr std::size_t kMostDips = 6;
  std::array<Dip, kMostDips> dips{};
  std::size_t count = 0;
  for (int e = 0; e < elements_; ++e) {
    if (!is_trusted(e)) continue;
    const int first = e == 0 ? 1 : 0;
    NodeArray values{};
    double lowest = kInfinity;
    double highest = -kInfinity;
    for (int i = first; i < kNodes; ++i) {
      values[i] = at_node(e, i);
      lowest = std::min(lowest, values[i]);
      highest = std::max(highest, values[i]);
    }
    bound = std::min(bound, lowest);
    if (!(lowest - 0.5 * (highest - lowest) < bound)) continue;
    const int j = static_cast<int>(std::find(values.begin() + first, values.end(), lowest) - values.begin());
    // A parabola through the lowest node and its neighbours says whether a lower value lies between them.
    const int middle = std::clamp(j, first + 1, kDegree - 1);
    const NodeArray& xi = reference.xi;
    const double left = (values[middle] - values[middle - 1]) / (xi[middle] - xi[middle - 1]);
    const double right = (values[middle + 1] - values[middle]) / (xi[middle + 1] - xi[middle]);
    const double bend = (right - left) / (xi[middle + 1] - xi[middle - 1]);
    const double vertex = 0.5 * (xi[middle - 1] + xi[middle] - left / bend);
    if (!(bend > 0) || std::abs(vertex) > 1.03) continue;
    const double reach = std::abs(vertex - xi[j]) + 0.1;
    const Dip dip{e, j, values[j] - 2 * bend * reach * reach};
    if (count < kMostDips) {
      dips[count++] = dip;
    } else if (auto* shallowest = std::ranges::max_element(dips, {}, &Dip::floor);
               dip.floor < shallowest->floor) {
      *shallowest = dip;
    }
  }
  for (const Dip& dip : std::span(dips.data(), count)) {
    if (dip.floor >= bound - 0.1 * accuracy_.tolerance * std::abs(bound)) continue;
    std::uintmax_t evaluations = kMostEvaluations;
    const auto found = boost::math::tools::brent_find_minima(
        [&](double xi) { return anywhere(dip.e, xi); }, reference.xi[std::max(dip.e == 0 ? 1 : 0, dip.j - 1)],
        reference.xi[std::min(kDegree, dip.j + 1)], digits_of(accuracy_.tolerance) / 2 + 2, evaluations);
    bound = std::min(bound, found.second);
  }
  return bound;
}

double Interpolant::peak_field() const {
  if (problem_.source->is_monotone()) return centre();
  double peak = 0;
  for (int e = 0; e < elements_; ++e) {
    for (int j = 0; j < kDegree; ++j) peak = std::max(peak, std::abs(nodes_.get(&NodeBlock::q, e, j)));
  }
  return peak;
}

double Interpolant::peak_flux() const {
  const auto depth = [](const Sample& at) { return -at.x * at.x * std::abs(at.p); };
  double highest = indicators_[peak_element_].peak_flux;
  // The mass of a void may converge so slowly that the flux is still growing where any mesh must end.
  if (far_field_.x > kHorizon && !problem_.model.has_potential()) {
    const double rest = problem_.source->total_mass() - problem_.source->enclosed(far_field_.x).mass;
    highest = std::max(
        highest, std::abs(far_field_.x * far_field_.x * nodes_.outermost().p - field_.amplitude() * rest));
  }
  return -least(
      -highest,
      [&](int e, int j) { return indicators_[e].peak_flux < 0.8 * highest ? 0 : depth(node(e, j)); },
      [&](int e, double xi) { return depth(sample(e, xi)); });
}

double Interpolant::screening_radius(double Strengths::*which) const {
  const auto excess = [&](const Sample& at) { return problem_.model.operators(at).strengths().*which - 1; };
  const Scales scales = problem_.model.scales();
  if (Strengths{scales.vainshtein, scales.of_field(), scales.kinetic}.*which == 0) return kNaN;
  const auto crossing = [&](int e, double inside, double outside, double at_inside, double at_outside) {
    std::uintmax_t evaluations = kMostEvaluations;
    const auto [low, high] = boost::math::tools::toms748_solve(
        [&](double xi) { return excess(sample(e, xi)); }, inside, outside, at_inside, at_outside,
        [&](double a, double b) { return b - a < 0.01 * accuracy_.tolerance * (e == 0 ? 1 + a : 1); },
        evaluations);
    return sample(e, 0.5 * (low + high)).x;
  };

  if (excess(nodes_.at(elements_ - 1, kDegree)) >= 0) return far_field_.x;
  const NodeArray& xi = element().xi;
  double highest = -1;
  for (int e = elements_ - 1; e >= 0; --e) {
    double outside = excess(nodes_.at(e, kDegree));
    if (outside >= 0) return nodes_.at(e, kDegree).x;
    // A resolved field does not come near unit strength in an element that is this weak at both ends and the
    // middle.
    if (e > 0 && std::max({outside, excess(node(e, kDegree / 2)), excess(node(e, 0))}) < -0.8) continue;
    for (int j = kDegree - 1; j >= (e == 0 ? 1 : 0); --j) {
      const double inside = excess(node(e, j));
      if (inside >= 0) return crossing(e, xi[j], xi[j + 1], inside, outside);
      highest = std::max(highest, inside);
      outside = inside;
    }
  }

  // No node reaches unit strength, but a peak between nodes, or the centre, may.
  // The Vainshtein term wins at a cusp in the end, but the mesh stops short of radii under 1e-30.
  if (problem_.source->has_cusp() && which == &Strengths::vainshtein)
    return scales.vainshtein * std::abs(node(0, 1).p);
  if (highest < -0.2) return kNaN;
  struct {
    int e = 0;
    double xi = -1;
    double excess = -1;
  } peak;
  const auto visit = [&](int e, double at) {
    const double value = excess(sample(e, at));
    if (value > peak.excess) peak = {e, at, value};
    return -value;
  };
  // Near a regular centre q′/x is better known from the equation than from the polynomial.
  const double central_strength = 0.5 * std::abs(central_z() - problem_.model.at_rest(centre()).z_at_rest());
  if (which != &Strengths::vainshtein || central_strength > 1) visit(0, -1 + 1e-3);
  static_cast<void>(least(
      1, [&](int e, int j) { return -excess(node(e, j)); }, visit));
  if (peak.excess < 0) return kNaN;
  return crossing(peak.e, peak.xi, 1, peak.excess, excess(nodes_.at(peak.e, kDegree)));
}

/// Z_r and Z_θ are equal at a regular centre.
double Interpolant::central_z() const {
  const Model& model = problem_.model;
  const Sample centre = nodes_.at(0, 0);
  const double linear = model.at_rest(centre.q).z_at_rest();
  if (problem_.source->has_cusp()) return kInfinity;
  if (model.scales().vainshtein == 0 || !(is_trusted(0) || !is_stiff(0, centre))) return linear;
  if (is_stiff(0, centre)) {
    const double dx = nodes_.get(&NodeBlock::dx, 0, 0);
    // The Vainshtein term is linear in q′/x, which tends to q″.
    const double bend = nodes_.interpolate(&NodeBlock::q_xi, 0, element().derivative[0]) / (dx * dx);
    return linear + model.z_slopes({1, centre.q, 0}).vainshtein_by_p * bend;
  }
  const double drive = model.drive(centre.q, field_.amplitude() * problem_.source->density(0));
  const bool is_rounding = std::abs(drive) < 1e-12 * std::abs(model.potential_slope(centre.q).value);
  return is_rounding ? linear : model.at_rest(centre.q).central_z(drive);
}

double Interpolant::least_z_radial() const {
  const Model& model = problem_.model;
  if (problem_.source->is_monotone() && !model.adverse_scales().any()) return 1;
  const auto z = [&](const Sample& at) { return model.operators(at).z_radial(); };
  const Sample centre = nodes_.at(0, 0);
  const double at_centre =
      problem_.source->has_cusp() && model.scales().vainshtein == 0 ? z(centre) : central_z();
  return least(
      std::min(1.0, at_centre), [&](int e, int j) { return z(node(e, j)); },
      [&](int e, double xi) { return z(sample(e, xi)); });
}

std::optional<std::pair<double, Sample>> Interpolant::flux_inflection(int e, int j) const {
  const Model& model = problem_.model;
  if (!model.has_kinetic_screening() || equations_.known_sign(e) != 0 || (e == 0 && j == 0))
    return std::nullopt;
  const auto beyond = [&](const Sample& at) {
    const ZSlopes slopes = model.z_slopes(at);
    return slopes.vainshtein_by_p + slopes.kinetic_by_p;
  };
  const double inside = beyond(node(e, j));
  const double outside = beyond(node(e, j + 1));
  if (!(inside * outside < 0)) return std::nullopt;
  std::uintmax_t evaluations = kMostEvaluations;
  const auto [low, high] = boost::math::tools::toms748_solve(
      [&](double xi) { return beyond(sample(e, xi)); }, element().xi[j], element().xi[j + 1], inside, outside,
      [](double a, double b) { return b - a < 1e-4; }, evaluations);
  Sample spot = sample(e, low);
  // q′ may be so steep that even this bracket spans a range of Z_r, so the last step is one in q′ itself.
  const Sample across{spot.x, spot.q, sample(e, high).p};
  if (across.p != spot.p) spot.p -= beyond(spot) * (across.p - spot.p) / (beyond(across) - beyond(spot));
  return std::pair(low, spot);
}

double Interpolant::least_margin() const {
  const auto margin = [&](const Sample& at) { return problem_.model.operators(at).margin(); };
  return least(
      1, [&](int e, int j) { return margin(node(e, j)); },
      [&](int e, double xi) { return margin(sample(e, xi)); });
}

double Interpolant::flux_gained(int e, double xi) const {
  const auto gain = [&](double inside) {
    const Sample at = sample(e, inside);
    const double dx = dx_at(e, at.x);
    return at.x * at.x * dx *
           (problem_.model.drive(at.q, density(e, inside, at.x)) +
            problem_.model.operators(at).gradient_source() * at.p);
  };
  return boost::math::quadrature::gauss<double, 15>::integrate(gain, -1.0, xi);
}

std::vector<double> Interpolant::cone_fluxes() const {
  const Model& model = problem_.model;
  std::vector<double> fluxes;
  double flux = 0;
  for (int e = 0; e < elements_ && model.has_kinetic_screening(); ++e) {
    const Sample end = node(e, kDegree);
    if (std::max(model.at_rest(node(e, 0).q).z_at_rest(), model.at_rest(end.q).z_at_rest()) > 0 ||
        is_stiff(e, end))
      break;
    fluxes.push_back(flux);
    flux += flux_gained(e, 1);
  }
  return fluxes;
}

double Interpolant::least_z_angular() const {
  const Model& model = problem_.model;
  const bool has_vainshtein = model.scales().vainshtein > 0;
  if (!has_vainshtein && !model.adverse_scales().any() && problem_.source->is_monotone()) return 1;
  std::vector<NodeLanes> nodal(nodes_.blocks().size());
  tabulate_z_angular(equations_, nodal);
  const std::vector<double> cone = cone_fluxes();
  const auto anywhere = [&](int e, double xi) {
    const Sample at = sample(e, xi);
    const double source = density(e, xi, at.x);
    const Operators operators = model.operators(at);
    if (e < std::ssize(cone))
      return operators.z_angular((cone[e] + flux_gained(e, xi)) / (at.x * at.x * at.p),
                                 model.drive(at.q, source));
    return operators.z_angular(has_vainshtein ? laplacian(e, xi, at, source) : 0);
  };
  const auto at_node = [&](int e, int j) {
    return e < std::ssize(cone) ? anywhere(e, element().xi[j]) : nodal[e / kLanes][j][e % kLanes];
  };
  const Sample centre = nodes_.at(0, 0);
  const double at_centre =
      problem_.source->has_cusp() && !has_vainshtein ? model.operators(centre).z_angular(0) : central_z();

  // q″ jumps where a table ends, and the mesh may end there too.
  double beyond = 1;
  if (const Sample end = node(elements_ - 1, kDegree);
      end.x < problem_.source->support() * (1 + 1e-9) && std::isfinite(problem_.source->support())) {
    const Operators operators = model.operators(end);
    beyond = operators.z_angular(operators.laplacian_times_z(model.drive(end.q, 0)) / operators.z_radial());
  }
  return least(std::min({1.0, at_centre, beyond}), at_node, anywhere);
}

}  // namespace screenmap
