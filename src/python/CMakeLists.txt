find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

set_property(DIRECTORY PROPERTY COMPILE_OPTIONS "")
nanobind_add_module(_core NB_SUPPRESS_WARNINGS NOMINSIZE core.cpp judging.cpp kept_solver.cpp keywords.cpp solving.cpp
                    backgrounds.cpp formulas.cpp stored_campaign.cpp)
target_link_libraries(_core PRIVATE screenmap::judging screenmap::solver)
target_compile_definitions(_core PRIVATE SCREENMAP_VERSION="${PROJECT_VERSION}")

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION screenmap COMPONENT python)
  install(TARGETS screenmap RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
  return()
endif()

# The package runs from the build folder too: links to its sources beside the module, and its commands.
set(package ${PROJECT_BINARY_DIR}/python/screenmap)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS screenmap/*)
list(FILTER entries EXCLUDE REGEX __pycache__)
foreach(entry IN LISTS entries)
  cmake_path(GET entry FILENAME name)
  file(CREATE_LINK ${entry} ${package}/${name} SYMBOLIC)
endforeach()
set(modules plot.command derive.command reporting.command influence)
foreach(command module IN ZIP_LISTS python_commands modules)
  configure_file(launcher.in ${PROJECT_BINARY_DIR}/screenmap-${command} @ONLY)
endforeach()
