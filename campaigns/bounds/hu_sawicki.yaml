# Hu-Sawicki f(R) in the Solar System and in a galaxy.
#   screenmap plot OUT.h5
theory: hu_sawicki
parameters:
  # Lunar ranging excludes only a narrow band, in which the Moon is no longer screened but the Earth still is.
  f_R0: [1e-8, 1e-7, 7e-7, 1e-6, 1e-5, 1e-4]
tests: [cassini, lunar_ep, galaxy_lens]
profiles: false
