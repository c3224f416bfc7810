#pragma once

/// The seed that `evolve: shells` follows. A shell has the label x, and starts with the mean contrast
///
///     Δ_L/a = e + (A − e) S(x)
///
/// where e is that of the surroundings. The *marked shell* has x = 1 and S = 1.

#include <optional>
#include <string>

#include "physics/parameters/values.hpp"

namespace screenmap {

inline constexpr std::string_view kSeedInput = "seed";
inline constexpr std::string_view kGaussianSeed = "gaussian";

/// Its r/R, and the default of `probe` under shells.
inline constexpr double kMarkedShell = 1;

/// A shell waits in a uniform core once it holds this mean contrast.
inline constexpr double kCoreContrast = 200;

/// S(x): a Gaussian, or the mean of a table inside x.
class SeedShape {
 public:
  explicit SeedShape(const Values& point);

  [[nodiscard]] double operator()(double x) const;
  /// About the x within which S changes, or 1 if that is more.
  [[nodiscard]] double width() const;

 private:
  double slope_;
  std::optional<Source> table_;
};

/// R_L, in comoving Mpc/h.
[[nodiscard]] double lagrangian_radius(const Values& point);

/// A static body of about the size and the sign of the evolved one, for what is asked before any shell has
/// moved.
[[nodiscard]] Body stand_in_for_seed(const Values& point);

/// What results call a source, which under shells may be a seed.
[[nodiscard]] inline std::string_view source_name(const SourceChoice& source, bool is_seed) {
  return is_seed && !source.table ? kGaussianSeed : source.name();
}

/// Why the inputs of a point that is evolved in shells have no meaning together; nothing if they have one.
[[nodiscard]] std::optional<std::string> objection_to_seed(const Values& point);
[[nodiscard]] std::optional<std::string> objection_to_seed_table(const DensityTable& table);

}  // namespace screenmap
