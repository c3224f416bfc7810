#pragma once

/// Formulas as people type them, read as mathematics. No part of the text is ever run.
///
///     sum     = product { ("+" | "-") product }
///     product = signed { ("*" | "/") signed }
///     signed  = ("+" | "-") signed | atom [ ("^" | "**") signed ]
///     atom    = number | name | function "(" sum ")" | "(" sum ")"

#include <array>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace screenmap {

inline constexpr std::size_t kMostFormulaCharacters = 1000;
/// Of operations within operations, and of brackets within brackets.
inline constexpr int kMostFormulaDepth = 60;

enum class Operation : std::int8_t {
  number,
  name,
  pi,
  add,
  subtract,
  multiply,
  divide,
  power,
  negate,
  exp,
  log,
  sqrt,
  sin,
  cos,
  tan,
  sinh,
  cosh,
  tanh,
  atan
};

/// The functions follow `negate`, under the names by which they are called.
inline constexpr auto kOperationNames = std::to_array<std::string_view>(
    {"number", "name", "pi", "add", "subtract", "multiply", "divide", "power", "negate", "exp", "log", "sqrt",
     "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan"});

/// One operation. Its operands are earlier terms, and -1 where it has fewer than two.
struct Term {
  Operation operation = Operation::number;
  int left = -1;
  int right = -1;
  double number = 0;
  std::string name{};

  bool operator==(const Term&) const = default;
};

/// The last term is the whole formula. Two that differ only in spaces and spelling have equal terms.
struct Formula {
  std::string text;
  std::vector<Term> terms;
  std::vector<std::size_t> offsets;  ///< the byte of the text at which each term stands

  [[nodiscard]] bool holds(std::string_view name) const;
};

/// The cause and the remedy, worded to follow the name of the formula.
class FormulaError : public std::runtime_error {
 public:
  FormulaError(const std::string& message, std::size_t at) : std::runtime_error(message), offset(at) {}

  std::size_t offset;  ///< the byte of the text that is to blame
};

/// Throws a FormulaError for text that is no formula.
[[nodiscard]] Formula parse_formula(std::string_view text);

/// Two lines for a message: the text around a byte, and a mark under that byte.
[[nodiscard]] std::string point_at(std::string_view text, std::size_t offset);

/// How a formula depends on one name, as far as its form shows.
enum class Dependence : std::int8_t {
  none,
  proportional,  ///< a x
  linear,        ///< a x + b
  exponential,   ///< exp(a x + b)
  general
};
/// Whether a formula that does not depend on that name is zero.
using ZeroTest = std::function<bool(const Formula&)>;
/// With `is_zero`, a part does not count if it is multiplied by zero, or raised to the power of zero.
[[nodiscard]] Dependence dependence(const Formula& formula, std::string_view name,
                                    const ZeroTest& is_zero = {});

/// ln of a formula. That of an exponential is its argument, which cannot overflow.
[[nodiscard]] Formula logarithm_of(Formula formula);

}  // namespace screenmap
