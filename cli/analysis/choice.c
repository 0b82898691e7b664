/* The equilibrium that an action works at, in words and data. */
#include "cli/analysis/analysis.h"

enum { MOST_OTHERS_NAMED = 3 };

static const char *reason_text(const struct choice *choice) {
    int positive = 0;
    for (int k = 0; k < choice->all.found.count; k++)
        positive +=
            equilibrium_is_positive(choice->steady->model, choice->all.found.items[k].state);
    switch (choice->reason) {
    case CHOSEN_ONLY:
        return "the only one found";
    case CHOSEN_NEAR_GUESS:
        return "the one nearest the guess";
    case CHOSEN_POSITIVE:
        return positive == 1 ? "the only positive one found"
                             : "the positive one nearest the history";
    case CHOSEN_NONE_EXTINCT:
        return "the nearest to the history at which nothing has died out";
    case CHOSEN_NEAREST_ANGLE:
        return "the one nearest the history";
    default:
        return "the one nearest the history, as no positive one was found";
    }
}

/* 2 if all its states are positive, 1 if none is negative, else 0. */
static int likelihood(const struct model *model, const double *state) {
    if (state_has_negative(model->visible_count, state))
        return 0;
    return 1 + equilibrium_is_positive(model, state);
}

const char *choice_subject(struct arena *arena, const struct choice *choice) {
    const struct steady *steady = choice->steady;
    const struct model *model = steady->model;
    const double *state = choice->chosen->state;
    bool any_present = false, stays_absent = likelihood(model, state) == 1;
    for (int i = 0; i < model->visible_count; i++)
        any_present |= state[i] > 0;
    /* A velocity is zero too, but the other states drive it. */
    for (int k = 0; k < steady->linear.term_count; k++) {
        const struct term *term = &steady->linear.terms[k];
        stays_absent &= state[term->row] != 0 || state[term->column] == 0 ||
                        steady->linear.coefficients[k] == 0;
    }
    return arena_format(arena, "equilibrium%s",
                        any_present && stays_absent ? document_absence_text(arena, model, state)
                                                    : "");
}

static void name_others(const struct choice *choice, const struct job *job,
                        struct document *prose) {
    const struct model *model = choice->steady->model;
    const enum state_sign *signs = NULL;
    LIST(const double *) others = {0};
    for (int k = 0; k < choice->all.found.count; k++) {
        const double *state = choice->all.found.items[k].state;
        signs = signs || likelihood(model, state) > 0 ? signs : job_signs(job, choice->steady);
        if (state != choice->chosen->state && !(signs && signs_are_broken(model, signs, state)))
            LIST_PUSH(prose->arena, others, state);
    }
    const int count = others.count;
    const char *list = "";
    for (int wanted = 2, named = 0; wanted >= 0; wanted--)
        for (int k = 0; k < count && named < MOST_OTHERS_NAMED; k++) {
            const double *state = others.items[k];
            if (likelihood(model, state) == wanted)
                list = arena_format(prose->arena, "%s%s (%s)", list, named++ ? "," : "",
                                    model_state_text(prose->arena, model, state));
        }
    if (count > MOST_OTHERS_NAMED)
        list = arena_format(prose->arena, "%s and %d more", list, count - MOST_OTHERS_NAMED);
    if (count > 0)
        document_advise(prose, "--at %s:%s.",
                        count > 1 ? "chooses among the others" : "can choose the other", list);
}

void choice_describe(const struct choice *choice, struct result *result) {
    const struct model *model = choice->steady->model;
    struct value *data = value_add_object(result->data, "equilibrium");
    value_put_state(data, "state", model, choice->chosen->state);
    document_add(result->prose, BLOCK_PARAGRAPH, "This is for the equilibrium %s",
                 model_state_text(data->arena, model, choice->chosen->state));
    struct value *at = choice->moved_count ? value_add_object(data, "at") : NULL;
    for (int k = 0; k < choice->moved_count; k++) {
        const char *name = model->parameters[choice->moved[k].parameter].name;
        const double value = choice->steady->constants[choice->moved[k].parameter];
        document_extend(result->prose, " %s %s = %g", k ? "and" : "at", name, value);
        value_put_number(at, name, value);
    }
    document_extend(result->prose, ", %s.", reason_text(choice));
    if (choice->chosen->dimension > 0)
        document_extend(result->prose, " It is one of a continuum, so a root is always zero.");
    if (model->level_rate > 0)
        document_extend(result->prose,
                        " A quantity is conserved, and is held at the value that the history or "
                        "guess gives it; stability is among solutions with that value.");
    name_others(choice, &result->job, result->prose);
    struct value *others = value_add_array(data, "others");
    for (int k = 0; k < choice->all.found.count; k++)
        if (&choice->all.found.items[k] != choice->chosen)
            value_put_state(others, NULL, model, choice->all.found.items[k].state);
}
