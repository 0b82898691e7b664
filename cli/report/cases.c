/* The analyses that a report with no action asks for. */
#include "cli/chart/describe.h"
#include "cli/report/report.h"

enum { MOST_DELAYS = 4, MOST_ROOTS = 6 };

struct delay_parameter {
    int index;
    const char *name;
    double value;
    bool can_vanish; /* the equations make sense where it is zero */
    double critical; /* the first Hopf point with the others at zero; NaN if there is none */
};

struct case_list {
    struct session *session;
    struct delay_parameter delays[MOST_DELAYS];
    int count;
    chapter_list chapters;
};

struct result *report_new_result(struct session *session, const char *flag, const char *setting) {
    struct result *result = session_new_result(session, flag_find(flag));
    result->job.setting = setting;
    result->is_quiet = true;
    return result;
}

/* Those defined from others follow them, and count only if there are no others. */
static void find_delays(struct case_list *cases, const struct choice *choice) {
    struct arena *arena = cases->session->arena;
    const struct model *model = choice->steady->model;
    for (int defined = 0; defined < 2 && !cases->count; defined++)
        for (int k = 0; k < model->parameter_count && cases->count < MOST_DELAYS; k++)
            if ((model->parameters[k].pin >= 0) == defined && choice_is_delay(arena, choice, k))
                cases->delays[cases->count++] =
                    (struct delay_parameter){k, model->parameters[k].name, model->constants[k],
                                             choice_allows_zero(arena, choice, k), NAN};
}

/* "a = value, b = value" for all the delays but one. */
static const char *others_set_to(const struct case_list *cases, int spared, const char *value) {
    const char *text = "";
    for (int k = 0; k < cases->count; k++)
        if (k != spared)
            text = arena_format(
                cases->session->arena, "%s%s%s = %s", text, *text ? ", " : "",
                cases->delays[k].name,
                value ? value : arena_format(cases->session->arena, "%g", cases->delays[k].value));
    return text;
}

static bool others_can_vanish(const struct case_list *cases, int spared) {
    for (int k = 0; k < cases->count; k++)
        if (k != spared && !cases->delays[k].can_vanish)
            return false;
    return true;
}

static bool others_are_zero(const struct case_list *cases, int spared) {
    for (int k = 0; k < cases->count; k++)
        if (k != spared && cases->delays[k].value != 0)
            return false;
    return true;
}

static void add_chapter(struct case_list *cases, const char *title, enum exit_status status,
                        const struct result *result) {
    LIST_PUSH(cases->session->arena, cases->chapters, {title, status ? NULL : result});
}

static const struct hopf_analysis *add_hopf_case(struct case_list *cases, const char *title,
                                                 int index, const char *setting) {
    struct result *result = report_new_result(cases->session, "hopf", setting);
    const struct parameter_range range = {.parameter = cases->delays[index].index};
    add_chapter(cases, title, hopf_present(cases->session, range, result), result);
    return result->hopf;
}

static void add_delay_case(struct case_list *cases, int index, bool alone) {
    struct delay_parameter *delay = &cases->delays[index];
    const char *others = others_set_to(cases, index, alone ? "0" : NULL);
    const char *link = !*others ? "" : alone ? " alone: " : " with ";
    const char *title =
        arena_format(cases->session->arena, "The delay %s%s%s", delay->name, link, others);
    const struct hopf_analysis *hopf = add_hopf_case(cases, title, index, alone ? others : NULL);
    if (hopf && hopf->feasible.points.count && isnan(delay->critical))
        delay->critical = hopf->feasible.points.items[0].value;
}

/* From zero to a round number past the first Hopf point and the model's own value. */
static struct parameter_range chart_range(const struct case_list *cases, int index) {
    const struct delay_parameter *own = &cases->delays[index], *other = &cases->delays[!index];
    double end = fmax(1.4 * own->critical, 1.2 * own->value);
    if (!(own->critical > 0))
        end = fmax(end, 1.4 * fmax(other->critical, other->value));
    end = end > 0 ? end : 1;
    const double unit = pow(10, floor(log10(end))) / 2;
    return (struct parameter_range){own->index, true, 0, .upper = unit * ceil(end / unit)};
}

chapter_list report_standard_cases(struct session *session, const struct choice *choice) {
    struct arena *arena = session->arena;
    struct case_list cases = {.session = session};
    find_delays(&cases, choice);
    const int count = cases.count;
    if (count && others_can_vanish(&cases, -1)) {
        struct result *result = report_new_result(session, "roots", others_set_to(&cases, -1, "0"));
        add_chapter(
            &cases, arena_format(arena, "No delay: %s", result->job.setting),
            roots_present(session, (int)smaller(MOST_ROOTS, session->model->state_count), result),
            result);
    }
    for (int k = 0; k < count; k++)
        if (others_can_vanish(&cases, k))
            add_delay_case(&cases, k, true);
    if (count < 2)
        return cases.chapters;
    const char *equal = others_set_to(&cases, count - 1, cases.delays[count - 1].name);
    add_hopf_case(&cases, arena_format(arena, "Equal delays: %s", equal), count - 1, equal);
    for (int k = 0; k < count; k++)
        if (!others_are_zero(&cases, k))
            add_delay_case(&cases, k, false);
    struct result *result = report_new_result(session, "chart", NULL);
    const struct parameter_range ranges[] = {chart_range(&cases, 0), chart_range(&cases, 1)};
    add_chapter(
        &cases,
        arena_format(arena, "The plane of %s and %s", cases.delays[0].name, cases.delays[1].name),
        chart_present(session, ranges, result), result);
    return cases.chapters;
}
