ddec_SOURCES += cli/main.c

include cli/emit/local.mk
include cli/simulate/local.mk
include cli/orbits/local.mk
include cli/chart/local.mk
include cli/sweep/local.mk
include cli/plot/local.mk
include cli/report/local.mk
