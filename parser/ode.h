/* XPPAUT's .ode files, read into the same syntax as a .dde file. */
#ifndef DDEC_ODE_H
#define DDEC_ODE_H

#include "parser/parser.h"

typedef LIST(struct excerpt) ode_lines;
/* The statements up to `done`: in lower case, with continued lines joined and arrays written out.
 */
ode_lines ode_split(struct diagnostics *diagnostics, int source);

/* shift(x, k) is the kth name after x, which is known only at the end. */
struct ode_shift {
    struct ast *name;
    int offset;
};

/* What `init x=...` and `x(0)=...` have said of one name; the later statement wins. */
struct ode_start {
    struct ast *target, *init, *history;
    bool is_unclear; /* XPPAUT takes the initial value from only the first number of a formula */
};

struct ode_reader {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct tokens tokens; /* of one statement */
    int position, depth;
    bool failed;
    long work;
    const double *summand; /* the value of i' */
    bool has_delay;
    LIST(struct ode_shift) shifts;
    struct syntax *syntax;
    LIST(struct ode_start) starts;
    struct dictionary start_numbers;
};

/* After an error, reader->failed is set and the result is a stand-in. */
struct ast *ode_expression(struct ode_reader *reader);
const struct token *ode_peek(const struct ode_reader *reader);
bool ode_accept(struct ode_reader *reader, int kind);
/* The next token, which must be of this kind; `what` names it in the error. */
const struct token *ode_expect(struct ode_reader *reader, int kind, const char *what);
void ode_refuse(struct ode_reader *reader, struct span span, const char *feature);
/* Counts parts of syntax against the limit. */
bool ode_spend(struct ode_reader *reader, struct span span, int work);

#endif
