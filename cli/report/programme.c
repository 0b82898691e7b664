#include "cli/report/programme.h"

#include "cli/quadrature.h"
#include "runtime/base/numbers.h"
#include "runtime/hopf/hopf.h"

enum { MOST_DELAYS = 4 };

struct errand {
    struct flag flag; /* that of the action, but for `run` */
    action *run;
    const char *setting;
};

static enum exit_status run_errand(struct session *session, const char *argument,
                                   struct result *result) {
    const struct errand *errand = (const struct errand *)result->flag;
    if (errand->setting)
        session->model =
            program_variant(session->program, errand->setting, session->quadrature_nodes);
    result->model = session->model;
    return session->model ? errand->run(session, argument, result) : EXIT_BAD_FILE;
}

const struct result *programme_run(struct session *session, const char *flag, const char *argument,
                                   const char *setting) {
    const struct flag *real = flag_after(NULL);
    while (strcmp(real->name, flag) != 0)
        real = flag_after(real);
    struct errand *errand = ARENA_NEW(session->arena, struct errand, 1);
    *errand = (struct errand){*real, real->run, setting};
    errand->flag.run = run_errand;
    struct command command = {.model_path = session->command->model_path};
    LIST_PUSH(session->arena, command.given, {real, argument});
    struct session own = *session;
    own.command = &command;
    own.format = FORMAT_TEXT;
    own.quiet = true;
    struct result *result = session_new_result(&own, &errand->flag);
    const enum exit_status status = session->model->integral_count
                                        ? quadrature_run(&own, argument, result)
                                        : run_errand(&own, argument, result);
    return status ? NULL : result;
}

struct delay {
    const char *name;
    double value;
    bool can_vanish; /* the equations make sense where it is zero */
    double critical; /* the first Hopf point with the others at zero; NaN if there is none */
};

struct agenda {
    struct session *session;
    struct delay delays[MOST_DELAYS];
    int count;
    chapter_list chapters;
};

/* A parameter counts if it lengthens a delay, and is the delay or more than a term of it: that
 * leaves out the c of tau + c x. */
static bool is_delay(struct arena *arena, struct steady *steady, int parameter) {
    const struct model *model = steady->model;
    const enum parameter_role role = model->parameters[parameter].role;
    struct linearisation_slope slope = steady_new_slope(arena, steady);
    if ((role != ROLE_PURE_DELAY && role != ROLE_DELAY) ||
        !steady_slope(steady, NULL, parameter, 1, NULL, &slope))
        return false;
    for (int k = 0; k < model->lag_count; k++)
        if (slope.delays[k + 1] == 1 ||
            (slope.delays[k + 1] > 0 && model->lags[k].kind == LAG_CONSTANT))
            return true;
    return false;
}

/* Those defined from others follow them, and count only if there are no others. */
static void find_delays(struct agenda *agenda, struct steady *steady) {
    struct arena *arena = agenda->session->arena;
    const struct model *model = steady->model;
    for (int defined = 0; defined < 2 && !agenda->count; defined++)
        for (int k = 0; k < model->parameter_count && agenda->count < MOST_DELAYS; k++) {
            if ((model->parameters[k].pin >= 0) != defined || !is_delay(arena, steady, k))
                continue;
            struct steady *without = steady_create(arena, model, steady->constants);
            steady_set_parameter(without, k, 0);
            steady_set_state(without, steady->inputs);
            agenda->delays[agenda->count++] = (struct delay){
                model->parameters[k].name, steady->constants[k], steady_linearise(without), NAN};
        }
}

/* "a = value, b = value" for all the delays but one. */
static const char *others_set_to(const struct agenda *agenda, int spared, const char *value) {
    const char *text = "";
    for (int k = 0; k < agenda->count; k++)
        if (k != spared)
            text = arena_format(
                agenda->session->arena, "%s%s%s = %s", text, *text ? ", " : "",
                agenda->delays[k].name,
                value ? value
                      : arena_format(agenda->session->arena, "%g", agenda->delays[k].value));
    return text;
}

static bool others_can_vanish(const struct agenda *agenda, int spared) {
    for (int k = 0; k < agenda->count; k++)
        if (k != spared && !agenda->delays[k].can_vanish)
            return false;
    return true;
}

static bool others_are_zero(const struct agenda *agenda, int spared) {
    for (int k = 0; k < agenda->count; k++)
        if (k != spared && agenda->delays[k].value != 0)
            return false;
    return true;
}

static const struct result *add_case(struct agenda *agenda, const char *title, const char *flag,
                                     const char *argument, const char *setting) {
    const struct result *result = programme_run(agenda->session, flag, argument, setting);
    LIST_PUSH(agenda->session->arena, agenda->chapters, {title, result});
    return result;
}

static void add_delay_case(struct agenda *agenda, int index, bool alone) {
    struct delay *delay = &agenda->delays[index];
    const char *others = others_set_to(agenda, index, alone ? "0" : NULL);
    const char *title = arena_format(agenda->session->arena, "The delay %s%s%s", delay->name,
                                     !*others ? ""
                                     : alone  ? " alone: "
                                              : " with ",
                                     others);
    const struct result *result =
        add_case(agenda, title, "hopf", delay->name, alone && *others ? others : NULL);
    if (result && result->hopf->points.count && isnan(delay->critical))
        delay->critical = result->hopf->points.items[0].value;
}

/* From zero to a round number past the first Hopf point and the model's own value. */
static const char *chart_range(const struct agenda *agenda, int index) {
    const struct delay *own = &agenda->delays[index], *other = &agenda->delays[!index];
    double end = fmax(1.4 * own->critical, 1.2 * own->value);
    if (!(own->critical > 0))
        end = fmax(end, 1.4 * fmax(other->critical, other->value));
    end = end > 0 ? end : 1;
    const double unit = pow(10, floor(log10(end))) / 2;
    return arena_format(agenda->session->arena, "%s=0:%g", own->name, unit * ceil(end / unit));
}

chapter_list programme_of_papers(struct session *session, struct steady *steady) {
    struct agenda agenda = {.session = session};
    find_delays(&agenda, steady);
    const int count = agenda.count;
    if (count && others_can_vanish(&agenda, -1)) {
        const char *setting = others_set_to(&agenda, -1, "0");
        add_case(&agenda, arena_format(session->arena, "No delay: %s", setting), "roots",
                 arena_format(session->arena, "%d", (int)smaller(6, session->model->state_count)),
                 setting);
    }
    for (int k = 0; k < count; k++)
        if (others_can_vanish(&agenda, k))
            add_delay_case(&agenda, k, true);
    if (count < 2)
        return agenda.chapters;
    const char *last = agenda.delays[count - 1].name,
               *equal = others_set_to(&agenda, count - 1, last);
    add_case(&agenda, arena_format(session->arena, "Equal delays: %s", equal), "hopf", last, equal);
    for (int k = 0; k < count; k++)
        if (!others_are_zero(&agenda, k))
            add_delay_case(&agenda, k, false);
    add_case(
        &agenda,
        arena_format(session->arena, "The plane of %s and %s", agenda.delays[0].name,
                     agenda.delays[1].name),
        "chart",
        arena_format(session->arena, "%s,%s", chart_range(&agenda, 0), chart_range(&agenda, 1)),
        NULL);
    return agenda.chapters;
}
