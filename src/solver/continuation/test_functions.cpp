#include "screenmap/solver/continuation/test_functions.hpp"

#include <algorithm>

#include "screenmap/solver/adapt/interpolant.hpp"

namespace screenmap {
namespace {

/// A place is watched for a fold once its adverse terms are this share of the others, and this share of what
/// they are at the worst place. Fainter ones grow at rates that are mostly noise.
constexpr double kLeastAdverseShare = 1e-4;
constexpr double kLeastShareOfWorst = 0.01;
/// Under this margin the last tenth of Z_r decides, so the nodes alone no longer show it well enough.
constexpr double kSlimMargin = 0.1;

/// Above this instability a region can turn the branch by itself, however faint it is beside the peak.
constexpr double kNoticedInstability = 0.05;
/// Above this Péclet number on both sides, q at a break only follows what is upstream, and cannot be held.
constexpr double kOneWayPeclet = 2;
/// An outer break must be this much steeper than an inner one to be held instead, so that the choice is
/// steady.
constexpr double kSteeperBreak = 1.2;

/// A turn that is narrower than this share of q would be met only after many rejected steps.
constexpr double kSharpTurn = 1e-3;

/// The charge can be read where the mesh ends within this share of the Compton length, in a field this weak.
constexpr double kLightFieldReach = 0.01;
constexpr double kWeakFarField = 0.1;
/// A mesh that ends with a kinetic error above this has stopped short of a front, which lies about this many
/// decay lengths further on.
constexpr double kShortOfFront = 2;
constexpr double kDecayLengthsToFront = 2;

/// The terms of Z_r that add to 1 and those that take from it, and their derivatives by ln λ.
struct Balance {
  double helping = 1;
  double opposing = 0;
  double helping_rate = 0;
  double opposing_rate = 0;

  Balance(const Model& model, const Sample& at, const Sample& change) {
    const Operators operators = model.operators(at);
    const ZSlopes slopes = model.z_slopes(at);
    add(operators.z_phaedrus(), slopes.phaedrus_by_q * change.q);
    add(operators.z_vainshtein(), slopes.vainshtein_by_p * change.p);
    add(operators.z_kinetic(), slopes.kinetic_by_p * change.p);
  }

  void add(double term, double rate) {
    (term > 0 ? helping : opposing) += std::abs(term);
    (term > 0 ? helping_rate : opposing_rate) += term > 0 ? rate : -rate;
  }
};

/// A source of both signs can lose its charge A, the limit of x q, as it is turned up. A light field cannot
/// decay once ½V‴ A is below about −m.
double charge_gap(const Discretisation& equations, const Sample& change) {
  const auto& [model, source] = equations.problem();
  const Sample end = equations.nodes().outermost();
  const double c = model.anharmonicity();
  const bool is_held = model.scales().of_field() * model.mass2() > std::abs(c);
  if (source->is_monotone() || c == 0 || is_held || model.mass() * end.x > kLightFieldReach ||
      kinetic_error(model, end) > kWeakFarField)
    return kInfinity;
  // What a tail s ∝ x^−power adds beyond the mesh.
  const double power = end.x * source->decay_rate(end.x);
  const double of_source = std::isfinite(power) ? equations.amplitude() * source->density(end.x) *
                                                      std::pow(end.x, 3) / ((power - 2) * (power - 3))
                                                : 0;
  const double spare = c * (end.x * end.q + of_source) + model.mass();
  const double loss = -c * (end.x * change.q + of_source);
  return loss > 0 || spare < 0 ? spare / std::abs(loss) : kInfinity;
}

double log_screening_radius(const Interpolant& interpolant, const Discretisation& equations) {
  if (const Sample end = equations.nodes().outermost();
      kinetic_error(equations.problem().model, end) > kShortOfFront)
    return std::log(end.x + kDecayLengthsToFront * std::abs(end.q / end.p));
  const double radius = std::fmax(std::fmax(interpolant.screening_radius(&Strengths::vainshtein),
                                            interpolant.screening_radius(&Strengths::phaedrus)),
                                  interpolant.screening_radius(&Strengths::kmouflage));
  return std::isnan(radius) ? -kInfinity : std::log(radius);
}

/// One pass over the elements, from the centre outward.
class Evaluation {
 public:
  explicit Evaluation(const LinearisedSolution& solution) : solution_(solution) {}

  TestFunctions run() {
    tests_.peak = interpolant_.peak_field();
    tests_.margin = solution_.solver.estimator().least_margin();
    // K-mouflage would carry a field past Z_r = 0 at rest as a cone, but Z_r has then touched zero at the
    // centre.
    if (!source_.has_cusp() && centre_counts_ && model_.at_rest(nodes_.at(0, 0).q).z_at_rest() <= 0)
      tests_.margin = 0;
    const bool may_end = tests_.margin < 1 || model_.has_self_interaction() || !source_.is_monotone();
    for (int e = 0; e < nodes_.elements(); ++e) test_break(e, may_end ? test_element(e) : tests_.peak);

    // Where a mass pins the field, Z_r may dip to zero between two nodes without any kink to show it.
    if (tests_.margin < kSlimMargin) {
      tests_.margin = std::min(tests_.margin, interpolant_.least_margin());
      if (fold_rate_ > 0)
        tests_.fold_gap = std::min(tests_.fold_gap, -std::log1p(-tests_.margin) / (2 * fold_rate_));
    }
    tests_.growth = std::max(tests_.growth, tests_.sensitivity);
    tests_.charge_gap = charge_gap(equations_, solution_.tangent.outermost());
    tests_.log_radius = log_screening_radius(interpolant_, equations_);
    return tests_;
  }

 private:
  /// Returns the size of q against which a change in this element counts.
  double test_element(int e) {
    double size = tests_.peak;
    const ErrorIndicator& indicator = solution_.solver.estimator().indicators()[e];
    for (int j = e == 0 && centre_counts_ ? 0 : 1; j < kNodes; ++j) {
      if (const auto inflection = j > 0 ? interpolant_.flux_inflection(e, j - 1) : std::nullopt) {
        const double change =
            solution_.tangent.interpolate(&NodeBlock::q, e, element().basis(inflection->first));
        test_ellipticity(inflection->second, {0, change, 0}, 0);
      }
      if (!indicator.is_firm) continue;
      const Sample raw = nodes_.at(e, j);
      Sample at = rectified(raw, equations_.known_sign(e));
      Sample change = solution_.tangent.at(e, j);
      if (at.q != raw.q) change.q = -change.q;
      if (at.p != raw.p) change.p = -change.p;
      if (at.x == 0 && !source_.has_cusp()) at.p = 0;
      // In a shock the change of q′ is mostly the error of its place, so q′ is taken to grow as λ does.
      if (is_in_shock(e)) change.p = at.p;
      const double helping =
          test_ellipticity(at, change, indicator.noise * nodes_.get(&NodeBlock::inverse_dx, e, j));
      tests_.may_avert_fold = tests_.may_avert_fold || may_avert_fold(at);
      if (!model_.softens(at.q)) continue;

      const double instability =
          (model_.mass2() - model_.potential_slope(at.q).first) / (helping / (at.x * at.x) + model_.mass2());
      tests_.instability = std::max(tests_.instability, instability);
      if (instability <= kNoticedInstability) continue;
      // The odd continuation of V′ has solutions with nodes, on which a long step can land.
      tests_.has_node = tests_.has_node || at.q != raw.q;
      if (equations_.peclet(e) < 1)
        size = std::min({size, std::max(std::abs(at.q), std::abs(nodes_.at(e, 0).q)), distance_to_top(at)});
    }
    return size;
  }

  /// Takes in how near to a fold one place is, where p has the rounding error `noise`. Returns the sum of the
  /// positive terms of Z_r.
  double test_ellipticity(const Sample& at, const Sample& change, double noise) {
    const Balance balance(model_, at, change);
    const double ratio = balance.opposing / balance.helping;
    tests_.margin = std::min(tests_.margin, 1 - ratio);
    if (ratio <= kLeastShareOfWorst * (1 - tests_.margin) || ratio < kLeastAdverseShare || ratio >= 1)
      return balance.helping;
    const double rate = balance.opposing_rate / balance.opposing - balance.helping_rate / balance.helping;
    // The first test spares most logarithms.
    if (2 * rate * tests_.fold_gap > 1 - ratio && -std::log(ratio) < 2 * rate * tests_.fold_gap) {
      tests_.fold_gap = -std::log(ratio) / (2 * rate);
      fold_rate_ = rate;
      const ZSlopes slopes = model_.z_slopes(at);
      if (noise > 0 && at.x > 0)
        tests_.margin_noise =
            noise * (std::abs(slopes.vainshtein_by_p) + std::abs(slopes.kinetic_by_p)) / balance.helping;
    }
    return balance.helping;
  }

  /// Beyond the source, a field that e q′² feeds strongly is level, and turns within Z_r/e of the top of its
  /// potential. That is far too sharp to foresee on the scale of q, so there this distance is the scale.
  [[nodiscard]] double distance_to_top(const Sample& at) const {
    const Operators operators = model_.operators(at);
    const Jet<double> slope = model_.potential_slope(at.q);
    const double width = operators.z_radial() / operators.feedback();
    if (!(width > 0 && width < kSharpTurn && slope.first < 0 && source_.is_past_core(at.x))) return kInfinity;
    return std::abs(slope.value / slope.first) + width * std::abs(at.q);
  }

  [[nodiscard]] bool may_avert_fold(const Sample& at) const {
    return model_.at_rest(at.q).z_at_rest() < kSlimMargin &&
           (model_.operators({1, at.q, at.p}).z_vainshtein() > 0 ||
            (model_.has_kinetic_screening() && source_.has_cusp()));
  }

  /// Includes the element just outside the layer.
  [[nodiscard]] bool is_in_shock(int e) const {
    return std::ranges::any_of(solution_.layers, [&](const Layer& layer) {
      return layer.is_shock && layer.first <= e && e <= layer.last;
    });
  }

  /// Takes in the change of q at the inner end of element `e`.
  void test_break(int e, double size) {
    const double change = std::abs(solution_.tangent.at(e, 0).q);
    if (is_in_shock(e)) {
      tests_.growth = std::max(tests_.growth, change / tests_.peak);
    } else if (e == 0 || std::min(equations_.peclet(e - 1), equations_.peclet(e)) <= kOneWayPeclet) {
      if (!(change > kSteeperBreak * tests_.sensitivity * size)) return;
      tests_.sensitivity = change / size;
      tests_.steepest_break = e;
    }
  }

  const LinearisedSolution& solution_;
  const Discretisation& equations_ = solution_.solver.equations();
  const Nodes& nodes_ = equations_.nodes();
  const Model& model_ = equations_.problem().model;
  const Source& source_ = *equations_.problem().source;
  const Interpolant interpolant_{solution_.solver, solution_.field, solution_.accuracy};
  /// At the centre itself Z_r lacks its Vainshtein term, so it is only a bound if that term lowers it.
  const bool centre_counts_ =
      model_.operators(rectified(nodes_.at(0, 1), equations_.known_sign(0))).z_vainshtein() <= 0;
  TestFunctions tests_;
  double fold_rate_ = 0;  ///< d ln(opposing/helping)/d ln λ where the gap to a fold is least
};

}  // namespace

TestFunctions evaluate_test_functions(const LinearisedSolution& solution) {
  return Evaluation(solution).run();
}

}  // namespace screenmap
