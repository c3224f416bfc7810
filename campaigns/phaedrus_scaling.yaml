# r_star ~ mu holds only for equal kappas. At fixed R the exponent is (kappa_plus + kappa_minus) / (2 kappa_minus).
parameters:
  alpha_B: -0.2
  alpha_M: {same_as: alpha_B, times: -1}
  delta_c: {from: 1e8, to: 1e14, count: 13, scale: log}
  R: 1e-6
tables:
  - - {name: "1:0", kappa_minus: 1e20, kappa_plus: 0}
    - {name: "2:1", kappa_minus: 1e20, kappa_plus: 0.5e20}
    - {name: "1:1", kappa_minus: 1e20, kappa_plus: 1e20}
    - {name: "1:2", kappa_minus: 1e20, kappa_plus: 2e20}
    - {name: "1:3", kappa_minus: 1e20, kappa_plus: 3e20}
profiles: false
