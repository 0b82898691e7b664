#include "cli/simulate/drive.h"

#include <unistd.h>

#include "cli/simulate/settings.h"

static const double SECONDS_BETWEEN_LOOKS = 1e-3, SECONDS_BETWEEN_FLUSHES = 0.1;

enum exit_status drive_begin(struct drive *drive, struct session *session,
                             const struct problem *problem) {
    *drive = (struct drive){.session = session, .problem = problem, .steps_between_looks = 1};
    const enum exit_status status = tier_begin(session, &drive->tier, problem, false);
    if (status)
        return status;
    drive->run = integrator_create(session->arena, problem);
    if (integrator_trouble(drive->run))
        return drive_end(drive);
    drive->progress = progress_bar_start(&drive->bar, "simulating");
    if (session->format != FORMAT_JSON && !problem->tangent_count && isatty(fileno(session->out)))
        drive->progress = NULL; /* the rows show the progress, and a bar would garble them */
    return EXIT_ANSWER;
}

static bool look_around(struct drive *drive) {
    const struct problem *problem = drive->problem;
    const double done =
        (integrator_time(drive->run) - problem->start) / (problem->end - problem->start);
    const double now = tier_seconds(&drive->tier);
    if (now - drive->last_look < SECONDS_BETWEEN_LOOKS && drive->steps_between_looks < 1024)
        drive->steps_between_looks *= 2;
    drive->countdown = drive->steps_between_looks;
    drive->last_look = now;
    progress_report(drive->progress, done);
    const struct tuned_kernels *tuned = drive->is_tuned ? NULL : tier_poll(&drive->tier, done);
    if (tuned) {
        integrator_tune(drive->run, tuned);
        drive->is_tuned = true;
    }
    if (now - drive->last_flush > SECONDS_BETWEEN_FLUSHES) {
        fflush(drive->session->out);
        drive->last_flush = now;
    }
    return !ferror(drive->session->out);
}

bool drive_step(struct drive *drive) {
    return (--drive->countdown > 0 || look_around(drive)) && integrator_step(drive->run);
}

enum exit_status drive_end(struct drive *drive) {
    const struct trouble *trouble = integrator_trouble(drive->run);
    progress_bar_clear(&drive->bar);
    const enum exit_status status =
        trouble ? settings_report_trouble(drive->session, drive->problem->model, trouble)
                : EXIT_ANSWER;
    integrator_destroy(drive->run);
    tier_end(&drive->tier);
    return status;
}
