#pragma once

#include <nanobind/nanobind.h>

namespace screenmap {

/// Adds the functions that solve points to screenmap._core.
void bind_solving(nanobind::module_& module);

/// Adds the rules of a verdict.
void bind_judging(nanobind::module_& module);

}  // namespace screenmap
