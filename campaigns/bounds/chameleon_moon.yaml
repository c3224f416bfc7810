# A chameleon with beta = 1 against lunar ranging, with an older bound too.
#   screenmap plot OUT.h5
theory: chameleon
parameters:
  beta: 1
  Lambda: {from: 1 meV, to: 1 eV, count: 7, scale: log}
tests:
  - lunar_ep
  - {name: older ranging, test: lunar_ep, measured: {test_value: {min: -1e-13, max: 1e-13}}}
profiles: false
