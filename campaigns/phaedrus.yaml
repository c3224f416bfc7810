# Phaedrus screening with equal kappas: a plateau at n = 1/2, and r_star ~ mu.
parameters:
  alpha_B: -0.2
  alpha_M: {same_as: alpha_B, times: -1}
  kappa_minus: 1e13
  kappa_plus: {same_as: kappa_minus}
  delta_c: [1e3, 1e4, 1e5, 1e6]
  R: 0.001
profiles: {from: 0.1, to: 1e6, count: 241, scale: log}
