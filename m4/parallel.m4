# Threads and MPI for sweeps. Each goes into a module that ddec loads only when it needs it.
AC_DEFUN([DDEC_PARALLEL], [
AC_CHECK_FUNCS([memfd_create sched_getaffinity])
AC_OPENMP
AM_CONDITIONAL([WITH_OPENMP], [test -n "$OPENMP_CFLAGS"])

AC_ARG_WITH([mpi],
  [AS_HELP_STRING([--with-mpi], [let sweeps run under mpirun @<:@default: if it is found@:>@])],
  [], [with_mpi=check])
have_mpi=no
AS_IF([test "$with_mpi" != no],
  [PKG_CHECK_MODULES([MPI], [ompi-c], [have_mpi=yes],
    [PKG_CHECK_MODULES([MPI], [mpich], [have_mpi=yes], [:])])])
AS_IF([test "$with_mpi" = yes && test "$have_mpi" = no],
  [AC_MSG_ERROR([MPI is missing (Debian: libopenmpi-dev)])])
AM_CONDITIONAL([WITH_MPI], [test "$have_mpi" = yes])
])
