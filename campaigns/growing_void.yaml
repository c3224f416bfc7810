# One void in f(R), at six times. A seed_amplitude is the same object at every z.
theory: hu_sawicki
evolve: shells
parameters:
  f_R0: 1e-5
  R_lagrangian: 10
  seed_amplitude: -4
  z: [9, 4, 2, 1, 0.5, 0]
  max_force_ratio: .inf
profiles: {from: 0.02, to: 4, count: 200}
