# `make help` lists the targets.

PROFILE ?= release
CARGO ?= cargo
CFLAGS ?= -O2 -g
C_COMPILE = $(CC) -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Werror -pthread -Iinclude $(CFLAGS)
C_PACKAGES = gcc libc6-dev libgl-dev libx11-dev
CARGO_OUT = $(or $(CARGO_TARGET_DIR),target)
ALIASES = libGL.so libOpenGL.so.0 libGLX.so.0 libEGL.so.1 libOSMesa.so.8 libGLX_evergl.so.0

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.PHONY: all lib32 demo test test32 header exports clean help

# Replaces $(2) by a new file, so that programs that have the old one mapped keep running.
update = mkdir -p $(dir $(2)) && { cmp -s $(1) $(2) || cp --remove-destination $(1) $(2); }
link_aliases = for name in $(ALIASES); do ln -sf libGL.so.1 "$(1)/$$name"; done

# The launcher preloads $(1)/platform/$PLATFORM/libGL.so.1, where $(1) has the 32-bit library and $(2) the 64-bit one.
# These are the values that glibc's loaders give to $PLATFORM on x86.
link_platforms = for name in i686 x86_64 haswell xeon_phi; do \
		case $$name in i686) from="$(1)" ;; *) from="$(2)" ;; esac; \
		mkdir -p "$(1)/platform/$$name" && ln -sfr "$$from/libGL.so.1" "$(1)/platform/$$name/" || exit; \
	done

all: ## build/lib/libGL.so.1, its aliases and build/bin/evergl; PROFILE=quick rebuilds faster
	$(CARGO) build --profile $(PROFILE)
	@$(call update,$(CARGO_OUT)/$(PROFILE)/libevergl.so,build/lib/libGL.so.1)
	@$(call update,$(CARGO_OUT)/$(PROFILE)/evergl,build/bin/evergl)
	@$(call update,$(CARGO_OUT)/$(PROFILE)/evergl-indirect,build/lib/evergl-indirect)
	@$(call link_aliases,build/lib)

I686 = i686-unknown-linux-gnu
# Without rustup's i686 target, Debian's compiler and its i386 standard library do the work, in a folder of their own.
HAS_I686 = $(wildcard $(shell rustc --print target-libdir --target $(I686) 2>/dev/null)/libstd-*)

lib32: all ## build/lib32/, for 32-bit x86 programs
	@scripts/require gcc-multilib $(if $(HAS_I686),,rustc-web libstd-rust-web-dev:i386)
	$(if $(HAS_I686),,RUSTC=/usr/bin/rustc) $(CARGO) build -p evergl --lib --profile $(PROFILE) --target $(I686) \
		--target-dir $(CARGO_OUT)/lib32
	@$(call update,$(CARGO_OUT)/lib32/$(I686)/$(PROFILE)/libevergl.so,build/lib32/libGL.so.1)
	@$(call link_aliases,build/lib32)
	@$(call link_platforms,build/lib32,build/lib)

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

test32: ## the C tests, on the 32-bit library
	@scripts/require $(C_PACKAGES) binutils xvfb gcc-multilib libx11-6:i386
	@$(MAKE) c-test ON=evergl32
	.ci/check-exports build/lib32

header: ## regenerate include/evergl.h
	@scripts/require cbindgen-web
	cbindgen --quiet --config cbindgen.toml --output include/evergl.h src/abi/header.rs

exports: all ## add the library's new symbols to .ci/exports.txt, which CI holds it to
	.ci/check-exports --update

clean: ## remove everything that was built
	rm -rf build $(CARGO_OUT)

help:
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 12

include c_tests/harness/rules.mk c_tests/model/rules.mk fuzz/rules.mk benches/rules.mk packaging/rules.mk
