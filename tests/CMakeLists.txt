if(TRILITH_FUZZ)
  add_subdirectory(fuzz)
  return()
endif()

find_package(GTest REQUIRED)
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(test_support PUBLIC trilith GTest::gmock_main)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               BINARY_DIR="${PROJECT_BINARY_DIR}")

# Each file holds one suite and is one CTest test. A folder is compiled as one unit, since
# GoogleTest's headers take most of the time.
function(add_suites folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_executable(${folder}_tests ${sources})
  set_target_properties(${folder}_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${folder}_tests PRIVATE -O1)
  target_link_libraries(${folder}_tests PRIVATE test_support ${ARGN})
  foreach(source ${sources})
    file(STRINGS ${source} first_test REGEX "^TEST" LIMIT_COUNT 1)
    string(REGEX REPLACE "^TEST[_F]*\\(([A-Za-z0-9]+),.*" "\\1" suite "${first_test}")
    add_test(NAME ${folder}.${suite} COMMAND ${folder}_tests --gtest_filter=${suite}.*)
    set_tests_properties(${folder}.${suite} PROPERTIES TIMEOUT 900
                         SKIP_REGULAR_EXPRESSION "PASSED  \\] 0 tests")
  endforeach()
endfunction()

add_suites(library)

# These measure the real program's memory and limits, which sanitizers would upset.
if(NOT TRILITH_SANITIZE)
  add_library(fault_injector MODULE faults/injector.cpp)
  set_target_properties(fault_injector PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(fault_injector PRIVATE ${CMAKE_DL_LIBS})
  add_suites(program trilith_cli)
  add_dependencies(program_tests trilith_program makegraph fault_injector trilith_help)
  if(TARGET trilith-mpi)
    add_suites(mpi nlohmann_json::nlohmann_json)
    add_dependencies(mpi_tests trilith_program trilith-mpi makegraph)
  endif()
endif()
