libddec_a_SOURCES += codegen/native.c codegen/native.h
EXTRA_DIST += bench/desolve.py
ddec_SOURCES += \
	cli/simulate/actions.h cli/simulate/drive.c cli/simulate/drive.h cli/simulate/exponents.c \
	cli/simulate/flags.c cli/simulate/portrait.c cli/simulate/portrait.h \
	cli/simulate/populations.c cli/simulate/populations.h \
	cli/simulate/rows.c cli/simulate/rows.h cli/simulate/settings.c cli/simulate/settings.h \
	cli/simulate/simulate.c cli/simulate/tier.c cli/simulate/tier.h

unit_tests_SOURCES += tests/unit/test_decimal.c
