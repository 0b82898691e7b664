ddec_SOURCES += cli/simulate/flags.c
