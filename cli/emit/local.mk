ddec_SOURCES += cli/emit/flags.c
