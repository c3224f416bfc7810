# A thawing field with a Galileon term and a coupling to curvature, followed from rest at z = 10,000. Each
# theory is tuned to H(0) = H0, and must carry an empty void through its whole history.
theory:
  K: X - (V0 + beta*phi + m2*phi^2/2)
  G3: -g*X
  G4: (1 - xi*phi^2)/2
  start: {z: 10000, phi: 0, phi_dot: 0}
  tune: V0
parameters:
  xi: {from: 0.01, to: 3, count: 20, scale: log}
  g: {from: 1e-9, to: 10, count: 20, scale: log}
  V0: 2.1
  beta: 2
  m2: -1
  Omega_m0: 0.31
tests: [cassini, empty_void]
evolve: true
profiles: false
