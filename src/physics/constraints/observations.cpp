#include "physics/constraints/observations.hpp"

#include <algorithm>

namespace screenmap {
namespace {

using Setting = Observation::Setting;

/// The signal passed at 1.6 solar radii. The edge is sharp, so that no part of it reaches there.
constexpr std::array kSun{Setting{"source", "top_hat"}, Setting{"M_body", "1 Msun"}, Setting{"R", "1 Rsun"},
                          Setting{"epsilon", "1e-4"}, Setting{"probe", "1.6"}};

constexpr std::array kBackground{Setting{"delta_c", "0"}};

/// Only the mass inside the Einstein radius is measured. Around it is a halo of 7.5e12 M☉, as suits a giant
/// elliptical, with a scale radius that makes the profile isothermal at twice that radius.
constexpr std::array kLens{Setting{"source", "nfw"}, Setting{"M_body", "1.5e11 Msun"},
                           Setting{"R", "2 kpc"},    Setting{"concentration", "0.5"},
                           Setting{"extent", "200"}, Setting{"probe", "1"}};

/// The halo goes on to about its radius of turnaround, so that no edge lies near the probe.
constexpr std::array kCluster{Setting{"source", "nfw"}, Setting{"M200c", "1.4e15 Msun"},
                              Setting{"concentration", "6"}, Setting{"extent", "4"}, Setting{"probe", "1"}};

constexpr std::array kEmptyVoid{Setting{"source", "top_hat"}, Setting{"delta_c", "-1"},
                                Setting{"R_comoving", "20 Mpc/h"}, Setting{"probe", "0.5"}};

/// The bounds are two standard deviations, but for Cassini's, which is the one that the literature quotes.
constexpr std::array kObservations{
    Observation{"cassini", "the delay of radio signals that pass the Sun", "gamma - 1 = (2.1 +/- 2.3)e-5",
                "Bertotti, Iess & Tortora 2003, Nature 425, 374", Tested::slip, -2.3e-5, 2.3e-5, 0, kSun,
                true},
    Observation{"g_drift", "the drift of G, from lunar laser ranging", "Gdot/G = (-5.0 +/- 9.6)e-15 a year",
                "Biskupek, Mueller & Torre, arXiv:2012.12032", Tested::drift, -24.2e-15, 14.2e-15, 0,
                kBackground},
    Observation{"galaxy_lens", "the lensing of ESO 325-G004 against its stellar motions",
                "gamma = 0.97 +/- 0.09", "Collett et al. 2018, arXiv:1806.08300", Tested::slip, -0.21, 0.15,
                0.035, kLens},
    Observation{"cluster", "the lensing of MACS J1206 against its galaxies' motions",
                "gamma = 1.01 +0.31 -0.28", "Pizzuti et al. 2016, arXiv:1602.03385", Tested::slip, -0.55,
                0.63, 0.44, kCluster},
    Observation{"empty_void", "a void with no matter in it", "none: the field must have a stable solution",
                "Sirera, Baker, Hallam & Naidoo, arXiv:2605.04154", Tested::nothing, kNaN, kNaN, kNaN,
                kEmptyVoid},
};

static_assert(std::ranges::equal(kObservations, std::span(kTestNames).subspan(1), {}, &Observation::name));

}  // namespace

std::span<const Observation> observations() { return kObservations; }

const Observation* observation_of(double test) {
  return test >= 1 && test <= kObservations.size() ? &kObservations.at(static_cast<std::size_t>(test) - 1)
                                                   : nullptr;
}

}  // namespace screenmap
