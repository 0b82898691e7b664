ddec_SOURCES += cli/report/flags.c
