# Which theories pass the Sun, a galaxy, a cluster and a deep void together?
# The Sun's limit is Cassini's, read at 1.6 solar radii, where its signal passed. The limits on the galaxy and the
# cluster are only examples. A void need only have a stable solution.
parameters:
  alpha_B: {from: -1.475, to: 1.475, count: 60}
  alpha_M: {from: -0.78, to: 0.78, count: 40}
tables:
  - - {name: Sun, delta_c: 5.5e29, R: 1.53e-14, probe: 1.6, max_slip: 2.3e-5}
    - {name: galaxy, source: nfw, concentration: 10, delta_c: 200, R: 0.2, probe: 0.05, max_force_ratio: 0.01}
    - {name: void, source: hsw, delta_c: -0.9, R: 20, probe: 0.5, max_force_ratio: .inf}
    - {name: cluster, source: nfw, delta_c: 200, R: 1.5, probe: 1, max_force_ratio: 0.03}
profiles: false
