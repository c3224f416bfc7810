#pragma once

/// Seeded random points of the untruncated equation: of each named theory, and of all its terms together.

#include <map>

#include "screenmap/physics/named_theory.hpp"
#include "screenmap/physics/theory.hpp"
#include "support/random_points.hpp"

namespace screenmap::testing {

/// Shapes like those that are measured, each with its last row at x = 1.
enum class Measured : std::int8_t {
  stacked_void,  ///< 55 noisy bins, with a ridge and a last row that is not quite zero
  halo,          ///< 40 noisy bins, even in ln r
  planet,        ///< 60 rows in five layers, with a jump between each two
  polytrope,     ///< 50 rows that fall to zero
  star           ///< 1,300 rows of four digits, which fall by five decades
};
inline constexpr std::array kMeasuredNames{"void.csv", "halo.csv", "planet.csv", "polytrope.csv", "star.csv"};

inline SourceChoice measured_table(Measured which) {
  static const auto tables = [] {
    std::array<DensityTable, kMeasuredNames.size()> made;
    const auto add = [&](Measured to, double x, double s) {
      made.at(static_cast<std::size_t>(to)).x.push_back(x);
      made.at(static_cast<std::size_t>(to)).s.push_back(s);
    };
    Dice dice(1);
    for (int row = 0; row < 55; ++row) {
      const double r = 3.3 * (row + 0.5) / 54.5;
      add(Measured::stacked_void, (row + 0.5) / 54.5,
          0.99 * (1 - r * r / 1.3) / (1 + std::pow(r, 7)) + dice.uniform(-2e-3, 2e-3));
    }
    for (int row = 0; row < 40; ++row) {
      const double x = std::pow(10, (row - 39) / 15.0);
      add(Measured::halo, x, dice.uniform(0.95, 1.05) * 9 / (x * std::pow(1 + 5 * x, 2)));
    }
    constexpr std::array kBounds{0.0, 0.19, 0.55, 0.9, 0.996, 1.0};
    constexpr std::array kDensities{1.0, 0.95, 0.48, 0.33, 0.1};
    for (std::size_t layer = 0; layer < kDensities.size(); ++layer) {
      for (int row = 0; row < 12; ++row) {
        const double x = std::lerp(kBounds.at(layer), kBounds.at(layer + 1), row / 11.0);
        add(Measured::planet, x, kDensities.at(layer) * (1 - 0.3 * x * x));
      }
    }
    for (int row = 0; row < 50; ++row) add(Measured::polytrope, row / 49.0, 1 - std::pow(row / 49.0, 2));
    for (int row = 0; row < 1300; ++row) {
      const double x = std::sin(1.5 * (row + 1) / 1300) / std::sin(1.5);
      const double s = std::exp(-9 * (std::hypot(x, 0.08) - 0.08)) * std::pow(1.03 - x, 0.9) / 1.03;
      const double last_digit = std::pow(10, std::floor(std::log10(s)) - 3);
      add(Measured::star, x, std::round(s / last_digit) * last_digit);
    }
    std::array<std::shared_ptr<const DensityTable>, kMeasuredNames.size()> shared;
    for (std::size_t i = 0; i < made.size(); ++i) {
      made.at(i).name = kMeasuredNames.at(i);
      shared.at(i) = std::make_shared<const DensityTable>(std::move(made.at(i)));
    }
    return shared;
  }();
  return {SourceKind::table, tables.at(static_cast<std::size_t>(which))};
}

/// A void, a halo, or anything from there to the Sun. For a theory with a potential, one body in five sits in
/// denser surroundings, and one in five has a measured profile.
inline Point random_body(Dice& dice, bool has_potential) {
  Point point;
  const double kind = dice.uniform();
  point.epsilon = dice.decades(-6, std::log10(0.2));
  if (kind < 0.25) {
    point.delta_c = dice.chance(0.2) ? -1 : -dice.uniform(0.01, 1);
    point.R = dice.decades(0, 2);
  } else if (kind < 0.6) {
    point.delta_c = dice.decades(0, 5);
    point.R = dice.decades(-2.5, 1);
  } else {
    const double way = dice.chance(0.4) ? 1 : dice.uniform();
    point.delta_c = std::pow(10, 4 + 25.7 * way) * dice.decades(-1, 1);
    point.R = std::pow(10, -1.5 - 12.3 * way) * dice.decades(-1, 1);
  }
  if (kind >= 0.25 && dice.chance(0.3)) {
    point.source.kind = SourceKind::nfw;
    point.concentration = dice.decades(0, 1.6);
  }
  if (has_potential && dice.chance(0.2))
    point.delta_inf =
        kind < 0.25 ? dice.uniform(-0.5, 2) : dice.decades(0, std::min(12.0, std::log10(point.delta_c)));
  if (has_potential && point.delta_inf == 0 && point.R < 1e-4 && dice.chance(0.3)) {
    point.host_delta_c = dice.decades(2, 3.5);
    point.host_R = dice.decades(-1.5, 0.3);
    point.host_concentration = dice.decades(0.5, 1.3);
    point.host_position = dice.decades(-2, 0.3);
  }
  if (has_potential && dice.chance(0.2)) {
    const auto body =
        static_cast<Measured>(dice.uniform(static_cast<double>(Measured::planet), kMeasuredNames.size()));
    point.source = measured_table(
        kind < 0.6 ? std::array{Measured::stacked_void, Measured::halo}.at(kind < 0.25 ? 0 : 1) : body);
  }
  point.probe = dice.chance(0.5) ? 2 : dice.decades(-1, 1);
  return point;
}

inline Point random_theory(Dice& dice, const NamedTheory& theory) {
  const bool has_potential =
      &theory == &named::kHuSawicki || &theory == &named::kChameleon || &theory == &named::kSymmetron;
  Point point = random_body(dice, has_potential);
  point.z = dice.chance(0.5) ? 0 : dice.uniform(0, 3);
  point.Omega_m0 = dice.uniform(0.2, 0.4);
  const double n = dice.chance(0.5) ? 1 : dice.decades(-0.5, 0.8);
  // A chameleon's Λ spans from the scale of dark energy to where its range is the horizon's.
  std::map<std::string_view, double> values{
      {"f_R0", dice.decades(-9, -3)},
      {"n", n},
      {"beta", dice.decades(-1.5, &theory == &named::kKmouflage ? 0 : 2)},
      {"Lambda", dice.decades(-3, (27.4 * n - 10.8 - 2 * (n + 1)) / (n + 4))},
      {"h", point.h},
      {"a_ssb", dice.uniform(0.1, 1.1)},
      {"range", dice.chance(0.6) ? dice.decades(-1, 1.5) : dice.decades(-10, 3)},
      {"H0_rc", dice.decades(-2, 2)},
      {"K0", dice.decades(-2, 4)},
      {"m", std::floor(dice.uniform(2, 8))},
      {"omega", dice.decades(-1, 5)}};
  // Those are the values of cosmology. Plots of laboratory tests span far more, down to a range of 0.1 mm.
  if (has_potential && dice.chance(0.7)) {
    values["f_R0"] = dice.decades(-12, -1);
    values["beta"] = dice.decades(-4, 18);
    values["Lambda"] = dice.decades(-6, 6);
    values["a_ssb"] = dice.chance(0.5) ? values["a_ssb"] : dice.decades(-11, 0);
    values["range"] = dice.decades(-26.7, 3);
  }
  for (const std::string_view name : theory.inputs) point.*find_input(name)->member = values.at(name);
  Theory(theory).apply(point);
  return point;
}

/// Groups from 1e-2 to 1e4 in either sign, with a random potential, coupling and kinetic function.
inline Point random_mixture(Dice& dice) {
  Point point = random_object(dice);
  const auto group = [&](double share) {
    return dice.chance(share) ? dice.decades(-2, 4) * dice.sign(0.2) : 0;
  };
  Groups g{group(0.3), group(0.3), group(0.3), group(0.4), {dice.decades(-3, 4), group(1)}};
  point.epsilon = dice.decades(-4, -1);
  if (dice.chance(0.2)) point.source.kind = dice.chance(0.7) ? SourceKind::nfw : SourceKind::hsw;
  const double potential = dice.uniform();
  const double limit = dice.decades(-4, 1) * dice.sign(0.2) / (1 + g.potential.m2);
  if (potential >= 0.5 && potential < 0.75) g.potential.c = -1.5 * g.potential.m2 / limit;
  point = with_groups(point, g);
  const double unit = classify(point).scaled.value().field_unit * std::abs(point.delta_c) * limit;
  if (potential < 0.5) {
    const std::array powers{0.5, 2.0, 0.0, kInfinity, -3.0, dice.uniform(0, 6), dice.uniform(-5, 0)};
    point.potential_power = powers.at(static_cast<std::size_t>(dice.uniform(0, powers.size())));
  } else if (potential < 0.9) {
    point.M_nl3 = 0.5 * point.M2 / (unit * unit) * (potential < 0.75 ? 1 : dice.sign(0.2));
    point.b_1 = potential < 0.83 ? -matter_coupling(point) / unit : 0;
  }
  const double kinetic = dice.uniform();
  if (kinetic < 0.3) point.kinetic = 1;
  if (kinetic > 0.5)
    point.kinetic_power = kinetic > 0.7 ? std::floor(dice.uniform(3, 7)) : dice.uniform(1.5, 4);
  if (kinetic > 0.85) point.kinetic_shift = dice.uniform(0, 0.8);
  return point;
}

/// The points that a tool is asked for by its arguments COUNT SEED KIND. KIND is edged, voids, tables, cores,
/// mixtures or a theory.
class Draw {
 public:
  explicit Draw(const std::vector<std::string>& words)
      : count_(static_cast<std::uint64_t>(std::stod(words.at(1)))),
        dice_(std::stoull(words.at(2))),
        kind_(words.at(3)) {}

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] const NamedTheory* theory() const { return find_named_theory(kind_); }

  [[nodiscard]] Point next() {
    if (theory() != nullptr) return random_theory(dice_, *theory());
    return kind_ == "mixtures" ? random_mixture(dice_) : random_point(dice_, sources_named(kind_));
  }

  /// Whether the points may differ from the default in this input, and a campaign may give it.
  [[nodiscard]] bool gives(const Input& input) const {
    const Theory rule = theory() != nullptr ? Theory(*theory()) : Theory();
    return is_of_theory(input) ? rule.reads(input) : !rule.sets(input) && input.use != Use::sample;
  }

  /// The arguments of `screenmap solve` for one of the points.
  [[nodiscard]] std::string arguments(const Point& point) const {
    std::string text =
        (theory() != nullptr ? "theory=" + kind_ + " source=" : "source=") + std::string(point.source.name());
    for (const Input& input : inputs()) {
      if (gives(input) && !input.is_default(point.*input.member))
        text += " " + std::string(input.name) + "=" + input.spell(point.*input.member);
    }
    return text;
  }

 private:
  std::uint64_t count_;
  Dice dice_;
  std::string kind_;
};

}  // namespace screenmap::testing
