# The program, the solver as a library for find_package(screenmap), the manual, and a Debian package of them all.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/screenmap)

install(TARGETS screenmap)
install(TARGETS screenmap_physics screenmap_solver EXPORT screenmap)
# Each header in include/ is a promise.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/screenmap TYPE INCLUDE)
install(EXPORT screenmap NAMESPACE screenmap:: FILE screenmap-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(screenmap-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES install/screenmap-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/screenmap-config-version.cmake
        DESTINATION ${package_folder})

# Beside the manual lies all that 'pip install' needs to build the Python package, for whichever Python a user has.
set(shared_folder ${CMAKE_INSTALL_DATADIR}/screenmap)
foreach(folder campaigns docs include src)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/${folder}/ DESTINATION ${shared_folder}/${folder} PATTERN __pycache__ EXCLUDE)
endforeach()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cluster DESTINATION ${shared_folder}
        FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
foreach(file README.md CMakeLists.txt pyproject.toml environment.yml scripts/debian-packages.txt)
  install(FILES ${PROJECT_SOURCE_DIR}/${file} DESTINATION ${shared_folder})
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The screenmap developers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
if(MPI_FOUND)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
endif()
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libsundials-dev, libfmt-dev")
include(CPack)
