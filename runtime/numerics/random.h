/* Pseudo-random numbers for starting points and generic directions: the generator of POSIX's
 * drand48. Its state is a value, where GSL's must be allocated and freed. */
#ifndef DDEC_RANDOM_H
#define DDEC_RANDOM_H

#include <stdint.h>

/* Any state will do as a seed, and gives the same sequence on every machine. */
struct random {
    uint64_t state;
};

/* In [lower, upper). */
static inline double random_uniform(struct random *random, double lower, double upper) {
    random->state = (random->state * 0x5DEECE66D + 0xB) & 0xFFFFFFFFFFFF;
    return lower + (upper - lower) * ((double)(int64_t)random->state * 0x1p-48);
}

/* In [-1, 1). */
static inline void random_fill(struct random *random, int size, double *vector) {
    for (int i = 0; i < size; i++)
        vector[i] = random_uniform(random, -1, 1);
}

#endif
