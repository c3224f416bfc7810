# Brans-Dicke with a cosmological constant, for three values of omega. beta = 1 / (2 omega + 3).
K: omega * X / phi - Lambda
G4: phi / 2
constants:
  omega: [15, 100, 1000]
  Lambda: 2.1
Omega_m0: 0.3
start: {z: 1000, phi: 1, phi_dot: H * phi / (1 + omega)}
tune: Lambda
z: {from: 0, to: 3, count: 31}
