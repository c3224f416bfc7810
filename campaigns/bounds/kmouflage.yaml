# K-mouflage against the orbit of Mars and the drift of G, with an older bound on that drift too.
#   screenmap plot OUT.h5
theory: kmouflage
parameters:
  beta: {from: 1e-4, to: 1, count: 9, scale: log}
  K0: 1
tests:
  - mars_precession
  - g_drift
  - {name: older drift, test: g_drift, measured: {test_value: {min: -1e-12, max: 1e-12}}}
profiles: false
