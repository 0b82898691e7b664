#include "cli/sweep/modules.h"

void ddec_openmp_run_team(int threads, struct team_work *work) {
    (void)threads; /* for tools that read this without OpenMP */
#pragma omp parallel num_threads(threads)
    work->member(work);
}
