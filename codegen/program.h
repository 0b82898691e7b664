/* The compiler as its callers see it: from a file to a model that the runtime can use. */
#ifndef DDEC_PROGRAM_H
#define DDEC_PROGRAM_H

#include <stdio.h>

#include "lexer/diagnostics.h"
#include "runtime/model.h"

struct program;

/* The texts of one repeatable option, such as "a=2,tau1=tau2". */
struct overrides {
    const char *const *texts;
    int count;
};

struct program_request {
    const char *path; /* "-" is standard input */
    const char *text; /* if set, the model itself, and `path` only names it */
    struct overrides settings, guesses, histories; /* --set, --at, --history */
    FILE *messages;
    bool colour;
};

enum program_status { PROGRAM_LOADED, PROGRAM_BAD_MODEL, PROGRAM_BAD_OVERRIDE };

/* Writes errors and warnings to request->messages. *program is NULL unless it loaded. */
enum program_status program_load(const struct arena *like, const struct program_request *request,
                                 struct program **program);
/* Frees the program with all its models. */
void program_destroy(struct program *program);

/* The model, with its integrals as inputs. */
const struct model *program_model(struct program *program);
/* Another model from the same text. `setting`, if not NULL, is one more --set. If
 * `quadrature_nodes` is not 0, each integral over a finite window becomes a Gauss-Legendre sum of
 * that many discrete delays. States and parameters keep their indices. NULL after an error. */
const struct model *program_variant(struct program *program, const char *setting,
                                    int quadrature_nodes);

/* The same, with each conserved quantity drawn at `rate` to the value that the history or guess
 * gives it. Solutions from there do not change, but their equilibria become isolated. */
const struct model *program_variant_on_level(struct program *program, const char *setting,
                                             int quadrature_nodes, double rate);

/* The index of the parameter that a user means by this name (τ₁ is τ1), or -1. */
int program_find_parameter(struct program *program, const char *name);

/* Each file that was read, named by its path: the model, then its tables. NULL past the last. */
const struct source *program_input(struct program *program, int index);

/* C that compiles alone, calls only the maths library, and rounds as the prepared kernels do if
 * nothing is contracted or reordered. NULL past a limit. */
const char *program_kernel_source(struct arena *arena, const struct model *model,
                                  kernel_set kernels);

/* A lag's delay as the user would write it: "tau1 + tau2". */
const char *program_lag_text(const struct model *model, int lag);
/* The value of an expression in numbers and parameters, such as the "2*pi" of a range. Reports
 * its errors under the name of `option`. */
bool program_evaluate(struct program *program, const char *option, const char *text, double *value);
/* Whether such an expression, which must be free of errors, changes with a parameter. */
bool program_value_follows(struct program *program, const char *text, int parameter);

/* FILE:LINE:COLUMN: error: message, with the line and a caret. */
void program_report(struct program *program, enum severity severity, struct model_place place,
                    const char *message);

/* The first operation to blame where a kernel gives no finite value for these arguments. */
struct culprit {
    struct model_place place;
    const char *description; /* "sqrt of a negative number (-0.25)" */
};
bool program_find_culprit(const struct model *model, enum kernel kernel, double t, const double *u,
                          const double *p, struct culprit *culprit);

/* The model as one C file that people can read, and that compiles alone. NULL past a limit. */
const char *c_listing(struct arena *arena, const struct model *model);

#endif
