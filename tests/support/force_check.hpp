#pragma once

/// Holds the results of a campaign that stores only the force against those of the whole field.

#include "compat/conversion.hpp"
#include "physics/classify.hpp"
#include "predict/predictor.hpp"
#include "support/cross_check.hpp"
#include "support/random_points.hpp"

namespace screenmap::testing {

/// A point with its probe inside the source, at its edge, outside, or up to 25 Compton lengths down the tail.
/// One cored halo in two becomes `einasto` or `gnfw`, and the inputs that only bear on caveats are drawn too.
inline Values with_random_probe(const Point& drawn, Dice& dice) {
  Values point = values_of(drawn);
  Body& body = point.body;
  if (body.source.kind == SourceKind::burkert && dice.chance(0.5)) {
    const bool is_cusp = dice.chance(0.5);
    body.source = SourceChoice::built_in(is_cusp ? "gnfw" : "einasto").value_or(body.source);
    body.halo_slope = is_cusp ? dice.uniform(0, 1.8) : dice.uniform(0.12, 0.9);
    body.concentration = dice.decades(0, 1.5);
  }
  const std::optional<Scaled> scaled = classify(point).scaled;
  const double mass = scaled ? std::sqrt(scaled->groups.potential.m2) : 0;
  const std::array probes{2.0, dice.decades(-3, 0), std::max(0.1, 1 + body.epsilon * dice.uniform(-8, 8)),
                          dice.decades(0, 4), 1 + std::min(1e6, dice.uniform(1, 25) / mass)};
  body.probe = probes.at(static_cast<std::size_t>(dice.uniform(0, probes.size())));
  if (dice.chance(0.3)) point.limits.max_truncation = dice.decades(-3, 3);
  if (!point.theory->has_own_field() && dice.chance(0.3)) point.equation.g_t = dice.uniform(-1, 2);
  return point;
}

class ForceCheck {
 public:
  /// The promise for a force, in tolerances.
  static constexpr double kTolerances = 3;

  explicit ForceCheck(double tolerance)
      : tolerance_(tolerance),
        alone_({tolerance, {}}, force_alone()),
        whole_({tolerance, {}}),
        finer_({std::max(kToleranceRange.low, tolerance / 1000), {}}) {}

  /// Of the last point: its force alone, and the error of that in tolerances.
  [[nodiscard]] const Outputs& outputs() const { return outputs_; }
  [[nodiscard]] double error() const { return error_; }

  [[nodiscard]] static OutputSet force_alone() {
    return {.numbers = {find_number_output("force_ratio")}, .codes = {&code_output("mechanism")}};
  }
  /// Whether the whole field was spared.
  [[nodiscard]] static bool was_fast(const Outputs& outputs) {
    return outputs.status == Status::solved && std::isnan(outputs.Q_center) && outputs.force_ratio != 0;
  }

  [[nodiscard]] std::vector<Breach> check(const Values& point) {
    std::vector<Breach> breaches;
    outputs_ = alone_.solve(point);
    error_ = 0;
    const Outputs whole = whole_.solve(point);
    if (!was_fast(outputs_) && outputs_.status == whole.status && outputs_.force_ratio == whole.force_ratio)
      return {};
    const Outputs finer = finer_.solve(point);
    for (const char* name : {"status", "branch_end", "viable", "causes", "caveats", "mechanism"}) {
      const auto get = code_output(name).get;
      if (get(outputs_) != get(whole) && get(outputs_) != get(finer)) breaches.push_back({name, kInfinity});
    }
    if (outputs_.status != Status::solved || finer.status != Status::solved) return breaches;
    // The whole field is held only down to a floor, under which its own error is all that can be asked.
    const double allowed =
        std::max(tolerance_ * std::abs(finer.force_ratio), std::abs(whole.force_ratio - finer.force_ratio));
    error_ = outputs_.force_ratio == finer.force_ratio
                 ? 0
                 : std::abs(outputs_.force_ratio - finer.force_ratio) / allowed;
    if (error_ > kTolerances || std::isnan(outputs_.force_ratio) != std::isnan(finer.force_ratio))
      breaches.push_back({"force_ratio", error_ / kTolerances});
    return breaches;
  }

 private:
  double tolerance_;
  Predictor alone_, whole_, finer_;
  Outputs outputs_;
  double error_ = 0;
};

}  // namespace screenmap::testing
