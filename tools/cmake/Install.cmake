include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/trilith)
set(built ${PROJECT_BINARY_DIR})

install(TARGETS trilith_program)
install(TARGETS trilith EXPORT trilithTargets)
install(DIRECTORY include/trilith TYPE INCLUDE)
install(EXPORT trilithTargets NAMESPACE trilith:: DESTINATION ${package_dir})
# Released interfaces keep working, so any later version will do.
write_basic_package_version_file(trilithConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES tools/cmake/trilithConfig.cmake tools/cmake/LinkedLibraries.cmake
              ${built}/trilithConfigVersion.cmake DESTINATION ${package_dir})

install(FILES ${built}/trilith.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${built}/trilith.bash RENAME trilith
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${built}/_trilith DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
install(FILES README.md config/trilith.conf TYPE DOC)
install(DIRECTORY docs docs/examples TYPE DOC)
if(TARGET trilith-mpi)
  install(TARGETS trilith-mpi COMPONENT mpi)
endif()

# trilith-mpi is a package of its own, so that trilith does not depend on MPI.
set(CPACK_GENERATOR DEB)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Trilith maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME trilith)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The trilith command, and the C++ library behind it.")
# The library is static, so a program built on it links these too. libarchive is loaded at run time.
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS
    "libarchive13, libbrotli-dev, libbz2-dev, libfmt-dev, libhwy-dev, libisal-dev, liblz4-dev, \
liblzma-dev, libsnappy-dev, libstxxl-dev, \
libutf8proc-dev, libxxhash-dev, libzstd-dev")
set(CPACK_DEBIAN_MPI_PACKAGE_NAME trilith-mpi)
set(CPACK_DEBIAN_MPI_DESCRIPTION "The trilith-mpi command, which spreads one graph over a cluster.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "trilith, openmpi-bin")
include(CPack)
