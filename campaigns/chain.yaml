# The theories of a chain, each against the stacked voids of one file. Both files are toys.
theory: propto_omega
parameters:
  source: {file: data/stacked_voids.csv, x: scaled radius, delta: contrast, each: size}
  R: 20
  probe: 0.5
  max_force_ratio: .inf
tables:
  - {chain: data/toy_chain, columns: {c_B: parameters_smg__2}, burn_in: 0.3}
profiles: false
