# Which environmentally dependent dilatons survive the Sun, a galaxy lens and a cluster?
#   screenmap verdict OUT.h5
theory: {V: V0*exp(-lam*phi), A: 1 + A2*phi^2/2, minimum_near: 1e-6}
parameters:
  V0: 2.1
  lam: {from: 0.01, to: 10, count: 10, scale: log}
  A2: {from: 1e4, to: 1e10, count: 13, scale: log}
tests: [cassini, galaxy_lens, cluster]
profiles: false
