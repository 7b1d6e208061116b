# A folder may include only those before it in this list. A test holds them to that.
set(layers runtime storage storage/sort cluster graph io/parquet io/bytes io/read io/write
    prepare prepare/checkpoint prepare/stages triangles/kernel triangles triangles/rows
    analysis/passes analysis/measure analysis/choice analysis/columns analysis/timed analysis/truss
    analysis/community analysis/similarity analysis/modules analysis/estimate api)
list(TRANSFORM layers APPEND /*.cpp OUTPUT_VARIABLE patterns)
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS ${patterns})
list(REMOVE_DUPLICATES library_sources)

add_library(trilith STATIC ${library_sources})
add_library(trilith::trilith ALIAS trilith)
set_target_properties(trilith PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(trilith PUBLIC cxx_std_20)
target_compile_options(trilith PRIVATE -fno-semantic-interposition)
# Highway then also builds for the processors that count the bits of a vector.
target_compile_definitions(trilith PRIVATE HWY_WANT_AVX3_DL)
target_include_directories(trilith
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE .)
target_include_directories(trilith SYSTEM PRIVATE ${STXXL_INCLUDE_DIR} ${ARCHIVE_INCLUDE_DIR}
                           ${DATE_INCLUDE_DIR})
target_link_libraries(trilith PRIVATE trilith::linked
                      $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
# Parsing these again for each file would take half of the build.
target_precompile_headers(trilith PRIVATE <algorithm> <atomic> <chrono> <cmath> <condition_variable>
                          <deque> <filesystem> <functional> <map> <memory> <mutex> <numeric>
                          <optional> <set> <span> <stop_token> <string> <thread> <unordered_map>
                          <variant> <vector> <fmt/format.h>)
set(probing_sources count_group.cpp direct_visits.cpp find_cones.cpp hub_groups.cpp hub_kernel.cpp)
list(TRANSFORM probing_sources PREPEND triangles/kernel/)
# Vectorised, their probes become gathers, which measure slower than plain loads.
set_source_files_properties(${probing_sources} PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize
                            SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
# Their macros would leak into the other files of a unity build.
set_source_files_properties(storage/sort/stxxl_sorter.cpp io/read/spelling/time_syntax.cpp
                            io/write/number_speller.cpp prepare/numbering.cpp prepare/order_bin.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# GCC does not see that the date library leaves a field unused once it has failed to read it.
set_source_files_properties(io/read/spelling/time_syntax.cpp PROPERTIES
                            COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
set_source_files_properties(api/version.cpp PROPERTIES
                            COMPILE_DEFINITIONS TRILITH_VERSION="${PROJECT_VERSION}")

file(GLOB cli_sources CONFIGURE_DEPENDS apps/cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "main\\.cpp$")
add_library(trilith_cli STATIC ${cli_sources})
target_include_directories(trilith_cli PUBLIC .)
target_link_libraries(trilith_cli PUBLIC trilith nlohmann_json::nlohmann_json
                      PRIVATE Boost::program_options)

# These take over the process, and must not be linked into the Python module with the others.
set_source_files_properties(apps/cli/commands.cpp apps/cli/process.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(trilith_program apps/cli/main.cpp)
set_target_properties(trilith_program PROPERTIES OUTPUT_NAME trilith)
target_link_libraries(trilith_program PRIVATE trilith_cli)

add_executable(trilith_generate apps/cli/generate_main.cpp)
target_link_libraries(trilith_generate PRIVATE trilith_cli)
set(generated trilith.1 trilith.bash _trilith)
list(TRANSFORM generated PREPEND ${PROJECT_BINARY_DIR}/)
add_custom_command(OUTPUT ${generated} COMMAND trilith_generate ${PROJECT_BINARY_DIR}
                   DEPENDS trilith_generate)
add_custom_target(trilith_help ALL DEPENDS ${generated})

if(MPI_CXX_FOUND)
  file(GLOB mpi_sources CONFIGURE_DEPENDS apps/mpi/*.cpp)
  add_executable(trilith-mpi ${mpi_sources})
  target_link_libraries(trilith-mpi PRIVATE trilith_cli MPI::MPI_CXX)
endif()

if(Python_FOUND)
  set_target_properties(trilith_cli PROPERTIES POSITION_INDEPENDENT_CODE ON)
  add_subdirectory(apps/python)
endif()
