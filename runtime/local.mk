libddec_a_SOURCES += \
	runtime/model.c runtime/model.h runtime/structure.c runtime/structure.h \
	runtime/enclosure.c runtime/enclosure.h \
	runtime/underflow.c runtime/underflow.h \
	runtime/base/arena.c runtime/base/arena.h \
	runtime/base/failure.c runtime/base/failure.h \
	runtime/base/decimal.c runtime/base/decimal.h \
	runtime/base/numbers.h runtime/base/progress.h \
	runtime/algebra/dense.c runtime/algebra/dense.h runtime/algebra/dense_lu.h \
	runtime/algebra/sparse.c runtime/algebra/sparse.h \
	runtime/algebra/klu_solver.c runtime/algebra/klu_solver.h

libddec_a_SOURCES += \
	runtime/spectrum/linearisation.h runtime/spectrum/spectrum.h \
	runtime/spectrum/characteristic.c runtime/spectrum/characteristic.h \
	runtime/spectrum/blocks.c runtime/spectrum/blocks.h \
	runtime/spectrum/bounds.c runtime/spectrum/bounds.h \
	runtime/spectrum/perturbation.c runtime/spectrum/perturbation.h \
	runtime/spectrum/count.c \
	runtime/spectrum/refine.c runtime/spectrum/refine.h \
	runtime/spectrum/collocation.c runtime/spectrum/arnoldi.c \
	runtime/spectrum/near_axis.c runtime/spectrum/stability.c runtime/spectrum/roots.c \
	runtime/spectrum/kernel_survey.c runtime/spectrum/kernel_survey.h \
	runtime/equilibria/steady.c runtime/equilibria/steady.h \
	runtime/equilibria/solver.c \
	runtime/equilibria/continuum.c \
	runtime/equilibria/balance.c \
	runtime/equilibria/asymptotes.c \
	runtime/equilibria/conservation.c \
	runtime/equilibria/equilibria.h runtime/equilibria/search.h runtime/equilibria/search.c runtime/equilibria/choose.c

include runtime/numerics/local.mk
include runtime/integrator/local.mk
include runtime/continuation/local.mk
include runtime/bifurcation/local.mk
include runtime/normal_form/local.mk
include runtime/hopf/local.mk
include runtime/periodic/local.mk
include runtime/diagram/local.mk
include runtime/chart/local.mk
include runtime/sweep/local.mk

unit_tests_SOURCES += tests/unit/test_decimal.c
