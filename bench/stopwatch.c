/* usage: stopwatch RUNS COMMAND...
 * Prints the seconds and the peak kilobytes of each run. A small parent keeps both honest: an
 * interpreter's own size and start-up would count towards its child's. */
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

int main(int argc, char **argv) {
    if (argc < 3)
        return 2;
    posix_spawn_file_actions_t silence;
    posix_spawn_file_actions_init(&silence);
    posix_spawn_file_actions_addopen(&silence, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    for (long runs = strtol(argv[1], NULL, 10); runs > 0; runs--) {
        struct timespec start, end;
        struct rusage usage;
        pid_t child = 0;
        int status = 0;
        clock_gettime(CLOCK_MONOTONIC, &start);
        if (posix_spawnp(&child, argv[2], &silence, NULL, argv + 2, environ) != 0 ||
            wait4(child, &status, 0, &usage) < 0 || status != 0)
            return 1;
        clock_gettime(CLOCK_MONOTONIC, &end);
        printf("%.9f %ld\n",
               (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec),
               usage.ru_maxrss);
    }
    return 0;
}
