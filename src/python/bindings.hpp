#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/string_view.h>

namespace screenmap {

/// Adds the functions that solve points to screenmap._core.
void bind_solving(nanobind::module_& module);

/// Adds the rules of a verdict.
void bind_judging(nanobind::module_& module);
void bind_backgrounds(nanobind::module_& module);
void bind_stored_campaign(nanobind::module_& module);

/// The attributes that a results file gives to a dataset.
inline nanobind::dict attributes(std::string_view unit, std::string_view meaning) {
  nanobind::dict described;
  described["units"] = unit;
  described["long_name"] = meaning;
  return described;
}

/// Adds the parser of formulas, and the effective potential.
void bind_formulas(nanobind::module_& module);

}  // namespace screenmap
