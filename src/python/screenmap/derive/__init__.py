"""From a Lagrangian to a table of coefficients. Units: 8 pi G = H0 = 1."""
