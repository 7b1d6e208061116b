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

include(GoogleTest)

# Optimising the tests any further would take longer than running them.
set(test_optimisation -O1)
if(TRILITH_SANITIZE)
  set(test_optimisation -O0)
endif()

# A folder is compiled as one unit, since GoogleTest's headers take most of the time.
function(add_suites folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_executable(${folder}_tests ${sources})
  set_target_properties(${folder}_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${folder}_tests PRIVATE ${test_optimisation})
  target_link_libraries(${folder}_tests PRIVATE test_support ${ARGN})
  gtest_discover_tests(${folder}_tests TEST_PREFIX ${folder}. DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900 ${${folder}_properties})
endfunction()

add_suites(library)

add_library(fault_injector MODULE faults/injector.cpp)
set_target_properties(fault_injector PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(fault_injector PRIVATE ${CMAKE_DL_LIBS})
add_suites(program trilith_cli)
add_dependencies(program_tests trilith_program makegraph fault_injector trilith_help)
if(TARGET trilith-mpi)
  # Two runs of Open MPI 4 can race to create and remove the temporary directory that they share.
  set(mpi_properties RESOURCE_LOCK mpirun)
  add_suites(mpi nlohmann_json::nlohmann_json)
  add_dependencies(mpi_tests trilith_program trilith-mpi makegraph fault_injector)
endif()

if(TARGET trilith_python)
  add_test(NAME python.module COMMAND Python::Interpreter -B -m unittest test_module test_processes)
  set_tests_properties(python.module PROPERTIES TIMEOUT 900 ENVIRONMENT_MODIFICATION
    "PATH=path_list_prepend:${PROJECT_BINARY_DIR};PYTHONPATH=set:${PROJECT_BINARY_DIR}/python:${CMAKE_CURRENT_SOURCE_DIR}/python")
  add_test(NAME python.peers COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/with_peers.sh ${PROJECT_BINARY_DIR})
  # pip asks the build whether it is up to date.
  set_tests_properties(python.peers PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77 RUN_SERIAL ON)
endif()
