# What the model compiler needs.
AC_DEFUN([DDEC_COMPILER], [
AC_CHECK_HEADER([libtcc.h], [], [AC_MSG_ERROR([libtcc.h is missing (Debian: libtcc-dev)])])
AC_SEARCH_LIBS([tcc_new], [tcc], [], [AC_MSG_ERROR([libtcc is missing (Debian: libtcc-dev)])])

# The static library comes first: it costs nothing at start-up, where a shared one does.
AC_CHECK_HEADER([utf8proc.h], [], [AC_MSG_ERROR([utf8proc.h is missing (Debian: libutf8proc-dev)])])
AC_SEARCH_LIBS([utf8proc_iterate], [:libutf8proc.a utf8proc], [],
               [AC_MSG_ERROR([utf8proc is missing (Debian: libutf8proc-dev)])])
AC_SEARCH_LIBS([iconv_open], [iconv], [], [AC_MSG_ERROR([iconv is missing])])

# A release holds the generated scanner and parsers.
AC_PROG_LEX([noyywrap])
AC_CHECK_PROG([YACC], [bison], [bison -o y.tab.c], [yacc])
AS_IF([test ! -f "$srcdir/lexer/scanner.c" && test "$LEX" != flex],
      [AC_MSG_ERROR([flex is missing (Debian: flex)])])
AS_IF([test ! -f "$srcdir/parser/grammar.c" && test "$YACC" = yacc],
      [AC_MSG_ERROR([bison is missing (Debian: bison)])])
])
