# Which voids does a chameleon's wall save from the fold of a Vainshtein term?
#   screenmap plot OUT.h5 --of status
# This is the mixture of arXiv:2610.36166. With y the field over its ambient value, x = r/R and the density over the mean,
#   stiffness Laplacian(y) + 2 beta (x y'^2)'/x^2 = density - 1/y^2,    where beta = 3 Omega_m0 stiffness^2 kappa_V.
# Here beta runs from 0.0018 to 0.32. With no potential the field folds where beta |delta_c|/stiffness^2 > 3/8.
theory:
  V: (3*Omega_m0)^3 * stiffness^2 * (10*Mpc_h)^4 / phi
  A: exp(phi)
  minimum_near: 1e-6
parameters:
  stiffness: 0.2
  kappa_V: {from: 0.05, to: 8.88888888888889, count: 76, scale: log}
  delta_c: {from: -0.95, to: -0.01, count: 140}
  R: 10
  epsilon: 0.05
profiles: false
