# Nested shells: a K-mouflage core (n = 4/3) inside a Phaedrus envelope (n = 1/2).
parameters:
  alpha_B: -0.2
  alpha_M: {same_as: alpha_B, times: -1}
  kappa_minus: 1e13
  kappa_plus: {same_as: kappa_minus}
  kappa_K: 1e10
  delta_c: 1e18
  R: 1e-7
profiles: {from: 0.1, to: 1e12, count: 261, scale: log}
