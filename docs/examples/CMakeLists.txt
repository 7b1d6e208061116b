# A project of its own, built against an installed Trilith.
cmake_minimum_required(VERSION 3.25)
project(count_triangles CXX)
find_package(trilith REQUIRED)
add_executable(count_triangles count_triangles.cpp)
target_link_libraries(count_triangles PRIVATE trilith::trilith)
