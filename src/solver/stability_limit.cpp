#include "solver/stability_limit.hpp"

namespace screenmap {
namespace {

/// Z_θ is followed to within this of an end in ln λ, which leaves room for the error of that end in the 1e-3
/// promised.
constexpr double kShortOfEnd = 6e-4;
/// Enough for Z_θ wherever an operator is strong, however faint the field is there.
constexpr Accuracy kTopHatAccuracy{.tolerance = 1e-4, .floor = 1e-2, .inner = 0.3, .reach = 1};
/// In any other source Z_θ may be least far inside, where the flux is faint.
constexpr Accuracy kInteriorAccuracy{.tolerance = 1e-4, .floor = 1e-8, .inner = 1e-3, .reach = 1};
/// A limit that lies this far beyond an unstable point contradicts it.
constexpr double kLimitError = 1e-3;

/// Where V′ drives q″, the Vainshtein term of Z_θ is at most 2 f V′. It may matter from this size on.
constexpr double kDrivenBend = 0.5;

/// Outside a top-hat the field passes through all the values that it had at lower amplitudes, so a Z_θ that
/// has turned negative stays so. Inside any other source, operators that grow later may raise it again.
bool may_have_recovered(const Problem& problem, double peak) {
  const auto& [model, source] = problem;
  return !source->is_top_hat() && model.scales().vainshtein > 0 &&
         model.scales().vainshtein * std::abs(model.potential_slope(peak).value) > kDrivenBend;
}

}  // namespace

StabilityLimit find_stability_limit(AngularLimit& search, const Problem& problem, const Source* smoothed,
                                    double amplitude, const Accuracy& accuracy,
                                    const ContinuationResult& outcome, double least_z_angular,
                                    double centre) {
  using Kind = AngularLimit::Result::Kind;
  const bool is_solved = outcome.status == Status::solved;
  const bool is_unstable = is_solved && least_z_angular <= 0;
  const StabilityLimit end = outcome.status == Status::no_solution
                                 ? StabilityLimit{outcome.end_amplitude, outcome.culprit}
                                 : StabilityLimit{};
  const bool is_in_doubt = outcome.end_amplitude != 0 &&
                           may_have_recovered(problem, is_solved ? centre : outcome.end_extent.greatest);
  if (!is_unstable && !is_in_doubt && !outcome.angular_doubt) return end;

  const AngularDoubt from_the_start;
  AngularLimit::Stretch stretch{
      is_in_doubt ? &from_the_start : outcome.angular_doubt.get(),
      is_solved ? kInfinity
                : outcome.end_amplitude * std::exp(-std::max(kShortOfEnd, 2 * outcome.end_error))};
  const Accuracy& coarse = problem.source->is_top_hat() ? kTopHatAccuracy : kInteriorAccuracy;
  AngularLimit::Result limit;
  // A doubt holds a field on the mesh of the rows, which smoothing would not shorten.
  if (smoothed != nullptr && !outcome.angular_doubt)
    limit = search.find({problem.model, smoothed}, stretch, amplitude, coarse);
  if (limit.kind == Kind::failed || !(limit.smoothing_error <= coarse.tolerance))
    limit = search.find(problem, stretch, amplitude, coarse);
  const auto is_passed = [&] {
    return limit.kind == Kind::found && limit.amplitude < amplitude * (is_unstable ? 1 + kLimitError : 1);
  };
  if (limit.kind == Kind::failed || (is_unstable && !is_passed())) {
    // The point's own accuracy also resolves the tip of a cusp and a faint interior.
    Accuracy own = accuracy;
    own.radii = nullptr;
    stretch = {&from_the_start, std::min(stretch.end, amplitude)};
    limit = search.find(problem, stretch, amplitude, own);
  }
  if (is_passed()) return {std::min(limit.amplitude, amplitude), limit.culprit};
  return limit.kind == Kind::failed ? StabilityLimit{} : end;
}

}  // namespace screenmap
