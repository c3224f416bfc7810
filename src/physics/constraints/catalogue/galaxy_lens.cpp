/// The slip of an elliptical galaxy at its Einstein radius.

#include "physics/constraints/constraint.hpp"

namespace screenmap::catalogue {
namespace {

/// Lensing gives 1.5e11 M☉ in projection inside the Einstein radius (arXiv:1306.4983), and this is the part
/// of it inside the sphere. Around it is a halo that suits a giant elliptical, with a scale radius that makes
/// the profile isothermal at twice the Einstein radius.
constexpr auto kLens = std::to_array<Constraint::Setting>({{"source", "nfw"},
                                                           {"M_body", "8.05e10 Msun"},
                                                           {"R", "2 kpc"},
                                                           {"concentration", "0.5"},
                                                           {"extent", "200"},
                                                           {"probe", "1"}});

}  // namespace

extern const Constraint galaxy_lens{.name = "galaxy_lens",
                                    .label = "galaxy lens",
                                    .subject = "the lensing of ESO 325-G004 against its stellar motions",
                                    .measurement = "gamma = 0.97 +/- 0.09",
                                    .source = "Collett et al. 2018, arXiv:1806.08300",
                                    .model = "the halo around the measured mass is ours",
                                    .quantity = "slip",
                                    .least = -0.21,
                                    .greatest = 0.15,
                                    .z = 0.035,
                                    .object = kLens,
                                    .value = slip_of_object};

}  // namespace screenmap::catalogue
