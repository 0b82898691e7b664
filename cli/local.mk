ddec_SOURCES += \
	cli/main.c cli/command.c cli/command.h cli/help.c cli/help.h \
	cli/clock.h cli/session.c cli/session.h cli/arguments.c cli/arguments.h \
	cli/dispatch.c cli/dispatch.h cli/quadrature.c cli/quadrature.h \
	cli/output/value.c cli/output/value.h cli/output/json.c cli/output/json.h \
	cli/output/csv.c cli/output/csv.h  \
	cli/output/document.c cli/output/document.h cli/output/text.c \
	cli/output/file.c cli/output/file.h \
	cli/output/progress_bar.c cli/output/progress_bar.h \
	cli/analysis/flags.c cli/analysis/actions.h cli/analysis/overview.c \
	cli/analysis/choice.c cli/analysis/choice.h \
	cli/analysis/equilibria.c cli/analysis/equilibria.h cli/analysis/roots.c \
	cli/analysis/hopf.c cli/analysis/hopf.h cli/analysis/hopf_parts.h \
	cli/analysis/hopf_words.c cli/analysis/hopf_figure.c

include cli/emit/local.mk
include cli/simulate/local.mk
include cli/orbits/local.mk
include cli/chart/local.mk
include cli/sweep/local.mk
include cli/plot/local.mk
include cli/report/local.mk

completiondir = $(datadir)/bash-completion/completions
nodist_completion_DATA = completion/ddec
EXTRA_DIST += cli/ddec.bash
CLEANFILES += completion/ddec

completion/ddec: cli/ddec.bash
	$(AM_V_GEN)$(MKDIR_P) completion && cp $(srcdir)/cli/ddec.bash $@
