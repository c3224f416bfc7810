# A density shape from a table, and a space sampled with Sobol points instead of a grid.
parameters:
  source: data/compensated_void.csv
  alpha_B: {from: 0.1, to: 2}
  Gamma: {from: 0.3, to: 3, scale: log}
  delta_c: {from: -1, to: -0.2}
  R: 20
  probe: 0.5
  max_force_ratio: .inf
sobol: {count: 1024, seed: 1}
profiles: false
