/// The parser of formulas, for `derive`, and what a figure needs of a theory that is typed as formulas.

#include <nanobind/nanobind.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "campaign/reader/theory_entry.hpp"
#include "physics/theory/typed/equation.hpp"
#include "python/bindings.hpp"
#include "python/keywords.hpp"

namespace screenmap {
namespace {

namespace nb = nanobind;

/// Each term as its operation, the places of its two operands, its number and its name.
auto terms_of(std::string_view text) {
  std::vector<std::tuple<std::string_view, int, int, double, std::string>> terms;
  try {
    for (const Term& term : parse_formula(text).terms)
      terms.emplace_back(kOperationNames.at(static_cast<std::size_t>(term.operation)), term.left, term.right,
                         term.number, term.name);
  } catch (const FormulaError& error) {
    refuse({}, std::string(error.what()) + "\n" + point_at(text, error.offset));
  }
  return terms;
}

std::vector<std::string> inputs_of_formulas(const std::string& theory) {
  Notes notes;
  const SharedTheory definition = read_theory(*parse_document(theory, "theory"), {}, notes).definition;
  const std::vector<std::string_view> names = own_inputs(*definition);
  return {names.begin(), names.end()};
}

/// The field in ascending order, the effective potential over its minimum in units of M_Pl² H₀², and the
/// field at that minimum. The density is that of `delta_inf`. The lists are empty where there is no minimum.
auto effective_potential(const nb::dict& keywords, const nb::callable& spell) {
  const Campaign campaign = parse_assignments(words_of(keywords, spell)).campaign;
  const Values point = campaign.point(0);
  if (!point.equation.has_typed_potential)
    refuse({}, "the theory has no potential to draw: choose another kind of figure.");
  const std::shared_ptr<const PotentialTable> table =
      point.equation.formulas->potential(point.body.delta_inf).table;
  std::vector<std::pair<double, double>> samples;
  for (const double sign : {-1.0, 1.0}) {
    if (!table || table->is_frozen() || sign == -table->restored_sign()) continue;
    double height = 0;
    for (const TablePiece& piece : table->side(sign).pieces) {
      AtNodes slopes{};
      std::ranges::transform(piece_nodes(), slopes.begin(), [&](double s) {
        return sign * piece.width *
               (piece.drive + piece.of_U.at(s).change - table->density() / 2 * piece.of_b.at(s).change);
      });
      const Change rise(slopes);
      for (const double s : piece_nodes())
        samples.emplace_back(Spot{&piece, s}.field().high, height + rise.at(s).change);
      height += rise.at(1).change;
    }
  }
  std::ranges::sort(samples);
  std::vector<double> fields, heights;
  for (const auto& [field, height] : samples) {
    fields.push_back(field);
    heights.push_back(height);
  }
  return std::tuple(fields, heights, table ? table->field() : kNaN);
}

}  // namespace

void bind_formulas(nb::module_& module) {
  module.attr("formula_functions") =
      std::vector(kOperationNames.begin() + static_cast<int>(Operation::exp), kOperationNames.end());
  module.def("parse_formula", terms_of);
  module.def("inputs_of_formulas", inputs_of_formulas);
  module.def("effective_potential", effective_potential);
}

}  // namespace screenmap
