#pragma once

/// The IAU's nominal values of 2012 and 2015, and CODATA's G of 2018, in SI units.

namespace screenmap::si {

inline constexpr double kLightSpeed = 299792458;
inline constexpr double kAstronomicalUnit = 149597870700;
inline constexpr double kMegaparsec = 3.0856775814913673e22;
inline constexpr double kSolarRadius = 6.957e8;
inline constexpr double kSolarGM = 1.3271244e20;
inline constexpr double kSolarMass = kSolarGM / 6.67430e-11;
/// c²/G in M☉/Mpc.
inline constexpr double kSolarMassesPerMpc = kMegaparsec * kLightSpeed * kLightSpeed / kSolarGM;

}  // namespace screenmap::si

/// In electronvolts.
namespace screenmap::ev {

inline constexpr double kPlanckMass = 2.435323e27;     ///< the reduced one
inline constexpr double kHubbleEnergy = 2.133120e-33;  ///< H₀/h

}  // namespace screenmap::ev
