#pragma once

/// The expansion history of one model, integrated in ln a.
///
/// The Friedmann equation sets H at the start. After that the pressure equation and the scalar's, which are
/// linear in Ḣ and φ̈, carry H, φ and φ̇ forward and keep it true.

#include "physics/theory/jordan/background/universe.hpp"
#include "physics/theory/jordan/equations.hpp"

namespace screenmap::jordan {

/// Enough for some thousands of oscillations.
inline constexpr int kMostTrajectorySteps = 40'000;

/// The model's start, at the root of the Friedmann equation that is nearest to general relativity's.
[[nodiscard]] State<double> starting_state(Lagrangian& lagrangian, const Universe& universe, double log_a);

/// Its members throw Singular.
class Trajectory {
 public:
  /// Follows H, φ and φ̇ of `first` from `start` to `end`. The Lagrangian must outlive it.
  Trajectory(Lagrangian& lagrangian, const Universe& universe, double start, const State<double>& first,
             double end);

  /// With Ḣ and φ̈. It is one step on from the nearest earlier node, and so as accurate as the nodes.
  [[nodiscard]] State<double> at(double log_a);
  /// With their rates too.
  [[nodiscard]] State<double> with_rates_at(double log_a);

  [[nodiscard]] std::size_t steps() const { return nodes_.size(); }

 private:
  /// a^(3/2) H, which is constant while matter dominates, φ and φ̇.
  using Unknowns = std::array<double, 3>;
  struct Node {
    double log_a;
    Unknowns values;
  };

  void integrate(double end);
  /// Beyond a singularity it notes the obstacle, and the accelerations are NaN.
  State<double> state_of(const Unknowns& values, double log_a);
  void rates(const Unknowns& values, Unknowns& rate, double log_a);
  /// How often φ̇ changes sign.
  [[nodiscard]] std::size_t turns_in_last(std::size_t nodes) const;
  [[nodiscard]] bool has_stalled();
  [[nodiscard]] bool has_stopped(const State<double>& state, double log_a) const;
  [[nodiscard]] Singular cause_of_end(BackgroundEnd obstacle);

  Lagrangian& lagrangian_;
  Universe universe_;
  std::vector<Node> nodes_;
  double orientation_ = 0;  ///< the sign of α_K + (3/2)α_B², which no history can change
  BackgroundEnd obstacle_ = BackgroundEnd::undefined;
};

}  // namespace screenmap::jordan
