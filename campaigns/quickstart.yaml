# A first survey: Vainshtein screening over braiding and density, from a slight excess to the core of a galaxy.
# Between alpha_B = -0.4 and -0.2 the operator has the wrong sign, so dense objects have no solution there.
parameters:
  alpha_B: {from: -0.975, to: 1.475, count: 50}
  alpha_M: 0.2
  delta_c: {from: 1, to: 1e8, count: 97, scale: log}
  R: 0.01
