#include "shells/epochs.hpp"

#include <fmt/format.h>

#include "physics/classify.hpp"
#include "solver/model/catalogue.hpp"

namespace screenmap {
namespace {

/// Enough for the runs of one search. An epoch of a typed theory holds a table of some 100 kB.
constexpr std::size_t kMostShellEpochs = 512;

}  // namespace

const ShellEpoch& ShellEpochs::at(double log_a) {
  if (const auto found = known_.find(log_a); found != known_.end()) return found->second;
  if (known_.size() == kMostShellEpochs) known_.clear();
  return known_.emplace(log_a, scale_at(log_a)).first->second;
}

ShellEpoch ShellEpochs::scale_at(double log_a) const {
  FieldEquation equation = past_.at(log_a);
  const double a = std::exp(log_a);
  ShellEpoch epoch{a, a * std::sqrt(a) * equation.E, equation.Omega_m, ambient_.contrast(log_a)};
  if (!has_fifth_force(equation)) return epoch;

  // A ghost is judged at the point's own z, as it is for a top-hat: the static equation does not hold D.
  equation.kinetic_coefficient = 1;
  // Of the built-in sources this one has both signs, as a compensated seed has.
  const Body unit_body{.source = {SourceKind::hsw, nullptr},
                       .delta_c = epoch.delta_inf + 1,
                       .R = a * radius_,
                       .delta_inf = epoch.delta_inf,
                       .probe = 1};
  const Classified classified = classify(equation, unit_body);
  if (!classified.scaled) {
    if (!is_finding(classified.status)) {
      throw ShellFailure(classified.status, fmt::format("the equation is {} at z = {:.6g}",
                                                        word(classified.status), std::expm1(-log_a)));
    }
    if (classified.status != Status::solved)
      epoch.verdict = classified.status == Status::no_solution ? Fate::folded : Fate::unstable;
    return epoch;
  }
  const Scaled& scaled = *classified.scaled;
  if (scaled.field_unit == 0) return epoch;
  epoch.model = model_of(scaled);
  epoch.field_unit = scaled.field_unit;
  epoch.eta = hubble_rate(equation) * unit_body.R;
  epoch.force_unit = 1.5 * scaled.coupling_unit * scaled.coupling_unit / scaled.Gamma;
  epoch.ambient_field = scaled.around.field.Q;
  if (const TruncatedTerms terms(equation); terms.truncation({1, 1, 1}) > 0) epoch.truncated = terms;
  return epoch;
}

}  // namespace screenmap
