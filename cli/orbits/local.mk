ddec_SOURCES += cli/orbits/flags.c
