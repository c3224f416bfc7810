# The Vainshtein mechanism: flux and slope for four densities, and r_star ~ mu^(1/3).
parameters:
  alpha_B: 1.2
  Gamma: 0.9
  delta_c: [1e3, 1e5, 1e7, 1e9]
  R: 0.01
profiles: {from: 0.1, to: 1e5, count: 241, scale: log}
