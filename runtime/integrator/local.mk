libddec_a_SOURCES += \
	runtime/integrator/attempt_template.h runtime/integrator/breaks.c \
	runtime/integrator/collocation.c runtime/integrator/collocation.h \
	runtime/integrator/crossing.c runtime/integrator/crossing.h \
	runtime/integrator/events.c runtime/integrator/explicit.c \
	runtime/integrator/explicit.h runtime/integrator/history.c \
	runtime/integrator/inputs.c runtime/integrator/integrator.c runtime/integrator/integrator.h \
	runtime/integrator/lanes.c runtime/integrator/lanes.h \
	runtime/integrator/lyapunov.c runtime/integrator/lyapunov.h \
	runtime/integrator/past.c runtime/integrator/past.h \
	runtime/integrator/pulses.c runtime/integrator/quadrature.c runtime/integrator/radau.c \
	runtime/integrator/rough.c runtime/integrator/run.h \
	runtime/integrator/setup.c runtime/integrator/stages.c runtime/integrator/stages.h \
	runtime/integrator/sliding.c runtime/integrator/switching.c \
	runtime/integrator/tableau.h runtime/integrator/tolerance.c \
	runtime/integrator/trouble.c runtime/integrator/vector_avx2.c \
	runtime/integrator/vector_avx512.c runtime/integrator/vector_portable.c \
	runtime/integrator/vector_template.h runtime/integrator/watch.c

unit_tests_SOURCES += tests/unit/test_integrator.c
