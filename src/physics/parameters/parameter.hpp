#pragma once

/// The declaration of a numeric input. The parser, the help, the results file, Python and the plots all read
/// it.

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "screenmap/physics/point.hpp"

namespace screenmap {

struct Values;

/// The most constants that one theory may have, and the most parameters in all. Every point has room for
/// them.
inline constexpr std::size_t kMostConstants = 24;
inline constexpr std::size_t kMostParameters = 128;

inline constexpr Range kAnyFinite{};
inline constexpr Range kPositive{.low = 0};

/// What a parameter describes. A verdict is on a theory, and holds for all of its objects and epochs.
enum class Role : std::int8_t {
  constant,     ///< a theory, at all times
  coefficient,  ///< a theory at one epoch
  background,   ///< the universe at one epoch, which a table may give with a theory or with an object
  epoch,
  object,  ///< an object, its surroundings, or what is asked of it. So does `source`
  weight
};

/// The member of Values that holds a parameter.
enum class Part : std::int8_t { constants, equation, cosmology, body, host, seed, other };

/// Where a parameter is held, and what it describes. The default is a constant of a theory.
struct Slot {
  double& (*locate)(Values&) = nullptr;
  Part part = Part::constants;
  Role role = Role::constant;
};

struct Parameter {
  std::string_view name;
  std::string_view symbol;  ///< its label in a figure, with LaTeX between dollars
  double fallback = kNaN;   ///< the default; NaN if there is none
  Range range;
  std::string_view unit = "1";
  std::string_view meaning;
  Slot slot{};
  Use use = Use::named;
  std::span<const std::string_view> words{};  ///< if it is a choice, word i names the value i
  bool is_whole = false;                      ///< only whole numbers have a meaning
  std::size_t index = 0;                      ///< see `numbered`

  [[nodiscard]] Role role() const { return slot.role; }
  [[nodiscard]] bool is_of_theory() const {
    return use == Use::epoch || use == Use::parametrised || use == Use::named;
  }
  /// Whether nothing lies between two of its values.
  [[nodiscard]] bool is_discrete() const { return is_whole || !words.empty(); }
  [[nodiscard]] bool has_h_in_unit() const { return unit == kLengthUnit || unit == kMassUnit; }

  /// Whether `value` is the default, or is left out where there is none.
  [[nodiscard]] bool is_default(double value) const {
    return value == fallback || (std::isnan(value) && std::isnan(fallback));
  }
  /// A value as it is written: a word, or a number with every digit.
  [[nodiscard]] std::string spell(double value) const;
};

/// Gives each parameter its index. A theory's constants count from 0, and the common parameters follow.
template <std::size_t Size>
constexpr std::array<Parameter, Size> numbered(std::array<Parameter, Size> parameters,
                                               std::size_t first = 0) {
  for (Parameter& each : parameters) each.index = first++;
  return parameters;
}

/// The parameters that every campaign has, whatever its theory.
[[nodiscard]] std::span<const Parameter> common_parameters();

/// The common parameter of that name, which must exist.
[[nodiscard]] const Parameter& parameter(std::string_view name);

/// The range as an inequality, such as "1e-06 <= epsilon <= 0.2".
[[nodiscard]] std::string describe_range(const Parameter& input);

/// Why `value` is not allowed, with the remedy; nothing if it is allowed.
[[nodiscard]] std::optional<std::string> objection(const Parameter& input, double value);

}  // namespace screenmap
