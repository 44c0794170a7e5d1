# Builds and installs libsoftpolar on Linux and other ELF systems:
#     make && make install PREFIX=/usr/local
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
OBJCOPY ?= objcopy
CBINDGEN ?= cbindgen
CARGO_TARGET_DIR ?= ../../target

BUILT := $(CARGO_TARGET_DIR)/release/libsoftpolar_c
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
# build.rs writes the same name into the library.
SONAME := libsoftpolar.so.0
HEADER := --quiet --config cbindgen.toml --output include/softpolar.h src/lib.rs

ARCHIVE := $(CARGO_TARGET_DIR)/release/softpolar-c/libsoftpolar.a
FILL := sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|'

.PHONY: all install header check-header

all:
	$(CARGO) build --release --locked --target-dir "$(CARGO_TARGET_DIR)"
	$(MAKE) "$(ARCHIVE)"

# Rust's archive also exports its own runtime, and functions such as sqrt that would take the place
# of the program's. So it is linked into one object that keeps softpolar_* alone.
$(ARCHIVE): $(BUILT).a
	mkdir -p "$(@D)"
	$(LD) -r --gc-sections --force-group-allocation -o "$(@D)/softpolar.o" \
	    $$(sed -n 's/^[a-z][^(]*[ *]\(softpolar_[a-z0-9_]*\)(.*/-u \1/p' include/softpolar.h) "$<"
	$(OBJCOPY) --wildcard --keep-global-symbol='softpolar_*' --strip-debug \
	    --remove-section=.llvmbc --remove-section=.llvmcmd "$(@D)/softpolar.o"
	rm -f "$@"
	$(AR) rcs "$@" "$(@D)/softpolar.o"

# It builds only if nothing is built yet, since `sudo make install` seldom finds cargo.
install:
	test -f "$(BUILT).so" || $(MAKE) all
	$(MAKE) "$(ARCHIVE)"
	install -d "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(LIBDIR)/pkgconfig" \
	    "$(DESTDIR)$(LIBDIR)/cmake/softpolar"
	install -m 644 include/softpolar.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 "$(ARCHIVE)" "$(DESTDIR)$(LIBDIR)/libsoftpolar.a"
	install -m 755 "$(BUILT).so" "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libsoftpolar.so"
	$(FILL) softpolar.pc.in > "$(DESTDIR)$(LIBDIR)/pkgconfig/softpolar.pc"
	for file in softpolar-config softpolar-config-version; do \
	    $(FILL) cmake/$$file.cmake.in > "$(DESTDIR)$(LIBDIR)/cmake/softpolar/$$file.cmake"; done

header:
	$(CBINDGEN) $(HEADER)

check-header:
	$(CBINDGEN) --verify $(HEADER)
