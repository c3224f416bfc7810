# The cubic Galileon on its tracker, where H phi_dot = 1 / (3 c3). Units: 8 pi G = H0 = 1.
K: -X
G3: c3 * X
G4: 1/2
constants: {c3: 0.16}
Omega_m0: 0.27974
Omega_r0: 7.8e-5
start: {z: 30, phi: 0, phi_dot: 1 / (3 * c3 * H)}
tune: c3
z: {from: 0, to: 0.5, count: 101}
