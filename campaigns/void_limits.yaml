# How deep a void can each theory hold? An empty void either has a solution, or gives delta_crit.
# Without the mass, the limit would be -Gamma^2 / (4 (alpha_B + alpha_M) (alpha_B + 2 alpha_M) Omega_m).
parameters:
  alpha_B: {from: 0.1, to: 2, count: 40}
  Gamma: {from: 0.3, to: 3, count: 40, scale: log}
  M2: 1e4
  kappa_minus: 1e4
  kappa_plus: {same_as: kappa_minus}
  delta_c: -1
  R: 20
profiles: false
