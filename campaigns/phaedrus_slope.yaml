# The Phaedrus slope against the ratio of the kappas: n -> kappa_plus / (kappa_plus + kappa_minus).
parameters:
  alpha_B: -0.2
  alpha_M: {same_as: alpha_B, times: -1}
  kappa_minus: 1e10
  kappa_plus: {from: 1e8, to: 1e11, count: 61, scale: log}
  delta_c: 1e4
profiles: false
