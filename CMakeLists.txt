# For add_subdirectory and FetchContent. It runs cargo, and defines the same targets as the installed
# package: shardweave::shardweave (shared) and shardweave::static.
cmake_minimum_required(VERSION 3.13)
project(shardweave C)

find_program(SHARDWEAVE_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT SHARDWEAVE_CARGO)
  message(FATAL_ERROR "shardweave needs Rust's cargo: install it, or set SHARDWEAVE_CARGO")
endif()
set(SHARDWEAVE_RUST_TARGET "" CACHE STRING "Rust's name for the system to build for, if it is not this one")
option(SHARDWEAVE_JIT "Include the generator of machine code" ON)
set(SHARDWEAVE_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Cargo's build folder")

set(options --release --locked --package shardweave-ffi --target-dir "${SHARDWEAVE_TARGET_DIR}")
set(built "${SHARDWEAVE_TARGET_DIR}/release")
if(NOT SHARDWEAVE_JIT)
  list(APPEND options --no-default-features)
endif()
if(SHARDWEAVE_RUST_TARGET)
  list(APPEND options --target ${SHARDWEAVE_RUST_TARGET})
  set(built "${SHARDWEAVE_TARGET_DIR}/${SHARDWEAVE_RUST_TARGET}/release")
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "to cross-compile shardweave, set SHARDWEAVE_RUST_TARGET")
endif()

set(import "")
set(whole "${built}/libshardweave.a")
set(static "${whole}")
if(WIN32)
  set(shared "${built}/shardweave.dll")
  set(import "${built}/libshardweave.dll.a")
  set(system kernel32 ntdll userenv ws2_32 dbghelp)
  if(MSVC)
    set(import "${built}/shardweave.dll.lib")
    set(whole "${built}/shardweave.lib")
    set(static "${whole}")
  endif()
elseif(APPLE)
  set(shared "${built}/libshardweave.dylib")
  set(system m)
else()
  set(shared "${built}/libshardweave.so")
  set(system -Wl,-z,nodelete pthread dl m)
  # As `make install` does, it keeps Rust's runtime out of the program's symbols.
  set(static "${CMAKE_CURRENT_BINARY_DIR}/libshardweave.a")
  add_custom_command(OUTPUT "${static}"
    COMMAND "${CMAKE_COMMAND}" -E env "CC=${CMAKE_C_COMPILER}" "OBJCOPY=${CMAKE_OBJCOPY}"
      sh "${CMAKE_CURRENT_SOURCE_DIR}/ffi/install/localize" "${whole}" "${CMAKE_CURRENT_SOURCE_DIR}/ffi/exports.txt" shardweave.o
    COMMAND "${CMAKE_AR}" rcs "${static}" shardweave.o
    DEPENDS shardweave-cargo "${whole}"
    VERBATIM)
endif()

# It always runs, since cargo knows best what has changed.
add_custom_target(shardweave-cargo
  COMMAND "${SHARDWEAVE_CARGO}" build ${options}
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  BYPRODUCTS "${shared}" "${whole}" ${import}
  USES_TERMINAL VERBATIM)
add_custom_target(shardweave-static DEPENDS shardweave-cargo "${static}")

add_library(shardweave::shardweave SHARED IMPORTED GLOBAL)
set_target_properties(shardweave::shardweave PROPERTIES
  IMPORTED_LOCATION "${shared}" IMPORTED_IMPLIB "${import}" IMPORTED_NO_SONAME TRUE)
add_library(shardweave::static STATIC IMPORTED GLOBAL)
set_target_properties(shardweave::static PROPERTIES
  IMPORTED_LOCATION "${static}" INTERFACE_LINK_LIBRARIES "${system}")
foreach(target shardweave::shardweave shardweave::static)
  set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_SOURCE_DIR}/include")
endforeach()
add_dependencies(shardweave::shardweave shardweave-cargo)
add_dependencies(shardweave::static shardweave-static)
