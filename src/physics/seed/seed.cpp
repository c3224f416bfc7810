#include "physics/seed/seed.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "physics/body/sizes.hpp"
#include "physics/seed/past.hpp"
#include "physics/theory/jordan/definition.hpp"

namespace screenmap {
namespace {

/// A table whose mean inside x = 1 is under this share of its mean size there cannot be scaled by that mean.
constexpr double kLeastMeanOfSeed = 1e-3;

Source source_of_table(const DensityTable& table) {
  return Source(Shape{{SourceKind::table, std::make_shared<const DensityTable>(table)}});
}

/// The comoving density of matter, in M☉/h per (Mpc/h)³. Files and tables give it at their start, before G
/// has changed.
double comoving_density(const Values& point) {
  static const Parameter& today = parameter("Omega_m0");
  if (point.theory->reads(today)) return mean_matter_density({.Omega_m = point.cosmology.Omega_m0, .E = 1});
  if (!point.history) return mean_matter_density(point.equation) / std::pow(1 + point.cosmology.z, 3);
  const Past past(point);
  return mean_matter_density(past.at(past.start())) * std::exp(3 * past.start());
}

std::optional<std::string> objection_to_size_of_seed(const Values& point) {
  static const double default_radius = parameter("R").fallback;
  const Seed& seed = point.seed;
  const bool has_contrast = !std::isnan(point.body.delta_c);
  const int radii =
      static_cast<int>(!std::isnan(seed.R_lagrangian)) + static_cast<int>(!std::isnan(seed.M_lagrangian));
  if (radii == 2) return "M_lagrangian sets R_lagrangian, which is given too: remove one of the two.";
  if (has_contrast && !std::isnan(seed.amplitude))
    return "seed_amplitude and delta_c both say how deep the object is: remove one of the two.";
  if (!has_contrast && std::isnan(seed.amplitude) && seed.find == 0)
    return "shells have nothing to follow: give seed_amplitude, or delta_c, or a threshold to find.";
  if (radii == 0 && !has_contrast)
    return "the seed has no size: give R_lagrangian or M_lagrangian. R is the radius at z, and goes with "
           "delta_c.";
  if (radii == 1 && (point.body.R != default_radius || !std::isnan(point.body.R_comoving)))
    return "the radius at z follows from the size of the seed: remove R, or R_lagrangian and M_lagrangian.";
  if (radii == 0 && point.body.delta_c == -1)
    return "an empty shell of radius R has no mass, and so no seed: keep delta_c over -1, or give "
           "R_lagrangian.";
  return std::nullopt;
}

std::optional<std::string> objection_to_surroundings_of_seed(const Values& point) {
  const double delta = point.body.delta_inf;
  if (delta == 0) return std::nullopt;
  if (!(delta > -1 && delta < kCoreContrast))
    return fmt::format("the surroundings of shells grow as a top-hat: keep -1 < delta_inf < {}.",
                       kCoreContrast);
  const FieldEquation& e = point.equation;
  if (e.M2 == 0 && !is_screened_by_potential(e) && (matter_coupling(e) != 0 || e.formulas))
    return "a massless field has no static value in uniform surroundings: remove delta_inf, or give the "
           "field a mass.";
  return std::nullopt;
}

/// A static point needs a Lagrangian's minimum only from its own z, but shells need it from their start.
std::optional<std::string> objection_to_start_of_seed(Values point) {
  if (!point.history) return std::nullopt;
  point.cosmology.z = std::expm1(-point.history->start());
  const std::optional<NoBackground> failure = lacks_background(point);
  if (!failure) return std::nullopt;
  return fmt::format("shells need the background at every time, but {}.", failure->words);
}

}  // namespace

SeedShape::SeedShape(const Values& point) : slope_(point.seed.slope) {
  if (point.body.source.table) table_.emplace(Shape{point.body.source});
}

double SeedShape::operator()(double x) const {
  if (!table_) return std::exp(0.5 * slope_ * (1 - x * x));
  if (x == 0) return table_->density(0) / (3 * table_->enclosed(1).mass);
  return table_->enclosed(x).mass / (table_->enclosed(1).mass * x * x * x);
}

double SeedShape::width() const { return table_ ? 1 : std::max(1.0, 1 / std::sqrt(slope_)); }

double lagrangian_radius(const Values& point) {
  const Seed& seed = point.seed;
  if (!std::isnan(seed.R_lagrangian)) return seed.R_lagrangian;
  if (!std::isnan(seed.M_lagrangian))
    return std::cbrt(3 * seed.M_lagrangian / (4 * std::numbers::pi * comoving_density(point)));
  return point.body.R * (1 + point.cosmology.z) * std::cbrt(1 + point.body.delta_c);
}

Body stand_in_for_seed(const Values& point) {
  Body body = point.body;
  body.source = {SourceKind::top_hat, nullptr};
  body.R = lagrangian_radius(point) / (1 + point.cosmology.z);
  if (std::isnan(body.delta_c)) {
    const bool is_halo =
        std::isnan(point.seed.amplitude) ? point.seed.seeks_collapse() : point.seed.amplitude > 0;
    body.delta_c = is_halo ? body.delta_inf + 1 : -1;
  }
  return body;
}

std::optional<std::string> objection_to_seed(const Values& point) {
  if (!point.seed.is_evolved) return std::nullopt;
  if (point.has_host())
    return "shells cannot grow inside a host, which has no history: remove the host, or give delta_inf "
           "instead.";
  if (const Size* mass = given_mass(point.body))
    return fmt::format("{} sizes a static body, and shells grow from a seed: give M_lagrangian instead.",
                       mass->name);
  if (const SourceChoice& source = point.body.source; !source.table && source.kind != SourceKind::top_hat)
    return fmt::format(
        "shells grow their own profile, which cannot be {}: remove source, or give a table as seed.",
        source.name());
  if (point.body.source.table && point.seed.slope != parameter("seed_slope").fallback)
    return "seed_slope shapes the Gaussian seed, but seed is a table: remove one of the two.";
  if (point.history && -std::log1p(point.cosmology.z) <= point.history->start())
    return fmt::format("shells start at z = {:.6g}: keep z under that.", std::expm1(-point.history->start()));
  if (auto why = objection_to_size_of_seed(point)) return why;
  if (auto why = objection_to_start_of_seed(point)) return why;
  return objection_to_surroundings_of_seed(point);
}

std::optional<std::string> objection_to_seed_table(const DensityTable& table) {
  if (table.has_radii() || table.quantity == Tabulated::density) {
    return fmt::format(
        "under shells {} is a seed, which holds x = r/R_lagrangian and the linear contrast: call its columns "
        "x and s.",
        table.name);
  }
  const auto [mass, gross] = source_of_table(table).enclosed(1);
  if (!(std::abs(mass) > kLeastMeanOfSeed * gross)) {
    return fmt::format(
        "the seed {} has no mean contrast inside x = 1, by which it is scaled: put the marked shell, x = 1, "
        "inside the object.",
        table.name);
  }
  return std::nullopt;
}

}  // namespace screenmap
