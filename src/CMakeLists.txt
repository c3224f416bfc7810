# One library for each module. scripts/check_layers.py holds each to the modules that it may use.
# Only `physics` and `solver` are installed, so they also hold, WITH them, what implements the installed headers.
function(screenmap_module name)
  cmake_parse_arguments(MODULE "" "" "USES;HIDES;WITH;WITHOUT" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  if(MODULE_WITHOUT)
    list(FILTER sources EXCLUDE REGEX ${MODULE_WITHOUT})
  endif()
  if(MODULE_WITH)
    file(GLOB guests CONFIGURE_DEPENDS ${MODULE_WITH})
  endif()
  add_library(screenmap_${name} STATIC ${sources} ${guests})
  set_target_properties(screenmap_${name} PROPERTIES UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
  set_source_files_properties(${guests} PROPERTIES UNITY_GROUP ${name}_guests)
  add_library(screenmap::${name} ALIAS screenmap_${name})
  set_target_properties(screenmap_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(screenmap_${name} PUBLIC cxx_std_20)
  target_include_directories(screenmap_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                      $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
                                                      $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(screenmap_${name} PUBLIC ${MODULE_USES}
                        PRIVATE ${MODULE_HIDES} fmt::fmt $<BUILD_INTERFACE:Boost::headers>)
endfunction()

screenmap_module(physics WITH compat/point.cpp compat/scaling.cpp compat/theory.cpp)
# These see Boost.Multiprecision or Boost.Odeint, which are slow to compile.
set_property(SOURCE physics/formula/evaluation.cpp physics/formula/precise.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
file(GLOB_RECURSE jordan CONFIGURE_DEPENDS physics/theory/jordan/*.cpp)
set_source_files_properties(${jordan} PROPERTIES UNITY_GROUP jordan)
screenmap_module(formats USES screenmap::physics HIDES yaml-cpp::yaml-cpp ZLIB::ZLIB Iconv::Iconv)
screenmap_module(campaign USES screenmap::formats HIDES nlohmann_json::nlohmann_json)
screenmap_module(solver WITH shells/*.cpp predict/*.cpp compat/solver.cpp USES screenmap::physics
                 HIDES SUNDIALS::kinsol $<BUILD_INTERFACE:Eigen3::Eigen>)
file(GLOB shells CONFIGURE_DEPENDS shells/*.cpp)
set_source_files_properties(${shells} PROPERTIES UNITY_GROUP shells)
screenmap_module(store USES screenmap::campaign HIDES hdf5::hdf5_hl hdf5::hdf5 Threads::Threads)
if(HDF5_IS_PARALLEL)
  # Its headers include mpi.h, though only its serial driver is used.
  target_link_libraries(screenmap_store PRIVATE MPI::MPI_C)
endif()
if(MPI_FOUND)
  screenmap_module(survey WITHOUT "/no_network\\.cpp$" USES screenmap::store screenmap::solver HIDES MPI::MPI_C Threads::Threads)
  set_source_files_properties(survey/parallel/mpi_network.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                              COMPILE_DEFINITIONS "OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX")
else()
  screenmap_module(survey WITHOUT "/mpi_network\\.cpp$" USES screenmap::store screenmap::solver HIDES Threads::Threads)
endif()
screenmap_module(judging USES screenmap::campaign)
screenmap_module(analysis USES screenmap::survey screenmap::judging HIDES Threads::Threads)

# The solver reads neither errno nor the floating-point flags.
target_compile_options(screenmap_solver PRIVATE $<$<CONFIG:Release>:-O3> -fno-math-errno -fno-trapping-math -ffp-contract=fast)
# The solver is one unit, and at the default limit GCC stops inlining the small functions of its loops.
target_compile_options(screenmap_solver PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=inline-unit-growth=80>)
target_compile_definitions(screenmap_solver PRIVATE EIGEN_DONT_VECTORIZE EIGEN_MAX_ALIGN_BYTES=32)  # see newton/eigen_vector.cpp

find_package(Git QUIET)
if(GIT_FOUND AND EXISTS ${PROJECT_SOURCE_DIR}/.git)
  execute_process(COMMAND ${GIT_EXECUTABLE} describe --always --dirty --abbrev=12 --exclude=*
                  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE SCREENMAP_COMMIT
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(EXISTS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
  endif()
endif()
if(NOT SCREENMAP_COMMIT)
  # --reuse tells builds apart by this text, so sources that have no commit are known by their checksum.
  file(GLOB_RECURSE own_sources *.[ch]pp ${PROJECT_SOURCE_DIR}/include/*.hpp)
  foreach(path IN LISTS own_sources)
    file(SHA256 ${path} of_file)
    string(SHA256 checksum "${checksum}${of_file}")
  endforeach()
  string(SUBSTRING ${checksum} 0 12 checksum)
  set(SCREENMAP_COMMIT "sources ${checksum}")
endif()
configure_file(cli/build.cpp.in build.cpp @ONLY)

# By their endings, since results may have been written among them.
set(example_patterns campaigns/*.yaml campaigns/*.csv campaigns/*.txt campaigns/*.py cluster/*.sh cluster/*.sbatch cluster/*.pbs)
list(TRANSFORM example_patterns PREPEND ${PROJECT_SOURCE_DIR}/)
file(GLOB_RECURSE examples CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${example_patterns})
list(TRANSFORM examples PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE example_paths)
add_custom_command(OUTPUT example_files.cpp DEPENDS install/embed_examples.cmake ${example_paths} VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} "-DFILES=${examples}" -DOUTPUT=example_files.cpp
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/install/embed_examples.cmake)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/build.cpp ${CMAKE_CURRENT_BINARY_DIR}/example_files.cpp)
set_property(SOURCE ${generated} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)

file(GLOB_RECURSE commands CONFIGURE_DEPENDS cli/*.cpp)
add_library(screenmap_cli OBJECT ${commands} ${generated})
target_link_libraries(screenmap_cli PUBLIC screenmap::analysis CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
target_compile_options(screenmap_cli PRIVATE $<$<CONFIG:Release>:-O1>)
add_executable(screenmap)
target_link_libraries(screenmap PRIVATE screenmap_cli)
set_target_properties(screenmap PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

set(python_commands plot derive report sensitivity)
if(SCREENMAP_PYTHON OR SKBUILD)
  add_subdirectory(python)
else()
  foreach(command IN LISTS python_commands)
    file(REMOVE ${PROJECT_BINARY_DIR}/screenmap-${command})
  endforeach()
endif()
include(install/install.cmake)
