# A user's project, with a program for each of the installed libraries.
cmake_minimum_required(VERSION 3.10)
project(consumer C)

find_package(specfork ${WANTED_VERSION} REQUIRED COMPONENTS pool branch accel ${WANTED_COMPONENT})
find_package(specfork REQUIRED) # as a subproject would

set(examples "${CMAKE_CURRENT_SOURCE_DIR}/../../demo/examples")
add_executable(minimal "${examples}/minimal.c")
target_link_libraries(minimal PRIVATE specfork::specfork)
add_executable(parallel "${examples}/loops/parallel.c")
target_link_libraries(parallel PRIVATE specfork::pool)
add_executable(inject "${examples}/inject.c")
target_link_libraries(inject PRIVATE specfork::branch specfork::specfork)
add_executable(mixer "${examples}/accel/platform.c" "${examples}/accel/mixer_net.c")
target_link_libraries(mixer PRIVATE specfork::accel)
