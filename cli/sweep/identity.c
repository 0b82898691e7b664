#include "cli/sweep/sweep.h"

#include <string.h>

/* FNV-1a. */
static void add_byte(uint64_t *digest, char byte) {
    *digest = (*digest ^ (unsigned char)byte) * 0x100000001b3;
}

/* Comments and white space do not count, so the model may be annotated in between. */
static void add_text(uint64_t *digest, const char *text) {
    while (*text) {
        if (*text == '#')
            text += strcspn(text, "\r\n");
        else if (strchr(" \t\r\n", *text++) == NULL)
            add_byte(digest, text[-1]);
    }
    add_byte(digest, '\n');
}

/* In a table, white space may separate the numbers. */
static void add_table(uint64_t *digest, const char *text) {
    for (; *text; text++)
        add_byte(digest, *text);
    add_byte(digest, '\n');
}

/* Twelve digits, so that another machine's exp or log gives the same. */
static void add_number(uint64_t *digest, double number) {
    char text[32];
    snprintf(text, sizeof text, "%.12g", number + 0.0);
    add_text(digest, text);
}

uint64_t sweep_digest(const struct session *session, const struct sweep *sweep) {
    static const char *const methods[] = {
        [METHOD_AUTOMATIC] = "auto", [METHOD_EXPLICIT] = "explicit", [METHOD_STIFF] = "stiff"};
    static const char *const options[] = {"set", "at", "history"};
    const struct model *model = session->model;
    const struct problem *problem = &sweep->problem;
    uint64_t digest = 0xcbf29ce484222325;
    for (int i = 0; program_input(session->program, i); i++)
        (i ? add_table : add_text)(&digest, program_input(session->program, i)->text);
    for (int k = 0; k < 3; k++) {
        const struct overrides given =
            command_arguments(session->arena, session->command, options[k]);
        for (int i = -1; i < given.count; i++)
            add_text(&digest, i < 0 ? options[k] : given.texts[i]);
    }
    for (int axis = 0; axis < sweep->grid.axis_count; axis++) {
        const struct grid_axis *along = &sweep->grid.axes[axis];
        add_text(&digest, model->parameters[along->parameter].name);
        add_number(&digest, along->from);
        add_number(&digest, along->to);
        add_number(&digest, along->count);
    }
    const double numbers[] = {sweep->root_count, problem->tangent_count, problem->start,
                              problem->end,      problem->rtol,          problem->atol,
                              problem->max_step};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        add_number(&digest, numbers[i]);
    add_text(&digest, methods[problem->method]);
    return digest;
}
