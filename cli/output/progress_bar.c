/* There is one terminal, so there is one bar. */
#include <unistd.h>

#include "cli/session.h"

enum { BAR_WIDTH = 30 };
static const double QUIET_SECONDS = 0.5, SECONDS_BETWEEN_DRAWINGS = 0.1;

static struct progress_bar {
    struct progress progress;
    const char *label;
    double started, last_drawn;
    bool drawn;
} bar;

static void draw(struct progress *self, double fraction) {
    (void)self;
    const double now = progress_clock(), elapsed = now - bar.started;
    if (elapsed < QUIET_SECONDS || now - bar.last_drawn < SECONDS_BETWEEN_DRAWINGS)
        return;
    bar.last_drawn = now;
    bar.drawn = true;
    fraction = fraction > 1 ? 1 : fraction > 0 ? fraction : 0;
    char cells[BAR_WIDTH + 1] = {0}, left[48] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        cells[i] = i < fraction * BAR_WIDTH ? '#' : '.';
    if (fraction > 1e-6) {
        const long seconds = (long)(elapsed * (1 - fraction) / fraction) + 1;
        snprintf(left, sizeof left, ", %ld:%02ld:%02ld left", seconds / 3600, seconds / 60 % 60,
                 seconds % 60);
    }
    fprintf(stderr, "\r%s [%s] %3.0f%%%s\033[K", bar.label, cells, 100 * fraction, left);
}

struct progress *progress_bar_start(const char *label) {
    progress_bar_clear();
    bar = (struct progress_bar){.progress = {draw}, .label = label, .started = progress_clock()};
    return isatty(STDERR_FILENO) ? &bar.progress : NULL;
}

void progress_bar_clear(void) {
    if (bar.drawn)
        fputs("\r\033[K", stderr);
    bar.drawn = false;
}
