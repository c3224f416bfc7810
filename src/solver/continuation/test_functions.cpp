#include "solver/continuation/test_functions.hpp"

#include <algorithm>

#include "solver/adapt/interpolant.hpp"
#include "solver/continuation/balance.hpp"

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
/// Only a singular centre has breaks inside this x. Two changes of q are alike within the next share.
constexpr double kDeepCentre = 1e-3;
constexpr double kSameChange = 0.01;

/// A turn that is narrower than this share of q would be met only after many rejected steps.
constexpr double kSharpTurn = 1e-3;

/// The charge can be read where the mesh ends within this share of the Compton length, in a field this weak.
constexpr double kLightFieldReach = 0.01;
constexpr double kWeakFarField = 0.1;
/// A mesh that ends with a kinetic error above this has stopped short of a front, which lies about this many
/// decay lengths further on.
constexpr double kShortOfFront = 2;
constexpr double kDecayLengthsToFront = 2;

/// Z_θ is in doubt where its margin is under this, and under this share of that of Z_r. Toward a fold at the
/// centre the two vanish together.
constexpr double kSlimAngularMargin = 0.3;
constexpr double kShareOfRadialMargin = 0.5;

/// Without a Vainshtein term Z_θ is J/(x² q′), which Z_r keeps positive except in a cone. With one it holds
/// q″, which a mesh on the way does not resolve in a strong tail beyond its end, nor where K-mouflage makes a
/// kink.
double angular_margin(const Interpolant& interpolant, const Discretisation& equations, double radial_margin) {
  const auto& [model, source] = equations.problem();
  if (model.scales().vainshtein == 0)
    return model.has_kinetic_screening() && model.at_rest(interpolant.centre()).z_at_rest() < 0 ? kNaN : 1;
  if (kinetic_error(model, equations.nodes().outermost()) > kWeakFarField ||
      (model.has_kinetic_screening() && !source->is_monotone()))
    return kNaN;
  if (interpolant.least_nodal_angular_margin() >
      std::min(kSlimAngularMargin, kShareOfRadialMargin * radial_margin))
    return 1;
  // Only the field of a monotone source has its q′ resolved on the way.
  return source->is_monotone()
             ? std::min(interpolant.least_angular_margin(), interpolant.least_nodal_angular_margin())
             : kNaN;
}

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
    if (may_end) balances_.take(equations_, solution_.tangent);

    const bool may_be_unstable =
        model_.softens(1) || model_.softens(-1) || model_.scales().phaedrus * tests_.peak > 0.5;
    for (int e = 0; e < nodes_.elements(); ++e) {
      if (may_end) test_ellipticity(e);
      test_break(e, may_end && may_be_unstable ? test_stability(e) : tests_.peak);
    }

    if (!source_.has_cusp()) leave_singular_centre();

    // Where a mass pins the field, Z_r may dip to zero between two nodes without any kink to show it.
    if (tests_.margin < kSlimMargin) {
      tests_.margin = std::min(tests_.margin, interpolant_.least_margin());
      if (fold_rate_ > 0)
        tests_.fold_gap = std::min(tests_.fold_gap, -std::log1p(-tests_.margin) / (2 * fold_rate_));
    }
    const double centre = nodes_.at(0, 0).q;
    const double taken = -model_.at_rest(centre).z_phaedrus();
    if (const double rate = solution_.tangent.at(0, 0).q / centre; taken > 0 && taken < 1 && rate > 0)
      tests_.gap_at_rest = -std::log(taken) / rate;
    tests_.growth = std::max(tests_.growth, tests_.sensitivity);
    if (!solution_.accuracy.is_final)
      tests_.angular_margin = angular_margin(interpolant_, equations_, tests_.margin);
    tests_.charge_gap = charge_gap(equations_, solution_.tangent.outermost());
    tests_.log_radius = log_screening_radius(interpolant_, equations_);
    return tests_;
  }

 private:
  /// Takes in how near to a fold element `e` is.
  void test_ellipticity(int e) {
    const bool may_inflect = model_.has_kinetic_screening() && equations_.known_sign(e) == 0;
    const bool is_firm = indicators_[e].is_firm;
    const bool is_shocked = is_in_shock(e);
    for (int j = first_node(e); j < kNodes; ++j) {
      if (const auto inflection =
              may_inflect && j > 0 ? interpolant_.flux_inflection(e, j - 1) : std::nullopt) {
        const double change =
            solution_.tangent.interpolate(&NodeBlock::q, e, element().basis(inflection->first));
        static_cast<void>(is_nearest_to_fold(balance_at(model_, inflection->second, {0, change, 0})));
      }
      if (!is_firm) continue;
      Balance balance = balances_.at(e, j);
      if (j == 0 || is_shocked) {
        const Sample raw = nodes_.at(e, j);
        const Sample at = node(e, j);
        const Sample change = solution_.tangent.at(e, j);
        const double change_of_p = at.p == raw.p ? change.p : -change.p;
        // In a shock the change of q′ is mostly the error of its place, so q′ is taken to grow as λ does.
        balance = balance_at(model_, at,
                             {0, at.q == raw.q ? change.q : -change.q, is_shocked ? at.p : change_of_p});
      }
      if (is_nearest_to_fold(balance) && j > 0) {
        const ZSlopes slopes = model_.z_slopes(node(e, j));
        tests_.margin_noise = indicators_[e].noise * nodes_.get(&NodeBlock::inverse_dx, e, j) *
                              (std::abs(slopes.vainshtein_by_p) + std::abs(slopes.kinetic_by_p)) /
                              balance.helping;
      }
    }
  }

  /// Takes in one place, and returns whether it has the least gap so far.
  [[nodiscard]] bool is_nearest_to_fold(const Balance& balance) {
    const auto [helping, ratio, rate] = balance;
    tests_.margin = std::min(tests_.margin, 1 - ratio);
    if (ratio <= kLeastShareOfWorst * (1 - tests_.margin) || ratio < kLeastAdverseShare || ratio >= 1)
      return false;
    // The first test spares most logarithms.
    if (!(2 * rate * tests_.fold_gap > 1 - ratio && -std::log(ratio) < 2 * rate * tests_.fold_gap))
      return false;
    tests_.fold_gap = -std::log(ratio) / (2 * rate);
    fold_rate_ = rate;
    return true;
  }

  /// Takes in what else could end the branch in element `e`. Returns the size of q against which a change
  /// there counts.
  double test_stability(int e) {
    double size = tests_.peak;
    for (int j = first_node(e); j < kNodes && indicators_[e].is_firm; ++j) {
      const Sample at = node(e, j);
      tests_.may_avert_fold = tests_.may_avert_fold || may_avert_fold(at);
      if (!model_.softens(at.q)) continue;

      const double helping = j == 0 ? balance_at(model_, at, {}).helping : balances_.at(e, j).helping;
      const double instability =
          (model_.mass2() - model_.potential_slope(at.q).first) / (helping / (at.x * at.x) + model_.mass2());
      tests_.instability = std::max(tests_.instability, instability);
      if (instability <= kNoticedInstability) continue;
      // The odd continuation of V′ has solutions with nodes, on which a long step can land.
      tests_.has_node = tests_.has_node || at.q != nodes_.at(e, j).q;
      if (equations_.peclet(e) < 1)
        size = std::min({size, std::max(std::abs(at.q), std::abs(nodes_.at(e, 0).q)), distance_to_top(at)});
    }
    return size;
  }

  [[nodiscard]] int first_node(int e) const { return e == 0 && centre_counts_ ? 0 : 1; }

  [[nodiscard]] Sample node(int e, int j) const {
    Sample at = rectified(nodes_.at(e, j), equations_.known_sign(e));
    if (at.x == 0 && !source_.has_cusp()) at.p = 0;
    return at;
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

  /// Deep inside a singular centre the flux is too small to fix λ by, so q is held further out if it changes
  /// alike there. At a cusp that only costs steps.
  void leave_singular_centre() {
    int& e = tests_.steepest_break;
    const double change = solution_.tangent.at(e, 0).q;
    while (e + 1 < nodes_.elements() && nodes_.at(e + 1, 0).x < kDeepCentre && can_be_held(e + 1) &&
           std::abs(solution_.tangent.at(e + 1, 0).q / change - 1) < kSameChange)
      ++e;
  }

  [[nodiscard]] bool can_be_held(int e) const {
    return !is_in_shock(e) &&
           (e == 0 || std::min(equations_.peclet(e - 1), equations_.peclet(e)) <= kOneWayPeclet);
  }

  /// Takes in the change of q at the inner end of element `e`.
  void test_break(int e, double size) {
    const double change = std::abs(solution_.tangent.at(e, 0).q);
    if (is_in_shock(e)) {
      tests_.growth = std::max(tests_.growth, change / tests_.peak);
    } else if (can_be_held(e)) {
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
  std::span<const ErrorIndicator> indicators_ = solution_.solver.estimator().indicators();
  NodalBalances balances_;
  TestFunctions tests_;
  double fold_rate_ = 0;  ///< d ln(opposing/helping)/d ln λ where the gap to a fold is least
};

}  // namespace

TestFunctions evaluate_test_functions(const LinearisedSolution& solution) {
  return Evaluation(solution).run();
}

}  // namespace screenmap
