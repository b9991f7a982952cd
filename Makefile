# `make help` lists the targets.

PROFILE ?= release
CARGO ?= cargo
CFLAGS ?= -O2 -g
C_COMPILE = $(CC) -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Werror -pthread -Iinclude $(CFLAGS)
C_PACKAGES = gcc libc6-dev libgl-dev libx11-dev
CARGO_OUT = $(or $(CARGO_TARGET_DIR),target)
MACHINE := $(shell uname -m)
# Every name that loaders try. Under any that is missing, a program would get the system's library beside ours.
ALIASES = libGL.so libOpenGL.so libOpenGL.so.0 libGLX.so libGLX.so.0 libEGL.so libEGL.so.1 \
	libOSMesa.so libOSMesa.so.6 libOSMesa.so.7 libOSMesa.so.8 libGLX_evergl.so.0
REDIRECT = libevergl_redirect.so

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.PHONY: all demo test header exports clean help

# Replaces $(2) by a new file, so that programs that have the old one mapped keep running.
update = mkdir -p $(dir $(2)) && { cmp -s $(1) $(2) || cp --remove-destination $(1) $(2); }
link_aliases = for name in $(ALIASES); do ln -sf libGL.so.1 "$(1)/$$name"; done

# Compiles the launcher's dlopen into $(1) with the compiler $(2). Its last call has to become a jump.
compile_redirect = $(2) -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Werror -O2 -shared -fPIC -o $(1) src/preload/redirect.c -ldl

# Fills the folder $(1) from cargo's output in $(2); $(3) is the C compiler for that processor.
fill_library_folder = $(call update,$(2)/$(PROFILE)/libevergl.so,$(1)/libGL.so.1) && $(call link_aliases,$(1)) && \
	$(call compile_redirect,$(2)/$(PROFILE)/$(REDIRECT),$(3)) && $(call update,$(2)/$(PROFILE)/$(REDIRECT),$(1)/$(REDIRECT))

# Prints the file by which libglvnd's libEGL finds the library in the folder $(1).
egl_vendor_file = sed 's|@FOLDER@|$(1)|' packaging/egl_vendor.json.in

# The launcher preloads $(1)/platform/$PLATFORM/libGL.so.1, where $(1) has the 32-bit library and $(2) the 64-bit one.
# These are the values that glibc's loaders give to $PLATFORM on x86.
link_platforms = for name in i686 x86_64 haswell xeon_phi; do \
		case $$name in i686) from="$(1)" ;; *) from="$(2)" ;; esac; \
		mkdir -p "$(1)/platform/$$name" && ln -sfr "$$from/libGL.so.1" "$$from/$(REDIRECT)" "$(1)/platform/$$name/" || exit; \
	done

all: ## build/lib/libGL.so.1, its aliases and build/bin/evergl; PROFILE=quick rebuilds faster
	$(CARGO) build --profile $(PROFILE)
	@$(call fill_library_folder,build/lib,$(CARGO_OUT),$(CC))
	@$(call update,$(CARGO_OUT)/$(PROFILE)/evergl,build/bin/evergl)
	@$(call update,$(CARGO_OUT)/$(PROFILE)/evergl-indirect,build/lib/evergl-indirect)
	@$(call egl_vendor_file,$(CURDIR)/build/lib) >build/lib/egl_vendor.json

DEMO_FRAMES = 200

demo: ## run the example in a window or, without a display, save build/demo.png
	@scripts/require $(C_PACKAGES) $(if $(DISPLAY),,xvfb)
	@$(MAKE) all
	@$(MAKE) build/demo
ifdef DISPLAY
	build/demo
else
	scripts/with-xvfb '' build/bin/evergl --save-dir build --save-frames $(DEMO_FRAMES) build/demo $(DEMO_FRAMES)
	@mv build/frame-*$(DEMO_FRAMES).png build/demo.png
	@echo "There is no display, so the picture is in build/demo.png"
endif

build/demo: $(wildcard examples/demo/* examples/support/* include/*.h)
	$(C_COMPILE) -o $@ $(filter %.c,$^) -Lbuild/lib -Wl,-rpath,'$$ORIGIN/lib' -lGL -lX11 -lm

test: ## the Rust and C tests
	@scripts/require $(C_PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) all
	$(CARGO) test --profile $(PROFILE) --tests --quiet
	@$(MAKE) c-test

header: ## regenerate include/evergl.h
	@scripts/require cbindgen-web
	cbindgen --quiet --config cbindgen.toml --output include/evergl.h src/abi/header.rs

exports: all ## add the library's new symbols to .ci/exports.txt, which CI holds it to
	.ci/check-exports --update

clean: ## remove everything that was built
	rm -rf build $(CARGO_OUT)

help:
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 12

include build_support/cross.mk c_tests/harness/rules.mk c_tests/model/rules.mk fuzz/rules.mk benches/rules.mk packaging/rules.mk
