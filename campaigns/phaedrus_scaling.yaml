# r_star ~ mu holds only for equal kappas. At fixed R the exponent is (kappa_plus + kappa_minus) / (2 kappa_minus).
# The sources are the size of a star, which keeps r_star inside the horizon.
#   screenmap fit OUT.h5
parameters:
  alpha_B: -0.2
  alpha_M: {same_as: alpha_B, times: -1}
  kappa_minus: 1e14
  delta_c: {from: 2e27, to: 1e30, count: 12, scale: log}
  R: 1e-14
tables:
  - - {name: "κ₋:κ₊ = 1:0", kappa_plus: 0}
    - {name: "κ₋:κ₊ = 2:1", kappa_plus: 0.5e14}
    - {name: "κ₋:κ₊ = 1:1", kappa_plus: 1e14}
    - {name: "κ₋:κ₊ = 1:2", kappa_plus: 2e14}
    - {name: "κ₋:κ₊ = 1:3", kappa_plus: 3e14}
profiles: false
