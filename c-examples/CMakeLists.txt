# Builds the examples against an installed shardweave. -DLIBRARY=static links the static library.
cmake_minimum_required(VERSION 3.13)
project(shardweave_examples C CXX)

set(LIBRARY shardweave CACHE STRING "shardweave or static")
set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)
find_package(shardweave 0.1 REQUIRED)

foreach(source roundtrip.c wide.c scratch.c disc.c raid6.cpp)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} shardweave::${LIBRARY})
endforeach()
