# A chameleon at the scale of dark energy against atom interferometry, with the first such experiment too.
#   screenmap plot OUT.h5
theory: chameleon
parameters:
  Lambda: 2.4 meV
  beta: {from: 1, to: 1e18, count: 19, scale: log}
tests:
  - atom_interferometer
  - {name: first experiment, test: atom_interferometer, measured: {test_value: {max: 5500}}}
profiles: false
