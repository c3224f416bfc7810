# A first survey: Vainshtein screening over braiding and density, from a galaxy group to a star cluster.
# Negative braiding with this run rate gives the operator the wrong sign, so dense objects have no solution there.
parameters:
  alpha_B: {from: -0.6, to: 1.5, count: 43}
  alpha_M: 0.2
  delta_c: {from: 1, to: 1e9, count: 46, scale: log}
  R: 0.1
