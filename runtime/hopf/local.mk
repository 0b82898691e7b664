libddec_a_SOURCES += \
	runtime/hopf/hopf.c runtime/hopf/hopf.h
