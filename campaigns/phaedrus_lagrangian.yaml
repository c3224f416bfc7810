# Phaedrus screening from a Lagrangian, in a halo like the Milky Way's. A mass holds the cosmic field at
# phi = 2.3 / m2, and the kinetic term doubles at phi = c / m2.
#   screenmap plot phaedrus_lagrangian.h5 --of mechanism
theory:
  K: (1 + (m2*phi/c)^2)*X - 2.1 - m2*phi^2/2
  G4: (1 + phi/2)/2
  start: {z: 0.5, minimum_near: 2.3/m2}
parameters:
  m2: {from: 1e5, to: 1e11, count: 13, scale: log}
  c: {from: 3, to: 3000, count: 7, scale: log}
  source: nfw
  M200c: 1e12 Msun
  concentration: 10
  extent: 1
  r_probe: 8 kpc
profiles: false
