ddec_SOURCES += cli/chart/data.c cli/chart/describe.h cli/chart/flags.c cli/chart/picture.c \
    cli/chart/prose.c
