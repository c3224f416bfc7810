# Phaedrus screening in the outskirts of a cluster. K-mouflage screens its core, and a shell of Phaedrus screening
# reaches the farther beyond R the larger the kappas are.
#   screenmap plot OUT.h5
parameters:
  alpha_B: -1
  alpha_M: 1
  kappa_K: 100
  kappa_minus: [0, 1e4, 1e5, 1e6]
  kappa_plus: {same_as: kappa_minus}
  source: nfw
  M200c: 1e15 Msun
  concentration: 4
  extent: 10
profiles: {from: 0.03, to: 8, count: 60, scale: log}
profile_outputs: [mass_ratio, delta_sigma, sigma_los]
