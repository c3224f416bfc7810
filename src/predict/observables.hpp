#pragma once

#include <span>

#include "physics/classify.hpp"
#include "physics/theory/truncation.hpp"
#include "predict/profile_rows.hpp"
#include "solver/known_shapes.hpp"

namespace screenmap {

/// A solved field, and what turns it back into physical units.
struct Solution {
  const Values& point;
  const Scaled& scaled;
  const Model& model;
  const Source& source;
  const Interpolant& interpolant;
};

/// The outputs that need no more of the field than `field`, which is that at the probe.
[[nodiscard]] Outputs observe_forces(const Values& point, const Scaled& scaled, const Model& model,
                                     const Source& source, const OutputRadius& probe, const Sample& field);

/// Every output of a solved point but `error`. `linear_peak` is the peak |x² p| of the linear solution at
/// unit amplitude.
[[nodiscard]] Outputs observe(const Solution& solution, const OutputRadius& probe, double linear_peak);

/// The field at radius `x`, with that of the surroundings.
[[nodiscard]] FieldValue field_value(const Solution& solution, double x);

/// The output `truncation` of a field of this extent.
[[nodiscard]] double truncation_of(const Values& point, const Scaled& scaled, const Extent& extent);

/// The same for the force at a probe that a mass shields, where the field is `field`.
[[nodiscard]] double truncation_by_shielding(const TruncatedTerms& terms, const Scaled& scaled,
                                             const Model& model, const Source& source, const Sample& field);

/// The output `mechanism`. `is_screened` says whether a field that saturates has lost most of its charge.
[[nodiscard]] Mechanism strongest(const Model& model, const Sample& at, bool is_screened);

/// The caveats on the size of the screened region, and on the strength of the potential and of the field.
[[nodiscard]] std::int8_t caveats_of(const Values& point, double mu, double r_star, double peak_Q);

/// Adds those that follow from `min_Z_time` and `crossing_time`.
void add_wave_caveats(const Values& point, const Scaled& scaled, Outputs& out);

/// Those that the object has by its own size and mass, and so even where the field has no solution.
[[nodiscard]] std::int8_t caveats_of_object(const Values& point, const Source& source, double contrast);

/// Sets the outputs that belong to the surroundings alone.
void observe_surroundings(const Values& point, const Scaled& scaled, Outputs& out);

void fill_profiles(const Solution& solution, std::span<const OutputRadius> radii,
                   const ProfileRows& profiles);

/// Adds the sound speeds and their caveats.
void observe_waves(const Solution& solution, const OutputRadius& probe, std::span<const OutputRadius> radii,
                   Outputs& out, const ProfileRows& profiles);

/// The same where the scalar does not answer the source.
void observe_uniform_waves(const Values& point, const Scaled& scaled, Outputs& out,
                           const ProfileRows& profiles);

/// The outputs and profiles where the scalar does not answer the source: in general relativity, and under a
/// restored symmetry. `contrast` is that of the source over its surroundings.
[[nodiscard]] Outputs observe_without_scalar(const Values& point, const Source& source, double contrast,
                                             const ProfileRows& profiles);

/// The fifth force over Newton's at a screening factor of 1, where the field is `q`.
[[nodiscard]] double unscreened_force(const Solution& solution, double q);

/// The excess mass as a length, μ, for each unit of ∫ s x² dx.
[[nodiscard]] double mass_unit(const Values& point, double contrast);

}  // namespace screenmap
