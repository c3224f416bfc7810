# Gives the targets screenmap::solver and screenmap::physics.
include(CMakeFindDependencyMacro)
find_dependency(SUNDIALS)
find_dependency(fmt)
include(${CMAKE_CURRENT_LIST_DIR}/screenmap-targets.cmake)
