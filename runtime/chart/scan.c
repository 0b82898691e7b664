#include "runtime/chart/scan.h"

#include "runtime/spectrum/bounds.h"

enum { HALVINGS = 12, UNKNOWN = -2, MOST_TURNS = 150 };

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
                     &(struct crossing){point->value, point->form.omega, point->state}, true);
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

/* The turns of exp(-i omega delay) up to the highest possible frequency, at the steady's place. */
static double turns_here(const struct domain *domain) {
    const struct linearisation *linear = &domain->steady->linear;
    return spectrum_radius(domain->arena, linear, 0) * bounds_longest_delay(linear) / (2 * M_PI);
}

static int count_at(struct domain *domain, const struct line *line, const double *x) {
    struct stability stability;
    struct failure failure;
    return visit(domain, line, x) && turns_here(domain) < 100 * MOST_TURNS &&
                   spectrum_stability(domain->arena, &domain->steady->linear, &stability,
                                      &failure) &&
                   !stability.critical
               ? stability.unstable
               : UNKNOWN;
}

/* The roots nearest the axis are the ones that cross here. */
static void add_nearest(const struct stretch *stretch, const double *x) {
    struct domain *domain = stretch->survey->domain;
    double *state = ARENA_COPY(domain->arena, double, x, domain->size + 1), least = INFINITY;
    domain_find_roots(domain, INFINITY);
    for (int k = 0; k < domain->roots.count; k++)
        least = smaller(least, fabs(creal(domain->roots.items[k])));
    for (int k = 0; k < domain->roots.count; k++)
        if (fabs(creal(domain->roots.items[k])) <= 3 * least)
            add_crossing(
                stretch->survey, stretch->line,
                &(struct crossing){state[domain->size], cimag(domain->roots.items[k]), state},
                false);
}

static void bisect(const struct stretch *stretch, struct interval part, int before, int after) {
    struct domain *domain = stretch->survey->domain;
    struct curve_point *found = &stretch->survey->atlas->found;
    const double middle = (part.lower + part.upper) / 2;
    if (before == after || before < 0 || after < 0)
        return;
    visit(domain, stretch->line, stretch->from->x);
    path_weigh(stretch->arc, stretch->from->x);
    if (!tracer_between(stretch->arc->tracer, stretch->from, stretch->from + 1, middle, found)) {
        stretch->survey->has_limits = true;
        return;
    }
    const int count = count_at(domain, stretch->line, found->x);
    if (count == UNKNOWN || part.upper - part.lower < 1.0 / (1 << HALVINGS)) {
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
    const int n = domain->size, before = count_at(domain, stretch->line, from->x);
    bisect(stretch, (struct interval){0, 1}, before, count_at(domain, stretch->line, from[1].x));
    if (from->tangent[n] * from[1].tangent[n] < 0)
        add_crossing(stretch->survey, stretch->line, &(struct crossing){from->x[n], 0, from->x},
                     false);
}

/* The complete search takes long where roots stay close to the axis or are very many. That is so
 * where a state changes and the parameter hardly does, and often along an edge (a rate of zero). */
static bool is_tame(const struct stretch *stretch) {
    struct domain *domain = stretch->survey->domain;
    const double *from = stretch->from->x, *to = stretch->from[1].x;
    const double advance =
        fabs(to[domain->size] - from[domain->size]) / domain->width[stretch->line->axis];
    return !line_is_edge(stretch->line) &&
           advance > 0.01 * domain_state_distance(domain, from, to) &&
           visit(domain, stretch->line, from) && turns_here(domain) < MOST_TURNS &&
           visit(domain, stretch->line, to) && turns_here(domain) < MOST_TURNS;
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
