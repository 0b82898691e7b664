/* The right-hand sides of bench/suites/simulate.py for deSolve's dede, in its compiled form. */
#include <dlfcn.h>
#include <stddef.h>

typedef void lag_reader(double time, int *indices, int count, double *values);
typedef void rates(int *size, double *t, double *y, double *slopes, double *outputs, int *sizes);

rates holling_tanner, oregonator, state_dependent;
void set_parameters(void (*copy)(int *count, double *values));

static double parameters[2];
static lag_reader *read_lagged;

void set_parameters(void (*copy)(int *count, double *values)) {
    int count = 2;
    copy(&count, parameters);
    /* Looked up by name, so that this file needs none of R's headers. */
    lag_reader *(*find)(const char *, const char *) =
        (lag_reader * (*)(const char *, const char *)) dlsym(RTLD_DEFAULT, "R_GetCCallable");
    read_lagged = find("deSolve", "lagvalue");
}

/* `values` holds the history, which stays where the time is before the start. */
static void look_back(double time, int count, int *indices, double *values) {
    if (time > 0)
        read_lagged(time, indices, count, values);
}

#define RATES(name)                                                                                \
    void name(__attribute__((unused)) int *size, double *t, double *y, double *slopes,             \
              __attribute__((unused)) double *outputs, __attribute__((unused)) int *sizes)

RATES(holling_tanner) {
    double prey = 0.25, both[] = {0.25, 1.15};
    look_back(*t - parameters[0], 1, (int[]){0}, &prey);
    look_back(*t - parameters[1], 2, (int[]){0, 1}, both);
    slopes[0] = y[0] * (1 - prey) - y[0] * y[1] / (y[0] + y[1]);
    slopes[1] = y[1] * (2 - both[1] / both[0]);
}

RATES(oregonator) {
    double bromide = 1e-5;
    look_back(*t - parameters[0], 1, (int[]){1}, &bromide);
    slopes[0] = 0.0804 * y[1] - 1.6e9 * y[0] * bromide + 480 * y[0] - 8e7 * y[0] * y[0];
    slopes[1] = -0.0804 * y[1] - 1.6e9 * y[0] * bromide + 480 * y[0];
}

RATES(state_dependent) {
    double past = 1.1;
    look_back(*t - parameters[0] - parameters[1] * (y[0] - 1), 1, (int[]){0}, &past);
    slopes[0] = y[0] * (1 - past);
}
