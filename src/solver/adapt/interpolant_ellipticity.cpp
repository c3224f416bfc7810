/// The least Z_r and Z_θ of an Interpolant.

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include "solver/adapt/minimum.hpp"
#include "solver/adapt/nodal_laplacian.hpp"

namespace screenmap {
namespace {

/// V′ − λ s is only rounding under this share of V′, since q is good to a few hundred roundings.
constexpr double kCancelledDrive = 1e-12;
/// In ξ. Only q is read there, which hardly changes over so little.
constexpr double kInflectionPrecision = 1e-4;
/// A mesh that ends within this of a table's last row ends on it.
constexpr double kAtLastRow = 1e-9;
/// The rows of a table that could be smoothed move Z_θ by less than this.
constexpr double kNearLeast = 1e-3;

/// The relative error of q″ over that of q′, where it comes from the equation, and where from the polynomial.
constexpr double kErrorOfBend = 3;
constexpr double kErrorOfPolynomialBend = 300;

/// The field at the centre. A cusp that is shallower than 1/x lets q′ vanish there, more slowly than any
/// polynomial shows.
Sample central_sample(const Discretisation& equations) {
  const Source& source = *equations.problem().source;
  Sample centre = equations.nodes().at(0, 0);
  if (source.has_cusp() && source.cusp_slope() < 1) centre.p = 0;
  return centre;
}

/// Z_θ at every node.
SCREENMAP_KERNEL void tabulate_z_angular(const Discretisation& equations, std::span<NodalValues> values) {
  visit_laplacians(equations,
                   [&](std::size_t b, int j, const auto& operators, const NodalLaplacian& laplacian) {
                     values[b].set(j, operators.z_angular(laplacian.value));
                   });
}

SCREENMAP_KERNEL void tabulate_angular_margins(const Discretisation& equations,
                                               std::span<NodalValues> values) {
  visit_laplacians(equations,
                   [&](std::size_t b, int j, const auto& operators, const NodalLaplacian& laplacian) {
                     values[b].set(j, operators.angular_margin(operators.z_angular(laplacian.value)));
                   });
}

}  // namespace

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
  const bool is_rounding =
      std::abs(drive) < kCancelledDrive * std::abs(model.potential_slope(centre.q).value);
  return is_rounding ? linear : model.at_rest(centre.q).central_z(drive);
}

double Interpolant::least_z_radial() const {
  const Model& model = problem_.model;
  if (problem_.source->is_monotone() && !model.adverse_scales().any() && !model.has_kinetic_dip()) return 1;
  const auto z = [&](const Sample& at) { return model.operators(at).z_radial(); };
  const Sample centre = central_sample(equations_);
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
      [](double a, double b) { return b - a < kInflectionPrecision; }, evaluations);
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

std::optional<double> Interpolant::laplacian_past_table() const {
  const Sample end = node(elements_ - 1, kDegree);
  const double support = problem_.source->support();
  if (!std::isfinite(support) || end.x >= support * (1 + kAtLastRow)) return std::nullopt;
  const Operators operators = problem_.model.operators(end);
  return operators.laplacian_times_z(problem_.model.drive(end.q, 0)) / operators.z_radial();
}

template <class Anywhere>
double Interpolant::least_over_rows(double bound, const Anywhere& anywhere,
                                    std::span<const NodalValues> smooth) const {
  const std::span<const double> rows = problem_.source->rows();
  const double near = bound + kNearLeast * std::max(1.0, std::abs(bound));
  for (int e = 0; e < elements_; ++e) {
    const NodalValues& block = smooth[e / kLanes];
    if ((e > 0 && floor_between_nodes(block.lowest[e % kLanes], block.highest[e % kLanes]) > near) ||
        !is_trusted(e))
      continue;
    const double inner = nodes_.get(&NodeBlock::x, e, e == 0 ? 1 : 0);
    const double outer = nodes_.get(&NodeBlock::x, e, kDegree);
    const auto visit = [&](double x) {
      const double value =
          x > inner && x < outer ? anywhere(e, field_.coordinate(e, std::log(x))) : kInfinity;
      bound = std::min(bound, value);
      return value;
    };
    for (auto row = std::ranges::upper_bound(rows, inner); row + 1 < rows.end() && *row < outer; ++row) {
      if (visit(*row) < near) visit(0.5 * (row[0] + row[1]));
    }
  }
  return bound;
}

template <bool as_margin>
double Interpolant::least_angular() const {
  const Model& model = problem_.model;
  const auto measure = [](const Operators& operators, double z) {
    return as_margin ? operators.angular_margin(z) : z;
  };
  const bool has_vainshtein = model.scales().vainshtein > 0;
  if (!has_vainshtein && !model.adverse_scales().any() && !model.has_kinetic_dip() &&
      problem_.source->is_monotone())
    return 1;
  Scratch scratch;
  std::pmr::vector<NodalValues> nodal(nodes_.blocks().size(), scratch.resource());
  (as_margin ? tabulate_angular_margins : tabulate_z_angular)(equations_, nodal);
  const std::vector<double> cone = cone_fluxes();
  const auto anywhere = [&](int e, double xi) {
    const Sample at = sample(e, xi);
    const double source = density(e, xi, at.x);
    const Operators operators = model.operators(at);
    if (e < std::ssize(cone))
      return measure(operators, operators.z_angular((cone[e] + flux_gained(e, xi)) / (at.x * at.x * at.p),
                                                    model.drive(at.q, source)));
    return measure(operators, operators.z_angular(has_vainshtein ? laplacian(e, xi, at, source) : 0));
  };
  const auto at_node = [&](int e, int j) {
    return e < std::ssize(cone) ? anywhere(e, element().xi[j]) : nodal[e / kLanes].values[j][e % kLanes];
  };
  const Sample centre = central_sample(equations_);
  const double at_centre =
      problem_.source->has_cusp() && !has_vainshtein ? model.operators(centre).z_angular(0) : central_z();

  const std::optional<double> past_table = laplacian_past_table();
  const Operators at_end = model.operators(node(elements_ - 1, kDegree));
  const double beyond = past_table ? measure(at_end, at_end.z_angular(*past_table)) : 1;
  const double bound =
      std::min({1.0, at_centre < 1 ? measure(model.operators(centre), at_centre) : 1, beyond});
  const double found =
      least(bound, at_node, anywhere, std::span(nodal).first(cone.empty() ? nodal.size() : 0));
  return problem_.source->is_smoothed() && has_vainshtein ? least_over_rows(found, anywhere, nodal) : found;
}

double Interpolant::least_z_angular() const { return least_angular<false>(); }
double Interpolant::least_angular_margin() const { return least_angular<true>(); }

double Interpolant::least_nodal_angular_margin() const {
  Scratch scratch;
  std::pmr::vector<NodalValues> nodal(nodes_.blocks().size(), scratch.resource());
  tabulate_angular_margins(equations_, nodal);
  double lowest = 1;
  for (int j = 1; j < kNodes; ++j) lowest = std::min(lowest, nodal[0].values[j][0]);
  for (int e = 1; e < elements_; ++e) {
    if (indicators_[e].is_firm) lowest = std::min(lowest, nodal[e / kLanes].lowest[e % kLanes]);
  }
  const Operators at_end = problem_.model.operators(node(elements_ - 1, kDegree));
  const std::optional<double> past_table = laplacian_past_table();
  return past_table ? std::min(lowest, at_end.angular_margin(at_end.z_angular(*past_table))) : lowest;
}

Mechanism Interpolant::radial_culprit() const {
  const Model& model = problem_.model;
  Operators weakest = model.operators(node(0, 1));
  const auto visit = [&](const Operators& operators) {
    if (operators.margin() < weakest.margin()) weakest = operators;
  };
  // At the centre itself Z_r lacks its Vainshtein term, so it is only a bound if that term lowers it.
  if (!problem_.source->has_cusp() && weakest.z_vainshtein() <= 0) visit(model.at_rest(centre()));
  for (int e = 0; e < elements_; ++e) {
    for (int j = 1; j < kNodes; ++j) {
      if (indicators_[e].is_firm) visit(model.operators(node(e, j)));
      if (const auto inflection = flux_inflection(e, j - 1)) visit(model.operators(inflection->second));
    }
  }
  return weakest.radial_culprit();
}

Interpolant::AngularWeakness Interpolant::angular_weakness() const {
  const Model& model = problem_.model;
  Scratch scratch;
  std::pmr::vector<NodalValues> nodal(nodes_.blocks().size(), scratch.resource());
  tabulate_angular_margins(equations_, nodal);
  const auto margin = [&](int e, int j) { return nodal[e / kLanes].values[j][e % kLanes]; };
  int e = 0;
  int j = 1;
  for (int other = 0; other < elements_; ++other) {
    for (int i = other == 0 ? 1 : 0; i < kNodes && is_trusted(other); ++i) {
      if (margin(other, i) < margin(e, j)) std::tie(e, j) = std::pair(other, i);
    }
  }
  Sample at = node(e, j);
  double bend = laplacian(e, element().xi[j], at, density(e, element().xi[j], at.x));
  if (const std::optional<double> past_table = laplacian_past_table()) {
    const Sample end = node(elements_ - 1, kDegree);
    if (const Operators last = model.operators(end);
        last.angular_margin(last.z_angular(*past_table)) < margin(e, j))
      std::tie(e, at, bend) = std::tuple(elements_ - 1, end, *past_table);
  }
  const Operators operators = model.operators(at);
  return {operators.angular_culprit(operators.z_angular(bend)),
          indicators_[e].roughness * (is_stiff(e, at) ? kErrorOfPolynomialBend : kErrorOfBend)};
}

}  // namespace screenmap
