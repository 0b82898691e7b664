#include "cli/analysis/choice.h"

#include <math.h>

enum { MOST_OTHERS_NAMED = 3 };

static bool choose(struct session *session, struct choice *choice) {
    struct steady *steady = choice->steady;
    choice->all = equilibria_find(session->arena, steady);
    choice->index = equilibria_choose(session->arena, steady, &choice->all, &choice->reason);
    if (choice->index < 0)
        return false;
    const struct equilibrium *chosen = &choice->all.found.items[choice->index];
    choice->state = chosen->state;
    for (int i = 0; i < session->model->state_count; i++)
        if (chosen->state[i] != 0)
            choice->all.scales[i] = fabs(chosen->state[i]);
    equilibrium_visit(steady, chosen);
    return true;
}

bool choice_within(struct session *session, const struct parameter_range *ranges, int range_count,
                   struct choice *choice) {
    static const double fractions[] = {0.53, 0.01, 0.99, 0.26, 0.76, 0.13, 0.88, 0.38, 0.63};
    const int count = sizeof fractions / sizeof *fractions;
    for (int attempt = 0; attempt < (range_count > 1 ? count * 3 : count); attempt++) {
        choice->moved_count = 0;
        for (int k = 0; k < range_count && ranges[k].bounded; k++) {
            const double fraction = fractions[k == 0 ? attempt % count : attempt / count];
            choice->moved[k] = ranges[k].parameter;
            choice->moved_to[k] = ranges[k].lower + fraction * (ranges[k].upper - ranges[k].lower);
            steady_set_parameter(choice->steady, choice->moved[k], choice->moved_to[k]);
            choice->moved_count++;
        }
        if (choice->moved_count == 0)
            return false;
        if (choose(session, choice))
            return true;
    }
    return false;
}

enum exit_status choice_make(struct session *session, const char *flag, kernel_set kernels,
                             const struct parameter_range *ranges, int range_count,
                             struct choice *choice) {
    enum exit_status status = session_require_autonomous(session, flag);
    if (status || (status = session_prepare(session, STEADY_KERNELS | kernels)))
        return status;
    const struct model *model = session->model;
    *choice = (struct choice){.steady = steady_create(session->arena, model, model->constants)};
    if (!choose(session, choice) && !choice_within(session, ranges, range_count, choice))
        return session_error(EXIT_NO_RESULT,
                             "no equilibrium was found, and --%s needs one; if you know roughly "
                             "where one is, say so with --at %s=VALUE",
                             flag, model->state_names[0]);
    if (steady_smoothness(session->arena, choice->steady) == NOT_DIFFERENTIABLE)
        return session_error(EXIT_NO_RESULT,
                             "the equations have no derivative at the equilibrium %s, so it has no "
                             "characteristic roots; --simulate shows what happens near it",
                             model_state_text(session->arena, model, choice->state));
    return EXIT_ANSWER;
}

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

const char *choice_subject(struct arena *arena, const struct steady *steady, const double *state) {
    const struct model *model = steady->model;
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

static void name_others(const struct choice *choice, struct document *prose) {
    const struct model *model = choice->steady->model;
    const int count = choice->all.found.count - 1;
    const char *list = "";
    for (int wanted = 2, named = 0; wanted >= 0; wanted--)
        for (int k = 0; k <= count && named < MOST_OTHERS_NAMED; k++) {
            const double *state = choice->all.found.items[k].state;
            if (k != choice->index && likelihood(model, state) == wanted)
                list = arena_format(prose->arena, "%s%s (%s)", list, named++ ? "," : "",
                                    model_state_text(prose->arena, model, state));
        }
    if (count > MOST_OTHERS_NAMED)
        list = arena_format(prose->arena, "%s and %d more", list, count - MOST_OTHERS_NAMED);
    if (count > 0)
        document_advise(prose, "--at %s:%s.",
                        count > 1 ? "chooses among the others" : "can choose the other", list);
}

void choice_describe(struct session *session, const struct choice *choice, struct result *result) {
    struct arena *arena = session->arena;
    const struct model *model = choice->steady->model;
    struct value *data = value_object(arena), *others = value_array(arena),
                 *at = value_object(arena);
    document_add(result->prose, BLOCK_PARAGRAPH, "This is for the equilibrium %s",
                 model_state_text(arena, model, choice->state));
    for (int k = 0; k < choice->moved_count; k++) {
        const char *name = model->parameters[choice->moved[k]].name;
        document_extend(result->prose, " %s %s = %g", k ? "and" : "at", name, choice->moved_to[k]);
        value_put_number(at, name, choice->moved_to[k]);
    }
    document_extend(result->prose, ", %s.", reason_text(choice));
    if (choice->all.found.items[choice->index].dimension > 0)
        document_extend(result->prose, " It is one of a continuum, so a root is always zero.");

    for (int k = 0; k < choice->all.found.count; k++)
        if (k != choice->index)
            value_append(others, value_state(arena, model, choice->all.found.items[k].state));
    name_others(choice, result->prose);
    value_put(data, "state", value_state(arena, model, choice->state));
    if (choice->moved_count > 0)
        value_put(data, "at", at);
    value_put(data, "others", others);
    value_put(result->data, "equilibrium", data);
}
