# A survey of the paper's equation over eight axes, for 'screenmap report'. The objects are an empty void and
# ever denser spheres. M2 is not 0, so that a void has a limit under the chameleon term too.
parameters:
  alpha_B: [0.1, 0.5, 1.5]
  alpha_M: [0, 0.2]
  Gamma: [0.5, 2]
  kappa_minus: [0, 1e8, 1e9, 1e10]
  kappa_plus: [0, 1e8, 1e9]
  M_nl2: [0, 1e15, 1e19]
  M2: 1
  delta_c: [-1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7]
  R: [0.01, 0.1]
  max_force_ratio: 0.1
profiles: false
