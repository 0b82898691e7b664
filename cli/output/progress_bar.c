/* There is one terminal, so there is one bar. Work that cannot say how far it is gets a clock in
 * its place, from a thread of its own. */
#include <pthread.h>
#include <unistd.h>

#include "cli/session.h"

enum { BAR_WIDTH = 30 };
/* Before the first drawing, between drawings, and before silence brings the clock. */
static const double QUIET_SECONDS = 0.5, SECONDS_BETWEEN_DRAWINGS = 0.1, SILENT_SECONDS = 1;

static void report(struct progress *self, double fraction);

static struct progress_bar {
    struct progress progress;
    pthread_mutex_t lock;
    const char *label; /* NULL while nothing is at work */
    double started, last_drawn, last_heard, fraction;
    bool drawn, has_clock;
} bar = {{report}, .lock = PTHREAD_MUTEX_INITIALIZER};

static void draw(double now, bool has_estimate) {
    const double elapsed = now - bar.started;
    const long seconds =
        has_estimate ? (long)(elapsed * (1 - bar.fraction) / bar.fraction) + 1 : (long)elapsed;
    char cells[BAR_WIDTH + 1] = {0}, part[BAR_WIDTH + 16] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        cells[i] = i < bar.fraction * BAR_WIDTH ? '#' : '.';
    if (bar.fraction >= 0)
        snprintf(part, sizeof part, " [%s] %3.0f%%", cells, 100 * bar.fraction);
    fprintf(stderr, "\r%s%s, %ld:%02ld:%02ld %s\033[K", bar.label, part, seconds / 3600,
            seconds / 60 % 60, seconds % 60, has_estimate ? "left" : "so far");
    bar.last_drawn = now;
    bar.drawn = true;
}

static void report(struct progress *self, double fraction) {
    (void)self;
    pthread_mutex_lock(&bar.lock);
    const double now = bar.last_heard = progress_clock();
    bar.fraction = fraction > 1 ? 1 : fraction > 0 ? fraction : 0;
    if (bar.label && now - bar.started >= QUIET_SECONDS &&
        now - bar.last_drawn >= SECONDS_BETWEEN_DRAWINGS)
        draw(now, bar.fraction > 1e-6);
    pthread_mutex_unlock(&bar.lock);
}

static _Noreturn void *keep_time(void *unused) {
    (void)unused;
    for (;;) {
        usleep((useconds_t)(1e6 * SECONDS_BETWEEN_DRAWINGS));
        pthread_mutex_lock(&bar.lock);
        const double now = progress_clock();
        if (bar.label && now - bar.last_heard >= SILENT_SECONDS &&
            now - bar.last_drawn >= QUIET_SECONDS)
            draw(now, false);
        pthread_mutex_unlock(&bar.lock);
    }
}

static void wipe(void) {
    if (bar.drawn)
        fputs("\r\033[K", stderr);
    bar.drawn = false;
    bar.last_heard = progress_clock();
}

struct progress *progress_bar_start(const char *label) {
    static int is_terminal = -1; /* asked once, so that errno keeps the cause of a failed write */
    if (is_terminal < 0)
        is_terminal = isatty(STDERR_FILENO);
    if (!is_terminal)
        return NULL;
    pthread_mutex_lock(&bar.lock);
    wipe();
    bar.label = label;
    bar.started = bar.last_heard;
    bar.fraction = -1;
    pthread_t clock;
    if (label && !bar.has_clock &&
        (bar.has_clock = pthread_create(&clock, NULL, keep_time, NULL) == 0))
        pthread_detach(clock);
    pthread_mutex_unlock(&bar.lock);
    return label ? &bar.progress : NULL;
}

void progress_bar_clear(void) {
    pthread_mutex_lock(&bar.lock);
    wipe();
    pthread_mutex_unlock(&bar.lock);
}
