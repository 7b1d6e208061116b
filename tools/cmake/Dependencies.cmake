# tools/install-packages.sh installs all of these on Debian.
find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(nlohmann_json REQUIRED)
find_path(STXXL_INCLUDE_DIR stxxl/bits/algo/losertree.h REQUIRED)
find_path(DATE_INCLUDE_DIR date/date.h REQUIRED)
# Only its header is needed here. The library is loaded when an archive is met.
find_path(ARCHIVE_INCLUDE_DIR archive.h REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/LinkedLibraries.cmake)

if(TRILITH_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()

if(TRILITH_PYTHON AND NOT TRILITH_SANITIZE)
  if(TRILITH_PYTHON STREQUAL "REQUIRED")
    set(is_required REQUIRED)
  endif()
  # Debian's own is the one that has Debian's NumPy.
  find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
  find_package(Python 3.11 ${is_required} COMPONENTS Interpreter Development.Module)
endif()
