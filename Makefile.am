# Each folder lists its own files in local.mk.
AM_CPPFLAGS = -I$(srcdir) -D_GNU_SOURCE $(GSL_CFLAGS)
# No fused or reordered arithmetic: results must not depend on the machine.
AM_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno -fcx-fortran-rules $(WARNINGS)
WARNINGS = -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla

ARFLAGS = cr

bin_PROGRAMS = ddec
noinst_LIBRARIES = libddec.a
check_PROGRAMS = unit-tests
EXTRA_PROGRAMS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = README.md bootstrap debian docs
PHONY_TARGETS =

libddec_a_SOURCES =
ddec_SOURCES =
ddec_LDADD = libddec.a $(DDEC_GSL_LIBS)
unit_tests_SOURCES =
unit_tests_LDADD = libddec.a $(DDEC_GSL_LIBS)

include lexer/local.mk
include parser/local.mk
include codegen/local.mk
include runtime/local.mk
include driver/local.mk
include cli/local.mk
include tests/local.mk
include bench/local.mk
include man/local.mk
include examples/local.mk

.PHONY: $(PHONY_TARGETS)
