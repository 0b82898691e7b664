/* Why a computation gave no answer, and what is in doubt in one that it gave. The runtime fills
 * these in and the caller reports them. A message is in the model's terms and names no flag; it
 * starts in lower case and has no full stop. */
#ifndef DDEC_FAILURE_H
#define DDEC_FAILURE_H

#include <stdbool.h>

#include "runtime/base/arena.h"

struct model_place;

/* What the user could do next. The front end has the words for each. */
struct remedy {
    enum remedy_kind {
        REMEDY_NONE,
        REMEDY_SIMULATE,      /* a simulation takes what this analysis does not */
        REMEDY_SIMULATE_NEAR, /* and shows what happens near this point */
        REMEDY_GIVE_RANGE,    /* of the parameter `subject` */
        REMEDY_SMALLER_RANGE,
        REMEDY_START_INSIDE, /* set the parameters to values within the ranges */
        REMEDY_GIVE_GUESS,   /* of the state `subject`, since no equilibrium was found */
        REMEDY_OTHER_GUESS,
        REMEDY_GIVE_HISTORY, /* of the state `subject` */
        REMEDY_DIAGRAM,      /* a bifurcation diagram goes on from here */
        REMEDY_EQUILIBRIA,   /* list the equilibria at one value */
    } kind;
    const char *subject;
};

enum failure_kind {
    FAILURE_NONE,
    FAILURE_NOT_APPLICABLE, /* the question makes no sense for this model */
    FAILURE_NOT_CONVERGED,
    FAILURE_UNDEFINED, /* the equations gave no finite value */
    FAILURE_LIMIT,
    FAILURE_BAD_MODEL, /* with an empty message, the compiler has said why */
    FAILURE_BAD_REQUEST,
};

struct failure {
    enum failure_kind kind;
    char message[400];
    struct remedy remedy;
    const struct model_place *place; /* may be NULL */
};

/* Both return false, for `return failure_set(...) || failure_advise(...)`. */
bool failure_set(struct failure *failure, enum failure_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool failure_advise(struct failure *failure, enum remedy_kind kind, const char *subject);

enum caution_kind {
    CAUTION_INCOMPLETE, /* a list may lack members; a result with none of these is complete */
    CAUTION_CUT_SHORT,  /* nothing is claimed for a part of the range */
    CAUTION_UNDECIDED,  /* a stability or a criticality could not be told */
    CAUTION_INACCURATE, /* numbers have fewer correct digits than usual */
    CAUTION_MODEL,      /* the model, or its solution, may not be what its author meant */
    CAUTION_FAILED,     /* a part of the request failed, and the rest stands */
};

struct caution {
    enum caution_kind kind;
    const char *message;
    struct remedy remedy;
    const struct model_place *place; /* may be NULL */
};

typedef LIST(struct caution) caution_list;

/* Returns the new entry, which stays where it is until the next is added. */
struct caution *caution_add(struct arena *arena, caution_list *cautions, enum caution_kind kind,
                            const char *format, ...) __attribute__((format(printf, 4, 5)));
bool cautions_include(const caution_list *cautions, enum caution_kind kind);

#endif
