#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "screenmap/physics/point.hpp"
#include "screenmap/physics/spline.hpp"

namespace screenmap {

/// The quasi-static limit drops masses of Hubble size, so a derived |M²|/Γ under this is zero.
inline constexpr double kLeastMass2 = 100;

/// The history of a theory, as an Einstein–Boltzmann code tabulates it. Rows run from the past to today.
struct Background {
  std::vector<double> log_a, E, alpha_B, alpha_M, alpha_K, Gamma, Omega_m;

  bool operator==(const Background&) const = default;
};

/// The columns of a Background by name.
inline constexpr std::array<std::pair<std::string_view, std::vector<double> Background::*>, 7>
    kBackgroundColumns{{
        {"log_a", &Background::log_a},
        {"E", &Background::E},
        {"alpha_B", &Background::alpha_B},
        {"alpha_M", &Background::alpha_M},
        {"alpha_K", &Background::alpha_K},
        {"Gamma", &Background::Gamma},
        {"Omega_m", &Background::Omega_m},
    }};

enum class TheoryKind : std::int8_t {
  none,
  propto_omega,
  propto_scale,
  hi_class,
  named,
  formulas,
  lagrangian
};
inline constexpr std::array<std::string_view, 4> kTheoryNames{"none", "propto_omega", "propto_scale",
                                                              "hi_class"};

/// A rule that gives the coefficients of the equation at the redshift of a point.
class Theory {
 public:
  Theory() = default;
  /// α_i = c_i Ω_DE(a) or c_i a^p, on a flat w₀–w_a background.
  explicit Theory(TheoryKind parametrised) : kind_(parametrised) {}
  explicit Theory(Background background);
  explicit Theory(const NamedTheory& named) : kind_(TheoryKind::named), named_(&named) {}

  [[nodiscard]] TheoryKind kind() const { return kind_; }
  [[nodiscard]] std::string_view name() const;
  [[nodiscard]] const NamedTheory* named() const { return named_; }
  [[nodiscard]] const Background* background() const;

  [[nodiscard]] bool reads(const Input& input) const;
  [[nodiscard]] bool sets(const Input& input) const;
  /// Whether a campaign may give its own value for an input that the theory sets.
  [[nodiscard]] bool yields(const Input& input) const;
  /// Whether an input that it sets is only a part of its mapping, and says nothing of its cosmology.
  [[nodiscard]] bool hides(const Input& input) const;

  /// The redshifts at which the theory is known.
  [[nodiscard]] Range redshifts() const;

  /// Sets the coefficients of `point`. They are NaN where the background has no meaning.
  void apply(Point& point) const;

  /// Hands `visit` the point with the coefficients of each of some ascending, closely spaced values of ln a.
  void follow(Point point, std::span<const double> log_a,
              const std::function<void(const Point&)>& visit) const;

 private:
  struct Tracks;

  TheoryKind kind_ = TheoryKind::none;
  std::shared_ptr<const Tracks> tracks_;
  const NamedTheory* named_ = nullptr;
};

}  // namespace screenmap
