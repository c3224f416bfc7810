#pragma once

#include <memory>
#include <span>
#include <string>

namespace screenmap {

/// A system F(u) = 0, as KINSOL's Newton–Krylov method needs it.
class NonlinearSystem {
 public:
  NonlinearSystem() = default;
  NonlinearSystem(const NonlinearSystem&) = delete;
  NonlinearSystem& operator=(const NonlinearSystem&) = delete;
  virtual ~NonlinearSystem() = default;

  virtual void residual(std::span<const double> u, std::span<double> rows) = 0;
  /// Prepares the next two about the `u` of the last call of `residual`.
  virtual void linearise() = 0;
  /// Whether the Jacobian changes little over a short step, so that the next step may do without a new one.
  [[nodiscard]] virtual bool is_smooth() const = 0;
  /// Whether `precondition` may be taken for the inverse of the Jacobian without a check.
  [[nodiscard]] virtual bool has_exact_preconditioner() const = 0;
  virtual void multiply(std::span<const double> change, std::span<double> rows) = 0;
  virtual void precondition(std::span<double> vector) = 0;
  /// The fraction of a Newton step from that `u` which may be taken. It is 1 unless F has a bounded domain.
  virtual double damping(std::span<const double> step) = 0;
};

/// KINSOL with flexible GMRES. One object serves any number of systems, of any size.
class NewtonKrylov {
 public:
  NewtonKrylov();
  NewtonKrylov(const NewtonKrylov&) = delete;
  NewtonKrylov& operator=(const NewtonKrylov&) = delete;
  ~NewtonKrylov();

  struct Run {
    int steps;
    bool broke_down;  ///< the iterate is of no use; running out of steps is not a breakdown
  };

  /// Improves `u` until every |weight × F| is under 1, or for `most_steps` steps.
  Run improve(NonlinearSystem& system, std::span<double> u, std::span<const double> weights, int most_steps);

  [[nodiscard]] static std::string library_versions();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace screenmap
