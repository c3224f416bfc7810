#include "formats/profiles/power_laws.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace screenmap {
namespace {

/// The mean relative error of a chord of a power law. It is far under that of any measured profile, and takes
/// about a hundred rows for a decade of NFW.
constexpr double kChordError = 1e-4;
/// Bounds the rows that one drop by many decades can add.
constexpr double kMostChords = 200;

/// One stretch between two rows.
struct Chord {
  double inner, outer;  ///< radii
  double first, last;   ///< values

  [[nodiscard]] bool has_power_law() const {
    return inner > 0 && outer > inner && first != 0 && last != 0 && (first > 0) == (last > 0);
  }
  [[nodiscard]] double log_width() const { return std::log(outer / inner); }
  [[nodiscard]] double slope() const { return std::log(last / first) / log_width(); }

  /// ∫ f r² dr with f linear, by Simpson's rule, which is exact for a cubic.
  [[nodiscard]] double moment() const {
    const double middle = (inner + outer) / 2;
    return (outer - inner) / 6 *
           (first * inner * inner + 2 * (first + last) * middle * middle + last * outer * outer);
  }

  /// The same with f a power law.
  [[nodiscard]] double power_law_moment() const {
    const double growth = (slope() + 3) * log_width();
    return first * inner * inner * inner * log_width() * (growth == 0 ? 1 : std::expm1(growth) / growth);
  }
};

/// Appends r^power from `chord.inner`, where it is `chord.first`, to `chord.outer`. A chord of r^p over a
/// step s in ln r is off by |p (p − 1)| s²/12 on average.
void append_power_law(const Chord& chord, double power, RadialRows& rows) {
  const double steps = chord.log_width() * std::sqrt(std::abs(power * (power - 1)) / (12 * kChordError));
  const int count = static_cast<int>(std::ceil(std::clamp(steps, 1.0, kMostChords)));
  for (int step = 1; step <= count; ++step) {
    const double log_ratio = chord.log_width() * step / count;
    rows.first.push_back(step == count ? chord.outer : chord.inner * std::exp(log_ratio));
    rows.second.push_back(chord.first * std::exp(power * log_ratio));
  }
}

Chord chord_to(std::size_t row, std::span<const double> radii, std::span<const double> values) {
  return {radii[row - 1], radii[row], values[row - 1], values[row]};
}

}  // namespace

RadialRows follow_power_laws(const RadialRows& rows) {
  const auto& [radii, values] = rows;
  RadialRows fine{{radii.front()}, {values.front()}};
  for (std::size_t row = 1; row < radii.size(); ++row) {
    if (const Chord chord = chord_to(row, radii, values); chord.has_power_law()) {
      append_power_law(chord, chord.slope(), fine);
      fine.second.back() = chord.last;
    } else {
      fine.first.push_back(chord.outer);
      fine.second.push_back(chord.last);
    }
  }
  return fine;
}

RadialRows density_of_mass(const RadialRows& masses) {
  const auto& [radii, enclosed] = masses;
  RadialRows density;
  for (std::size_t row = 0; row < radii.size(); ++row) {
    const Chord shell = row > 0 ? chord_to(row, radii, enclosed) : Chord{0, radii[0], 0, enclosed[0]};
    if (shell.outer == shell.inner) continue;
    // M ∝ r^p has ρ ∝ r^(p − 3). That shape is then scaled to hold the mass of the shell.
    const std::size_t start = density.first.size();
    density.first.push_back(shell.inner);
    density.second.push_back(1);
    if (shell.has_power_law() && shell.first != shell.last) {
      append_power_law({shell.inner, shell.outer, 1, 1}, shell.slope() - 3, density);
    } else {
      density.first.push_back(shell.outer);
      density.second.push_back(1);
    }
    double volume = 0;
    for (std::size_t i = start + 1; i < density.first.size(); ++i)
      volume += 4 * std::numbers::pi * chord_to(i, density.first, density.second).moment();
    for (double& value : std::span(density.second).subspan(start))
      value *= (shell.last - shell.first) / volume;
  }
  return density;
}

double mass_by_lines_over_power_laws(std::span<const double> radii, std::span<const double> values) {
  double by_lines = Chord{0, radii[0], values[0], values[0]}.moment();
  double by_power_laws = by_lines;
  for (std::size_t row = 1; row < radii.size(); ++row) {
    const Chord chord = chord_to(row, radii, values);
    by_lines += chord.moment();
    by_power_laws += chord.has_power_law() ? chord.power_law_moment() : chord.moment();
  }
  return by_lines / by_power_laws;
}

}  // namespace screenmap
