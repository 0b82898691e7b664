AM_YFLAGS = -Wall -Wno-precedence

libddec_a_SOURCES += \
	parser/ast.c parser/ast.h \
	parser/check.c parser/check.h parser/names.c \
	parser/grammar.y parser/mistakes.c parser/parse.c parser/parser.h \
	parser/ode.c parser/ode.h parser/ode_events.c parser/ode_expression.c parser/ode_lines.c \
	parser/ode_loops.c parser/ode_names.c parser/ode_networks.c parser/ode_tables.c \
	parser/ode_values.c \
	parser/operations.c parser/operations.h \
	parser/cells.c parser/cells.h parser/table.c

vimsyntaxdir = $(datadir)/vim/vimfiles/syntax
vimftdetectdir = $(datadir)/vim/vimfiles/ftdetect
dist_vimsyntax_DATA = parser/vim/syntax/dde.vim
dist_vimftdetect_DATA = parser/vim/ftdetect/dde.vim

include tests/fuzz/local.mk
EXTRA_DIST += bench/compare_xppaut.py
