# The chameleon: a field pinned inside the source, a thin shell, and a Yukawa tail.
# alpha_M = -alpha_B switches the Vainshtein operator off, as in f(R).
#   screenmap plot OUT.h5 --of Q,flux,slope
parameters:
  alpha_B: -0.2
  alpha_M: {same_as: alpha_B, times: -1}
  M2: 1e7
  M_nl2: 1e14
  delta_c: [1e3, 1e4, 1e5, 1e6]
profiles: {from: 0.3, to: 6, count: 401, scale: log}
