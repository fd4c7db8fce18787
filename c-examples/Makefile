# `make run` builds the library and the examples, and runs them. FILE chooses the file to protect.

CARGO ?= cargo
CARGO_TARGET_DIR ?= ../target
LIB_DIR := $(abspath $(CARGO_TARGET_DIR))/release
FILE ?= ../README.md

CFLAGS ?= -O2
CXXFLAGS ?= -O2
COMMON := -Wall -Wextra -Wpedantic -Werror -I../include
SHARED := -L"$(LIB_DIR)" -Wl,-rpath,"$(LIB_DIR)" -lshardweave

.PHONY: all run library clean

all: build/roundtrip build/raid6 build/wide build/shards build/archive build/scratch build/disc

run: all
	build/roundtrip "$(FILE)"
	build/raid6
	build/wide
	build/shards "$(FILE)"
	build/archive "$(FILE)"
	build/scratch
	build/disc

library:
	$(CARGO) build --release --package shardweave-ffi --package shardweave-isal
	@mkdir -p build

build/%: %.c library
	$(CC) -std=c99 $(COMMON) $(CFLAGS) $< -o $@ $(SHARED)

build/%: %.cpp library
	$(CXX) -std=c++17 $(COMMON) $(CXXFLAGS) $< -o $@ $(SHARED)

clean:
	rm -rf build
