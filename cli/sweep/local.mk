ddec_SOURCES += cli/sweep/flags.c
