ddec_SOURCES += \
	cli/sweep/figure.c cli/sweep/identity.c cli/sweep/modules.h cli/sweep/request.c \
	cli/sweep/resume.c cli/sweep/sweep.c cli/sweep/sweep.h cli/sweep/table.c \
	cli/sweep/workers.c

AM_CPPFLAGS += -DMODULE_FOLDER='"$(pkglibexecdir)"'
pkglibexec_PROGRAMS =

if WITH_OPENMP
pkglibexec_PROGRAMS += ddec-openmp.so
ddec_openmp_so_SOURCES = cli/sweep/module_openmp.c
ddec_openmp_so_CFLAGS = $(AM_CFLAGS) $(OPENMP_CFLAGS) -fPIC
ddec_openmp_so_LDFLAGS = -shared
endif

if WITH_MPI
pkglibexec_PROGRAMS += ddec-mpi.so
ddec_mpi_so_SOURCES = cli/sweep/module_mpi.c
ddec_mpi_so_CFLAGS = $(AM_CFLAGS) $(MPI_CFLAGS) -fPIC
ddec_mpi_so_LDFLAGS = -shared
ddec_mpi_so_LDADD = $(MPI_LIBS)
endif

EXTRA_ddec_DEPENDENCIES = $(pkglibexec_PROGRAMS)
