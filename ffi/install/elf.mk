# The libraries of Linux and other ELF systems. This needs GNU binutils.

OBJCOPY ?= objcopy
SHARED := libshardweave.so.$(VERSION)
# No release breaks a program, so this never changes.
LOAD_NAME := libshardweave.so.0
SYSTEM_LIBS := -lpthread -ldl -lm
BUILT := $(DIST)/libshardweave.so $(DIST)/libshardweave.a $(DIST)/libisal.so.2

all: $(BUILT)

# One object in which only the listed symbols are global, so that Rust's runtime cannot clash with
# another copy in the same program.
define localize
$(CC) -r -nostdlib -Wl,--gc-sections,--force-group-allocation $$(sed 's/^/-Wl,-u,/' $<) $(RELEASE)/$(1) -o $@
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
	$(CC) -shared $(LDFLAGS) -Wl,-soname,$(LOAD_NAME),--gc-sections,-z,defs,-Bsymbolic $< $(SYSTEM_LIBS) -o $@

# It keeps its codecs for good, so unloading and loading it again would pile them up. Binding a symbol
# late would take kilobytes of the caller's stack.
$(DIST)/libisal.so.2: $(DIST)/isal.o
	$(CC) -shared $(LDFLAGS) -Wl,-soname,libisal.so.2,--gc-sections,-z,nodelete,-z,now,-z,defs,-Bsymbolic $< $(SYSTEM_LIBS) -o $@

install-libraries: $(BUILT)
	install -d "$(LIB)/shardweave-isal"
	install -m 644 $(DIST)/libshardweave.a "$(LIB)"
	install -m 755 $(DIST)/libshardweave.so "$(LIB)/$(SHARED)"
	ln -sf $(SHARED) "$(LIB)/$(LOAD_NAME)"
	ln -sf $(LOAD_NAME) "$(LIB)/libshardweave.so"
	install -m 755 $(DIST)/libisal.so.2 "$(LIB)/shardweave-isal"
	ln -sf libisal.so.2 "$(LIB)/shardweave-isal/libisal.so"
	ln -sf libisal.so.2 "$(LIB)/shardweave-isal/libisal-pyeclib.so.2"
