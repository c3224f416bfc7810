#pragma once

#include <cmath>
#include <stdexcept>

#include "screenmap/physics/outputs.hpp"

namespace screenmap::jordan {

/// What fills the universe beside the field, in units of 3H₀² today.
struct Universe {
  double Omega_m0 = 0;
  double Omega_r0 = 0;

  [[nodiscard]] double matter(double log_a) const { return 3 * Omega_m0 * std::exp(-3 * log_a); }
  [[nodiscard]] double radiation(double log_a) const { return 3 * Omega_r0 * std::exp(-4 * log_a); }
};

/// Why a model has no background, as a code and in words.
struct Singular : std::runtime_error {
  Singular(BackgroundEnd of_end, const std::string& words) : std::runtime_error(words), end(of_end) {}

  BackgroundEnd end;
};

[[nodiscard]] inline double redshift_of(double log_a) { return std::expm1(-log_a) + 0.0; }

}  // namespace screenmap::jordan
