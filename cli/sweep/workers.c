/* The threads, and under mpirun the ranks, that work on a sweep. */
#include "cli/sweep/sweep.h"

#include <dlfcn.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/sweep/modules.h"
#include "config.h"

#ifndef MODULE_FOLDER
#define MODULE_FOLDER "/usr/local/libexec/ddec"
#endif

enum { MOST_JOBS = 1024 };

/* Beside the program (in a build tree), in a tree that was moved whole, or where it was installed.
 * NULL, with a reason, if it cannot be loaded. */
static void *load_module(struct arena *arena, const char *name, const char **reason) {
    char program[PATH_MAX] = "";
    const ssize_t length = readlink("/proc/self/exe", program, sizeof program - 1);
    char *slash = length > 0 ? strrchr(program, '/') : NULL;
    if (slash)
        *slash = '\0';
    const char *const folders[] = {program, arena_format(arena, "%s/../libexec/ddec", program),
                                   MODULE_FOLDER};
    *reason = arena_format(arena, "%s was not built or is not installed", name);
    for (int i = slash ? 0 : 2; i < 3; i++) {
        const char *path = arena_format(arena, "%s/%s", folders[i], name);
        if (access(path, F_OK) != 0)
            continue;
        void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL); /* MPI's own plug-ins need that */
        if (!module)
            *reason = arena_format(arena, "%s", dlerror());
        return module;
    }
    return NULL;
}

/* As the launcher has it: 0 if it does not say, and 1 if there is none. */
static long launched_ranks(void) {
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    size = size ? size : getenv("PMI_SIZE");
    return size ? strtol(size, NULL, 10) : !getenv("PMIX_RANK");
}

/* A launcher and an MPI library that do not belong together start separate jobs of one rank each.
 */
static void check_rank_count(const struct sweep_link *link) {
    const char *tasks = getenv("SLURM_STEP_NUM_TASKS");
    const long launched = launched_ranks() > 1                       ? launched_ranks()
                          : tasks && !getenv("OMPI_COMM_WORLD_SIZE") ? strtol(tasks, NULL, 10)
                                                                     : 0;
    const int joined = link ? link->size : 1;
    if (launched > 1 && launched != joined && (!link || link->rank == 0))
        session_warn(
            "the launcher started %ld ranks, but MPI reports %d, so they do not share the work: "
            "each runs the whole sweep; use the mpirun of the MPI that ddec was built with",
            launched, joined);
}

/* Those that the process may use, but no more than its share of the machine. */
static int own_cores(int neighbours) {
    long cores = sysconf(_SC_NPROCESSORS_ONLN) / neighbours;
#ifdef HAVE_SCHED_GETAFFINITY
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) < cores)
        cores = CPU_COUNT(&allowed);
#endif
    return cores > 1 ? (int)cores : 1;
}

enum exit_status sweep_find_workers(struct session *session, long points,
                                    struct sweep_workers *workers) {
    int jobs = 0, neighbours = 1;
    const char *reason = NULL;
    *workers = (struct sweep_workers){.threads = 1};
    if (!argument_count(session, "jobs", MOST_JOBS, &jobs))
        return EXIT_USAGE;
    if (launched_ranks() != 1) {
        void *module = load_module(session->arena, "ddec-mpi.so", &reason);
        if (!module)
            return session_error(EXIT_NO_RESULT, "this ddec cannot run under MPI: %s", reason);
        workers->link = ((__typeof__(ddec_mpi_join) *)dlsym(module, "ddec_mpi_join"))(&neighbours);
    }
    check_rank_count(workers->link);
    const int wanted = jobs ? jobs : own_cores(neighbours);
    workers->fills_cores = wanted >= own_cores(neighbours);
    if (wanted == 1 || points == 1)
        return EXIT_ANSWER;
    void *module = load_module(session->arena, "ddec-openmp.so", &reason);
    if (module) {
        workers->run_team = (team_runner *)dlsym(module, "ddec_openmp_run_team");
        workers->threads = points < wanted ? (int)points : wanted;
    } else {
        session_warn("the sweep runs on one thread: %s", reason);
    }
    return EXIT_ANSWER;
}
