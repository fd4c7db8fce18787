# The libraries of macOS. A dylib holds the path that it is installed at, so it is linked when that is
# known: at `make install`.

# No release breaks a program, so the 0 never changes.
SHARED := libshardweave.0.dylib
LOAD_NAME := $(LIBDIR)/$(SHARED)
SYSTEM_LIBS := -lm

# Takes cargo's static library, the list of exports, the path under LIBDIR, and the versions.
define dylib
$(CC) -dynamiclib $(LDFLAGS) -install_name "$(LIBDIR)/$(3)" -compatibility_version $(4) -current_version $(5) \
	-Wl,-dead_strip,-headerpad_max_install_names $$(sed 's/.*/-Wl,-u,_&,-exported_symbol,_&/' $(2)) \
	$(RELEASE)/$(1) $(SYSTEM_LIBS) -o "$(LIB)/$(3)"
chmod 755 "$(LIB)/$(3)"
endef

install-libraries: $(DIST)/built
	install -d "$(LIB)/shardweave-isal"
	install -m 644 $(RELEASE)/libshardweave.a "$(LIB)"
	$(call dylib,libshardweave.a,ffi/exports.txt,$(SHARED),0.1.0,$(VERSION))
	ln -sf $(SHARED) "$(LIB)/libshardweave.dylib"
	$(call dylib,libshardweave_isal.a,ffi/isal/exports.txt,shardweave-isal/libisal.2.dylib,3.0.0,3.32.0)
	ln -sf libisal.2.dylib "$(LIB)/shardweave-isal/libisal.dylib"
