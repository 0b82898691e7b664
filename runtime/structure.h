/* What the compiler can prove from the form of the equations, at given parameter values. Nothing is
 * sampled, so a fact may be missing but is never made up. Events are not looked at. */
#ifndef DDEC_STRUCTURE_H
#define DDEC_STRUCTURE_H

#include <stdint.h>

#include "runtime/model.h"

/* Bit i stands for state i. Faces and laws are found in models of up to SET_SIZE states. */
typedef uint64_t state_set;
enum { SET_SIZE = 64 };

static inline bool set_has(state_set set, int state) {
    return state < SET_SIZE && set >> state & 1;
}

/* A set of states whose rates vanish wherever they are zero and all states are constant. */
struct orthant_face {
    state_set absent;
    state_set idle;    /* all the rates that vanish there, term by term or because terms cancel */
    bool is_invariant; /* they vanish for any past too, so a solution cannot leave the face */
};

/* How the laws w.f(x, x, ..., x) = 0 give quantities that are conserved along solutions. */
enum transit {
    TRANSIT_NONE, /* w.x is conserved */
    /* Each term of w.f reads one constant lag. With g_k for the terms of lag k, what is conserved
     * is w.x plus the integral of each g_k(x(t - s)) over 0 < s < tau_k. */
    TRANSIT_BY_LAG,
    TRANSIT_UNKNOWN,
};

struct conservation_law {
    const double *weights;
    int state; /* its weight is 1 in this law, and 0 in the others */
};

struct structure {
    LIST(struct orthant_face) faces; /* the interior first */
    bool has_all_faces;
    LIST(struct conservation_law) laws;
    enum transit transit;
    const bool *in_transit; /* for each lag, whether some law has terms of it */
    /* For each state, the shift of its whole history that changes no rate or delay; 0 if it is no
     * angle. NULL if none is. */
    const double *periods;
};

/* These cost about as much as a few Newton iterations, and threads may call them together. */
const struct structure *model_structure(struct arena *arena, const struct model *model,
                                        const double *constants);
/* The largest known face that a state lies on. */
struct orthant_face structure_face_of(const struct structure *structure, int size,
                                      const double *state);

static inline bool sign_is_population(enum state_sign sign) {
    return sign >= SIGN_KEPT_WITHOUT_DELAYS;
}

/* The signs of solutions from `start`. A state that is negative or NaN there is free. */
enum state_sign *model_signs(struct arena *arena, const struct model *model,
                             const double *constants, const double *start);
/* Weakens them to what also holds for other constants, as at the ends of a range. */
void model_weaken_signs(const struct arena *like, const struct model *model,
                        const double *constants, enum state_sign *signs);
/* Whether some population is negative. */
bool signs_are_broken(const struct model *model, const enum state_sign *signs, const double *state);

/* a - b, for an angle the shorter way round. `periods` may be NULL, here and below. */
double angles_difference(const double *periods, int state, double a, double b);
/* Brings each angle within half a turn of the reference, or into the first turn where that is NaN.
 * True if any moved. */
bool angles_wrap(int size, const double *periods, const double *reference, double *state);

#endif
