/// The normal branch of the braneworld of Dvali, Gabadadze and Porrati, on a ΛCDM background
/// (arXiv:0910.0235). Half the brane-bending mode φ adds to Newton's potential, so Q = −φ.

#include "physics/theory/named.hpp"

namespace screenmap::named {
namespace {

constexpr std::array kDgpConstants = numbered(std::to_array<Parameter>({
    {"H0_rc", "$H_0 r_c$", kNaN, kPositive, "1", "crossover scale times H0"},
}));

void derive_ndgp(Values& point) {
  const auto [H0_rc] = point.first_constants<1>();
  FieldEquation& e = point.equation;
  const double crossover = e.E * H0_rc;  // H r_c
  set_scalar(e, 1, 1.5 * (1 + crossover * (2 - e.Omega_m)));
  e.kappa_V = 0.5 * crossover * crossover;
}

}  // namespace

extern const NamedModel ndgp{.name = "ndgp",
                             .constants = kDgpConstants,
                             .derive = derive_ndgp,
                             .variable = "brane-bending mode",
                             .field = minus_Q,
                             .keeps_top_hat_uniform = true};

}  // namespace screenmap::named
