/* --check and --emit, with the LaTeX document of the equations and their derivatives. */
#include <strings.h>

#include "cli/session.h"
#include "codegen/formula.h"

enum { MOST_ROWS = 200 };

static void add_section(struct text *text, const char *heading, formula_list rows, int total) {
    if (!total)
        return;
    text_format(text, "\\section*{%s}\n", heading);
    int shown = 0;
    for (; shown < rows.count && shown < MOST_ROWS; shown++) {
        const struct formula row = rows.items[shown];
        text_format(text, "%s  %s &= %s", shown ? " \\\\\n" : "\\begin{align*}\n", row.left,
                    row.right);
        if (row.ranges)
            text_format(text, ", \\quad %s", row.ranges);
    }
    text_add(text, shown ? "\n\\end{align*}\n" : "");
    if (shown < total)
        text_format(text, "Left out, as too many or too long to print: %d of %d.\n", total - shown,
                    total);
}

static void add_definitions(struct text *text, const struct model *model, const char *heading,
                            enum definition_kind kind) {
    const formula_list rows = formula_definitions(text->arena, model, NOTATION_LATEX, kind);
    add_section(text, heading, rows, rows.count);
}

static const char *rate_name(struct arena *arena, const struct model *model, int state) {
    return arena_format(arena, "%s'",
                        formula_name(arena, NOTATION_LATEX, model->state_names[state]));
}

static void add_helpers(struct text *text, const struct model *model) {
    formula_list rows = {0};
    for (int k = model->visible_count; k < model->state_count && rows.count < MOST_ROWS; k++) {
        const char *rate = formula_rate(text->arena, model, NOTATION_LATEX, k);
        if (rate)
            LIST_PUSH(text->arena, rows, {rate_name(text->arena, model, k), rate, NULL});
    }
    add_section(text, "Helper states of the infinite delays", rows,
                model->state_count - model->visible_count);
}

static void add_derivatives(struct text *text, const struct model *model) {
    struct arena *arena = text->arena;
    formula_list rows = {0};
    for (int k = 0; k < model->entry_count && k < MOST_ROWS; k++) {
        const struct model_entry entry = model->entries[k];
        const char *input = formula_input(arena, model, NOTATION_LATEX, entry.input);
        const char *slope = formula_jacobian_entry(arena, model, NOTATION_LATEX, k, false);
        if (input && slope)
            LIST_PUSH(arena, rows,
                      {arena_format(arena, "\\frac{\\partial %s}{\\partial %s}",
                                    rate_name(arena, model, entry.row), input),
                       slope, NULL});
    }
    add_section(text, "Derivatives that are not zero", rows, model->entry_count);
}

static const char *emit_latex(struct arena *arena, const struct model *model) {
    struct text text = {.arena = arena};
    text_add(&text, "\\documentclass{article}\n\\usepackage{amsmath,amssymb}\n"
                    "\\allowdisplaybreaks\n\\begin{document}\n");
    add_definitions(&text, model, "Equations", DEFINE_EQUATION);
    add_definitions(&text, model, "Definitions", DEFINE_LET);
    add_definitions(&text, model, "Parameters", DEFINE_PARAMETER);
    add_definitions(&text, model, "History", DEFINE_HISTORY);
    add_helpers(&text, model);
    add_derivatives(&text, model);
    text_add(&text, "\\end{document}\n");
    return text.bytes;
}

/* The model has loaded by now. Compiling its rates shows that nothing later can refuse it. */
enum exit_status check_run(struct session *session, struct result *result) {
    struct outcome outcome = {0};
    return result_accept(result,
                         model_prepare(session->model, KERNEL_BIT(KERNEL_RATES), &outcome.failure),
                         &outcome);
}

enum exit_status emit_run(struct session *session, struct result *result) {
    const char *argument = command_argument(session->command, "emit");
    static const struct {
        const char *name;
        const char *(*write)(struct arena *arena, const struct model *model);
    } forms[] = {{"c", c_listing}, {"latex", emit_latex}, {"dde", formula_model_file}};
    for (size_t k = 0; k < sizeof forms / sizeof *forms; k++) {
        if (strcasecmp(argument, forms[k].name) != 0)
            continue;
        const char *text = forms[k].write(session->arena, session->model);
        if (!text)
            return session_error(EXIT_NO_RESULT, "the model's derivatives pass the limit on size");
        progress_bar_start(NULL);
        fputs(text, session->out);
        result->streamed = true;
        return EXIT_ANSWER;
    }
    return session_error(EXIT_USAGE, "--emit takes c, latex or dde, not '%s'", argument);
}
