# Builds and runs the C tests. harness.h describes T, CASE, ON and UNDER, and the comment lines that `needs` reads.

T ?= *
ON ?= evergl
TEST_SOURCES = $(filter-out $(left_out_of_$(ON)),$(wildcard $(T:%=c_tests/%.c)))
TEST_FOLDER = build/tests/$(ON)
TEST_PROGRAMS = $(or $(TEST_SOURCES:c_tests/%.c=$(TEST_FOLDER)/%),$(error no file in c_tests/ matches T=$(T)))
TEST_PACKAGES = $(sort xvfb pkg-config $(shell sed -n 's|^// packages:||p' c_tests/*.c))

target_of_evergl = all
library_of_evergl = $(CURDIR)/build/lib
link_to_evergl = -Lbuild/lib -lGL -lX11

# The files that need a program or a library which is installed only for this machine's own processor.
native_only = $(shell grep -lP '^// (pkg-config:|link: preload|libs:(?! -l(EGL|OSMesa)$$)|packages:(?! lib(egl|osmesa6)-dev$$))' \
	c_tests/*.c)

target_of_evergl32 = lib32
library_of_evergl32 = $(CURDIR)/build/lib32
link_to_evergl32 = -lGL -l:libX11.so.6
flags_of_evergl32 = -m32 -msse2 -mfpmath=sse -Lbuild/lib32
left_out_of_evergl32 = $(native_only)

target_of_arm64 = arm64
library_of_arm64 = $(CURDIR)/build/lib-arm64
link_to_arm64 = -lGL -l:libX11.so.6
flags_of_arm64 = -Lbuild/lib-arm64
left_out_of_arm64 = $(sort $(native_only) c_tests/launcher.c)
emulator_of_arm64 = qemu-aarch64
build/tests/arm64/%: override CC = $(ARM64_CC)

library_of_mesa = mesa
# Mesa lacks some entry points; the cases that call them are skipped there.
link_to_mesa = -Wl,--unresolved-symbols=ignore-all,--export-dynamic,-z,lazy -lGL -lX11

needs = $(shell sed -n 's|^// $(1): *||p' $<)
module_flags = $(if $(call needs,pkg-config),$(shell pkg-config --cflags --libs $(call needs,pkg-config)))
file_flags = $(call needs,cflags) $(if $(filter evergl32,$(ON)),$(call needs,cflags32))
link_by_default = $(link_to_$(ON))
link_by_preload = -lGL -lX11
link_by_dlopen =

.PHONY: c-test
c-test: $(target_of_$(ON)) ## run the C tests alone; see c_tests/harness.h
	@$(MAKE) -s -j$$(nproc) $(TEST_PROGRAMS)
	@CASE='$(CASE)' UNDER='$(UNDER)' HARNESS_EMULATOR=$(emulator_of_$(ON)) \
		c_tests/harness/run '$(library_of_$(ON))' $(TEST_PROGRAMS)

$(TEST_FOLDER)/%: c_tests/%.c $(TEST_FOLDER)/harness.a $(wildcard c_tests/*.h c_tests/*/*.h include/*.h)
	$(C_COMPILE) $(flags_of_$(ON)) $(file_flags) -o $@ $< $(TEST_FOLDER)/harness.a \
		$(link_by_$(or $(call needs,link),default)) $(call needs,libs) $(module_flags) -lm -ldl

# An archive, so that a program without a window does not pull in libGL.
$(TEST_FOLDER)/harness.a: $(patsubst c_tests/harness/%.c,$(TEST_FOLDER)/harness/%.o,$(wildcard c_tests/harness/*.c))
	rm -f $@
	$(AR) rcs $@ $^

$(TEST_FOLDER)/harness/%.o: c_tests/harness/%.c $(wildcard c_tests/*.h c_tests/harness/*.h)
	@mkdir -p $(@D)
	$(C_COMPILE) $(flags_of_$(ON)) -c -o $@ $<
