#pragma once

#include <array>

#include "shells/shell_field.hpp"

namespace screenmap {

/// The u = 1 − y at which shells wait in the core, given that of the marked shell.
[[nodiscard]] double shrinkage_of_core(double marked);

/// One seed, followed to the end or to its first stop.
struct ShellRun {
  Fate fate = Fate::survives;
  double log_a = kNaN;  ///< of the stop, or of the end

  /// The nearest that it came to folding or crossing, and which of the two that is. Past a stop the margin is
  /// extrapolated to the end, where it is negative.
  Margin nearest;
  Fate threat = Fate::crossed;
  /// By about how much, in ln a, the marked shell collapses after the end.
  double lateness = kNaN;
  double truncation = 0;  ///< the greatest on the way
  int solves = 0;

  // Of each shell at the last time.
  std::vector<double> shrinkage;  ///< u, which goes on growing in the core
  std::vector<double> speed;      ///< du/dN, likewise
  std::vector<double> local;      ///< δ − δ_∞ of the cell inside it
  double force_ratio = kNaN;      ///< at the marked shell

  [[nodiscard]] bool has_broken_down() const { return fate != Fate::survives && fate != Fate::collapsed; }
};

/// Follows shells through time. With N = ln a, y = r/(a x R_L) and Δ = y⁻³ − 1, each obeys
///
///     d/dN (a²E dy/dN) = −½ a²E y [Ω_m Δ − (b + b₁Q) Q′/(H²r)]
///
/// The unknowns are U = (1 − y)/a and V = −a^(1/2) E dy/dN, which are constant in the early growing mode. The
/// steps are Kutta's 3/8 rule, whose last stage gives an estimate of third order (Hairer, Nørsett and Wanner,
/// Solving Ordinary Differential Equations I, II.4). Any member may throw a ShellFailure.
class ShellIntegrator {
 public:
  struct Tolerances {
    double step;   ///< of that estimate
    double field;  ///< see ShellField
  };
  /// `mesh` must outlive this.
  ShellIntegrator(const ShellMesh& mesh, Tolerances tolerances);

  [[nodiscard]] ShellRun follow(ShellEpochs& epochs, double amplitude);

  /// The limit of a faint seed, per unit amplitude. Its Δ is 3u. `epochs` have no surroundings.
  [[nodiscard]] ShellRun follow_linear(ShellEpochs& epochs);

 private:
  /// U of each shell and of the surroundings, and then V of the same.
  using State = std::vector<double>;

  /// What a time is like. `obstacle` is `survives` if there are rates.
  struct Outlook {
    Fate obstacle = Fate::survives;
    bool is_certain = true;  ///< false where the obstacle may be only a failure of Newton's method
    Margin crossing, field;
  };

  [[nodiscard]] ShellRun integrate(double amplitude);
  void start(double amplitude);
  [[nodiscard]] ShellRun stop_at_start(double amplitude, const Outlook& outlook);
  [[nodiscard]] Outlook rates(double log_a, const State& state, State& rate);
  [[nodiscard]] bool place_shells(const ShellEpoch& epoch, const State& state);
  /// The rates, with the margins.
  [[nodiscard]] Outlook survey(double log_a, const State& state, State& rate);
  /// Steps from `state_` into `next_`.
  [[nodiscard]] Outlook try_step(double log_a, double next);
  /// The error of that step over the tolerance.
  [[nodiscard]] double step_error(double step, double next) const;
  /// Records the shells, whose field must be the latest that was solved.
  void record(double log_a, ShellRun& run);
  [[nodiscard]] double fastest_velocity(double log_a);

  const ShellMesh& mesh_;
  Tolerances tolerances_;
  std::size_t count_;  ///< the shells and the surroundings
  ShellEpochs* epochs_ = nullptr;
  bool is_linear_ = false;
  int solves_ = 0;
  std::optional<ShellField> field_;
  ShellDensity density_;
  State state_, next_;
  std::array<State, 5> k_;
  std::vector<double> held_, contrast_, stretch_;
};

}  // namespace screenmap
