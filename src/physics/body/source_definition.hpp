#pragma once

/// The declaration of a built-in source. To add one, write a file in sources/ and name it in the list of
/// source_definition.cpp. The parser, the help, the checks, the results file and the solver read it from
/// there.

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "screenmap/physics/point.hpp"

namespace screenmap {

/// What the formula of a source stands for.
enum class SourceForm : std::int8_t {
  ball,    ///< s = 1, with an edge of width ε at R
  halo,    ///< a falling ρ(y) of y = C x, about 1/4 at y = 1. s has a mean of 1 inside R, and the same edge
  endless  ///< s(x) itself, which has no edge
};

/// Each function of a source takes a radius, and the value of its `input`.
struct SourceDefinition {
  using Profile = double (*)(double radius, double input);

  std::string_view name;
  std::string_view formula;  ///< for the help
  SourceForm form = SourceForm::halo;

  Profile density = nullptr;
  /// ∫₀ʳ t² ρ dt, to rounding. An endless source need give it only up to r = 1e-4.
  Profile mass = nullptr;
  /// The least power of the radius in the series of ρ about the centre, the constant aside. It is negative at
  /// a cusp.
  double (*central_power)(double input) = nullptr;

  /// The common parameter that sets the shape, if one does.
  struct ShapeInput {
    std::string_view name;
    double fallback = kNaN;  ///< where the parameter has no default of its own
    Range range{};
  };
  ShapeInput input{};
  /// Why a value in that range has no meaning; nothing if it has one.
  std::optional<std::string> (*objection)(double input) = nullptr;

  /// What an endless source does far away.
  struct Tail {
    Profile mass = nullptr;                  ///< ∫ᵣ^∞ t² s dt, from r = 1e4 on
    Profile decay_rate = nullptr;            ///< −d ln|s|/dr, from r = 3 on
    double (*zero)(double input) = nullptr;  ///< the radius at which s changes sign, if it does
  };
  Tail tail{};
};

/// Null for a table.
[[nodiscard]] const SourceDefinition* definition_of(SourceKind kind);

/// The kinds that have a definition.
[[nodiscard]] std::span<const SourceKind> built_in_sources();

/// Their names, or those of the ones that `is_wanted` picks, as in "top_hat, nfw or hsw".
[[nodiscard]] std::string source_names(bool (*is_wanted)(SourceKind) = nullptr);

/// What the input `source` may be.
[[nodiscard]] std::string source_meaning();

[[nodiscard]] bool has_form(SourceKind kind, SourceForm form);
[[nodiscard]] inline bool is_halo(SourceKind kind) { return has_form(kind, SourceForm::halo); }
/// Whether it ends at R, and `delta_c` is its mean contrast inside that.
[[nodiscard]] inline bool has_edge(SourceKind kind) {
  return is_halo(kind) || has_form(kind, SourceForm::ball);
}

/// The number under which results files store a built-in source. Their tables count up from the number of
/// SourceKind::table without end, so the sources after that count down from −1.
[[nodiscard]] constexpr int stored_number(SourceKind kind) {
  return kind < SourceKind::table ? static_cast<int>(kind)
                                  : static_cast<int>(SourceKind::table) - static_cast<int>(kind);
}

}  // namespace screenmap
