# The paper's Phaedrus model, K = X + g(phi) X^2 with a non-minimal G4, and a constant to close the universe.
K: X + g0 * (1 + phi) * X^2 - Lambda
G4: (1 + xi * phi) / 2
constants:
  g0: {from: 1, to: 1e3, count: 7, scale: log}
  xi: {from: 0.05, to: 0.4, count: 8}
  Lambda: 2.1
Omega_m0: 0.3
start: {z: 10, phi: 0, phi_dot: 0.01}
tune: Lambda
z: [0, 0.5, 1]
