#include "runtime/numerics/gauss.h"

#include <math.h>

/* From cos(pi (k + 3/4)/(n + 1/2)), which is within 0.02 of zero k, this many reach rounding. */
enum { NEWTON_STEPS = 5 };

/* Newton's method on P_n, by the three-term recurrence. The weight is 1/((1 - x^2) P_n'(x)^2). */
struct gauss_rule gauss_legendre(struct arena *arena, int count) {
    const struct gauss_rule rule = {count, ARENA_NEW(arena, double, count),
                                    ARENA_NEW(arena, double, count)};
    for (int k = 0; 2 * k < count; k++) {
        double x = cos(M_PI * (k + 0.75) / (count + 0.5)), slope = 0;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            double before = 1, value = x;
            for (int j = 1; j < count; j++) {
                const double next = ((2 * j + 1) * x * value - j * before) / (j + 1);
                before = value;
                value = next;
            }
            slope = count * (before - x * value) / ((1 - x) * (1 + x));
            x -= value / slope;
        }
        rule.nodes[k] = (1 - x) / 2;
        rule.nodes[count - 1 - k] = (1 + x) / 2;
        rule.weights[k] = rule.weights[count - 1 - k] = 1 / ((1 - x) * (1 + x) * slope * slope);
    }
    return rule;
}
