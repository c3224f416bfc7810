# All that screenmap needs, from conda-forge, with no root:
#     conda env create -f environment.yml && conda activate screenmap
#     pip install --no-build-isolation --no-deps .
name: screenmap
channels: [conda-forge, nodefaults]
dependencies:
  # To build.
  - c-compiler
  - cxx-compiler
  - cmake >=3.20
  - ninja
  - pip
  - scikit-build-core >=0.10
  - nanobind >=2.5
  # The libraries of the program.
  - openmpi
  - hdf5
  - sundials >=6
  - eigen
  - libboost-devel >=1.73
  - yaml-cpp
  - zlib
  - fmt >=9
  - nlohmann_json
  - cli11
  # Those of the Python package, as in pyproject.toml.
  - python >=3.10
  - numpy >=1.24
  - scipy >=1.10
  - h5py >=3.8
  - h5netcdf
  - xarray >=2023.9
  - pandas
  - matplotlib-base >=3.8
  - jinja2 >=3
  - mpmath
  - sympy >=1.12
