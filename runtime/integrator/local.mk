libddec_a_SOURCES += \
	runtime/integrator/bogacki_shampine.c runtime/integrator/breakpoints.c \
	runtime/integrator/crossing.c runtime/integrator/dormand_prince.c \
	runtime/integrator/dormand_prince.h runtime/integrator/dormand_prince_tableau.h \
	runtime/integrator/dormand_prince_template.h runtime/integrator/event_location.c \
	runtime/integrator/events.c runtime/integrator/forcing.c \
	runtime/integrator/history.c runtime/integrator/inputs.c \
	runtime/integrator/integrator.h runtime/integrator/lanes.c \
	runtime/integrator/logarithms.c runtime/integrator/lyapunov.c \
	runtime/integrator/method_choice.c runtime/integrator/past.c \
	runtime/integrator/past.h runtime/integrator/past_detail.c \
	runtime/integrator/quadrature.c runtime/integrator/radau.c \
	runtime/integrator/run.h runtime/integrator/setup.c \
	runtime/integrator/sliding.c runtime/integrator/step_control.c \
	runtime/integrator/tangents.c runtime/integrator/tolerance.c \
	runtime/integrator/trouble.c runtime/integrator/vector_avx2.c \
	runtime/integrator/vector_avx512.c runtime/integrator/vector_portable.c \
	runtime/integrator/vector_template.h

unit_tests_SOURCES += tests/unit/test_integrator.c
