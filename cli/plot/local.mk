ddec_SOURCES += cli/plot/figure.c cli/plot/figure.h cli/plot/gnuplot.c cli/plot/gnuplot.h \
    cli/plot/labels.c cli/plot/layout.c cli/plot/layout.h cli/plot/save.c cli/plot/thin.c
