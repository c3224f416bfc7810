#include "screenmap/solver/continuation/state.hpp"

#include <algorithm>

#include "screenmap/solver/adapt/interpolant.hpp"

namespace screenmap {
namespace {

/// The terms of Z_r that add to 1 and those that take from it, and their derivatives by ln λ.
struct Balance {
  double helping = 1;
  double opposing = 0;
  double helping_rate = 0;
  double opposing_rate = 0;

  void add(double term, double rate) {
    (term > 0 ? helping : opposing) += std::abs(term);
    (term > 0 ? helping_rate : opposing_rate) += term > 0 ? rate : -rate;
  }
};

Balance balance_at(const Model& model, const Sample& at, const Sample& change) {
  const Operators operators = model.operators(at);
  const ZSlopes slopes = model.z_slopes(at);
  Balance balance;
  balance.add(operators.z_phaedrus(), slopes.phaedrus_by_q * change.q);
  balance.add(operators.z_vainshtein(), slopes.vainshtein_by_p * change.p);
  balance.add(operators.z_kinetic(), slopes.kinetic_by_p * change.p);
  return balance;
}

/// A source of both signs can lose its charge A, the limit of x q, as it is turned up. A light field cannot
/// decay once c A is below about −m. Returns the rise of ln λ that would bring that about.
double log_step_to_lose_charge(const Discretisation& equations, const Sample& change) {
  const auto& [model, source] = equations.problem();
  const Sample end = equations.nodes().outermost();
  const double mass = model.mass();
  const double c = model.anharmonicity();
  const bool is_held = model.scales().of_field() * model.mass2() > std::abs(c);
  if (source->is_monotone() || c == 0 || is_held || mass * end.x > 0.01 || kinetic_error(model, end) > 0.1)
    return kInfinity;
  const double power = end.x * source->decay_rate(end.x);
  const double of_source = std::isfinite(power) ? equations.amplitude() * source->density(end.x) *
                                                      std::pow(end.x, 3) / ((power - 2) * (power - 3))
                                                : 0;
  const double spare = c * (end.x * end.q + of_source) + mass;
  const double loss = -c * (end.x * change.q + of_source);
  return loss > 0 || spare < 0 ? spare / std::abs(loss) : kInfinity;
}

}  // namespace

void ContinuationState::test_ellipticity(const Model& model, const Sample& at, const Sample& change) {
  const Balance balance = balance_at(model, at, change);
  const double ratio = balance.opposing / balance.helping;
  margin = std::min(margin, 1 - ratio);
  if (ratio <= 0.01 * (1 - margin) || ratio < 1e-4 || ratio >= 1) return;
  const double growth = balance.opposing_rate / balance.opposing - balance.helping_rate / balance.helping;
  if (2 * growth * fold_gap > 1 - ratio && -std::log(ratio) < 2 * growth * fold_gap) {
    fold_gap = -std::log(ratio) / (2 * growth);
    fold_growth_ = growth;
  }
}

bool ContinuationState::linearise(AdaptiveSolver& solver, const Accuracy& accuracy) {
  tangent.breaks = field.breaks;
  if (!solver.tangent(tangent.unknowns)) return false;
  const Nodes& nodes = solver.equations().nodes();
  const Model& model = solver.equations().problem().model;
  const Source& source = *solver.equations().problem().source;

  // K-mouflage would carry a field past 1 + d q = 0 as a cone, but Z_r has then touched zero at the centre.
  const Sample first = rectified(nodes.at(0, 1), solver.equations().known_sign(0));
  const bool centre_counts = model.operators(first).z_vainshtein() <= 0;
  if (!source.has_cusp() && centre_counts && model.at_rest(nodes.at(0, 0).q).z_at_rest() <= 0) return false;

  change_ = nodes;
  change_.evaluate(tangent.unknowns);
  moving_mesh.extract(field, nodes, change_, source, accuracy, tangent);
  if (moving_mesh.is_moving()) change_.evaluate(tangent.unknowns);

  const Interpolant interpolant(solver, field, accuracy);
  peak = interpolant.peak_field();
  sensitivity = margin_noise = instability = fold_growth_ = 0;
  fold_gap = kInfinity;
  may_avert_fold = false;
  margin = solver.estimator().least_margin();
  const bool looks_closely = margin < 1 || model.has_self_interaction() || !source.is_monotone();
  for (int e = 0; e < field.elements(); ++e) {
    double size = peak;
    for (int j = e == 0 && centre_counts ? 0 : 1; j < kNodes && looks_closely; ++j) {
      if (const auto spot = j > 0 ? interpolant.flux_inflection(e, j - 1) : std::nullopt) {
        test_ellipticity(model, spot->second,
                         {0, change_.interpolate(&NodeBlock::q, e, element().basis(spot->first)), 0});
      }
      if (!solver.estimator().indicators()[e].is_firm) continue;
      const Sample raw = nodes.at(e, j);
      Sample at = rectified(raw, solver.equations().known_sign(e));
      Sample change = change_.at(e, j);
      if (at.q != raw.q) change.q = -change.q;
      if (at.p != raw.p) change.p = -change.p;
      if (at.x == 0 && !source.has_cusp()) at.p = 0;
      const double gap_elsewhere = fold_gap;
      test_ellipticity(model, at, change);
      if (model.at_rest(at.q).z_at_rest() < 0.1 &&
          (model.z_slopes({1, at.q, at.p}).vainshtein_by_p * at.p > 0 ||
           (model.has_kinetic_screening() && source.has_cusp())))
        may_avert_fold = true;
      if (fold_gap < gap_elsewhere && at.x > 0) {
        const double of_slope =
            solver.estimator().indicators()[e].noise * nodes.get(&NodeBlock::inverse_dx, e, j);
        const ZSlopes slopes = model.z_slopes(at);
        margin_noise = of_slope * (std::abs(slopes.vainshtein_by_p) + std::abs(slopes.kinetic_by_p)) /
                       balance_at(model, at, change).helping;
      }
      if (!model.softens(at.q)) continue;

      const double pull = (model.mass2() - model.potential_slope(at.q).first) /
                          (balance_at(model, at, change).helping / (at.x * at.x) + model.mass2());
      // The odd continuation of c q² has solutions with nodes, on which a long step can land.
      if (pull > 0.05 && at.q != raw.q) return false;
      instability = std::max(instability, pull);
      // A faint tail that is close to rolling away matters as much as the peak.
      if (pull > 0.05 && solver.equations().peclet(e) < 1)
        size = std::min(size, std::max(std::abs(at.q), std::abs(nodes.at(e, 0).q)));
    }
    // In the midst of one-way flow q only follows what is upstream, and cannot be held.
    if (e > 0 && std::min(solver.equations().peclet(e - 1), solver.equations().peclet(e)) > 2) continue;
    if (const double change = change_.at(e, 0).q; std::abs(change) > 1.2 * sensitivity * size) {
      sensitivity = std::abs(change) / size;
      steepest_break = e;
      is_rising = change > 0;
    }
  }
  // Where a mass pins the field, Z_r may dip to zero between two nodes without any kink to show it.
  if (margin < 0.1) {
    margin = std::min(margin, interpolant.least_margin());
    if (fold_growth_ > 0) fold_gap = std::min(fold_gap, -std::log1p(-margin) / (2 * fold_growth_));
  }

  charge_gap = log_step_to_lose_charge(solver.equations(), change_.outermost());
  const double radius = std::fmax(std::fmax(interpolant.screening_radius(&Strengths::vainshtein),
                                            interpolant.screening_radius(&Strengths::phaedrus)),
                                  interpolant.screening_radius(&Strengths::kmouflage));
  log_radius = std::isnan(radius) ? -kInfinity : std::log(radius);
  // On the way, a mesh may end short of a front.
  if (const Sample end = nodes.outermost(); kinetic_error(model, end) > 2)
    log_radius = std::log(end.x + 2 * std::abs(end.q / end.p));
  // A stable field grows with a source of one sign.
  return std::isfinite(sensitivity) && margin > 0 && charge_gap > 0 && (is_rising || !source.is_monotone());
}

double ContinuationState::log_step_to_turn(const ContinuationState& before, double pinned) const {
  const int index = field.break_at(pinned);
  const double rate = tangent.at_break(index);
  const double growth = rate / before.tangent.at_break(before.steepest_break);
  const double log_step = (field.at_break(index) - before.field.at_break(before.steepest_break)) / rate;
  return growth > 1 && log_step > 0 ? 0.5 * log_step / (growth - 1) : kInfinity;
}

void ContinuationState::predict(double log_step, Field& prediction) const {
  // Each element grows as its own power of λ, and changes shape linearly as far as that can be trusted.
  prediction = field;
  prediction.amplitude() *= std::exp(log_step);
  moving_mesh.move(log_step, prediction.breaks);
  // Near a front, growth that is faster than the bulk's is a power of the distance, not an exponential.
  const double bulk = log_step * sensitivity;
  const auto tempered = [&](double rate) {
    return rate > bulk ? bulk + 3 * std::log1p((rate - bulk) / 3) : std::max(rate, -1 - log_step);
  };
  double growth = 0;
  for (int e = 0; e < field.elements(); ++e) {
    const double unit =
        1 / (std::abs(field.increment(e, 0)) + std::abs(field.increment(e, kDegree / 2)) + 1e-300);
    double size = 0;
    double along = 0;
    double speed = 0;
    for (int j = 0; j < kDegree; ++j) {
      const double value = unit * field.increment(e, j);
      const double change = unit * log_step * tangent.increment(e, j);
      size += value * value;
      along += value * change;
      speed += change * change;
    }
    if (!(size > 0 && std::isfinite(speed))) continue;
    const double rate = along / size;
    const double turn = std::sqrt(std::max(0.0, speed / size - rate * rate));
    growth = tempered(rate);
    const double factor = std::exp(growth);
    const double trust = std::min(1.0, 0.2 / turn);
    for (int j = 0; j < kDegree; ++j) {
      prediction.increment(e, j) =
          factor * (field.increment(e, j) +
                    trust * (log_step * tangent.increment(e, j) - rate * field.increment(e, j)));
    }
  }
  const double outer_rate = log_step * tangent.outer() / field.outer();
  prediction.outer() *= std::exp(std::isfinite(outer_rate) ? tempered(outer_rate) : growth);
}

}  // namespace screenmap
