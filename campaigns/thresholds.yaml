# The linear thresholds of f(R) against mass: lin_collapse for haloes, and lin_void for voids of mean contrast -0.8.
# They use the theory's own growth. For the convention of ReACT, multiply by growth_gr/growth.
theory: hu_sawicki
evolve: shells
parameters:
  f_R0: [1e-6, 1e-5, 1e-4]
  M_lagrangian: {from: 1e10, to: 1e16, count: 25, scale: log}
  delta_c: -0.8
  find: lin_collapse
  max_force_ratio: .inf
profiles: false
