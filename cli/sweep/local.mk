ddec_SOURCES += \
	cli/sweep/crew.c cli/sweep/crew.h cli/sweep/flags.c cli/sweep/identity.c cli/sweep/identity.h \
	cli/sweep/map.c cli/sweep/map.h cli/sweep/modules.h cli/sweep/resume.c cli/sweep/resume.h \
	cli/sweep/request.c cli/sweep/sheet.c cli/sweep/sheet.h cli/sweep/sweep.c cli/sweep/sweep.h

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
