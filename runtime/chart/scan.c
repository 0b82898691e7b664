#include "runtime/chart/scan.h"

enum {
    HALVINGS = 12,
    UNKNOWN = -2,
    ON_AXIS = -3,
    MOST_EFFORT = 30000,
    MOST_TURNS = 60,
    MOST_UNSTABLE = 100
};

static void add_crossing(struct survey *survey, const struct line *line,
                         const struct crossing *crossing, bool is_exact) {
    struct domain *domain = survey->domain;
    double at[2];
    at[line->axis] = crossing->value;
    at[!line->axis] = domain_value(domain, !line->axis, line->level);
    const double *place = domain_place(domain, crossing->state, at);
    const struct xy direction = {line->axis, !line->axis};
    if (is_exact) {
        LIST_PUSH(domain->arena, survey->landmarks, crossing->value);
        LIST_PUSH(domain->arena, survey->landmarks, crossing->omega);
    }
    if (crossing->omega == 0)
        survey->has_limits |= !atlas_add_zero_root(survey->atlas, place, direction);
    else if (!atlas_add_hopf(survey->atlas, place, crossing->omega, direction) && is_exact &&
             !line_is_edge(line))
        domain->doubts |= DOUBT_CURVE;
}

/* Along a pure delay the crossings come in whole families, which is quick and complete. */
static void scan_delay(struct survey *survey, const struct line *line, const double *state) {
    struct domain *domain = survey->domain;
    const struct hopf_request request = {domain->request->parameters[line->axis],
                                         true,
                                         {domain_value(domain, line->axis, SURVEY_INSET / 2),
                                          domain_value(domain, line->axis, 1 - SURVEY_INSET / 2)}};
    struct hopf_result result = {0};
    struct failure failure;
    domain_set(domain, !line->axis, domain_value(domain, !line->axis, line->level));
    domain_set(domain, line->axis, request.range.lower);
    if (!hopf_analyse(domain->arena, domain->steady, state, domain->request->scales, &request,
                      &result, &failure) ||
        !result.complete)
        domain->doubts |= DOUBT_LINE;
    for (int k = 0; k < result.points.count; k++) {
        const struct hopf_point *point = &result.points.items[k];
        add_crossing(survey, line,
                     &(struct crossing){
                         .value = point->value, .omega = point->form.omega, .state = point->state},
                     true);
    }
}

/* One step of an arc, to be searched by its root counts. */
struct stretch {
    struct survey *survey;
    const struct line *line;
    const struct path *arc;
    const struct curve_point *from;
};

static bool visit(struct domain *domain, const struct line *line, const double *x) {
    domain_set(domain, !line->axis, domain_value(domain, !line->axis, line->level));
    domain_set(domain, line->axis, x[domain->size]);
    steady_set_state(domain->steady, x);
    return steady_linearise(domain->steady);
}

/* Counts are dear where the roots are many. That is usually so only beside a singular edge, with no
 * end to the curves there, so there is a limit to the effort. */
static int count_at(const struct stretch *stretch, const double *x) {
    struct survey *survey = stretch->survey;
    struct stability stability;
    if (!visit(survey->domain, stretch->line, x))
        return UNKNOWN;
    const double turns = domain_turns(survey->domain);
    if (isfinite(turns) && turns > MOST_TURNS && (survey->effort += turns) > MOST_EFFORT)
        return UNKNOWN;
    return !domain_count(survey->domain, &stability) ? UNKNOWN
           : stability.critical                      ? ON_AXIS
                                                     : stability.unstable;
}

/* The roots nearest the axis are the ones that cross here. */
static void add_nearest(const struct stretch *stretch, const double *x) {
    struct domain *domain = stretch->survey->domain;
    double *state = ARENA_COPY(domain->arena, double, x, domain->size + 1), least = INFINITY;
    stretch->survey->effort += 20 * smaller(domain_turns(domain), MOST_EFFORT);
    domain_find_roots(domain, INFINITY);
    for (int k = 0; k < domain->roots.count; k++)
        least = smaller(least, fabs(creal(domain->roots.items[k])));
    for (int k = 0; k < domain->roots.count; k++)
        if (fabs(creal(domain->roots.items[k])) <= 3 * least)
            add_crossing(stretch->survey, stretch->line,
                         &(struct crossing){.value = state[domain->size],
                                            .omega = cimag(domain->roots.items[k]),
                                            .state = state},
                         false);
}

static void bisect(const struct stretch *stretch, struct interval part, int before, int after) {
    struct domain *domain = stretch->survey->domain;
    struct curve_point *found = &stretch->survey->atlas->found;
    const double middle = (part.lower + part.upper) / 2;
    if (before == after || before < 0 || after < 0)
        return;
    if (before > MOST_UNSTABLE || after > MOST_UNSTABLE) {
        domain->doubts |= DOUBT_LINE;
        return;
    }
    visit(domain, stretch->line, stretch->from->x);
    path_weigh(stretch->arc, stretch->from->x);
    if (!tracer_between(stretch->arc->tracer, stretch->from, stretch->from + 1, middle, found)) {
        stretch->survey->has_limits = true;
        return;
    }
    const int count = count_at(stretch, found->x);
    if (count == UNKNOWN) {
        domain->doubts |= DOUBT_LINE;
        return;
    }
    if (count == ON_AXIS || part.upper - part.lower < 1.0 / (1 << HALVINGS)) {
        add_nearest(stretch, found->x);
        return;
    }
    bisect(stretch, (struct interval){part.lower, middle}, before, count);
    bisect(stretch, (struct interval){middle, part.upper}, count, after);
}

/* A turn of the arc is a fold or a pitchfork, even where no count can tell. */
static void scan_by_counts(const struct stretch *stretch) {
    struct domain *domain = stretch->survey->domain;
    const struct curve_point *from = stretch->from;
    const int n = domain->size, before = count_at(stretch, from->x);
    bisect(stretch, (struct interval){0, 1}, before, count_at(stretch, from[1].x));
    if (from->tangent[n] * from[1].tangent[n] < 0)
        add_crossing(stretch->survey, stretch->line,
                     &(struct crossing){.value = from->x[n], .state = from->x}, false);
}

/* The complete search takes long where roots stay close to the axis or are very many. That is so
 * where a state changes and the parameter hardly does, and often along an edge (a rate of zero).
 * It also fails at the singular point where a real root crosses. */
static bool is_tame(const struct stretch *stretch) {
    struct domain *domain = stretch->survey->domain;
    const double *from = stretch->from->x, *to = stretch->from[1].x;
    const double advance =
        fabs(to[domain->size] - from[domain->size]) / domain->width[stretch->line->axis];
    if (line_is_edge(stretch->line) || advance <= 0.01 * domain_state_distance(domain, from, to))
        return false;
    bool sides[2];
    for (int end = 0; end < 2; end++) {
        if (!visit(domain, stretch->line, end ? to : from) || !(domain_turns(domain) < MOST_TURNS))
            return false;
        sides[end] = domain_side(domain);
    }
    return sides[0] == sides[1];
}

static void scan_completely(const struct stretch *stretch, int steps) {
    struct domain *domain = stretch->survey->domain;
    struct path part = *stretch->arc;
    part.points.items += stretch->from - part.points.items;
    part.points.count = steps + 1;
    visit(domain, stretch->line, stretch->from->x);
    const struct crossings crossings = crossings_on_path(domain->arena, &part);
    if (!crossings.complete)
        domain->doubts |= DOUBT_LINE;
    for (int k = 0; k < crossings.list.count; k++)
        add_crossing(stretch->survey, stretch->line, &crossings.list.items[k], true);
}

static void scan_arc(struct survey *survey, const struct line *line, const struct path *arc) {
    survey->has_limits |= path_is_lost(arc->lower_end) || path_is_lost(arc->upper_end) ||
                          model_is_neutral(arc->steady->model);
    if (domain_is_still(survey->domain, line->axis) && !line_is_edge(line)) {
        scan_delay(survey, line, arc->points.items[0].x);
        return;
    }
    for (int first = 0; first + 1 < arc->points.count;) {
        const struct stretch stretch = {survey, line, arc, &arc->points.items[first]};
        int steps = 0;
        while (first + steps + 1 < arc->points.count &&
               is_tame(&(struct stretch){survey, line, arc, stretch.from + steps}))
            steps++;
        if (steps)
            scan_completely(&stretch, steps);
        else
            scan_by_counts(&stretch);
        first += steps ? steps : 1;
    }
}

void scan_line(struct survey *survey, struct line *line) {
    if (!survey->domain->moving && !line->scanned++)
        scan_delay(survey, line, survey->domain->request->state);
    while (line->scanned < line->arcs.count)
        scan_arc(survey, line, &line->arcs.items[line->scanned++]);
}
