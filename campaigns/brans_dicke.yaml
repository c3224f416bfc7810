# Cassini's bound on Brans-Dicke gravity, omega > 39,998.
#   screenmap boundary OUT.h5 --along omega
theory: brans_dicke
parameters:
  omega: {from: 1e2, to: 1e6, count: 17, scale: log}
tests: [cassini]
profiles: false
