#include "formats/text/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <charconv>
#include <cmath>
#include <vector>

#include "physics/constants.hpp"

namespace screenmap {
namespace {

/// No unit is longer, and it bounds the depth of brackets.
constexpr std::size_t kLongestUnit = 100;
/// Nor has any a higher power of length, mass or h.
constexpr int kHighestPower = 9;

/// The IAU's nominal values, in SI units.
constexpr double kEarthGM = 3.986004e14;
constexpr double kEarthRadiusInMetres = 6.3781e6;
constexpr double kJulianYear = 365.25 * 86400;

/// A megaparsec is h of the program's Mpc/h, and a solar mass h of its M☉/h.
constexpr Unit megaparsecs(double size) { return {{size, 1}, kLength}; }
constexpr Unit metres(double size) { return megaparsecs(size / si::kMegaparsec); }
constexpr Unit solar_masses(double size) { return {{size, 1}, kMass}; }

constexpr auto kNamedUnits = std::to_array<std::pair<std::string_view, Unit>>({
    {"mm", metres(0.001)},
    {"cm", metres(0.01)},
    {"m", metres(1)},
    {"km", metres(1000)},
    {"Mm", metres(1e6)},
    {"Rsun", metres(si::kSolarRadius)},
    {"AU", metres(si::kAstronomicalUnit)},
    {"pc", megaparsecs(1e-6)},
    {"kpc", megaparsecs(1e-3)},
    {"Mpc", megaparsecs(1)},
    {"Gpc", megaparsecs(1e3)},
    {"g", solar_masses(1e-3 / si::kSolarMass)},
    {"kg", solar_masses(1 / si::kSolarMass)},
    {"Msun", solar_masses(1)},
    {"cc", {{1e-6 / (si::kMegaparsec * si::kMegaparsec * si::kMegaparsec), 3}, {3, 0}}},
    {"h", {{1, 1}, {}}},
    {"s", {{1, 0}, {0, 0, 1}}},
    // As astropy spells them.
    {"solMass", solar_masses(1)},
    {"solRad", metres(si::kSolarRadius)},
    {"earthMass", solar_masses(kEarthGM / si::kSolarGM)},
    {"earthRad", metres(kEarthRadiusInMetres)},
    {"lyr", metres(si::kLightSpeed* kJulianYear)},
    {"littleh", {{1, 1}, {}}},
    {"redshift", {{1, 0}, {}}},
});

/// The unit that is spelt just so, or else the only one that differs in letter case: MPC is known, but MM may
/// be mm or Mm. A single letter keeps its case, since M or G is more likely a mass or a constant, unless it
/// is part of a unit that is all in capitals, such as G/CM3.
std::optional<Unit> unit_named(std::string_view name, bool is_among_capitals) {
  std::vector<Unit> in_other_case;
  for (const auto& [known, unit] : kNamedUnits) {
    if (known == name) return unit;
    if (lower_case(known) == lower_case(name)) in_other_case.push_back(unit);
  }
  if (in_other_case.size() != 1 || (name.size() == 1 && !is_among_capitals)) return std::nullopt;
  return in_other_case.front();
}

/// Unicode and LaTeX as plain text.
std::string plain_unit(std::string_view written) {
  std::string text(written);
  for (const auto& [fancy, plain] : {std::pair{"\\odot", "sun"},
                                     {"\u2609", "sun"},
                                     {"\u2299", "sun"},
                                     {"\\mathrm", ""},
                                     {"\\rm", ""},
                                     {"\\,", " "},
                                     {"\u207B", "-"},
                                     {"\u2212", "-"},
                                     {"\u00B9", "1"},
                                     {"\u00B2", "2"},
                                     {"\u00B3", "3"},
                                     {"\u00B7", " "},
                                     {"**", "^"}})
    boost::replace_all(text, fancy, plain);
  std::erase_if(text, [](char c) { return std::string_view("${}_\\").find(c) != std::string_view::npos; });
  return text;
}

///     product = factor { [ "/" | "*" | "." ] factor }
///     factor  = ( name | number | "(" product ")" ) [ [ "^" ] integer ]
class UnitParser {
 public:
  explicit UnitParser(std::string_view text)
      : rest_(text),
        is_in_capitals_(text.size() > 1 &&
                        std::ranges::none_of(text, [](char c) { return c >= 'a' && c <= 'z'; })) {}

  std::optional<Unit> whole() {
    const std::optional<Unit> unit = product();
    return rest_.empty() ? unit : std::nullopt;
  }

 private:
  bool take(char wanted) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(wanted)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  template <class Number>
  std::optional<Number> take_number() {
    Number value{};
    const auto [end, error] = std::from_chars(rest_.begin(), rest_.end(), value);
    if (error != std::errc{}) return std::nullopt;
    rest_ = {end, rest_.end()};
    return value;
  }

  std::optional<Unit> base() {
    if (take('(')) {
      const std::optional<Unit> inner = product();
      return take(')') ? inner : std::nullopt;
    }
    const std::string_view name(rest_.begin(), std::ranges::find_if_not(rest_, is_letter));
    if (name.empty()) {
      const std::optional<double> number = take_number<double>();
      return number ? std::optional(Unit{{*number, 0}}) : std::nullopt;
    }
    rest_.remove_prefix(name.size());
    return unit_named(name, is_in_capitals_);
  }

  std::optional<int> exponent() {
    if (!rest_.starts_with('^')) return take_number<int>().value_or(1);
    rest_.remove_prefix(1);
    const bool has_bracket = take('(');
    const std::optional<int> power = take_number<int>();
    return !has_bracket || take(')') ? power : std::nullopt;
  }

  std::optional<Unit> product() {
    Unit unit;
    for (int sign = 1;;) {
      const std::optional<Unit> factor = base();
      const std::optional<int> written = exponent();
      if (!factor || !written || std::abs(static_cast<double>(*written)) > 99) return std::nullopt;
      const int power = sign * *written;
      unit.size.value *= std::pow(factor->size.value, power);
      unit.size.h_power += power * factor->size.h_power;
      unit.dimension.length += power * factor->dimension.length;
      unit.dimension.mass += power * factor->dimension.mass;
      unit.dimension.time += power * factor->dimension.time;
      if (std::max({std::abs(unit.size.h_power), std::abs(unit.dimension.length),
                    std::abs(unit.dimension.mass), std::abs(unit.dimension.time)}) > kHighestPower)
        return std::nullopt;
      rest_ = trim(rest_);
      if (rest_.empty() || rest_.starts_with(')')) return unit;
      sign = take('/') ? -1 : 1;
      if (sign > 0 && !take('*')) take('.');
    }
  }

  std::string_view rest_;
  bool is_in_capitals_;
};

}  // namespace

std::optional<Unit> parse_unit(std::string_view text) {
  if (text.size() > kLongestUnit) return std::nullopt;
  const std::optional<Unit> unit = UnitParser(plain_unit(text)).whole();
  return unit && std::isnormal(unit->size.value) && unit->size.value > 0 ? unit : std::nullopt;
}

bool are_alike(const Measure& one, const Measure& other) {
  constexpr double kRounding = 1e-12;
  return one.h_power == other.h_power && std::abs(one.value - other.value) <= kRounding * one.value;
}

Measure read_unit(std::string_view text, Dimension wanted, std::string_view what, const Place& place) {
  const std::optional<Unit> unit = parse_unit(text);
  if (unit && unit->dimension == wanted) return unit->size;
  std::string_view kind = "density: write one such as g/cm3, kg/m3, Msun/kpc3 or h2 Msun/Mpc3";
  if (wanted == kLength) kind = "length: write cm, m, km, Rsun, AU, pc, kpc, Mpc or Gpc, with or without /h";
  if (wanted == kSpeed) kind = "speed: write km/s, m/s or cm/s";
  if (wanted == kMass) kind = "mass: write g, kg or Msun, with or without /h";
  refuse(place, fmt::format("{} is {}, which is not a {}unit of {}.", what, quoted_briefly(text),
                            unit ? "" : "known ", kind));
}

}  // namespace screenmap
