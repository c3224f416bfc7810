# K-mouflage: a plateau at n = 4/3, and r_star ~ mu^(1/2).
parameters:
  alpha_B: -0.2
  alpha_M: {same_as: alpha_B, times: -1}
  kappa_K: 1e10
  delta_c: [1e4, 1e5, 1e6, 1e7]
  R: 0.1
profiles: {from: 0.1, to: 1e5, count: 241, scale: log}
