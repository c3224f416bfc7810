#pragma once

/// `Point` is the flat form in which the installed headers take a theory and an object. It is frozen. The
/// files of this folder implement those headers by converting it, and no other source names it.

#include "physics/theory/definition.hpp"
#include "screenmap/physics/named_theory.hpp"

namespace screenmap {

/// The numbers of `point`, with the constants that `theory` reads.
[[nodiscard]] Values values_of(const Point& point, const TheoryDefinition& theory);

/// The same with the point's own theory, if that is a built-in one, and else as bare coefficients.
[[nodiscard]] Values values_of(const Point& point);

/// Copies back every number that a Point has room for.
void assign(const Values& values, Point& point);

/// Null unless `named` is one of `named_theories()`.
[[nodiscard]] const TheoryDefinition* definition_of(const NamedTheory* named);

}  // namespace screenmap
