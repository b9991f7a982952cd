# The scalar model joins the archive of the harness, so a test that does not use it does not link it.

$(TEST_FOLDER)/harness.a: $(patsubst c_tests/%.c,$(TEST_FOLDER)/%.o,$(wildcard c_tests/model/*.c))

$(TEST_FOLDER)/model/%.o: c_tests/model/%.c $(wildcard c_tests/*.h c_tests/model/*.h)
	@mkdir -p $(@D)
	$(C_COMPILE) $(flags_of_$(ON)) -c -o $@ $<
