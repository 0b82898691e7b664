/* The rates multiplied out, with numbers for the parameters and like terms collected. Each is a
 * polynomial in atoms: inputs, t, and functions of other such polynomials. Equal atoms and equal
 * monomials have one number, so b*x - d*x vanishes when b = d, and y*x is x*y. */
#ifndef DDEC_ALGEBRA_H
#define DDEC_ALGEBRA_H

#include "codegen/layout.h"
#include "runtime/structure.h"

struct summand {
    int monomial;
    double coefficient;
    double size; /* the sum of the absolute values that were added up to it */
};
/* In the order of the monomials, of which number 0 is the constant 1. */
typedef LIST(struct summand) polynomial;

/* What a part reads: a lag's number, or one of these. */
enum { READS_NO_STATE = -3, READS_SEVERAL_LAGS = -2, READS_PRESENT = -1 };

struct atom {
    enum op op; /* OP_INPUT, OP_TIME, a function, or OP_ADD for a sum that is not multiplied out */
    int input;
    polynomial operands[MAX_OPERANDS];
    int depth, reads;
    int stamp; /* of the substitution that the next two are for */
    bool is_changed;
    polynomial image;
};

struct atom_power {
    int atom, power;
};

struct monomial {
    const struct atom_power *factors; /* in the order of the atoms */
    int count, reads;
};

struct algebra {
    struct arena *arena;
    const struct model *model;
    LIST(struct atom) atoms; /* each after those in its operands */
    LIST(struct monomial) monomials;
    struct dictionary atom_numbers, monomial_numbers;
    int stamp;
    bool is_too_large; /* a limit was passed, and nothing can be concluded */
    polynomial *rates; /* then the delay of each variable lag of the equations */
    int root_count;
    polynomial *steady; /* the rates where all states are constant */
    int *images;        /* for algebra_substitute: the input that replaces each, or -1 for zero */
};

/* The rates, then the variable delays. */
struct tape algebra_tape(const struct model *model);
struct algebra algebra_create(struct arena *arena, const struct model *model,
                              const double *constants);
/* Makes every later algebra_substitute use this image of an input. At first each is its own. */
void algebra_map(struct algebra *algebra, int input, int image);
polynomial algebra_substitute(struct algebra *algebra, polynomial sum);
/* Sorts the terms and adds like ones. Those that cancel to within rounding go. */
polynomial algebra_collect(polynomial sum);
/* The number of the product of these factors, which must be in order. */
int algebra_monomial(struct algebra *algebra, const struct atom_power *factors, int count);

/* The two entry points of struct model. */
const struct structure *structure_find(struct arena *arena, const struct model *model,
                                       const double *constants);
void structure_weaken_signs(const struct arena *like, const struct model *model,
                            const double *constants, enum state_sign *signs);
/* Parts of structure_find. */
void structure_find_laws(struct arena *arena, struct algebra *algebra, struct structure *structure);
bool structure_may_have_periods(const struct model *model);
const double *structure_find_periods(struct arena *arena, const struct algebra *algebra);

#endif
