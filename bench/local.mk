EXTRA_PROGRAMS += bench/empty bench/stopwatch
bench_empty_SOURCES = bench/empty.c
bench_empty_LDADD = $(GSL_LIBS)
bench_stopwatch_SOURCES = bench/stopwatch.c
CLEANFILES += bench/empty$(EXEEXT) bench/stopwatch$(EXEEXT)
EXTRA_DIST += bench/run.py bench/measure.py bench/suites bench/peers
PHONY_TARGETS += bench

# `make bench ONLY=word` runs the suites whose names contain the word.
bench: all bench/empty$(EXEEXT) bench/stopwatch$(EXEEXT)
	@$(PYTHON) -B $(srcdir)/bench/run.py $(builddir) $(ONLY)
EXTRA_DIST += bench/desolve.py
