# Builds the examples against an installed shardweave, or with -DCHECKOUT=PATH against its source.
# -DLIBRARY=static links the static library.
cmake_minimum_required(VERSION 3.13)
project(shardweave_examples C CXX)

set(LIBRARY shardweave CACHE STRING "shardweave or static")
set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)
if(CHECKOUT)
  add_subdirectory("${CHECKOUT}" shardweave)
else()
  find_package(shardweave 0.1 REQUIRED)
endif()

foreach(source roundtrip.c wide.c shards.c archive.c scratch.c disc.c raid6.cpp)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} shardweave::${LIBRARY})
endforeach()
