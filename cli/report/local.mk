ddec_SOURCES += cli/report/article.c cli/report/article.h cli/report/compose.c \
    cli/report/compose.h cli/report/escape.c cli/report/escape.h cli/report/flags.c \
    cli/report/html.c cli/report/latex.c cli/report/linear.c cli/report/linear.h \
    cli/report/markup.c cli/report/markup.h cli/report/programme.c cli/report/programme.h \
    cli/report/quasi_polynomial.c cli/report/quasi_polynomial.h cli/report/reduction.c \
    cli/report/reduction.h cli/report/symbols.c cli/report/symbols.h cli/report/tikz.c \
    cli/report/tikz.h
