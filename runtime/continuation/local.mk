libddec_a_SOURCES += \
	runtime/continuation/newton.c runtime/continuation/newton.h runtime/continuation/tracer.c \
	runtime/continuation/tracer.h
