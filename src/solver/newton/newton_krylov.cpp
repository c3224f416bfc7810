#include "solver/newton/newton_krylov.hpp"

#include <fmt/format.h>
#include <kinsol/kinsol.h>
#include <sundials/sundials_config.h>
#include <sunlinsol/sunlinsol_spfgmr.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <stdexcept>
#include <utility>

#include "solver/newton/eigen_vector.hpp"

namespace screenmap {
namespace {

/// The preconditioner is the exact inverse but for rounding, so its own step is nearly always enough. Where
/// convection swamps the pivots, this many Krylov steps make up for it.
constexpr int kKrylovSteps = 5;
/// The relative residual of a linear solve, which is near rounding. KINSOL itself never asks for a weighted
/// residual under 0.01.
constexpr double kKrylovTolerance = 1e-11;
/// The Jacobian of the step before is kept if that should still leave a residual under this share of the
/// goal.
constexpr double kChordResidual = 0.3;
constexpr int kRecoverable = 1;
constexpr int kFatal = -1;

void require(bool succeeded, const char* what) {
  if (!succeeded) throw std::runtime_error(std::string("SUNDIALS could not ") + what);
}

// All that differs between SUNDIALS 6 and 7. Failures to converge are routine, so KINSOL must not print them.
#if SUNDIALS_VERSION_MAJOR >= 7
int create_context(SUNContext* context) { return SUNContext_Create(SUN_COMM_NULL, context); }
int silence(SUNContext context, void* /*kinsol*/) { return SUNContext_ClearErrHandlers(context); }
#else
int create_context(SUNContext* context) { return SUNContext_Create(nullptr, context); }
int silence(SUNContext /*context*/, void* kinsol) {
  return KINSetErrHandlerFn(
      kinsol, [](int, const char*, const char*, char*, void*) {}, nullptr);
}
#endif

struct ContextDeleter {
  void operator()(SUNContext context) const { SUNContext_Free(&context); }
};
struct LinearSolverDeleter {
  void operator()(SUNLinearSolver solver) const { SUNLinSolFree(solver); }
};
struct KinsolDeleter {
  void operator()(void* memory) const { KINFree(&memory); }
};

/// What KINSOL hands back to its callbacks.
struct Call {
  NonlinearSystem* system = nullptr;
  std::exception_ptr thrown;
  N_Vector weights = nullptr;
  N_Vector scratch = nullptr;
  double linearised_at = 0;  ///< the residual from which the last step started, if it had a new Jacobian
};

/// Runs a callback. An exception must not unwind through C, so it is kept and thrown again afterward.
template <class Body>
int guarded(void* data, const Body& body) {
  auto& call = *static_cast<Call*>(data);
  try {
    return body(*call.system) ? 0 : kRecoverable;
  } catch (...) {
    call.thrown = std::current_exception();
    return kFatal;
  }
}

int residual(N_Vector u, N_Vector rows, void* data) {
  return guarded(data, [&](NonlinearSystem& system) {
    system.residual(values(u), values(rows));
    return std::isfinite(N_VL1Norm(rows));
  });
}

/// If Newton's step took the residual from r₀ to r₁, a chord step takes it to about 2r₁²/r₀.
int linearise(N_Vector /*u*/, N_Vector /*u_scale*/, N_Vector rows, N_Vector weights, void* data) {
  return guarded(data, [&](NonlinearSystem& system) {
    double& before = static_cast<Call*>(data)->linearised_at;
    const double now = N_VWL2Norm(rows, weights);
    const bool is_kept = system.is_smooth() && 2 * now * now < kChordResidual * before;
    before = is_kept ? 0 : now;
    if (!is_kept) system.linearise();
    return true;
  });
}

int precondition(N_Vector /*u*/, N_Vector /*u_scale*/, N_Vector /*rows*/, N_Vector /*weights*/,
                 N_Vector vector, void* data) {
  return guarded(data, [&](NonlinearSystem& system) {
    system.precondition(values(vector));
    return true;
  });
}

int multiply(N_Vector change, N_Vector rows, N_Vector /*u*/, sunbooleantype* /*is_new*/, void* data) {
  return guarded(data, [&](NonlinearSystem& system) {
    system.multiply(values(change), values(rows));
    return true;
  });
}

/// The call that this thread is in. A linear solver's operations are handed no user data.
thread_local Call* current_call = nullptr;

/// Makes `step` the preconditioned right-hand side. Returns whether that leaves a residual within
/// `tolerance`.
bool preconditioner_suffices(NonlinearSystem& system, N_Vector step, N_Vector rows, double tolerance) {
  N_Vector left = current_call->scratch;
  std::ranges::copy(values(rows), values(step).begin());
  system.precondition(values(step));
  if (system.has_exact_preconditioner()) return true;
  system.multiply(values(step), values(left));
  N_VLinearSum(1, rows, -1, left, left);
  return N_VWL2Norm(left, current_call->weights) <= tolerance;
}

/// KINSOL's own constraints are on the signs of the unknowns alone, so the step is shortened where it is
/// made.
int solve_and_damp(SUNLinearSolver solver, SUNMatrix matrix, N_Vector step, N_Vector rows, double tolerance) {
  int flag = 0;
  const int damped = guarded(current_call, [&](NonlinearSystem& system) {
    if (!preconditioner_suffices(system, step, rows, tolerance)) {
      N_VConst(0, step);
      flag = SUNLinSolSolve_SPFGMR(solver, matrix, step, rows, tolerance);
    }
    if (const double fraction = system.damping(values(step)); fraction < 1) N_VScale(fraction, step, step);
    return true;
  });
  return damped == 0 ? flag : damped;
}

}  // namespace

struct NewtonKrylov::State {
  std::size_t length = 1;
  Call call;
  std::unique_ptr<std::remove_pointer_t<SUNContext>, ContextDeleter> context;
  OwnedVector u;
  OwnedVector u_scale;
  OwnedVector weights;
  OwnedVector scratch;
  std::unique_ptr<std::remove_pointer_t<SUNLinearSolver>, LinearSolverDeleter> krylov;
  std::unique_ptr<void, KinsolDeleter> kinsol;
};

NewtonKrylov::NewtonKrylov() : state_(std::make_unique<State>()) {
  State& s = *state_;
  SUNContext context = nullptr;
  require(create_context(&context) == 0, "create a context");
  s.context.reset(context);
  s.u = make_eigen_vector(s.length, context);
  s.u_scale = make_eigen_vector(s.length, context);
  s.weights = make_eigen_vector(s.length, context);
  s.scratch = make_eigen_vector(s.length, context);
  s.call.weights = s.weights.get();
  s.call.scratch = s.scratch.get();
  s.krylov.reset(SUNLinSol_SPFGMR(s.u.get(), SUN_PREC_RIGHT, kKrylovSteps, context));
  s.kinsol.reset(KINCreate(context));
  void* kinsol = s.kinsol.get();
  require(s.krylov && s.kinsol, "create a solver");
  s.krylov->ops->solve = solve_and_damp;

  // Convergence is judged by the residual alone. A short step may be a stall, and no step is too long.
  const std::initializer_list<int> flags{silence(context, kinsol),
                                         KINInit(kinsol, residual, s.u.get()),
                                         KINSetUserData(kinsol, &s.call),
                                         KINSetLinearSolver(kinsol, s.krylov.get(), nullptr),
                                         KINSetPreconditioner(kinsol, linearise, precondition),
                                         KINSetJacTimesVecFn(kinsol, multiply),
                                         KINSetMaxSetupCalls(kinsol, 1),
                                         KINSetEtaForm(kinsol, KIN_ETACONSTANT),
                                         KINSetEtaConstValue(kinsol, kKrylovTolerance),
                                         KINSetFuncNormTol(kinsol, 1),
                                         KINSetScaledStepTol(kinsol, std::numeric_limits<double>::min()),
                                         KINSetMaxNewtonStep(kinsol, std::numeric_limits<double>::max())};
  for (const int flag : flags) require(flag == 0, "set up KINSOL");
}

NewtonKrylov::~NewtonKrylov() = default;

NewtonKrylov::Run NewtonKrylov::improve(NonlinearSystem& system, std::span<double> u,
                                        std::span<const double> weights, int most_steps) {
  State& s = *state_;
  s.length = u.size();
  s.call.system = &system;
  s.call.linearised_at = 0;
  current_call = &s.call;
  std::ranges::copy(u, values(s.u.get()).begin());
  std::ranges::copy(weights, values(s.weights.get()).begin());
  N_VConst(1, s.u_scale.get());

  KINSetNumMaxIters(s.kinsol.get(), most_steps);
  const int flag = KINSol(s.kinsol.get(), s.u.get(), KIN_NONE, s.u_scale.get(), s.weights.get());
  if (s.call.thrown) std::rethrow_exception(std::exchange(s.call.thrown, nullptr));

  long steps = 0;
  KINGetNumNonlinSolvIters(s.kinsol.get(), &steps);
  std::ranges::copy(values(s.u.get()), u.begin());
  return {static_cast<int>(steps), flag < 0 && flag != KIN_MAXITER_REACHED};
}

std::string NewtonKrylov::library_versions() {
  return fmt::format("SUNDIALS {}, Eigen {}.{}.{}", SUNDIALS_VERSION, EIGEN_WORLD_VERSION,
                     EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION);
}

}  // namespace screenmap
