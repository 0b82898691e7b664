libddec_a_SOURCES += \
	lexer/diagnostics.c lexer/diagnostics.h \
	lexer/dictionary.c lexer/dictionary.h \
	lexer/limits.h \
	lexer/pasted.c \
	lexer/scanner.l lexer/statements.c lexer/tokens.h \
	lexer/source.c \
	lexer/suggest.c \
	lexer/text.c lexer/text.h \
	lexer/unicode.c lexer/unicode.h
