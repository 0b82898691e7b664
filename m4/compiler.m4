# What the model compiler needs.
AC_DEFUN([DDEC_COMPILER], [
AC_CHECK_HEADER([libtcc.h], [], [AC_MSG_ERROR([libtcc.h is missing (Debian: libtcc-dev)])])
AC_SEARCH_LIBS([tcc_new], [tcc], [], [AC_MSG_ERROR([libtcc is missing (Debian: libtcc-dev)])])
])
