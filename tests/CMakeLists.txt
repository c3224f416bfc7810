find_package(GTest REQUIRED)

# One program for the modules without input and output, which the sanitizer build tests alone, and one for the rest.
function(screenmap_tests name)
  cmake_parse_arguments(TESTS "" "" "FOLDERS;USES" ${ARGN})
  list(TRANSFORM TESTS_FOLDERS APPEND /*.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${TESTS_FOLDERS})
  add_executable(${name} ${sources})
  target_include_directories(${name} PRIVATE .)
  target_compile_definitions(${name} PRIVATE SCREENMAP_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(${name} PRIVATE ${TESTS_USES} GTest::gtest_main fmt::fmt)
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
endfunction()

screenmap_tests(solver_tests FOLDERS physics solver shells USES screenmap::solver)
screenmap_tests(survey_tests FOLDERS campaign survey analysis USES screenmap::analysis)

# The program as a build without MPI has it. The linker takes this network before it looks for one in the library.
add_executable(screenmap_without_mpi ${PROJECT_SOURCE_DIR}/src/survey/parallel/no_network.cpp)
target_link_libraries(screenmap_without_mpi PRIVATE screenmap_cli)

file(GLOB tools CONFIGURE_DEPENDS tools/*.cpp)
foreach(tool IN LISTS tools)
  cmake_path(GET tool STEM name)
  add_executable(${name} ${tool})
  target_include_directories(${name} PRIVATE .)
  target_link_libraries(${name} PRIVATE screenmap::survey fmt::fmt)
endforeach()
