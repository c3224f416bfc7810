#include "predict/probe_outputs.hpp"

#include "solver/goal/field_bounds.hpp"
#include "solver/model/time_operator.hpp"

namespace screenmap {
namespace {

/// The numbers that need only q′ at the probe, or no field at all, or that are undefined where there is one.
constexpr std::array kReadAtProbe{&Outputs::force_ratio,
                                  &Outputs::lensing_ratio,
                                  &Outputs::slip,
                                  &Outputs::force_ratio_linear,
                                  &Outputs::mu,
                                  &Outputs::mass,
                                  &Outputs::r_V,
                                  &Outputs::r_P,
                                  &Outputs::compton_length,
                                  &Outputs::field_ambient,
                                  &Outputs::error,
                                  &Outputs::delta_crit,
                                  &Outputs::test_value,
                                  &Outputs::growth,
                                  &Outputs::lin_collapse,
                                  &Outputs::lin_void,
                                  &Outputs::delta_deepest,
                                  &Outputs::lin_deepest};

/// Only q′ is held to the tolerance at the probe. q is good to this, with much to spare.
constexpr double kDoubtAtProbe = 0.01;

/// The caveats of a field with these traits, which is `field` at the probe.
std::int8_t caveats_for(const FieldTraits& traits, const Values& point, const Scaled& scaled,
                        const Problem& problem, const Sample& field, Outputs out) {
  const double R = point.body.R;
  out.caveats = caveats_of(point, out.mu, R * traits.screening_radius,
                           std::abs(scaled.field_unit) * traits.extent.greatest);
  out.min_Z_time = traits.has_ghost ? -1 : 1;
  out.crossing_time = hubble_rate(point.equation) * R * traits.crossing;
  add_wave_caveats(point, scaled, out);
  const bool is_truncated =
      std::isfinite(point.limits.max_truncation) &&
      std::max(truncation_of(point, scaled, traits.extent),
               truncation_by_shielding(TruncatedTerms(point.equation), scaled, problem.model, *problem.source,
                                       field)) > point.limits.max_truncation;
  return static_cast<std::int8_t>(out.caveats | (is_truncated ? kTruncated : 0));
}

}  // namespace

bool is_read_at_probe(const OutputSet& outputs) {
  return !outputs.has("limited_by") && std::ranges::all_of(outputs.numbers, [](const NumberOutput* number) {
    return std::ranges::find(kReadAtProbe, number->member) != kReadAtProbe.end();
  });
}

std::optional<Outputs> observe_at_probe(GoalSolver& solver, const Values& point, const Scaled& scaled,
                                        const Problem& problem, const OutputRadius& probe, double tolerance,
                                        bool wants_mechanism) {
  const std::optional<GoalEstimate> found =
      solver.solve(problem, scaled.amplitude, {probe.x, probe.t, probe.mass, tolerance});
  if (!found) return std::nullopt;
  const bool needs_gradient =
      std::isfinite(point.limits.max_truncation) && TruncatedTerms(point.equation).needs_gradient();
  const auto [low, high] =
      bound_field(solver.equations(), time_operator(point.equation, point.body.R, scaled), needs_gradient);
  const Sample faint{probe.x, found->at.q * (1 - kDoubtAtProbe), found->at.p};
  const Sample strong{probe.x, found->at.q * (1 + kDoubtAtProbe), found->at.p};

  Outputs out = observe_forces(point, scaled, problem.model, *problem.source, probe, found->at);
  out.caveats = caveats_for(low, point, scaled, problem, faint, out);
  if (wants_mechanism) out.mechanism = strongest(problem.model, faint, false);
  if (low.is_unstable != high.is_unstable ||
      out.caveats != caveats_for(high, point, scaled, problem, strong, out) ||
      (wants_mechanism && out.mechanism != strongest(problem.model, strong, false))) {
    solver.trace()(Trace::Level::search, "that leaves a verdict or a caveat in doubt");
    return std::nullopt;
  }
  out.min_Z_angular = low.is_unstable ? -1 : 1;
  out.truncation = 0;
  out.error = found->error();
  observe_surroundings(point, scaled, out);
  return out;
}

}  // namespace screenmap
