libddec_a_SOURCES += \
	runtime/continuation/branch.c runtime/continuation/branch.h \
	runtime/continuation/defining_system.c runtime/continuation/newton.c \
	runtime/continuation/newton.h runtime/continuation/tracer.c runtime/continuation/tracer.h
unit_tests_SOURCES += tests/unit/test_branch.c
