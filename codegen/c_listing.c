/* A model as one C file that people can read. */
#include <string.h>

#include "codegen/c_text.h"
#include "codegen/compiled.h"
#include "codegen/formula.h"
#include "codegen/program.h"
#include "codegen/system.h"

enum { COMMENT_SIZE = 60 };

struct listing {
    struct text text;
    struct layout *layout;
    struct dictionary identifiers;
};

/* Only ASCII letters and digits of a name get through. */
static const char *identifier(struct listing *listing, const char *prefix, const char *name) {
    struct text word = {.arena = listing->text.arena};
    text_add(&word, prefix);
    for (const char *at = name; *at; at++)
        if (text_is_letter(*at) || text_is_digit(*at))
            text_add_char(&word, *at);
        else if (*at != ']' && !text_is_continuation(*at))
            text_add_char(&word, '_');
    const int number = (int)listing->identifiers.count;
    while (dictionary_add(&listing->identifiers, word.bytes, word.length, number) != number)
        text_format(&word, "_%d", number);
    return word.bytes;
}

/* The printer never puts a star beside a slash, so its text cannot end a comment. */
static void add_comment(struct listing *listing, const struct node *node) {
    const struct ast *ast =
        express_node(listing->text.arena, &listing->layout->system, node, COMMENT_SIZE);
    if (ast) {
        text_add(&listing->text, " /* ");
        text_add(&listing->text, print_expression(listing->text.arena, NOTATION_DDE, ast));
        text_add(&listing->text, " */");
    }
    text_add_char(&listing->text, '\n');
}

static const char **list_inputs(struct listing *listing) {
    const struct model *model = &listing->layout->model;
    struct arena *arena = listing->text.arena;
    const char **names = ARENA_NEW(arena, const char *, model->input_count);
    text_add(&listing->text,
             "/* u holds the states, then their delayed values, then the integrals. */\nenum {\n");
    for (int k = 0; k < model->input_count; k++) {
        const struct node *node = listing->layout->inputs.items[k];
        const char *name = node->op == OP_INTEGRAL ? arena_format(arena, "integral%d", node->index)
                                                   : model->state_names[node->index];
        if (node_is_delayed(node))
            name = arena_format(arena, "%s_%s%d", name, node->op == OP_DELAYED ? "lag" : "rate_lag",
                                model->delayed[k - model->state_count].lag + 1);
        names[k] = identifier(listing, "U_", name);
        text_format(&listing->text, "    %s,", names[k]);
        add_comment(listing, node);
    }
    text_add(&listing->text, "    INPUTS\n};\n\n");
    return names;
}

static const char **list_constants(struct listing *listing) {
    struct layout *layout = listing->layout;
    const struct model *model = &layout->model;
    struct arena *arena = listing->text.arena;
    const char **names = ARENA_NEW(arena, const char *, model->constant_count);
    const int first_stored = model->constant_count - layout->stored.count;
    text_add(
        &listing->text,
        "/* p holds the parameters, then what follows from them. A parameter that is defined from\n"
        " * others keeps a value of its own while its PIN is not zero. */\nenum {\n");
    for (int k = 0; k < model->constant_count; k++) {
        if (k < model->parameter_count) {
            names[k] = identifier(listing, "P_", model->parameters[k].name);
            if (model->parameters[k].pin >= 0)
                names[model->parameters[k].pin] =
                    identifier(listing, "PIN_", model->parameters[k].name);
        } else if (k >= first_stored) {
            names[k] = arena_format(arena, "C%d", k - first_stored + 1);
        }
        text_format(&listing->text, k < first_stored ? "    %s,\n" : "    %s,", names[k]);
        if (k >= first_stored)
            add_comment(listing, layout->stored.items[k - first_stored]);
    }
    text_add(&listing->text, "    CONSTANTS\n};\n\n");
    return names;
}

static void list_tables(struct listing *listing, struct c_unit *unit) {
    const struct model *model = &listing->layout->model;
    struct text *text = &listing->text;
    text_format(text, "enum { STATES = %d, ENTRIES = %d };\n\n", model->state_count,
                model->entry_count);
    for (int k = 0; k < model->constant_count; k++) {
        text_format(text, "%s    [%s] = ", k ? "" : "const double dde_constants[CONSTANTS] = {\n",
                    unit->names->constants[k]);
        c_text_add_number(unit, text, model->constants[k]);
        text_add(text, k + 1 < model->constant_count ? ",\n" : ",\n};\n\n");
    }
    for (int k = 0; k < model->entry_count; k++)
        text_format(text, "%s    {%s, %s},\n%s",
                    k ? ""
                      : "/* Each value of dde_jacobian: whose rate it is, and in which input. */\n"
                        "const int dde_entries[ENTRIES][2] = {\n",
                    unit->names->inputs[model->entries[k].row],
                    unit->names->inputs[model->entries[k].input],
                    k + 1 < model->entry_count ? "" : "};\n\n");
}

static bool is_worth_listing(struct layout *layout, enum kernel kernel) {
    if (kernel == KERNEL_ROUNDING || kernel == KERNEL_STEADY_ROUNDING ||
        kernel == KERNEL_SERIES_5 || kernel == KERNEL_HISTORY_RATES ||
        kernel == KERNEL_HISTORY_TANGENT || kernel == KERNEL_INITIAL_TANGENT ||
        (kernel == KERNEL_HELD_RATES && !layout->model.switch_count))
        return false;
    const struct kernel_plan plan = kernel_plan(layout, kernel);
    for (int b = 0; b < plan.block_count; b++)
        for (int k = 0; k < plan.blocks[b].values.count; k++)
            if (!node_is_none(plan.blocks[b].values.items[k]))
                return true;
    return kernel == KERNEL_DERIVE || kernel == KERNEL_JACOBIAN;
}

const char *c_listing(struct arena *arena, const struct model *model) {
    struct layout *layout = compiled_lock(model);
    struct listing listing = {{.arena = arena}, layout, {.arena = arena}};
    text_add(&listing.text,
             "/* The delay equation x' = f(t, u, p) and its derivatives, generated by ddec. */\n"
             "#include <math.h>\n\n");
    struct c_names names = {.inputs = list_inputs(&listing)};
    names.constants = list_constants(&listing);
    struct c_unit unit = {{.arena = arena}, .names = &names};
    list_tables(&listing, &unit);
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        layout->system.graph->work = 0;
        if (!is_worth_listing(layout, kernel))
            continue;
        text_format(&unit.functions, "%s/* %s */\n", kernel ? "\n" : "", kernel_purpose(kernel));
        c_text_add_kernel(&unit, layout, kernel);
    }
    c_text_add_declarations(&unit, &listing.text);
    text_add(&listing.text, unit.functions.bytes);
    const bool is_complete = !layout->system.graph->exhausted;
    compiled_unlock(model);
    return is_complete ? listing.text.bytes : NULL;
}
