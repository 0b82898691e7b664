libddec_a_SOURCES += \
	codegen/algebra.c codegen/algebra.h codegen/faces.c codegen/laws.c codegen/periods.c \
	codegen/signs.c codegen/level.c \
	codegen/c_text.c codegen/c_text.h \
	codegen/compiled.c codegen/compiled.h \
	codegen/culprit.c \
	codegen/delay.c codegen/delay.h \
	codegen/derivative.c codegen/derivative.h codegen/gradient.c \
	codegen/elements.c codegen/expansion.h codegen/lower.c \
	codegen/graph.c codegen/graph.h \
	codegen/integrals.c codegen/gamma_terms.c \
	codegen/c_listing.c \
	codegen/express.c codegen/formula.c codegen/formula.h \
	codegen/print.c codegen/print_name.c \
	codegen/intervals.c codegen/intervals.h codegen/enclosures.c \
	codegen/jit.c \
	codegen/kernels.c \
	codegen/layout.c codegen/layout.h codegen/roles.c codegen/switches.c \
	codegen/program.c codegen/program.h \
	codegen/system.c codegen/system.h \
	codegen/tape.c codegen/tape.h
unit_tests_SOURCES += tests/unit/test_derivatives.c tests/unit/test_kernels.c tests/unit/test_intervals.c \
	tests/unit/test_structure.c
libddec_a_SOURCES += codegen/native.c codegen/native.h
libddec_a_SOURCES += codegen/simplify.c
unit_tests_SOURCES += tests/unit/test_simplify.c
