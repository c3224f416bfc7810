#include "solver/continuation/state.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// A state is near critical if any of these is passed. A linear field has 1, 1 and 0, and an end lies at
/// infinity, at 0 and at about 1. They only decide how soon a failing step is given up, and whether it counts
/// as a doubt.
constexpr double kCriticalSensitivity = 1.2;
constexpr double kCriticalMargin = 0.5;
constexpr double kCriticalInstability = 0.3;

/// Near a front, growth that is faster than the bulk's is a power of the distance to it and not an
/// exponential. The power is 3 at a Vainshtein front, and 1 or 2 at the others.
constexpr double kFrontPower = 3;
/// The shape of an element is extrapolated by no more than this, relative to its size.
constexpr double kTrustedChangeOfShape = 0.2;

/// Under overwhelming advection an element changes shape slowly, so more than this for each e-fold of λ is
/// noise.
constexpr double kNoisyChangeOfShape = 0.1;

/// The e-folds by which a part of the field grows in a step, where the tangent says `rate` and `bulk` is that
/// of the field at large.
double tempered(double rate, double bulk, double log_step) {
  return rate > bulk ? bulk + kFrontPower * std::log1p((rate - bulk) / kFrontPower)
                     : std::max(rate, -1 - log_step);
}

/// Element `e` grows as its own power of λ, and changes shape linearly. Returns the e-folds of that growth,
/// which for the element before were `inner_growth`.
double predict_element(const ContinuationState& from, int e, double log_step, double inner_growth,
                       Field& prediction) {
  const Field& field = from.field;
  const double unit =
      1 / (std::abs(field.increment(e, 0)) + std::abs(field.increment(e, kDegree / 2)) + kTiny);
  double size = 0;
  double along = 0;
  double speed = 0;
  for (int j = 0; j < kDegree; ++j) {
    const double value = unit * field.increment(e, j);
    const double change = unit * log_step * from.tangent.field.increment(e, j);
    size += value * value;
    along += value * change;
    speed += change * change;
  }
  if (!(size > 0 && std::isfinite(speed))) return inner_growth;
  const double rate = along / size;
  const double change_of_shape = std::sqrt(std::max(0.0, speed / size - rate * rate));
  const bool is_noise = from.tangent.is_inexact[e] && change_of_shape > kNoisyChangeOfShape * log_step;
  const double growth = is_noise ? inner_growth : tempered(rate, log_step * from.tests.growth, log_step);
  const double factor = std::exp(growth);
  const double trust = is_noise ? 0 : std::min(1.0, kTrustedChangeOfShape / change_of_shape);
  for (int j = 0; j < kDegree; ++j) {
    const double value = field.increment(e, j);
    prediction.increment(e, j) =
        factor * (value + trust * (log_step * from.tangent.field.increment(e, j) - rate * value));
  }
  return growth;
}

}  // namespace

Stability ContinuationState::linearise(AdaptiveSolver& solver, const Accuracy& accuracy) {
  const Discretisation& equations = solver.equations();
  const Source& source = *equations.problem().source;
  const bool has_positive_pivots = solver.tangent(field, accuracy, tangent);

  tangent_nodes_ = equations.nodes();
  tangent_nodes_.evaluate(tangent.field.unknowns);

  tests = evaluate_test_functions({solver, accuracy, field, tangent_nodes_, tangent.layers});
  if (tests.has_node || !std::isfinite(tests.sensitivity) || !(tests.margin > 0)) return Stability::spurious;
  // A stable field grows with a source of one sign.
  const bool grows = tangent.field.at_break(tests.steepest_break) > 0 || !source.is_monotone();
  return has_positive_pivots && grows && tests.charge_gap > 0 ? Stability::stable : Stability::unstable;
}

bool ContinuationState::is_near_critical() const {
  return tests.sensitivity > kCriticalSensitivity || tests.margin < kCriticalMargin ||
         tests.instability > kCriticalInstability;
}

void ContinuationState::predict(double log_step, Field& prediction) const {
  prediction = field;
  tangent.motion.apply(log_step, prediction.breaks);
  if (has_shock()) {
    // q at the centre is what is left of the increments on the two sides of a shock, which may be far larger.
    // Only a linear step keeps that balance.
    for (std::size_t i = 0; i < field.unknowns.size(); ++i)
      prediction.unknowns[i] += log_step * tangent.field.unknowns[i];
  } else {
    double growth = 0;
    for (int e = 0; e < field.elements(); ++e)
      growth = predict_element(*this, e, log_step, growth, prediction);
    const double outer_rate = log_step * tangent.field.outer() / field.outer();
    prediction.outer() *= std::exp(
        std::isfinite(outer_rate) ? tempered(outer_rate, log_step * tests.growth, log_step) : growth);
  }
  prediction.amplitude() = field.amplitude() * std::exp(log_step);
}

}  // namespace screenmap
