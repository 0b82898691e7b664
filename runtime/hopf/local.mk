libddec_a_SOURCES += \
	runtime/hopf/analyse.c runtime/hopf/hopf.h runtime/hopf/incidents.c runtime/hopf/incidents.h \
	runtime/hopf/ledger.c runtime/hopf/ledger.h
