AM_YFLAGS = -Wall -Wno-precedence

libddec_a_SOURCES += \
	parser/ast.c parser/ast.h \
	parser/check.c parser/check.h parser/names.c \
	parser/grammar.y parser/mistakes.c parser/parse.c parser/parse.h parser/parser.h \
	parser/operations.c parser/operations.h \
	parser/table.c parser/table.h
