libddec_a_SOURCES += \
	runtime/model.c runtime/model.h \
	runtime/base/arena.c runtime/base/arena.h \
	runtime/base/failure.c runtime/base/failure.h \
	runtime/base/decimal.c runtime/base/decimal.h \
	runtime/base/numbers.h runtime/base/progress.h \
	runtime/algebra/dense.c runtime/algebra/dense.h runtime/algebra/dense_lu.h \
	runtime/algebra/sparse.c runtime/algebra/sparse.h \
	runtime/algebra/klu_solver.c runtime/algebra/klu_solver.h \
	runtime/continuation/newton.c runtime/continuation/newton.h \
	runtime/continuation/curve.c runtime/continuation/curve.h

libddec_a_SOURCES += \
	runtime/spectrum/linearisation.h runtime/spectrum/spectrum.h \
	runtime/spectrum/characteristic.c runtime/spectrum/characteristic.h \
	runtime/spectrum/blocks.c runtime/spectrum/blocks.h \
	runtime/spectrum/bounds.c runtime/spectrum/bounds.h \
	runtime/spectrum/perturbation.c runtime/spectrum/perturbation.h \
	runtime/spectrum/count.c runtime/spectrum/count.h \
	runtime/spectrum/refine.c runtime/spectrum/refine.h \
	runtime/spectrum/estimates.h runtime/spectrum/collocation.c runtime/spectrum/arnoldi.c \
	runtime/spectrum/stability.c runtime/spectrum/roots.c \
	runtime/spectrum/kernel_survey.c runtime/spectrum/kernel_survey.h \
	runtime/equilibria/steady.c runtime/equilibria/steady.h \
	runtime/equilibria/solver.c runtime/equilibria/solver.h \
	runtime/equilibria/continuum.c runtime/equilibria/continuum.h \
	runtime/equilibria/balance.c runtime/equilibria/balance.h \
	runtime/equilibria/representative.c runtime/equilibria/representative.h \
	runtime/equilibria/angles.c runtime/equilibria/angles.h \
	runtime/equilibria/conservation.c runtime/equilibria/conservation.h \
	runtime/equilibria/equilibria.h runtime/equilibria/search.c runtime/equilibria/choose.c \
	runtime/equilibria/path.c runtime/equilibria/path.h runtime/equilibria/equilibrium_curve.c \
	runtime/equilibria/follow.c runtime/equilibria/branch_points.c runtime/equilibria/poles.c \
	runtime/hopf/exclusion.c runtime/hopf/exclusion.h \
	runtime/hopf/crossings.h runtime/hopf/path_crossings.c runtime/hopf/delay_crossings.c \
	runtime/hopf/series.c runtime/hopf/series.h \
	runtime/hopf/normal_form.c runtime/hopf/normal_form.h \
	runtime/hopf/hopf.h runtime/hopf/point.c runtime/hopf/analyse.c runtime/hopf/ledger.c runtime/hopf/ledger.h \
	runtime/hopf/incidents.c runtime/hopf/incidents.h

include runtime/numerics/local.mk
include runtime/integrator/local.mk
include runtime/orbits/local.mk
include runtime/chart/local.mk
include runtime/sweep/local.mk
