# `make test` runs the C interface's tests, against the shared and the static library. RUNNER, such as
# valgrind, wraps the shared ones.
#
# `make test-portable` runs those that any system can, on a library that is already built. For another
# system, set CC, CXX, RUNNER and LIB_DIR, and EXE if programs have a suffix.

CARGO ?= cargo
CARGO_TARGET_DIR ?= ../target
LIB_DIR := $(abspath $(CARGO_TARGET_DIR))/release
BUILD := $(LIB_DIR)/c-tests

PORTABLE := cd checksums circ classic codeword files gf lrc plans rs vectored wide
POSIX := pool strain
# They read /proc, stand in for malloc, measure stacks and send signals.
LINUX := $(if $(filter Linux,$(shell uname -s)),jit-static no-malloc-static isal-stack isal-guest)

CFLAGS ?= -O2
CXXFLAGS ?= -O2
COMMON := -Wall -Wextra -Wpedantic -Werror -pthread -I../include -DGOLDEN_FOLDER='"../codec/tests/data/v1"'
SHARED := -L"$(LIB_DIR)" -Wl,-rpath,"$(LIB_DIR)" -lshardweave
STATIC := "$(LIB_DIR)/libshardweave.a" -lpthread -ldl -lm

.PHONY: test test-portable test-posix test-huge test-many-plans library always
.PRECIOUS: $(BUILD)/%-shared$(EXE) $(BUILD)/%-static $(BUILD)/isal-%$(EXE)

test: library
	$(MAKE) test-portable test-posix $(addprefix run-,$(PORTABLE:%=%-static) $(POSIX:%=%-static) $(LINUX))
	$(if $(LINUX),$(MAKE) run-guest-static ARGS="$(LIB_DIR)/libshardweave.so")

test-portable: $(PORTABLE:%=$(BUILD)/%-shared$(EXE)) $(BUILD)/wrapper$(EXE) $(BUILD)/isal-results$(EXE)
	for test in $(filter-out %/isal-results$(EXE),$^); do $(RUNNER) $$test || exit 1; done
	$(RUNNER) $(BUILD)/isal-results$(EXE) >$(BUILD)/results.txt
	tr -d '\r' <$(BUILD)/results.txt | diff isal/tests/results.txt -
	SHARDWEAVE_BYPASS_CACHE=1 $(RUNNER) $(BUILD)/isal-results$(EXE) | tr -d '\r' | diff isal/tests/results.txt -

test-posix: $(POSIX:%=$(BUILD)/%-shared)
	for test in $^; do $(RUNNER) $$test || exit 1; done

test-many-plans: library
	$(MAKE) run-jit-static ARGS=many

test-huge: library
	$(MAKE) run-huge-shared

library:
	$(CARGO) build --release --package shardweave-ffi --package shardweave-isal

run-%: $(BUILD)/%
	$< $(ARGS)

always:
	@mkdir -p $(BUILD)

$(BUILD)/%-shared$(EXE): tests/%.c always
	$(CC) -std=c99 $(COMMON) $(CFLAGS) $< -o $@ $(SHARED)

$(BUILD)/%-static: tests/%.c always
	$(CC) -std=c99 $(COMMON) $(CFLAGS) $< -o $@ $(STATIC)

$(BUILD)/wrapper$(EXE): tests/wrapper.cpp always
	$(CXX) -std=c++17 $(COMMON) $(CXXFLAGS) $< -o $@ $(SHARED)

$(BUILD)/isal-%$(EXE): isal/tests/%.c always
	$(CC) -std=c99 $(COMMON) -Iisal/include $(CFLAGS) $< -o $@ $(SHARED)_isal
