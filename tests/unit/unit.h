/* The harness for tests written in C. TEST(name) { ... } registers itself. */
#ifndef DDEC_UNIT_H
#define DDEC_UNIT_H

#include <stdbool.h>

#include "runtime/base/arena.h"

typedef void unit_body(struct arena *arena);
void unit_register(const char *name, unit_body *body);
_Noreturn void unit_fail(const char *file, int line, const char *text);
void unit_check_near(double got, double want, double slack, const char *file, int line,
                     const char *text);
/* Uniform in [lower, upper); the same sequence in every run of a test. */
double unit_random(double lower, double upper);

#define TEST(name)                                                                                 \
    static unit_body name;                                                                         \
    __attribute__((constructor)) static void register_##name(void) {                               \
        unit_register(#name, name);                                                                \
    }                                                                                              \
    static void name(__attribute__((unused)) struct arena *arena)

/* A failed check ends the test. */
#define CHECK(condition) ((condition) ? (void)0 : unit_fail(__FILE__, __LINE__, #condition))
#define CHECK_NEAR(got, want, slack) unit_check_near(got, want, slack, __FILE__, __LINE__, #got)

#endif
