#include "screenmap/solver/station.hpp"

#include <algorithm>

#include "screenmap/solver/curve.hpp"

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

Balance balance_at(const Groups& g, const Sample& at, const Sample& change) {
  Balance balance;
  balance.add(g.d * at.q, g.d * change.q);
  balance.add(-4 * g.f * at.p / at.x, -4 * g.f * change.p / at.x);
  balance.add(3 * g.k * at.p * at.p, 6 * g.k * at.p * change.p);
  return balance;
}

}  // namespace

bool Station::survey(AdaptiveSolver& solver, const Accuracy& accuracy) {
  tangent.breaks = field.breaks;
  if (!solver.tangent(tangent.unknowns)) return false;
  const Nodes& nodes = solver.equations().nodes();
  const Groups& g = solver.equations().problem().groups;
  change_ = nodes;
  change_.evaluate(tangent.unknowns);

  peak = 0;
  double steepest = 0;
  fold_gap = kInfinity;
  runaway = 0;
  margin = solver.assessment().least_margin();
  for (int e = 0; e < field.elements(); ++e) {
    peak = std::max(peak, std::abs(nodes.at(e, 0).q));
    if (const double change = std::abs(change_.at(e, 0).q); change > 1.2 * steepest) {
      steepest = change;
      steepest_break = field.breaks[e];
    }
    if (!solver.assessment().grades()[e].is_resolved() || (margin == 1 && g.potential.c == 0)) continue;
    for (int j = 1; j < kNodes; ++j) {
      const Sample at = nodes.at(e, j);
      const Balance balance = balance_at(g, at, change_.at(e, j));
      runaway = std::max(runaway, -2 * g.potential.c * at.q / (balance.helping / (at.x * at.x) + g.potential.m2));
      const double ratio = balance.opposing / balance.helping;
      if (ratio <= 0.01 * (1 - margin)) continue;
      const double growth = balance.opposing_rate / balance.opposing - balance.helping_rate / balance.helping;
      if (2 * growth * fold_gap > 1 - ratio) fold_gap = std::min(fold_gap, -std::log(ratio) / (2 * growth));
    }
  }
  sensitivity = steepest / peak;

  const Curve curve(solver, field, accuracy);
  const double radius = std::fmax(std::fmax(curve.screening_radius(&Strengths::vainshtein), curve.screening_radius(&Strengths::phaedrus)),
                                  curve.screening_radius(&Strengths::kmouflage));
  log_radius = std::isnan(radius) ? -kInfinity : std::log(radius);
  return std::isfinite(sensitivity) && fold_gap > 0;
}

void Station::predict(double rise, Field& prediction) const {
  // Each element grows as its own power of λ, and changes shape linearly as far as that can be trusted.
  prediction = field;
  prediction.amplitude() *= std::exp(rise);
  const double most_growth = 4 + rise * sensitivity;
  double growth = 0;
  for (int e = 0; e < field.elements(); ++e) {
    const double unit = 1 / (std::abs(field.rise(e, 0)) + std::abs(field.rise(e, kDegree / 2)) + 1e-300);
    double size = 0;
    double along = 0;
    double speed = 0;
    for (int j = 0; j < kDegree; ++j) {
      const double value = unit * field.rise(e, j);
      const double change = unit * rise * tangent.rise(e, j);
      size += value * value;
      along += value * change;
      speed += change * change;
    }
    if (!(size > 0 && std::isfinite(speed))) continue;
    const double rate = along / size;
    const double turn = std::sqrt(std::max(0.0, speed / size - rate * rate));
    growth = std::clamp(rate, -1 - rise, most_growth);
    const double factor = std::exp(growth);
    const double trust = std::min(1.0, 0.2 / turn);
    for (int j = 0; j < kDegree; ++j) {
      prediction.rise(e, j) = factor * (field.rise(e, j) + trust * (rise * tangent.rise(e, j) - rate * field.rise(e, j)));
    }
  }
  const double outer_rate = rise * tangent.outer() / field.outer();
  prediction.outer() *= std::exp(std::isfinite(outer_rate) ? std::clamp(outer_rate, -1 - rise, most_growth) : growth);
}

}  // namespace screenmap
