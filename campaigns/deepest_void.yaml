# The deepest smooth void that a chameleon lets survive until today. The fifth force piles up the void's ridge, so
# shells cross there earlier than in LCDM, whose deepest void has a mean contrast of -0.922.
theory: chameleon
evolve: shells
parameters:
  beta: {from: 0.1, to: 1.5, count: 20, scale: log}
  Lambda: {from: 1 eV, to: 100 eV, count: 20, scale: log}
  R_lagrangian: 2
  find: lin_deepest
profiles: false
