/* With no argument, lists the tests; with a name, runs that one. */
#include "tests/unit/unit.h"

#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TESTS = 1024 };

static struct {
    const char *name;
    unit_body *body;
} tests[MAX_TESTS];
static int test_count;

void unit_register(const char *name, unit_body *body) {
    if (test_count == MAX_TESTS)
        abort();
    tests[test_count].name = name;
    tests[test_count++].body = body;
}

void unit_fail(const char *file, int line, const char *text) {
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
    _Exit(1);
}

void unit_check_near(double got, double want, double slack, const char *file, int line,
                     const char *text) {
    if (fabs(got - want) <= slack)
        return;
    fprintf(stderr, "got %.17g, want %.17g within %g\n", got, want, slack);
    unit_fail(file, line, text);
}

double unit_random(double lower, double upper) {
    static unsigned short seed[3] = {2012, 2018, 2026};
    return lower + (upper - lower) * erand48(seed);
}

int main(int argc, char **argv) {
    gsl_set_error_handler_off();
    for (int i = 0; i < test_count; i++) {
        if (argc < 2) {
            puts(tests[i].name);
        } else if (strcmp(argv[1], tests[i].name) == 0) {
            struct arena *arena = arena_create(abort);
            tests[i].body(arena);
            arena_destroy(arena);
            return 0;
        }
    }
    return argc < 2 ? 0 : 2;
}
