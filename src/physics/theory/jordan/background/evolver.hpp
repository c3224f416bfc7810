#pragma once

/// One model's background: on the minimum while the field is heavy and rests there, and else integrated.

#include <map>

#include "physics/theory/jordan/background/minimum.hpp"
#include "physics/theory/jordan/background/trajectory.hpp"

namespace screenmap::jordan {

/// The background at one time.
struct Moment {
  double log_a = 0;
  State<double> state;
  std::optional<State<Precise>> on_minimum{};  ///< the same in more digits, where the minimum was followed
};

struct Course {
  std::vector<Moment> moments;
  /// Where the minimum was followed, the relative size of the oscillation that was left out.
  std::optional<double> oscillation{};
  /// The z at which the minimum was taken up, if that is after the model's start.
  std::optional<double> late_start{};
};

/// It keeps what it has found, but an answer depends on the question alone. Its members throw Singular.
class Evolver {
 public:
  /// The Lagrangian must outlive it.
  Evolver(Lagrangian& lagrangian, const Universe& universe)
      : Evolver(lagrangian, universe, -std::log1p(lagrangian.model().start_z), 0) {}

  /// The background at each ln a. It must be regular until today, and until the last of them.
  [[nodiscard]] Course evolve(std::span<const double> log_a);

  /// The whole history until `end`, or null if any of it is on the minimum.
  [[nodiscard]] std::shared_ptr<Trajectory> trajectory(double end);

  /// An estimate of the memory that it holds.
  [[nodiscard]] std::size_t bytes() const;

 private:
  /// The minimum at each ln a that was reached, and the number of oscillations on the way.
  struct Path {
    std::map<double, Linearised> points;
    double periods = 0;
  };
  /// A trajectory, or why there is none.
  struct Attempt {
    std::shared_ptr<Trajectory> trajectory;
    std::optional<Singular> failure;
  };

  Evolver(Lagrangian& lagrangian, const Universe& universe, double start, double end)
      : lagrangian_(lagrangian), universe_(universe), start_(start), end_(end) {}

  [[nodiscard]] FieldMinimum minimum(double log_a) const { return {lagrangian_, universe_, log_a}; }
  /// Empty if the field does not start at a heavy minimum.
  const Path& path();
  [[nodiscard]] Linearised first_minimum() const;
  [[nodiscard]] Path follow(double log_a, Linearised point, double goal) const;
  Linearised slow(double log_a);
  double oscillation(std::span<const double> log_a);
  /// Nothing if the minimum cannot be followed.
  std::optional<Course> along_minimum(std::span<const double> log_a);
  /// Integrates from there, for a field whose motion later moves its own minimum too much.
  std::optional<Course> from_first_minimum(std::span<const double> log_a);
  Course from_start(std::span<const double> log_a);
  template <class First>
  Trajectory& integrated(Attempt& attempt, double start, const First& first);

  Lagrangian& lagrangian_;
  Universe universe_;
  double start_, end_;
  std::optional<Path> path_;
  std::optional<Linearised> last_slow_;  ///< at the end of the path
  std::optional<double> action_;
  Attempt whole_, after_minimum_;
};

}  // namespace screenmap::jordan
