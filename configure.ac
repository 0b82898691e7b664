AC_INIT([ddec], [0.1.0])
AC_CONFIG_SRCDIR([cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
PKG_PROG_PKG_CONFIG
AM_PATH_PYTHON([3.8], [], [:])

AC_CHECK_LIB([m], [cos])
AC_SEARCH_LIBS([dlopen], [dl])
AC_SEARCH_LIBS([pthread_mutex_lock], [pthread])
PKG_CHECK_MODULES([GSL], [gsl >= 2.5])

# ddec uses a few of GSL's routines, and loading the whole library takes longer than a small Hopf
# analysis. So the archive is linked where there is one.
AC_ARG_WITH([shared-gsl], [AS_HELP_STRING([--with-shared-gsl], [link GSL as a shared library])])
AC_SUBST([DDEC_GSL_LIBS], [$GSL_LIBS])
AS_IF([test "$with_shared_gsl" != yes],
    [AC_CHECK_LIB([:libgsl.a], [gsl_eigen_nonsymm], [DDEC_GSL_LIBS="-l:libgsl.a -l:libgslcblas.a"], [],
        [-l:libgslcblas.a -lm])])

# Loaded at run time, and only for large models: the build needs just the header.
AC_CHECK_HEADERS([suitesparse/klu.h klu.h], [have_klu=yes; break])
AS_IF([test "$have_klu" != yes], [AC_MSG_ERROR([klu.h is missing (Debian: libsuitesparse-dev)])])

AC_CHECK_HEADER([arpack/arpack.h], [],
    [AC_MSG_ERROR([arpack/arpack.h is missing (Debian: libarpack2-dev)])])

DDEC_COMPILER
DDEC_PARALLEL

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
