# Builds and runs the C tests. harness.h describes T, CASE, ON and UNDER, and the comment lines that `needs` reads.

T ?= *
ON ?= evergl
TESTS = $(or $(basename $(notdir $(wildcard $(T:%=c_tests/%.c)))),$(error no file in c_tests/ matches T=$(T)))
TEST_FOLDER = build/tests/$(ON)
TEST_PROGRAMS = $(TESTS:%=$(TEST_FOLDER)/%)

library_of_evergl = $(CURDIR)/build/lib
library_of_mesa = mesa
target_of_evergl = all
link_to_evergl = -Lbuild/lib
# Mesa lacks some entry points; the cases that call them are skipped there.
link_to_mesa = -Wl,--unresolved-symbols=ignore-all,--export-dynamic,-z,lazy

needs = $(shell sed -n 's|^// $(1): *||p' $<)
module_flags = $(if $(call needs,pkg-config),$(shell pkg-config --cflags --libs $(call needs,pkg-config)))
link_by_default = $(link_to_$(ON)) -lGL -lX11
link_by_preload = -lGL -lX11
link_by_dlopen =

c-test: $(target_of_$(ON)) ## run the C tests alone; see c_tests/harness.h
	@$(MAKE) -s -j$$(nproc) $(TEST_PROGRAMS)
	@CASE='$(CASE)' UNDER='$(UNDER)' c_tests/harness/run $(library_of_$(ON)) $(TEST_PROGRAMS)

$(TEST_FOLDER)/%: c_tests/%.c $(TEST_FOLDER)/harness.a $(wildcard c_tests/*.h c_tests/*/*.h include/*.h)
	$(C_COMPILE) $(call needs,cflags) -o $@ $< $(TEST_FOLDER)/harness.a \
		$(link_by_$(or $(call needs,link),default)) $(call needs,libs) $(module_flags) -lm -ldl

# An archive, so that a program without a window does not pull in libGL.
$(TEST_FOLDER)/harness.a: $(patsubst c_tests/harness/%.c,$(TEST_FOLDER)/harness/%.o,$(wildcard c_tests/harness/*.c))
	rm -f $@
	$(AR) rcs $@ $^

$(TEST_FOLDER)/harness/%.o: c_tests/harness/%.c $(wildcard c_tests/*.h c_tests/harness/*.h)
	@mkdir -p $(@D)
	$(C_COMPILE) -c -o $@ $<
