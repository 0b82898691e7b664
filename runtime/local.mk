libddec_a_SOURCES += \
	runtime/model.c runtime/model.h \
	runtime/base/arena.c runtime/base/arena.h \
	runtime/base/failure.c runtime/base/failure.h \
	runtime/base/numbers.h runtime/base/progress.h

include runtime/integrator/local.mk
include runtime/orbits/local.mk
include runtime/chart/local.mk
include runtime/sweep/local.mk
