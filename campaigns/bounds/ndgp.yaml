# nDGP against the orbit of Mars, with our bound and with the tighter one that is usually quoted.
#   screenmap plot OUT.h5
theory: ndgp
parameters:
  H0_rc: {from: 1e-3, to: 1, count: 7, scale: log}
tests:
  - mars_precession
  - {name: one sigma, test: mars_precession, measured: {test_value: {min: -20, max: 20}}}
profiles: false
