cmake_minimum_required(VERSION 3.25)
project(trilith VERSION 0.2.0 LANGUAGES CXX
        DESCRIPTION "List every triangle of a graph far larger than memory")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Parsing headers again for each file would take most of the build. To rebuild less after an edit,
# give -DCMAKE_UNITY_BUILD=OFF.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile several source files at a time")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 48)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

option(BUILD_TESTING "Build the tests and the microbenchmarks" ON)
option(TRILITH_MPI "Build trilith-mpi if MPI is found" ON)
set(TRILITH_PYTHON ON CACHE STRING "Build the Python module: ON if its headers are found, OFF or REQUIRED")
option(TRILITH_FUZZ "Build the libFuzzer targets; needs clang" OFF)
set(TRILITH_SANITIZE "" CACHE STRING "For example address,undefined or thread")

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-missing-field-initializers)
# GCC takes each file of a unity build for a header.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
# The vector code is written for vectors of a known size, so on ARM it uses NEON and not SVE.
add_compile_definitions("HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
if(TRILITH_SANITIZE)
  add_compile_options(-fsanitize=${TRILITH_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${TRILITH_SANITIZE})
endif()
if(TRILITH_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
endif()

include(GNUInstallDirs)
include(tools/cmake/Dependencies.cmake)
add_subdirectory(src)
add_subdirectory(tools)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
include(tools/cmake/Install.cmake)
