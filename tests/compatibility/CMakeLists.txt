# The program and the script here use only what commit 3417e2c has, and expected.txt is what they
# print with it. Never change them; a later release adds files of its own.
cmake_minimum_required(VERSION 3.25)
project(compatibility LANGUAGES CXX)
find_package(trilith REQUIRED)
add_executable(program program.cpp)
target_link_libraries(program PRIVATE trilith::trilith)
