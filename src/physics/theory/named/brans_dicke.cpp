/// Brans–Dicke gravity with no potential. In a weak field Q = δφ/φ, and the equation is linear.

#include "physics/theory/named.hpp"

namespace screenmap::named {
namespace {

constexpr std::array kBransDickeConstants = numbered(std::to_array<Parameter>({
    {"omega", R"($\omega$)", kNaN, kAnyFinite, "1", "Brans-Dicke parameter"},
}));

void derive_brans_dicke(Values& point) {
  const auto [omega] = point.first_constants<1>();
  FieldEquation& e = point.equation;
  set_scalar(e, 1, omega + 1.5);
}

double brans_dicke_field(const Values& /*point*/, const FieldValue& value) { return value.Q; }

}  // namespace

extern const NamedModel brans_dicke{.name = "brans_dicke",
                                    .constants = kBransDickeConstants,
                                    .derive = derive_brans_dicke,
                                    .variable = "delta phi/phi",
                                    .field = brans_dicke_field,
                                    .keeps_top_hat_uniform = true};

}  // namespace screenmap::named
