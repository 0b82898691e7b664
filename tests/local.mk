unit_tests_SOURCES += tests/unit/unit.c tests/unit/unit.h
unit_tests_SOURCES += tests/unit/unit_model.c tests/unit/unit_model.h tests/unit/test_newton.c \
	tests/unit/test_spectrum.c tests/unit/test_equilibria.c tests/unit/test_normal_form.c
EXTRA_DIST += tests/run.py tests/cli tests/models

# `make check ONLY=word` runs the tests whose names contain the word.
check-local: ddec$(EXEEXT) unit-tests$(EXEEXT) $(man_MANS)
	@$(PYTHON) -B $(srcdir)/tests/run.py $(builddir) $(ONLY)
