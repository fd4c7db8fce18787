# `make` builds the C libraries for installing, and `make install` copies them. Both need ELF and GNU
# binutils. The variables are cargo-c's: PREFIX, LIBDIR, INCLUDEDIR and DESTDIR.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
OBJCOPY ?= objcopy

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# No release breaks a program, so this never changes.
SONAME := libshardweave.so.0
SYSTEM_LIBS := -lpthread -ldl -lm
DIST := $(CARGO_TARGET_DIR)/dist
SOURCES := Cargo.lock $(shell find classic/src codec/src ffi/src ffi/isal/src -name '*.rs')
BUILT := $(DIST)/libshardweave.so $(DIST)/libshardweave.a $(DIST)/libisal.so.2

.PHONY: install uninstall
.DELETE_ON_ERROR:

all: $(BUILT)

# So that `sudo make install` after `make` does not need cargo.
$(DIST)/built: $(SOURCES)
	$(CARGO) build --release --package shardweave-ffi --package shardweave-isal
	mkdir -p $(DIST)
	touch $@

# One object in which only the listed symbols are global, so that Rust's runtime cannot clash with
# another copy in the same program.
define localize
$(CC) -r -nostdlib -Wl,--gc-sections,--force-group-allocation $$(sed 's/^/-Wl,-u,/' $<) $(CARGO_TARGET_DIR)/release/$(1) -o $@
$(OBJCOPY) --keep-global-symbols=$< --strip-unneeded --remove-section=.llvmbc --remove-section=.llvmcmd $@
endef

$(DIST)/shardweave.o: ffi/exports.txt $(DIST)/built
	$(call localize,libshardweave.a)

$(DIST)/isal.o: ffi/isal/exports.txt $(DIST)/built
	$(call localize,libshardweave_isal.a)

$(DIST)/libshardweave.a: $(DIST)/shardweave.o
	rm -f $@
	$(AR) rcs $@ $<

$(DIST)/libshardweave.so: $(DIST)/shardweave.o
	$(CC) -shared $(LDFLAGS) -Wl,-soname,$(SONAME),--gc-sections,-z,defs,-Bsymbolic $< $(SYSTEM_LIBS) -o $@

# It keeps its codecs for good, so unloading and loading it again would pile them up. Binding a symbol
# late would take kilobytes of the caller's stack.
$(DIST)/libisal.so.2: $(DIST)/isal.o
	$(CC) -shared $(LDFLAGS) -Wl,-soname,libisal.so.2,--gc-sections,-z,nodelete,-z,now,-z,defs,-Bsymbolic $< $(SYSTEM_LIBS) -o $@

LIB := $(DESTDIR)$(LIBDIR)
ISAL_INCLUDE := $(DESTDIR)$(INCLUDEDIR)/shardweave-isal
FILL := sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
	-e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|' -e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|'

install: $(BUILT)
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(LIB)/pkgconfig" "$(LIB)/cmake/shardweave" "$(LIB)/shardweave-isal"
	install -m 644 include/shardweave.h include/shardweave.hpp "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 $(DIST)/libshardweave.a "$(LIB)"
	install -m 755 $(DIST)/libshardweave.so "$(LIB)/libshardweave.so.$(VERSION)"
	ln -sf libshardweave.so.$(VERSION) "$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(LIB)/libshardweave.so"
	install -m 755 $(DIST)/libisal.so.2 "$(LIB)/shardweave-isal"
	ln -sf libisal.so.2 "$(LIB)/shardweave-isal/libisal.so"
	ln -sf libisal.so.2 "$(LIB)/shardweave-isal/libisal-pyeclib.so.2"
	install -d "$(ISAL_INCLUDE)/isa-l" "$(LIB)/shardweave-isal/pkgconfig"
	install -m 644 ffi/isal/include/isa-l.h "$(ISAL_INCLUDE)"
	for name in erasure_code gf_vect_mul raid; do ln -sf ../isa-l.h "$(ISAL_INCLUDE)/isa-l/$$name.h" || exit 1; done
	umask 022 && $(FILL) ffi/install/shardweave-isal.pc.in >"$(LIB)/pkgconfig/shardweave-isal.pc"
	ln -sf ../../pkgconfig/shardweave-isal.pc "$(LIB)/shardweave-isal/pkgconfig/libisal.pc"
	umask 022 && $(FILL) ffi/install/shardweave.pc.in >"$(LIB)/pkgconfig/shardweave.pc"
	umask 022 && for name in shardweave-config shardweave-config-version; do \
		$(FILL) ffi/install/$$name.cmake.in >"$(LIB)/cmake/shardweave/$$name.cmake" || exit 1; done

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)"/shardweave.h "$(DESTDIR)$(INCLUDEDIR)"/shardweave.hpp
	rm -f "$(LIB)"/libshardweave.a "$(LIB)"/libshardweave.so* "$(LIB)"/pkgconfig/shardweave.pc "$(LIB)"/pkgconfig/shardweave-isal.pc
	rm -rf "$(LIB)/cmake/shardweave" "$(LIB)/shardweave-isal" "$(ISAL_INCLUDE)"
