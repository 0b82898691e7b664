/* What the modules export. Linked into ddec, their libraries would slow every start. */
#ifndef DDEC_MODULES_H
#define DDEC_MODULES_H

#include "runtime/sweep/sweep.h"

/* ddec-openmp.so */
team_runner ddec_openmp_run_team;

/* ddec-mpi.so. *neighbours is the number of ranks on this machine. */
const struct sweep_link *ddec_mpi_join(int *neighbours);

#endif
