# `make` builds the C libraries for installing, and `make install` copies them. The variables are
# cargo-c's: PREFIX, LIBDIR, INCLUDEDIR and DESTDIR. What depends on the system's format of libraries is
# in elf.mk and mach-o.mk. JIT=0 leaves the code generator out.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
FORMAT ?= $(if $(filter Darwin,$(shell uname -s)),mach-o,elf)

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
RELEASE := $(CARGO_TARGET_DIR)/release
DIST := $(CARGO_TARGET_DIR)/dist
# The choice is remembered, so that a later `make install` does not undo it.
BUILT_JIT := $(shell cat $(DIST)/jit 2>/dev/null)
JIT ?= $(or $(BUILT_JIT),1)
ifneq ($(JIT),$(BUILT_JIT))
.PHONY: $(DIST)/jit
endif
FEATURES := $(if $(filter 0,$(JIT)),--no-default-features)
SOURCES := Cargo.lock $(shell find classic/src codec/src ffi/src ffi/isal/src -name '*.rs')
LIB := $(DESTDIR)$(LIBDIR)
ISAL_INCLUDE := $(DESTDIR)$(INCLUDEDIR)/shardweave-isal

.PHONY: install install-libraries uninstall
.DELETE_ON_ERROR:

all: $(DIST)/built

# So that `sudo make install` after `make` does not need cargo.
$(DIST)/built: $(SOURCES) $(DIST)/jit
	$(CARGO) build --release --package shardweave-ffi --package shardweave-isal $(FEATURES)
	touch $@

$(DIST)/jit:
	mkdir -p $(DIST)
	echo $(JIT) >$@

include ffi/install/$(FORMAT).mk

POINTER_SIZE = $(shell echo __SIZEOF_POINTER__ | $(CC) -E -P -x c - | tr -d '[:space:]')
FILL = sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
	-e 's|@VERSION@|$(VERSION)|' -e 's|@SHARED@|$(SHARED)|' -e 's|@LOAD_NAME@|$(LOAD_NAME)|' \
	-e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' -e 's|@POINTER_SIZE@|$(POINTER_SIZE)|'
# pkg-config can then follow a tree that has been moved.
FILL_PC = $(FILL) -e 's|dir=$(PREFIX)/|dir=$${prefix}/|'

install: install-libraries
	install -d "$(LIB)/pkgconfig" "$(LIB)/cmake/shardweave" "$(LIB)/shardweave-isal/pkgconfig" "$(ISAL_INCLUDE)/isa-l"
	install -m 644 include/shardweave.h include/shardweave.hpp "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 ffi/isal/include/isa-l.h "$(ISAL_INCLUDE)"
	for name in erasure_code gf_vect_mul raid; do ln -sf ../isa-l.h "$(ISAL_INCLUDE)/isa-l/$$name.h" || exit 1; done
	umask 022 && for name in shardweave shardweave-isal; do \
		$(FILL_PC) ffi/install/$$name.pc.in >"$(LIB)/pkgconfig/$$name.pc" || exit 1; done
	ln -sf ../../pkgconfig/shardweave-isal.pc "$(LIB)/shardweave-isal/pkgconfig/libisal.pc"
	umask 022 && for name in shardweave-config shardweave-config-version; do \
		$(FILL) ffi/install/$$name.cmake.in >"$(LIB)/cmake/shardweave/$$name.cmake" || exit 1; done

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)"/shardweave.h "$(DESTDIR)$(INCLUDEDIR)"/shardweave.hpp
	rm -f "$(LIB)"/libshardweave.* "$(LIB)"/libshardweave_isal.* "$(LIB)"/pkgconfig/shardweave.pc "$(LIB)"/pkgconfig/shardweave-isal.pc
	rm -rf "$(LIB)/cmake/shardweave" "$(LIB)/shardweave-isal" "$(ISAL_INCLUDE)"
