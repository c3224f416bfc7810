#pragma once

/// The inputs of the solver for one model at one time, with an account of what they leave out.

#include "physics/theory/jordan/forms/instant.hpp"

namespace screenmap::jordan {

/// In Planck units. The stress of a canonical field of this size moves the potentials by about 1%.
inline constexpr double kStrongCanonicalField = 0.1;

/// φ as a function of the solver's field.
struct FieldMap {
  double ambient = kNaN;
  double unit = kNaN;  ///< δφ/Q
  double wall = kNaN;  ///< of a power law, from which a field near it is counted so as to keep its digits
  double per_coupling = kNaN;  ///< likewise φ/(b + b₁Q), where the coupling vanishes at φ = 0

  [[nodiscard]] double at(const FieldValue& value) const;
};

struct Row {
  FieldEquation equation;
  double max_Q = kStrongCanonicalField;
  /// They have no names where Γ = 0, since the theory is then unstable whatever else it has.
  Form potential{}, coupling{}, kinetic{};
  Dropped dropped{};
  FieldMap field{};
  double w_de = kNaN;
};

/// Throws Singular where a coefficient has no value.
[[nodiscard]] Row row_at(const Instant& instant, const Universe& universe);

}  // namespace screenmap::jordan
