# The benchmark.
#
#     make bench                                       every row; about ten minutes
#     make bench ROWS='fill-* points' SECONDS=0.3      some rows, briefly
#     make bench ROWS=glmark2                          the scenes of glmark2, its score and its validation
#     make bench ROUNDS=3 CHART=docs/performance.svg   the median of three turns, and where the chart goes
#     make profile WORK=wireframe                      one workload under perf; ON=mesa for llvmpipe

ROWS ?= *
ROUNDS ?= 1
CHART ?= build/bench/chart.svg
SECONDS = 1
BENCH_PROGRAMS = build/bench/workload build/bench/compare build/bench/preload.so
BENCH_PACKAGES = libgl1-mesa-dri libglx-mesa0 libosmesa6 mesa-utils $(if $(filter * %openarena,$(ROWS)),openarena) \
	$(if $(RUNS_GLMARK2),glmark2-x11)
RUNS_GLMARK2 = $(filter * glmark2,$(ROWS))
COMPARED_ROWS = $(filter-out glmark2,$(ROWS))

.PHONY: bench bench-programs profile

bench: ## compare evergl with the system's llvmpipe; see benches/rules.mk
	@scripts/require $(C_PACKAGES) $(BENCH_PACKAGES)
	@$(MAKE) all bench-programs
	@rm -rf build/bench/out && mkdir build/bench/out
ifneq ($(COMPARED_ROWS),)
	@set -f; BENCH_SECONDS=$(SECONDS) scripts/with-xvfb '' build/bench/compare $(ROUNDS) $(CHART) $(COMPARED_ROWS)
endif
ifneq ($(RUNS_GLMARK2),)
	@scripts/with-xvfb '' benches/glmark2 $(SECONDS)
endif

bench-programs: $(BENCH_PROGRAMS)

profile: SECONDS = 3
profile: $(target_of_$(ON)) build/bench/workload
	BENCH_SECONDS=$(SECONDS) scripts/with-xvfb '' $(if $(filter mesa,$(ON)),scripts/llvmpipe,build/bin/evergl) \
		perf record -q -o build/bench/perf.data build/bench/workload $(WORK)
	perf report -i build/bench/perf.data --stdio --percent-limit 0.5 | grep -v '^#' | cut -c -160 | grep .

# Linked with the system's libGL, as any program would be.
build/bench/workload: $(wildcard benches/workloads/* examples/support/* benches/measure.* include/*.h)
	@mkdir -p $(@D)
	$(C_COMPILE) -o $@ $(filter %.c,$^) -lGL -lX11 -lm

build/bench/compare: $(wildcard benches/compare/*) benches/measure.h
	@mkdir -p $(@D)
	$(C_COMPILE) -o $@ $(filter %.c,$^) -lm

build/bench/preload.so: benches/preload.c $(wildcard benches/measure.*)
	@mkdir -p $(@D)
	$(C_COMPILE) -shared -fPIC -o $@ $(filter %.c,$^) -lGL -ldl -lm
