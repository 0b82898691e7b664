ddec_SOURCES += cli/chart/flags.c
