/* A system laid out for the runtime: its model, and the nodes behind the model's parts. */
#ifndef DDEC_MODEL_LAYOUT_H
#define DDEC_MODEL_LAYOUT_H

#include "codegen/system.h"
#include "codegen/tape.h"
#include "runtime/model.h"

struct switch_list {
    LIST(struct model_switch) switches;
    node_list arguments;
    struct dictionary numbers;
};

struct layout {
    struct model model; /* first, so that a model leads back to its layout */
    struct system system;
    node_list rates;
    node_list delays;   /* of each lag */
    node_list inputs;   /* states, delayed values and integrals, as in u */
    node_list stored;   /* the constants in p that are neither parameters nor pins */
    node_list jacobian; /* once layout_jacobian has been called */
    bool jacobian_is_too_large;
    struct tape
        equations; /* the rates and variable delays, once their structure has been asked for */
    struct switch_list switches, history_switches;
};

/* Fills in all of the model but its kernels, from layout->system. False after an error. */
bool layout_build(struct layout *layout);

/* The slope at each entry. It is worked out when first asked for: a simulation may never ask. */
node_list layout_jacobian(struct layout *layout);

/* Changes a system, before it is laid out, so that it is drawn to the level of its laws at this
 * rate. `base` is the same system laid out as it is, so their nodes have the same ids. */
void layout_hold_level(struct system *system, const struct layout *base,
                       const struct structure *structure, double rate, int nodes);

/* Parts of layout_build. */
void layout_assign_roles(const struct layout *layout, struct model_parameter *parameters);
void layout_find_switches(struct graph *graph, node_list roots, struct switch_list *list);

/* Replaces each rate, or part of one, by its form with every switch held as the extras say. */
void layout_hold_switches(const struct layout *layout, struct node **roots, int count);
/* A state's history, else its init, else `none`. */
struct node *layout_history(const struct system *system, int state);

/* out[targets[k]] = values[k], in this order. */
struct kernel_block {
    node_list values;
    LIST(int) targets;
};

struct kernel_plan {
    struct kernel_block *blocks;
    int block_count;
    bool selects; /* only the block that the first extra names is run */
    unsigned reach;
};

struct kernel_plan kernel_plan(struct layout *layout, enum kernel kernel);
/* Its name in C, and a sentence on what it writes. */
const char *kernel_name(enum kernel kernel);
const char *kernel_purpose(enum kernel kernel);

static inline struct model_place place_of_span(struct span span) {
    return (struct model_place){span.source, span.start, span.length};
}

#endif
