# `make run` builds the library and the examples, and runs them; FILE chooses the file to protect.
# `make test` also runs the C interface's tests, against the shared and the static library;
# RUNNER, such as valgrind, wraps the shared ones.

CARGO ?= cargo
CARGO_TARGET_DIR ?= ../target
LIB_DIR := $(abspath $(CARGO_TARGET_DIR))/release
FILE ?= ../README.md
TESTS := $(filter-out huge jit,$(basename $(notdir $(wildcard ../ffi/tests/*.c))))
# They read /proc, load the shared library themselves, and make coroutines.
LINUX_TESTS := $(if $(filter Linux,$(shell uname -s)),build/test-jit-static build/test-isal-stack)

CFLAGS ?= -O2
CXXFLAGS ?= -O2
COMMON := -Wall -Wextra -Wpedantic -Werror -pthread -I../include
SHARED := -L"$(LIB_DIR)" -Wl,-rpath,"$(LIB_DIR)" -lshardweave
STATIC := "$(LIB_DIR)/libshardweave.a" -lpthread -ldl -lm

.PHONY: all run test test-huge test-many-plans library clean

all: build/roundtrip build/raid6 build/wide build/scratch build/disc

run: all
	build/roundtrip "$(FILE)"
	build/raid6
	build/wide
	build/scratch
	build/disc

test: run $(TESTS:%=build/test-%-shared) $(TESTS:%=build/test-%-static) build/test-wrapper build/test-isal-results $(LINUX_TESTS)
	for name in $(TESTS); do $(RUNNER) build/test-$$name-shared && build/test-$$name-static || exit 1; done
	$(RUNNER) build/test-wrapper
	$(RUNNER) build/test-isal-results | diff ../ffi/isal/tests/results.txt -
	for test in $(LINUX_TESTS); do $$test || exit 1; done

test-many-plans: build/test-jit-static
	$< many

test-huge: build/test-huge-shared
	$<

library:
	$(CARGO) build --release --package shardweave-ffi --package shardweave-isal
	@mkdir -p build

build/%: %.c library
	$(CC) -std=c99 $(COMMON) $(CFLAGS) $< -o $@ $(SHARED)

build/%: %.cpp library
	$(CXX) -std=c++17 $(COMMON) $(CXXFLAGS) $< -o $@ $(SHARED)

build/test-%-shared: ../ffi/tests/%.c library
	$(CC) -std=c99 $(COMMON) $(CFLAGS) $< -o $@ $(SHARED)

build/test-%-static: ../ffi/tests/%.c library
	$(CC) -std=c99 $(COMMON) $(CFLAGS) $< -o $@ $(STATIC)

build/test-jit-static: COMMON += -DSHARED_LIBRARY='"$(LIB_DIR)/libshardweave.so"'

build/test-wrapper: ../ffi/tests/wrapper.cpp library
	$(CXX) -std=c++17 $(COMMON) $(CXXFLAGS) $< -o $@ $(SHARED)

build/test-isal-%: ../ffi/isal/tests/%.c library
	$(CC) -std=c99 $(COMMON) -I../ffi/isal/include $(CFLAGS) $< -o $@ $(SHARED)_isal

clean:
	rm -rf build
