/* What the readers of XPPAUT's .ode files share. They make the same syntax as a .dde file does:
 * first line by line, then in passes that need to know every name. */
#ifndef DDEC_ODE_H
#define DDEC_ODE_H

#include "lexer/limits.h"
#include "parser/parser.h"

/* A statement in lower case, with continued lines joined and arrays written out. */
struct ode_line {
    struct excerpt excerpt;
    bool is_array; /* it comes from a line such as x[1..5]=..., outside a % block */
};
typedef LIST(struct ode_line) ode_lines;
/* The statements up to `done`, with those of included files. */
ode_lines ode_split(struct diagnostics *diagnostics, int source);
/* Reads the file whose name starts at `span` and fills the line. Returns its source, or -1. */
int ode_read_named_file(struct diagnostics *diagnostics, struct span span);

/* shift(x, k) is the kth name after x. */
struct ode_shift {
    struct ast *name;
    int offset;
};

/* A value of which XPPAUT reads only the number that it starts with. */
struct ode_value {
    struct ast *formula; /* NULL if it is just that number, or cannot be computed */
    double number;
    struct span span;
    bool is_cut_short;
};

/* What `init x=...` and `x(0)=...` have said of one name; the later statement wins. */
struct ode_start {
    struct ast *target, *history;
    struct ode_value init;
    bool is_from_array;
};

/* A `par` whose value is more than a number. */
struct ode_parameter {
    int definition;
    struct ode_value value;
};

struct ode_reader {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct syntax *syntax;
    long work;

    /* The statement being read. */
    struct tokens tokens;
    int position, depth;
    bool failed;
    bool hides_time;       /* t is an argument of the function being read, and is renamed */
    const double *summand; /* the value of i' */

    struct dictionary names; /* to the definitions of parameters, fixed quantities and states */
    LIST(struct ode_shift) shifts;
    LIST(struct ode_parameter) parameters;
    LIST(struct ode_start) starts;
    struct dictionary start_numbers;
    LIST(const struct ast *)
    guards; /* by event: NULL, or a condition without which it does nothing */
    const struct ast *first_delay;
    bool has_delay_option;
};

/* In a .dde file, f(t) = ... would be a named expression and no function. */
#define ODE_ARGUMENT_T "t_"

#define ode_warn(reader, ...) diagnostics_add((reader)->diagnostics, SEVERITY_WARNING, __VA_ARGS__)

/* ode_expression.c. After an error, reader->failed is set and a result is a stand-in. */
const struct token *ode_peek(const struct ode_reader *reader);
bool ode_accept(struct ode_reader *reader, int kind);
/* The next token, which must be of this kind; `what` names it in the error. */
const struct token *ode_expect(struct ode_reader *reader, int kind, const char *what);
void ode_refuse(struct ode_reader *reader, struct span span, const char *feature);
/* Counts parts of syntax against the limit. */
bool ode_spend(struct ode_reader *reader, struct span span, int work);
struct ast *ode_name(struct ode_reader *reader);
struct ast *ode_expression(struct ode_reader *reader);
/* An expression that ends the statement. */
struct ast *ode_last_expression(struct ode_reader *reader);
/* Reads a number with its sign. NaN if none follows. */
double ode_number(struct ode_reader *reader);
/* Puts a copy of `value` in the place of `ast`. */
void ode_replace(struct ode_reader *reader, struct ast *ast, const struct ast *value);
/* Brings depths up to date after replacements, and checks them against the limit. */
void ode_measure(struct ode_reader *reader, struct ast *ast);

/* ode.c: reads a statement of ddec's own making, whose parts are all blamed on `span`. */
void ode_read_text(struct ode_reader *reader, struct span span, const char *text);

/* ode_names.c */
void ode_define(struct ode_reader *reader, enum definition_kind kind, struct ast *target,
                struct ast *value);
/* NULL for an output or an unknown name. Valid until the next definition is added. */
struct definition *ode_find(const struct ode_reader *reader, const char *name);
void ode_resolve_shifts(struct ode_reader *reader);
void ode_check_functions(struct ode_reader *reader);
/* The last pass. It drops definitions that have no value. */
void ode_name_outputs(struct ode_reader *reader);

/* ode_values.c */
void ode_read_values(struct ode_reader *reader, enum definition_kind kind);
void ode_read_start(struct ode_reader *reader, struct ast *target, bool is_array);
void ode_define_values(struct ode_reader *reader);

/* ode_events.c */
void ode_read_event(struct ode_reader *reader, struct span span);
/* Leaves NULL as the value of an assignment that is not needed. */
void ode_finish_events(struct ode_reader *reader);

/* ode_tables.c */
void ode_read_table(struct ode_reader *reader);
/* Defines the function whose value at k is entries[k]. */
void ode_define_choice(struct ode_reader *reader, const char *name, struct span span,
                       struct ast *const *entries, int count);

/* ode_networks.c */
void ode_read_network(struct ode_reader *reader);

/* ode_loops.c */
void ode_solve_loops(struct ode_reader *reader);

#endif
