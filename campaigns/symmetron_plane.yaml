# The symmetron that laboratories look for, with a range of about a millimetre.
#   screenmap plot OUT.h5
theory: symmetron_lab
parameters:
  mu_phi: 0.1 meV
  M_phi: {from: 1e-5 GeV, to: 1e5 GeV, count: 21, scale: log}
  lambda_phi: {from: 1e-12, to: 1e4, count: 17, scale: log}
tests: [atom_interferometer]
profiles: false
