# The package is put together in the build directory, so PYTHONPATH=build/python imports it.
set(package ${PROJECT_BINARY_DIR}/python/trilith)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
Python_add_library(trilith_python MODULE ${sources})
set_target_properties(trilith_python PROPERTIES OUTPUT_NAME _core SUFFIX .abi3.so
                      CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${package})
target_compile_definitions(trilith_python PRIVATE Py_LIMITED_API=0x030b0000)
target_link_libraries(trilith_python PRIVATE trilith_cli)
target_link_options(trilith_python PRIVATE -Wl,--exclude-libs,ALL)

file(GLOB python_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/trilith
     trilith/*.py trilith/*.pyi trilith/py.typed)
foreach(file ${python_files})
  configure_file(trilith/${file} ${package}/${file} COPYONLY)
endforeach()
