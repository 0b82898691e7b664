# `make fuzz` searches for FUZZ_SECONDS with each target; `make fuzz-smoke` is short and seeded.
EXTRA_DIST += tests/fuzz/fuzz.c tests/fuzz/words.dict tests/fuzz/seeds
CLEANFILES += fuzzer
PHONY_TARGETS += fuzz fuzz-smoke

FUZZ_CC = clang
FUZZ_SECONDS = 600
FUZZ_TARGETS = dde ode csv
fuzzed_sources = \
	$(filter-out %.h %.l %.y,$(filter lexer/% parser/% codegen/%,$(libddec_a_SOURCES))) \
	lexer/scanner.c parser/grammar.c runtime/model.c runtime/structure.c \
	runtime/base/arena.c runtime/base/decimal.c runtime/base/failure.c runtime/numerics/gauss.c

fuzzer: tests/fuzz/fuzz.c $(filter-out codegen/native%,$(fuzzed_sources))
	$(AM_V_CCLD)$(FUZZ_CC) -std=c11 -O1 -g $(AM_CPPFLAGS) -I. -fsanitize=fuzzer,address,undefined \
	    -fno-sanitize-recover=all -o $@ $^ $(GSL_LIBS) $(LIBS)

run_fuzzer = for target in $(FUZZ_TARGETS); do \
	    $(MKDIR_P) fuzz-corpus/$$target && \
	    FUZZ_TARGET=$$target ./fuzzer $(1) -max_len=1000 -timeout=120 -rss_limit_mb=4000 \
	        -dict=$(srcdir)/tests/fuzz/words.dict -verbosity=0 -print_final_stats=1 \
	        fuzz-corpus/$$target $(srcdir)/tests/fuzz/seeds/$$target || exit 1; \
	done

fuzz: fuzzer
	@$(call run_fuzzer,-max_total_time=$(FUZZ_SECONDS))

fuzz-smoke: fuzzer
	@rm -rf fuzz-smoke-corpus
	@$(subst fuzz-corpus,fuzz-smoke-corpus,$(call run_fuzzer,-seed=1 -runs=3000))
