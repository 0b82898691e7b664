libddec_a_SOURCES += \
	runtime/numerics/krylov.c runtime/numerics/krylov.h \
	runtime/numerics/bracket.c runtime/numerics/bracket.h \
	runtime/numerics/gauss.c runtime/numerics/gauss.h \
	runtime/numerics/lagrange.c runtime/numerics/lagrange.h \
	runtime/numerics/orthogonal.c runtime/numerics/orthogonal.h \
	runtime/numerics/polynomial.c runtime/numerics/polynomial.h \
	runtime/numerics/random.h

unit_tests_SOURCES += tests/unit/test_numerics.c
