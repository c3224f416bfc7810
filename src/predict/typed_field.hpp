#pragma once

/// The outputs that a potential has only when it is typed as formulas.

#include "predict/observables.hpp"

namespace screenmap {

/// `field_value` for such a potential. Q is counted from the surroundings.
[[nodiscard]] FieldValue typed_field_value(const Solution& solution, double x);

/// `strong_field` where ln A or ln f_R changes by 0.01, and `not_quasi_static` where the field is too light
/// to keep up with its minimum. `extent` is that of q.
[[nodiscard]] std::int8_t typed_caveats(const Values& point, const Scaled& scaled, const Extent& extent);

/// Whether dense or empty surroundings, or a host, have by themselves made such a field strong.
[[nodiscard]] bool has_strong_surroundings(const Values& point, const Surroundings& around);

/// Sets the field of a point with no force, in surroundings that may have such a potential.
void observe_typed_rest(const Values& point, const Surroundings& around, const Source& source,
                        double contrast, Outputs& out);

}  // namespace screenmap
