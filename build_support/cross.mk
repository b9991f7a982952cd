# The libraries for other processors, built on x86-64, and their tests.

I686 = i686-unknown-linux-gnu
ARM64 = aarch64-unknown-linux-gnu
ARM64_CC = aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER ?= $(if $(filter aarch64,$(MACHINE)),cc,$(ARM64_CC))
# Debian's gcc-multilib is these two and a symlink, but it cannot be installed beside a cross compiler.
I686_PACKAGES = gcc-$(shell gcc -dumpversion)-multilib linux-libc-dev:i386
ARM64_PACKAGES = gcc-aarch64-linux-gnu libc6-dev-arm64-cross
CROSS_TEST_PACKAGES = $(C_PACKAGES) binutils xvfb libegl-dev libosmesa6-dev

# Without rustup's target $(1), Debian's compiler does the work, with its standard library for architecture $(2).
has_target = $(wildcard $(shell rustc --print target-libdir --target $(1) 2>/dev/null)/libstd-*)
rust_packages = $(if $(call has_target,$(1)),,rustc-web libstd-rust-web-dev:$(2))
cross_cargo = $(if $(call has_target,$(1)),,RUSTC=/usr/bin/rustc) $(CARGO) $(2) --target $(1) --target-dir $(CARGO_OUT)/cross

.PHONY: lib32 test32 arm64 test-arm64 check-cross

lib32: all ## build/lib32/, for 32-bit x86 programs
	@scripts/require $(I686_PACKAGES) $(call rust_packages,$(I686),i386)
	$(call cross_cargo,$(I686),build) -p evergl --lib --profile $(PROFILE)
	@$(call fill_library_folder,build/lib32,$(CARGO_OUT)/cross/$(I686),$(CC) -m32)
	@$(call link_platforms,build/lib32,build/lib)

test32: ## the C tests, on the 32-bit library
	@scripts/require $(CROSS_TEST_PACKAGES) $(I686_PACKAGES) libx11-6:i386
	@$(MAKE) c-test ON=evergl32
	.ci/check-exports build/lib32

arm64: ## build/lib-arm64/, for 64-bit ARM
	@scripts/require $(ARM64_PACKAGES) $(call rust_packages,$(ARM64),arm64)
	$(call cross_cargo,$(ARM64),build) -p evergl --lib --profile $(PROFILE)
	@$(call fill_library_folder,build/lib-arm64,$(CARGO_OUT)/cross/$(ARM64),$(ARM64_CC))

test-arm64: ## the C tests and the scalar model, on the ARM library under qemu-user
	@scripts/require $(CROSS_TEST_PACKAGES) $(ARM64_PACKAGES) qemu-user libx11-6:arm64
	@echo "Left out, as they need the launcher or other programs and libraries for ARM:" \
		$(notdir $(basename $(left_out_of_arm64)))
	@$(MAKE) c-test ON=arm64
	.ci/check-exports build/lib-arm64

check-cross: ## type-check the 32-bit and ARM builds
	@scripts/require $(call rust_packages,$(I686),i386) $(call rust_packages,$(ARM64),arm64)
	$(call cross_cargo,$(I686),check) -p evergl --lib
	$(call cross_cargo,$(ARM64),check) --workspace
