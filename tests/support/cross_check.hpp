#pragma once

/// Holds the result at a point against results that were found in other ways.

#include <algorithm>
#include <numbers>
#include <string>
#include <vector>

#include "screenmap/physics/scaling.hpp"
#include "screenmap/solver/solver.hpp"
#include "solver/continuation/branch_solver.hpp"
#include "solver/model/catalogue.hpp"
#include "solver/model/second_order.hpp"

namespace screenmap::testing {

/// A promise that a point does not keep, and by what factor.
struct Breach {
  std::string what;
  double excess;
};

class CrossCheck {
 public:
  /// `tolerance` is that of the results under test. Those that they are held against have a thousandth of it.
  explicit CrossCheck(double tolerance = kDefaultTolerance)
      : tolerance_(tolerance),
        solver_({.tolerance = tolerance}),
        finer_({.tolerance = std::max(kToleranceRange.low, tolerance / 1000)}) {}

  [[nodiscard]] Status status() const { return outputs_.status; }

  [[nodiscard]] std::vector<Breach> check(const Point& point) {
    breaches_.clear();
    outputs_ = solver_.solve(point);
    if (outputs_.status == Status::failed) breaches_.push_back({"failed", kInfinity});
    if (outputs_.status == Status::solved) check_outputs(point);
    if (outputs_.status == Status::no_solution && outputs_.delta_crit != 0) check_end(point);
    if (outputs_.status == Status::solved || outputs_.status == Status::no_solution)
      check_stability_limit(point);
    return breaches_;
  }

 private:
  static constexpr double kEndTolerance = 1e-4;
  static constexpr double kBeside = 2e-3;
  static constexpr double kLimitTolerance = 1e-3;

  void compare(std::string_view what, double value, double expected, double allowed) {
    if (value == expected || (std::isnan(value) && std::isnan(expected))) return;
    const double excess = std::abs(value - expected) / allowed;
    if (!(excess <= 1)) breaches_.push_back({std::string(what), excess});
  }

  /// The force ratio at which the flux at the probe is 1e-12 of its peak. Where there is no linear field to
  /// give that peak, the flux at the edge of the source stands in for it.
  double force_floor(Point point, const Outputs& outputs) {
    const Source source(Shape::of(point));
    // Inside a source that holds the field level, the rounding of q is all that is left of its gradient.
    const double share =
        (point.probe < 1 ? 1e-7 : 1e-12) * source.peak_mass() / std::abs(source.enclosed(point.probe).mass);
    if (!std::isnan(outputs.charge_ratio)) return share * outputs.force_ratio_linear * outputs.charge_ratio;
    point.probe = 1;
    return share * solver_.solve(point).force_ratio;
  }

  /// Three outputs are there to be compared with a threshold. They weigh places where the mesh does not hold
  /// q′ to the tolerance: the tip of a cusp, and an interior whose flux is under the floor.
  [[nodiscard]] double promised(double Outputs::*member) const {
    const bool is_rough =
        member == &Outputs::crossing_time || member == &Outputs::truncation || member == &Outputs::min_Z_time;
    return (is_rough ? 1e3 : 10) * tolerance_;
  }

  /// The precession is −π n F₅/F_N, and so has the errors of the slope and of the force.
  double precession_scale(const Point& point, const Outputs& outputs) {
    return std::numbers::pi * std::max(1.0, std::abs(outputs.slope)) *
           std::max(std::abs(outputs.force_ratio), force_floor(point, outputs));
  }

  /// Every output is within ten times the tolerance, relative down to 1e-12 of its peak. The slope and Z_θ
  /// pass through zero, so they are measured against 1 at least.
  void check_outputs(const Point& point) {
    const Outputs finer = finer_.solve(point);
    if (finer.status != Status::solved)
      return breaches_.push_back({"status at a finer tolerance", kInfinity});
    for (const NumberOutput& output : number_outputs()) {
      const auto member = output.member;
      const double expected = finer.*member;
      double scale = std::abs(expected);
      if (member == &Outputs::force_ratio) scale = std::max(scale, force_floor(point, finer));
      if (member == &Outputs::field_probe && finer.field_ambient == 0)
        scale = std::max(scale, 1e-7 * finer.field_center);
      if (member == &Outputs::slope || member == &Outputs::min_Z_angular) scale = std::max(scale, 1.0);
      // A speed has a pole where Z_t passes through zero, so one over 1 is measured by its reciprocal.
      if (member == &Outputs::c_radial2 || member == &Outputs::c_angular2)
        scale *= std::max(1.0, std::abs(finer.c_radial2));
      // It is the cube root of 1 − charge_ratio.
      if (member == &Outputs::r_chameleon) scale /= 1 - finer.charge_ratio;
      if (member == &Outputs::precession) scale = std::max(scale, precession_scale(point, finer));

      // The first two are multiples of force_ratio. A slope is NaN where it would be only noise.
      const bool is_apart = member == &Outputs::lensing_ratio || member == &Outputs::slip ||
                            member == &Outputs::error || member == &Outputs::delta_stable ||
                            ((member == &Outputs::slope || member == &Outputs::precession) &&
                             std::isnan(outputs_.slope + finer.slope));
      if (!is_apart) compare(output.name, outputs_.*member, expected, promised(member) * scale);
    }
  }

  /// A point that is not stable has a `delta_stable`. Sources just inside that are stable, and those just
  /// outside are not.
  void check_stability_limit(Point point) {
    const double limit = outputs_.delta_stable;
    if (std::isnan(limit) && !std::isnan(outputs_.delta_crit))
      breaches_.push_back({"no delta_stable for an end", kInfinity});
    if (std::isnan(limit) && outputs_.min_Z_angular <= 0) breaches_.push_back({"no delta_stable", kInfinity});
    if (std::isnan(limit) || limit == 0) return;
    point.delta_c = limit * (1 - kLimitTolerance);
    if (solver_.solve(point).min_Z_angular <= 0)
      breaches_.push_back({"unstable inside delta_stable", kInfinity});
    point.delta_c = limit * (1 + kLimitTolerance);
    if (limit != outputs_.delta_crit && solver_.solve(point).min_Z_angular > 0)
      breaches_.push_back({"stable outside delta_stable", kInfinity});
  }

  /// The end is where a more careful search puts it, and sources just inside and outside it agree with that.
  void check_end(Point point) {
    const Scaled scaled = classify(point).scaled.value();
    const Source source(Shape::of(point));
    const double limit = outputs_.delta_crit;
    const ContinuationResult careful =
        careful_.find({model_of(scaled), &source}, scaled.amplitude, {.tolerance = tolerance_});
    if (careful.status == Status::no_solution) {
      compare("delta_crit", std::abs(limit), careful.end_amplitude, kEndTolerance * std::abs(limit));
      compare("delta_crit against its error", std::abs(limit), careful.end_amplitude,
              (outputs_.error + careful.end_error) * std::abs(limit));
    } else {
      breaches_.push_back({"status of a careful search", kInfinity});
    }
    compare("error of delta_crit", outputs_.error, 0, kEndTolerance);

    point.delta_c = limit * (1 - kBeside);
    if (solver_.solve(point).status != Status::solved) breaches_.push_back({"status just inside", kInfinity});
    point.delta_c = std::max(-1.0, limit * (1 + kBeside));
    compare("delta_crit just outside", solver_.solve(point).delta_crit, limit,
            kEndTolerance * std::abs(limit));
  }

  double tolerance_;
  Solver solver_;
  Solver finer_;
  BranchSolver careful_{BranchSolver::Strategy::careful};
  Outputs outputs_;
  std::vector<Breach> breaches_;
};

}  // namespace screenmap::testing
