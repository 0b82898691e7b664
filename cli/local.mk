ddec_SOURCES += \
	cli/arguments.c cli/cautions.c cli/command.c cli/command.h cli/dispatch.c cli/emit.c \
	cli/flags.c cli/main.c cli/session.c cli/session.h
ddec_SOURCES += \
	cli/analysis/analysis.h cli/analysis/choice.c cli/analysis/equilibria.c \
	cli/analysis/hopf.c cli/analysis/hopf_figure.c cli/analysis/hopf_prose.c \
	cli/analysis/overview.c cli/analysis/roots.c cli/analysis/verify.c
ddec_SOURCES += \
	cli/chart/attractors.c cli/chart/chart.c cli/chart/data.c cli/chart/describe.h cli/chart/feasible.c cli/chart/picture.c \
	cli/chart/prose.c
ddec_SOURCES += \
	cli/orbits/branch.c cli/orbits/branch_data.c cli/orbits/branch_figure.c \
	cli/orbits/branch_prose.c cli/orbits/orbit.c cli/orbits/orbit_output.c \
	cli/orbits/orbits.h
ddec_SOURCES += \
	cli/output/csv.c cli/output/document.c cli/output/document.h cli/output/file.c \
	cli/output/json.c cli/output/progress_bar.c cli/output/text.c \
	cli/output/value.c cli/output/value.h
ddec_SOURCES += \
	cli/plot/figure.c cli/plot/figure.h cli/plot/gnuplot.c cli/plot/labels.c \
	cli/plot/layout.c cli/plot/layout.h cli/plot/save.c cli/plot/thin.c
ddec_SOURCES += \
	cli/report/article.c cli/report/article.h cli/report/cases.c cli/report/compose.c \
	cli/report/escape.c cli/report/html.c cli/report/latex.c cli/report/linear.c \
	cli/report/markup.c cli/report/quasi_polynomial.c cli/report/reduction.c \
	cli/report/report.c cli/report/report.h cli/report/symbols.c cli/report/tikz.c cli/report/typeset.c
ddec_SOURCES += \
	cli/simulate/lyapunov.c cli/simulate/portrait.c cli/simulate/rows.c \
	cli/simulate/settings.c cli/simulate/simulate.c cli/simulate/simulate.h

include cli/sweep/local.mk

completiondir = $(datadir)/bash-completion/completions
nodist_completion_DATA = completion/ddec
EXTRA_DIST += cli/ddec.bash
CLEANFILES += completion/ddec

completion/ddec: cli/ddec.bash
	$(AM_V_GEN)$(MKDIR_P) completion && cp $(srcdir)/cli/ddec.bash $@
