/// Voids exist, so the field must have a stable solution in the deepest that there can be.

#include "physics/constraints/constraint.hpp"

namespace screenmap::catalogue {
namespace {

constexpr auto kEmptyVoid = std::to_array<Constraint::Setting>(
    {{"source", "top_hat"}, {"delta_c", "-1"}, {"R_comoving", "20 Mpc/h"}, {"probe", "0.5"}});

}  // namespace

extern const Constraint empty_void{.name = "empty_void",
                                   .label = "empty void",
                                   .subject = "a void with no matter in it",
                                   .measurement = "none: the field must have a stable solution",
                                   .source = "Sirera, Baker, Hallam & Naidoo, arXiv:2605.04154",
                                   .model = "the radius and the edge are our choice",
                                   .object = kEmptyVoid};

}  // namespace screenmap::catalogue
