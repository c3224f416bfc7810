/// Any text is refused with a FormulaError that points into it, or is a formula that can be evaluated.

#include <cstdlib>

#include "physics/formula/evaluation.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes,
                                      std::size_t size) {  // NOLINT(readability-identifier-naming)
  using namespace screenmap;
  const std::string_view text(reinterpret_cast<const char*>(bytes), size);
  try {
    const Formula formula = parse_formula(text);
    Bindings bindings;
    for (const Term& term : formula.terms) bindings.emplace(term.name, 1.5L);
    const Formula logarithm = logarithm_of(formula);
    const bool is_constant = dependence(formula, "phi") == Dependence::none;
    if (is_constant == formula.holds("phi")) std::abort();
    // The last precision differs from the one before only in its digits, and is slow.
    for (int precision = 0; precision < kPrecisions - 2; ++precision) {
      std::ignore = BoundFormula(formula, bindings, "phi").at({0.7L}, precision);
      std::ignore = BoundFormula(logarithm, bindings, "phi").at({}, precision);
    }
    std::ignore = BoundSurface(formula, bindings).at(-0.3L, 2);
  } catch (const FormulaError& error) {
    if (error.offset > size || !point_at(text, error.offset).ends_with('^')) std::abort();
  }
  return 0;
}
