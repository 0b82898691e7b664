ddec_SOURCES += cli/simulate/flags.c cli/simulate/portrait.h
