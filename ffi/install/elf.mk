# The libraries of Linux and other ELF systems. This needs GNU binutils.

OBJCOPY ?= objcopy
SHARED := libshardweave.so.$(VERSION)
# No release breaks a program, so this never changes.
LOAD_NAME := libshardweave.so.0
# Whatever holds our code must stay loaded: a thread that has used it may run its destructors at any time.
SYSTEM_LIBS := -Wl,-z,nodelete -lpthread -ldl -lm
BUILT := $(DIST)/libshardweave.so $(DIST)/libshardweave.a $(DIST)/libisal.so.2 $(DIST)/libshardweave_isal.so

all: $(BUILT)

LOCALIZE = CC="$(CC)" OBJCOPY="$(OBJCOPY)" ffi/install/localize

$(DIST)/shardweave.o: ffi/exports.txt $(DIST)/built
	$(LOCALIZE) $(RELEASE)/libshardweave.a $< $@

$(DIST)/isal.o: ffi/isal/exports.txt $(DIST)/built
	$(LOCALIZE) $(RELEASE)/libshardweave_isal.a $< $@

$(DIST)/libshardweave.a: $(DIST)/shardweave.o
	rm -f $@
	$(AR) rcs $@ $<

$(DIST)/libshardweave.so: $(DIST)/shardweave.o
	$(CC) -shared $(LDFLAGS) -Wl,-soname,$(LOAD_NAME),--gc-sections,-z,defs,-Bsymbolic $< $(SYSTEM_LIBS) -o $@

# One stands in for ISA-L, and the other is preloaded beside it. Binding a symbol late would take kilobytes
# of the caller's stack.
$(DIST)/libisal.so.2 $(DIST)/libshardweave_isal.so: $(DIST)/isal.o
	$(CC) -shared $(LDFLAGS) -Wl,-soname,$(@F),--gc-sections,-z,now,-z,defs,-Bsymbolic $< $(SYSTEM_LIBS) -o $@

install-libraries: $(BUILT)
	install -d "$(LIB)/shardweave-isal"
	install -m 644 $(DIST)/libshardweave.a "$(LIB)"
	install -m 755 $(DIST)/libshardweave.so "$(LIB)/$(SHARED)"
	ln -sf $(SHARED) "$(LIB)/$(LOAD_NAME)"
	ln -sf $(LOAD_NAME) "$(LIB)/libshardweave.so"
	install -m 755 $(DIST)/libshardweave_isal.so "$(LIB)"
	install -m 755 $(DIST)/libisal.so.2 "$(LIB)/shardweave-isal"
	ln -sf libisal.so.2 "$(LIB)/shardweave-isal/libisal.so"
	ln -sf libisal.so.2 "$(LIB)/shardweave-isal/libisal-pyeclib.so.2"
