#pragma once

#include <optional>

#include "screenmap/solver/branch.hpp"

namespace screenmap {

/// Finds the physical solution of one scaled problem, or the end of its branch.
///
/// Where no operator can end the branch the solution is unique, and is solved for at once. Otherwise the
/// branch is followed from an amplitude at which those operators are still weak.
class FieldFinder {
 public:
  enum class Start : std::int8_t {
    best,   ///< as near to the target as is safe
    linear  ///< from the linear regime, whatever the signs: slower, and a check on the other
  };

  [[nodiscard]] Arrival find(const Problem& problem, double amplitude, const Accuracy& accuracy,
                             Start start = Start::best);

  /// After `find` has succeeded.
  [[nodiscard]] const Field& field() const { return field_; }
  [[nodiscard]] AdaptiveSolver& solver() { return solver_; }

  /// Drops what was remembered of earlier problems.
  void forget();

 private:
  /// The greatest |q|, |p| and |p/x| of the linear solution at unit amplitude.
  struct LinearScales {
    double m2;
    Shape shape;
    double q, p, p_over_x;
    Field field;
  };
  struct KnownEnd {
    Groups groups;
    Shape shape;
    Arrival arrival;
  };

  [[nodiscard]] bool solve_directly(const Problem& problem, double amplitude, const Accuracy& accuracy);
  [[nodiscard]] Arrival follow_from(const Problem& problem, double from, double target,
                                    const Approach& approach, const Accuracy& accuracy);
  [[nodiscard]] std::optional<double> weak_amplitude(const Problem& problem, const Groups& watched);

  AdaptiveSolver solver_;
  Guesser guesser_;
  Branch branch_{solver_};
  Field field_;
  std::optional<LinearScales> linear_;
  std::vector<KnownEnd> ends_;
};

/// The end of a branch that exists at no amplitude, if this problem has one: a cusp under a Vainshtein term
/// of the wrong sign, or a massless field whose potential falls away in the direction in which it is driven.
[[nodiscard]] std::optional<BranchEnd> immediate_end(const Problem& problem);

}  // namespace screenmap
