# Installing and packaging. The library goes into a folder of its own, which the loader never searches unasked.

PREFIX ?= /usr/local
STRIP ?= strip
ROOT = $(DESTDIR)$(PREFIX)
VERSION = $(shell sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q}' Cargo.toml)
DEB_ARCHITECTURE = $(shell dpkg --print-architecture)
DEB = build/evergl_$(VERSION)_$(DEB_ARCHITECTURE).deb
HAS_LIB32 = $(wildcard build/lib32/libGL.so.1)
install_binary = install -D -s --strip-program=$(STRIP)

.PHONY: install uninstall deb

# Root has seldom a Rust toolchain, so under sudo this installs what `make` has built.
install: $(if $(SUDO_USER),,all $(if $(HAS_LIB32),lib32)) ## install into PREFIX (/usr/local), under DESTDIR
	@test -e build/lib/libGL.so.1 || { echo "Run make first." >&2; exit 1; }
	$(install_binary) build/bin/evergl "$(ROOT)/bin/evergl"
	$(install_binary) -m 644 -t "$(ROOT)/lib/evergl" build/lib/libGL.so.1 build/lib/$(REDIRECT)
	$(install_binary) build/lib/evergl-indirect "$(ROOT)/lib/evergl/evergl-indirect"
	@$(call link_aliases,$(ROOT)/lib/evergl)
	$(call egl_vendor_file,$(PREFIX)/lib/evergl) | install -m 644 /dev/stdin "$(ROOT)/lib/evergl/egl_vendor.json"
ifneq ($(HAS_LIB32),)
	$(install_binary) -m 644 -t "$(ROOT)/lib32/evergl" build/lib32/libGL.so.1 build/lib32/$(REDIRECT)
	@$(call link_aliases,$(ROOT)/lib32/evergl)
	@umask 022; $(call link_platforms,$(ROOT)/lib32/evergl,$(ROOT)/lib/evergl)
endif
	install -D -m 644 include/evergl.h "$(ROOT)/include/evergl.h"
	install -D -m 644 packaging/evergl.1 "$(ROOT)/share/man/man1/evergl.1"
	sed 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|' packaging/evergl.pc.in | \
		install -D -m 644 /dev/stdin "$(ROOT)/lib/pkgconfig/evergl.pc"

uninstall: ## remove what `make install` put there
	rm -f "$(ROOT)/bin/evergl" "$(ROOT)/include/evergl.h" "$(ROOT)/share/man/man1/evergl.1" \
		"$(ROOT)/lib/pkgconfig/evergl.pc"
	rm -rf "$(ROOT)/lib/evergl" "$(ROOT)/lib32/evergl"

# The newest version of glibc that the binaries ask for.
NEEDED_GLIBC = objdump -T build/deb/usr/bin/evergl build/deb/usr/lib*/evergl/libGL.so.1 \
	build/deb/usr/lib/evergl/evergl-indirect | \
	sed -n 's/.*GLIBC_\([0-9.]*[0-9]\).*/\1/p' | sort -V | tail -n 1

deb: ## build a Debian package; it has the 32-bit library if `make lib32` has been run
	rm -rf build/deb
	@umask 022; $(MAKE) install SUDO_USER= PREFIX=/usr DESTDIR=build/deb
	gzip -9n build/deb/usr/share/man/man1/evergl.1
	install -D -m 644 LICENSE build/deb/usr/share/doc/evergl/copyright
	install -m 644 README.md build/deb/usr/share/doc/evergl/
	install -D -m 644 -t build/deb/usr/share/doc/evergl/docs docs/*
	sed "s/@VERSION@/$(VERSION)/; s/@GLIBC@/$$($(NEEDED_GLIBC))/; s/@SIZE@/$$(du -sk build/deb/usr | cut -f 1)/" \
		packaging/control.in | sed 's/@ARCHITECTURE@/$(DEB_ARCHITECTURE)/' | install -D -m 644 /dev/stdin build/deb/DEBIAN/control
	dpkg-deb --root-owner-group --build build/deb $(DEB)
