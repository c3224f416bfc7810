# The chameleon with V = Lambda^5/phi, from the laboratory to clusters. Papers plot M/M_Pl, which is 1/beta.
#   screenmap plot OUT.h5
theory: chameleon
parameters:
  beta: {from: 1e-4, to: 1e18, count: 23, scale: log}
  Lambda: {from: 1e-6 eV, to: 1e6 eV, count: 13, scale: log}
tests: [atom_interferometer, lunar_ep, cassini, cluster]
profiles: false
