#include "runtime/chart/survey.h"

#include "runtime/chart/scan.h"

enum { MAX_ARCS = 40 };

static bool holds(const struct domain *domain, state_list states, const double *state) {
    for (int k = 0; k < states.count; k++)
        if (domain_state_distance(domain, states.items[k], state) < 1e-7)
            return true;
    return false;
}

/* The steady must hold the arc's value of the other parameter. */
static void add_states(struct survey *survey, const struct path *arc, double value,
                       state_list *states) {
    const struct domain *domain = survey->domain;
    const int n = domain->size;
    struct curve_point *found = &survey->atlas->found;
    for (int k = 0; k + 1 < arc->points.count; k++) {
        const struct curve_point *from = &arc->points.items[k];
        if ((from->x[n] - value) * (from[1].x[n] - value) > 0)
            continue;
        path_weigh(arc, from->x);
        if (tracer_locate_value(arc->tracer, from, from + 1, n, value, found) &&
            !holds(domain, *states, found->x))
            LIST_PUSH(domain->arena, *states, ARENA_COPY(domain->arena, double, found->x, n));
    }
}

state_list survey_states_on(struct survey *survey, const struct line *line, double position) {
    const struct domain *domain = survey->domain;
    state_list states = {0};
    if (!domain->moving)
        LIST_PUSH(domain->arena, states, domain->request->state);
    domain_set(domain, !line->axis, domain_value(domain, !line->axis, line->level));
    for (int k = 0; k < line->arcs.count; k++)
        add_states(survey, &line->arcs.items[k], domain_value(domain, line->axis, position),
                   &states);
    return states;
}

static struct path follow(const struct domain *domain, int axis, const double at[2],
                          const double *state, struct interval range) {
    domain_set(domain, 0, at[0]);
    domain_set(domain, 1, at[1]);
    return path_follow_arc(domain->arena, domain->steady, state, domain->fine_scales,
                           domain->request->parameters[axis], range.lower, range.upper);
}

/* Gives a line the arcs through those of these equilibria that it lacks. */
static bool adopt(struct survey *survey, struct line *line, double position, state_list states) {
    const struct domain *domain = survey->domain;
    const int before = line->arcs.count;
    double at[2];
    domain_values(domain, line_spot(line, position), at);
    const struct interval range = {domain_value(domain, line->axis, line->inset),
                                   domain_value(domain, line->axis, 1 - line->inset)};
    for (int k = 0; k < states.count && domain->moving; k++) {
        if (holds(domain, survey_states_on(survey, line, position), states.items[k]))
            continue;
        if (line->arcs.count == MAX_ARCS) {
            survey->domain->doubts |= DOUBT_LINE;
            break;
        }
        const struct path arc = follow(domain, line->axis, at, states.items[k], range);
        if (arc.points.count > 1)
            LIST_PUSH(domain->arena, line->arcs, arc);
    }
    return line->arcs.count > before;
}

static bool adopt_from_others(struct survey *survey, struct line *line) {
    bool grown = false;
    for (int k = 0; k < survey->lines.count && survey->domain->moving; k++) {
        const struct line *other = survey->lines.items[k];
        if (other->axis != line->axis)
            grown |=
                adopt(survey, line, other->level, survey_states_on(survey, other, line->level));
    }
    return grown;
}

struct line *survey_cut(struct survey *survey, int axis, double level) {
    struct line *line = ARENA_NEW(survey->domain->arena, struct line, 1);
    *line = (struct line){.axis = axis, .level = level};
    adopt_from_others(survey, line);
    return line;
}

state_list survey_states_at(struct survey *survey, struct xy spot) {
    struct line *row = survey_cut(survey, 0, spot.y);
    adopt(survey, row, spot.x, survey_states_on(survey, survey_cut(survey, 1, spot.x), spot.y));
    return survey_states_on(survey, row, spot.x);
}

/* Spreads the equilibria from line to line, and then searches all that is new. */
static void complete(struct survey *survey) {
    for (bool grown = true; grown;) {
        grown = false;
        for (int k = 0; k < survey->lines.count; k++)
            grown |= adopt_from_others(survey, survey->lines.items[k]);
    }
    for (int k = 0; k < survey->lines.count; k++) {
        struct line *line = survey->lines.items[k];
        progress_report(survey->domain->request->progress, 0.5 * k / survey->lines.count);
        scan_line(survey, line);
    }
}

static struct line *add_line(struct survey *survey, int axis, double level) {
    struct line *line = ARENA_NEW(survey->domain->arena, struct line, 1);
    *line = (struct line){.axis = axis, .level = level, .inset = SURVEY_INSET / 2};
    LIST_PUSH(survey->domain->arena, survey->lines, line);
    return line;
}

void survey_add_cross(struct survey *survey, struct xy spot) {
    add_line(survey, 0, spot.y);
    add_line(survey, 1, spot.x);
    complete(survey);
}

/* Moves one parameter to a position, with no fold on the way. NULL if that cannot be done. */
static const double *carry(struct survey *survey, int axis, double at[2], const double *state,
                           double position) {
    const struct domain *domain = survey->domain;
    const double from = at[axis], to = domain_value(domain, axis, position);
    domain_set(domain, 0, at[0]);
    domain_set(domain, 1, at[1]);
    at[axis] = to;
    if (!state || from == to || domain_is_still(domain, axis))
        return state;
    const struct path path =
        path_follow(domain->arena, domain->steady, state, domain->fine_scales,
                    domain->request->parameters[axis], smaller(from, to), larger(from, to));
    if (!path.points.count || (to > from ? path.upper_end : path.lower_end) != PATH_END_OF_RANGE)
        return NULL;
    return path.points.items[to > from ? path.points.count - 1 : 0].x;
}

/* Takes the given equilibrium to a point of the box, one parameter after the other. */
static bool enter_at(struct survey *survey, const double start[2], struct line *line,
                     double position) {
    const struct xy spot = line_spot(line, position);
    for (int first = 0; first < 2; first++) {
        double at[2] = {start[0], start[1]};
        const double *state =
            carry(survey, first, at, survey->domain->request->state, first ? spot.y : spot.x);
        state = carry(survey, !first, at, state, first ? spot.x : spot.y);
        if (state && adopt(survey, line, position, (state_list){&state, 1, 1}))
            return true;
    }
    return false;
}

/* By the nearest point where two lines cross; failing that, by new lines near the start. */
static bool enter(struct survey *survey, const double start[2]) {
    const struct xy origin = domain_spot(survey->domain, start);
    const int count = survey->lines.count;
    bool *tried = ARENA_NEW(survey->domain->arena, bool, count *count);
    for (;;) {
        int best = -1;
        double least = INFINITY;
        for (int k = 0; k < count * count; k++) {
            const struct line *row = survey->lines.items[k / count];
            const struct line *column = survey->lines.items[k % count];
            const struct xy spot = {column->level, row->level};
            /* The edges come last: models are often degenerate there. */
            const double distance = xy_distance(spot, origin) * (xy_depth(spot) < 0.01 ? 100 : 1);
            if (!row->axis && column->axis && !tried[k] && distance < least) {
                least = distance;
                best = k;
            }
        }
        if (best < 0)
            break;
        tried[best] = true;
        if (enter_at(survey, start, survey->lines.items[best / count],
                     survey->lines.items[best % count]->level))
            return true;
    }
    const struct xy nearest = {smaller(1 - 1e-3, larger(1e-3, origin.x)),
                               smaller(1 - 1e-3, larger(1e-3, origin.y))};
    add_line(survey, 1, nearest.x);
    return enter_at(survey, start, add_line(survey, 0, nearest.y), nearest.x);
}

struct survey *survey_create(struct atlas *atlas) {
    /* No round numbers, at which models tend to be degenerate. The inner lines come first, as
     * they give the best starting points. */
    static const double levels[] = {0.4871, 0.2393, 0.7517, SURVEY_INSET, 1 - SURVEY_INSET};
    struct domain *domain = atlas->domain;
    struct survey *survey = ARENA_NEW(domain->arena, struct survey, 1);
    *survey = (struct survey){.domain = domain, .atlas = atlas};
    const double *constants = domain->steady->constants;
    const double start[2] = {constants[domain->request->parameters[0]],
                             constants[domain->request->parameters[1]]};
    for (size_t k = 0; k < sizeof levels / sizeof *levels; k++) {
        /* Lines along a delay are searched completely, and fewer of them do. */
        if (!domain->moving && (k == 1 || k == 2))
            continue;
        add_line(survey, 0, levels[k]);
        add_line(survey, 1, 1 - levels[k]);
    }
    if (domain->moving && !enter(survey, start))
        return NULL;
    complete(survey);
    return survey;
}
