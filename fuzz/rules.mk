# The slow searches for faults, which CI leaves out. See docs/testing.md.

FUZZ_SECONDS = 1800
# An allocation that is refused must come back as null, and the largest valid objects take hundreds of megabytes.
# The entropic schedule's bookkeeping would take half of the time.
FUZZ_OPTIONS = -max_total_time=$(FUZZ_SECONDS) -max_len=3000 -len_control=0 -timeout=60 -rss_limit_mb=6000 \
	-malloc_limit_mb=2147483647 -entropic=0 -print_final_stats=1

.PHONY: fuzz fuzz-indirect fuzz-shaders memcheck

# Sanitizers are unstable in Rust, and RUSTC_BOOTSTRAP lets a stable compiler use them.
fuzz: ## fuzz sequences of calls under AddressSanitizer for FUZZ_SECONDS; needs cargo-fuzz
	RUSTC_BOOTSTRAP=1 ASAN_OPTIONS=allocator_may_return_null=1 \
		$(CARGO) fuzz run --no-trace-compares --codegen-units 64 calls $(FINDING) -- $(FUZZ_OPTIONS)

# A sanitizer would not see into the library, which is loaded as it was built. The target has guard pages instead.
fuzz-indirect: all ## fuzz the requests of the indirect display for FUZZ_SECONDS; needs cargo-fuzz
	@scripts/require xvfb
	FUZZED_LIBRARY=$(CURDIR)/build/lib/libGL.so.1 EVERGL_FPS=unlimited \
		scripts/with-xvfb '-extension GLX -screen 0 64x64x24' \
		$(CARGO) fuzz run --fuzz-dir crates/indirect/fuzz --sanitizer none requests $(FINDING) -- $(FUZZ_OPTIONS)

# The compiler has no unsafe code, so it needs no sanitizer. Its valid programs are longer than a sequence of calls.
fuzz-shaders: ## fuzz the shader compiler with text for FUZZ_SECONDS; needs cargo-fuzz
	$(CARGO) fuzz run --fuzz-dir crates/shader/fuzz --sanitizer none --codegen-units 16 text $(FINDING) -- \
		$(FUZZ_OPTIONS) -max_len=8000 -dict=crates/shader/fuzz/words.dict

VALGRIND = valgrind -q --error-exitcode=1 --trace-children=yes --trace-children-skip=/usr/*,/bin/* \
	--leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite --fair-sched=yes --num-callers=40 \
	--suppressions=$(CURDIR)/fuzz/valgrind.supp

memcheck: ## the C tests under valgrind
	@scripts/require $(C_PACKAGES) $(TEST_PACKAGES) valgrind
	@$(MAKE) c-test UNDER='$(VALGRIND)'
