ddec_SOURCES += cli/emit/flags.c cli/emit/latex.c cli/emit/latex.h
