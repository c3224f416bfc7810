/// The slip of a cluster of galaxies at R₂₀₀.

#include "physics/constraints/constraint.hpp"

namespace screenmap::catalogue {
namespace {

/// The halo goes on to about its radius of turnaround, so that no edge lies near the probe.
constexpr auto kCluster = std::to_array<Constraint::Setting>(
    {{"source", "nfw"}, {"M200c", "1.4e15 Msun"}, {"concentration", "6"}, {"extent", "4"}, {"probe", "1"}});

}  // namespace

extern const Constraint cluster{.name = "cluster",
                                .label = "cluster",
                                .subject = "the lensing of MACS J1206 against its galaxies' motions",
                                .measurement = "gamma = 1.01 +0.31 -0.28",
                                .source = "Pizzuti et al. 2016, arXiv:1602.03385",
                                .model = "the concentration and the extent are our choice",
                                .quantity = "slip",
                                .least = -0.55,
                                .greatest = 0.63,
                                .z = 0.44,
                                .object = kCluster,
                                .value = slip_of_object};

}  // namespace screenmap::catalogue
