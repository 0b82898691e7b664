libddec_a_SOURCES += \
	runtime/model.c runtime/model.h \
	runtime/base/arena.c runtime/base/arena.h \
	runtime/base/failure.c runtime/base/failure.h \
	runtime/base/numbers.h runtime/base/progress.h \
	runtime/algebra/dense.c runtime/algebra/dense.h runtime/algebra/dense_lu.h \
	runtime/algebra/sparse.c runtime/algebra/sparse.h \
	runtime/algebra/klu_solver.c runtime/algebra/klu_solver.h \
	runtime/continuation/newton.c runtime/continuation/newton.h \
	runtime/continuation/curve.c runtime/continuation/curve.h

include runtime/integrator/local.mk
include runtime/orbits/local.mk
include runtime/chart/local.mk
include runtime/sweep/local.mk
