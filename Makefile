# `make help` lists the targets.

PROFILE ?= release
CARGO ?= cargo
CFLAGS ?= -O2 -g
C_COMPILE = $(CC) -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Werror -pthread -Iinclude $(CFLAGS)
CARGO_OUT = $(or $(CARGO_TARGET_DIR),target)
ALIASES = libGL.so libOpenGL.so.0 libGLX.so.0 libEGL.so.1 libOSMesa.so.8 libGLX_evergl.so.0

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.PHONY: all c-test clean

# Replaces $(2) by a new file, so that programs that have the old one mapped keep running.
update = mkdir -p $(dir $(2)) && { cmp -s $(1) $(2) || cp --remove-destination $(1) $(2); }
link_aliases = for name in $(ALIASES); do ln -sf libGL.so.1 $(1)/$$name; done

all: ## build/lib/libGL.so.1, its aliases and build/bin/evergl; PROFILE=quick rebuilds faster
	$(CARGO) build --profile $(PROFILE)
	@$(call update,$(CARGO_OUT)/$(PROFILE)/libevergl.so,build/lib/libGL.so.1)
	@$(call update,$(CARGO_OUT)/$(PROFILE)/evergl,build/bin/evergl)
	@$(call link_aliases,build/lib)

clean: ## remove everything that was built
	rm -rf build $(CARGO_OUT)

include c_tests/harness/rules.mk
