# All mechanisms at once: which one rules at twice the radius of a galaxy halo?
parameters:
  kappa_minus: {from: 1e5, to: 1e12, count: 48, scale: log}
  kappa_plus: {same_as: kappa_minus, times: 0.7}
  M_nl2: {from: 1e9, to: 1e20, count: 48, scale: log}
  alpha_B: 0.6
  alpha_M: 0.2
  M2: 1e3
  source: nfw
  concentration: 10
  extent: 1
  M200c: 1e12 Msun
  max_force_ratio: 0.02
profiles: false
