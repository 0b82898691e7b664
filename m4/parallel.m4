# Threads and MPI for sweeps.
AC_DEFUN([DDEC_PARALLEL], [])
