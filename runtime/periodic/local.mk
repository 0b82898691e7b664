libddec_a_SOURCES += \
	runtime/periodic/attractor.c runtime/periodic/attractor.h runtime/periodic/basis.c \
	runtime/periodic/collocation.c runtime/periodic/collocation.h runtime/periodic/floquet.c \
	runtime/periodic/invasion.c runtime/periodic/measure.c runtime/periodic/mesh.c \
	runtime/periodic/orbit.c runtime/periodic/orbit.h runtime/periodic/polish.c \
	runtime/periodic/problem.c runtime/periodic/recurrence.c runtime/periodic/recurrence.h \
	runtime/periodic/small_cycles.c runtime/periodic/small_cycles.h runtime/periodic/solver.c \
	runtime/periodic/solver.h runtime/periodic/variational.c runtime/periodic/variational.h
unit_tests_SOURCES += tests/unit/test_orbits.c
