#include "solver/continuation/cone.hpp"

#include <optional>
#include <utility>

#include "solver/adapt/interpolant.hpp"
#include "solver/continuation/branch_solver.hpp"

namespace screenmap {
namespace {

/// The errors of an element and of the far field get this share of the tolerance, since the front magnifies
/// them.
constexpr double kConeShareOfTolerance = 0.01;
/// That is no finer than this, which is the rounding of q′ at a sharp front.
constexpr double kFinestCone = 1e-11;
/// Beyond this d q, the products in the equation would overflow.
constexpr double kTallestCone = 1e60;
/// In ln x. A thinner element is lost in rounding, and on a wider one Picard's iteration is slow.
constexpr double kThinnestConeElement = 1e-11;
constexpr double kWidestConeElement = 2;
/// Each element is tried this much wider than the last, at which about every third is rejected.
constexpr double kConeWidening = 1.3;
/// An element that needs more iterations is better halved.
constexpr int kMostPicardSteps = 40;
/// Newton's method has found q′ to rounding after a step of this share of it.
constexpr double kLastGradientStep = 1e-9;
/// A step lowers q′ by at most this share, which keeps its sign.
constexpr double kGreatestGradientFall = 0.9;
/// Enough to halve or double a first q′ over the whole range that it may be off by.
constexpr int kMostGradientSteps = 1000;
/// Only a fold or the front can stop the integration, and at either the margin is far under this.
constexpr double kStalledMargin = 0.02;
/// The centre itself is stood for by this share of the central element.
constexpr double kConeTip = 1e-12;
/// No polynomial fits a fractional cusp, but within this x it changes no output.
constexpr double kLeastConeCentre = 1e-30;

/// A fold is bracketed to this in ln λ, a third of the error promised for `delta_crit`.
constexpr double kConeFoldPrecision = 3e-5;

/// Collocation on one element after another, each with Picard's iteration.
struct InwardIntegration {
  const Problem& problem;
  double amplitude;
  double tolerance;

  /// Whether the flux bends down as |q′| grows, so that a Z_r near zero is a fold and not the front.
  [[nodiscard]] bool is_concave(const Sample& at) const {
    const Operators operators = problem.model.operators(at);
    return operators.z_vainshtein() + 2 * operators.z_kinetic() < 0;
  }

  /// What has stopped the integration here.
  [[nodiscard]] Status obstacle(const Sample& at) const {
    const Operators operators = problem.model.operators(at);
    if (operators.margin() > kStalledMargin) return Status::failed;
    return is_concave(at) ? Status::no_solution : Status::out_of_range;
  }

  /// The |q′| that carries `flux` = |J|/x², by Newton's method from `start`; NaN if none does.
  [[nodiscard]] double gradient(double x, double q, double flux, double start) const {
    for (int steps = 0; steps < kMostGradientSteps; ++steps) {
      const Operators at = problem.model.operators({x, q, -start});
      if (at.z_radial() <= 0 && is_concave({x, q, -start})) break;
      const double step = at.z_radial() > 0 ? std::clamp((flux - start * at.conductance()) / at.z_radial(),
                                                         -kGreatestGradientFall * start, start)
                                            : start;
      start += step;
      if (!(std::abs(step) > kLastGradientStep * start)) return start;
    }
    return kNaN;
  }

  struct Piece {
    NodeArray fall;  ///< −dq/dξ
    double inner_q, inner_gradient;
  };

  /// The element from `inner` to `outer` in ln x, given q and |q′| at its outer end; nothing if it is too
  /// wide.
  [[nodiscard]] std::optional<Piece> piece(double inner, double outer, double q, double start) const {
    const Element& reference = element();
    const bool is_central = std::isinf(inner);
    NodeArray x{}, dx{}, flux{}, gradients{}, fall{}, rise{};
    for (int j = 0; j < kNodes; ++j) {
      const double share = 0.5 * (1 + reference.xi[j]);
      x[j] = is_central ? std::max(share, kConeTip) * std::exp(outer)
                        : std::exp(inner + share * (outer - inner));
      dx[j] = 0.5 * (is_central ? std::exp(outer) : (outer - inner) * x[j]);
      flux[j] = amplitude * problem.source->enclosed(x[j]).mass / (x[j] * x[j]);
      gradients[j] = start;
    }
    for (int steps = 0; steps < kMostPicardSteps; ++steps) {
      double change = 0;
      for (int j = 0; j < kNodes; ++j) {
        const double before = std::exchange(gradients[j], gradient(x[j], q + rise[j], flux[j], gradients[j]));
        change = max_or_nan(change, std::abs(before / gradients[j] - 1));
        fall[j] = gradients[j] * dx[j];
      }
      for (int j = 0; j < kDegree; ++j)
        rise[j] = std::inner_product(fall.begin(), fall.end(), reference.to_the_end[j].begin(), 0.0);
      if (std::isnan(change)) break;
      if (steps == 0 || change > tolerance) continue;
      // The central element shrinks until q′ is a polynomial there, so all of its nodes keep their digits.
      const double scale = is_central ? fall[1] : std::ranges::min(fall);
      const bool is_resolved =
          unresolved(fall) <= tolerance * scale || (is_central && x.back() < kLeastConeCentre);
      return is_resolved ? std::optional(Piece{fall, q + rise[0], gradients[0]}) : std::nullopt;
    }
    return std::nullopt;
  }

  [[nodiscard]] static double unresolved(const NodeArray& values) {
    NodeLanes in_lanes;
    std::ranges::transform(values, in_lanes.begin(), [](double value) { return lanes::all(value); });
    return next_coefficient(element(), in_lanes)[0];
  }
};

/// Returns `solved` or `failed`; `no_solution` if no q′ carries the flux somewhere; or `out_of_range` if the
/// cone is too tall, or its front too thin. Only the first changes `field`.
Status integrate_cone(const Problem& problem, double amplitude, const Accuracy& accuracy, Field& field) {
  const auto& [model, source] = problem;
  const InwardIntegration integration{problem, amplitude,
                                      std::max(kFinestCone, kConeShareOfTolerance * accuracy.tolerance)};
  const double charge = amplitude * source->total_mass();
  if (model.scales().phaedrus * charge > kHorizon) return Status::out_of_range;
  std::vector<double> knots;
  source->knots(accuracy.tolerance, knots);

  double x = std::max(accuracy.reach, source->core_radius());
  while (model.operators({x, charge / x, -charge / (x * x)}).strengths().largest() > integration.tolerance)
    x *= 2;
  const double outer_q = charge / x;
  std::vector<double> breaks{std::log(x)};
  std::vector<InwardIntegration::Piece> pieces;
  double q = outer_q;
  double gradient = q / x;
  for (double width = kWidestConeElement; std::isfinite(breaks.back());) {
    const double outer = breaks.back();
    while (!knots.empty() && knots.back() > outer - kThinnestConeElement) knots.pop_back();
    const bool may_end =
        knots.empty() && outer < std::log(accuracy.inner) && (pieces.size() + 1) % kLanes == 0;
    double inner = -kInfinity;
    auto piece = may_end ? integration.piece(inner, outer, q, gradient) : std::nullopt;
    for (; !piece; width *= piece ? kConeWidening : 0.5) {
      if (width < kThinnestConeElement) return integration.obstacle({std::exp(outer), q, -gradient});
      width = std::min(width, kWidestConeElement);
      inner = std::max(outer - width, knots.empty() ? -kInfinity : knots.back());
      piece = integration.piece(inner, outer, q, gradient);
    }
    breaks.push_back(inner);
    pieces.push_back(*piece);
    q = piece->inner_q;
    gradient = piece->inner_gradient;
    if (model.scales().phaedrus * q > kTallestCone) return Status::out_of_range;
  }

  field.breaks.assign(breaks.rbegin(), breaks.rend());
  field.fit_unknowns();
  for (int e = 0; e < field.elements(); ++e) field.set_descent(e, pieces[pieces.size() - 1 - e].fall);
  field.outer() = outer_q;
  field.amplitude() = amplitude;
  return Status::solved;
}

/// Phaedrus terms of the wrong sign with e = d, driven one way by a constant coupling.
bool has_terms_of_cone(const Problem& problem) {
  const auto& [model, source] = problem;
  return model.adverse_scales().phaedrus > 0 && model.operators({1, 1, 1}).gradient_source() == 0 &&
         !model.has_coupling() && source->is_monotone();
}

}  // namespace

bool may_form_cone(const Problem& problem) {
  const auto& [model, source] = problem;
  const Scales adverse = model.adverse_scales();
  const bool has_plain_flux = adverse.vainshtein == 0 && (adverse.kinetic > 0 || !model.has_kinetic_dip()) &&
                              std::isinf(model.pole()) && std::isinf(model.known_gradients().greatest);
  // K-mouflage alone holds Z_r up at the centre only if a cusp keeps q′ from zero there.
  const bool is_held =
      model.scales().vainshtein > 0 || (model.has_kinetic_screening() && source->cusp_slope() >= 1);
  return has_terms_of_cone(problem) && !model.has_potential() && has_plain_flux && is_held;
}

bool turns_only_by_rounding(const Problem& problem) {
  return has_terms_of_cone(problem) && !problem.model.softens();
}

ContinuationResult BranchSolver::search_cone(const Problem& problem, double from, double amplitude,
                                             const Accuracy& accuracy) {
  const auto integrate = [&](double at, Field& field) {
    const Status status = integrate_cone(problem, at, accuracy, field);
    solver_.trace()(Trace::Level::search, "integrating a cone inward at lambda {:.9g}: {}", at, word(status));
    return status;
  };
  const auto from_the_start = std::make_shared<const AngularDoubt>();
  const Status status = integrate(amplitude, field_);
  if (status == Status::solved && solver_.adopt(problem, accuracy, field_))
    return {.status = Status::solved, .angular_doubt = from_the_start};
  if (status == Status::solved || problem.model.adverse_scales().kinetic == 0)
    return {.status = status == Status::out_of_range ? status : Status::failed};

  // The field grows with λ at every radius, so a cone that has folded stays so.
  if (integrate(from, field_) != Status::solved) return {};
  double low = from;
  double high = amplitude;
  Status beyond = status;
  while (std::log(high / low) > kConeFoldPrecision) {
    const double middle = std::sqrt(low * high);
    const Status found = integrate(middle, field_);
    (found == Status::solved ? low : high) = middle;
    beyond = found == Status::solved ? beyond : found;
  }
  if (beyond != Status::no_solution) return {.status = beyond};
  solver_.inspect(problem, accuracy, field_);
  return {.status = Status::no_solution,
          .end = BranchEnd::fold,
          .end_amplitude = std::sqrt(low * high),
          .end_error = kConeFoldPrecision,
          .culprit = Mechanism::kmouflage,
          .angular_doubt = from_the_start,
          .end_extent = Interpolant(solver_, field_, accuracy).extent(true),
          .reach = kInfinity};
}

}  // namespace screenmap
