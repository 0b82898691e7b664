libddec_a_SOURCES += \
	runtime/periodic/attractor.c runtime/periodic/attractor.h runtime/periodic/basis.c \
	runtime/periodic/basis.h runtime/periodic/collocation.c runtime/periodic/collocation.h \
	runtime/periodic/floquet.c runtime/periodic/floquet.h runtime/periodic/krylov.c \
	runtime/periodic/krylov.h runtime/periodic/measure.c runtime/periodic/measure.h \
	runtime/periodic/mesh.c runtime/periodic/mesh.h runtime/periodic/orbit.c \
	runtime/periodic/orbit.h runtime/periodic/polish.c runtime/periodic/polish.h \
	runtime/periodic/problem.c runtime/periodic/problem.h runtime/periodic/recurrence.c \
	runtime/periodic/recurrence.h runtime/periodic/small_cycles.c \
	runtime/periodic/small_cycles.h runtime/periodic/solver.c runtime/periodic/solver.h \
	runtime/periodic/variational.c runtime/periodic/variational.h
unit_tests_SOURCES += tests/unit/test_orbits.c
