#include "runtime/chart/scan.h"

enum {
    HALVINGS = 12,
    UNKNOWN = -2,
    ON_AXIS = -3,
    MOST_EFFORT = 30000,
    MOST_TURNS = 60,
    MOST_UNSTABLE = 100
};

static void add_crossing(struct chart_lines *lines, const struct line *line,
                         const struct crossing *crossing, bool is_exact) {
    struct parameter_box *box = lines->box;
    double at[2];
    at[line->axis] = crossing->value;
    at[!line->axis] = box_value(box, !line->axis, line->level);
    const double *place = box_place(box, crossing->state, at);
    const struct xy direction = {line->axis, !line->axis};
    if (is_exact) {
        LIST_PUSH(box->arena, lines->landmarks, crossing->value);
        LIST_PUSH(box->arena, lines->landmarks, crossing->omega);
    }
    if (crossing->omega == 0)
        lines->has_limits |= !curves_add_zero_root(lines->curves, place, direction);
    else if (!curves_add_hopf(lines->curves, place, crossing->omega, direction) && is_exact &&
             !line_is_edge(line))
        box->doubts |= DOUBT_CURVE;
}

/* Along a pure delay the crossings come in whole families, which is quick and complete. */
static void scan_delay(struct chart_lines *lines, const struct line *line, const double *state) {
    struct parameter_box *box = lines->box;
    const struct hopf_request request = {box->request->parameters[line->axis],
                                         true,
                                         {box_value(box, line->axis, LINES_INSET / 2),
                                          box_value(box, line->axis, 1 - LINES_INSET / 2)}};
    struct hopf_result result = {0};
    struct failure failure;
    box_set(box, !line->axis, box_value(box, !line->axis, line->level));
    box_set(box, line->axis, request.range.lower);
    if (!hopf_analyse(box->arena, box->steady, state, box->request->scales, &request, &result,
                      &failure) ||
        !result.complete)
        box->doubts |= DOUBT_LINE;
    for (int k = 0; k < result.points.count; k++) {
        const struct hopf_point *point = &result.points.items[k];
        add_crossing(lines, line,
                     &(struct crossing){
                         .value = point->value, .omega = point->form.omega, .state = point->state},
                     true);
    }
}

/* One step of an arc, to be searched by its root counts. */
struct stretch {
    struct chart_lines *lines;
    const struct line *line;
    const struct path *arc;
    const struct curve_point *from;
};

static bool visit(struct parameter_box *box, const struct line *line, const double *x) {
    box_set(box, !line->axis, box_value(box, !line->axis, line->level));
    box_set(box, line->axis, x[box->size]);
    steady_set_state(box->steady, x);
    return steady_linearise(box->steady);
}

/* Counts are dear where the roots are many. That is usually so only beside a singular edge, with no
 * end to the curves there, so there is a limit to the effort. */
static int count_at(const struct stretch *stretch, const double *x) {
    struct chart_lines *lines = stretch->lines;
    struct stability stability;
    if (!visit(lines->box, stretch->line, x))
        return UNKNOWN;
    const double turns = box_turns(lines->box);
    if (isfinite(turns) && turns > MOST_TURNS && (lines->effort += turns) > MOST_EFFORT)
        return UNKNOWN;
    return !box_count(lines->box, &stability) ? UNKNOWN
           : stability.critical               ? ON_AXIS
                                              : stability.unstable;
}

/* The roots nearest the axis are the ones that cross here. */
static void add_nearest(const struct stretch *stretch, const double *x) {
    struct parameter_box *box = stretch->lines->box;
    double *state = ARENA_COPY(box->arena, double, x, box->size + 1), least = INFINITY;
    stretch->lines->effort += 20 * smaller(box_turns(box), MOST_EFFORT);
    box_find_roots(box, INFINITY);
    for (int k = 0; k < box->roots.count; k++)
        least = smaller(least, fabs(creal(box->roots.items[k])));
    for (int k = 0; k < box->roots.count; k++)
        if (fabs(creal(box->roots.items[k])) <= 3 * least)
            add_crossing(stretch->lines, stretch->line,
                         &(struct crossing){.value = state[box->size],
                                            .omega = cimag(box->roots.items[k]),
                                            .state = state},
                         false);
}

static void bisect(const struct stretch *stretch, struct interval part, int before, int after) {
    struct parameter_box *box = stretch->lines->box;
    struct curve_point *found = &stretch->lines->curves->found;
    const double middle = (part.lower + part.upper) / 2;
    if (before == after || before < 0 || after < 0)
        return;
    if (before > MOST_UNSTABLE || after > MOST_UNSTABLE) {
        box->doubts |= DOUBT_LINE;
        return;
    }
    visit(box, stretch->line, stretch->from->x);
    path_weigh(stretch->arc, stretch->from->x);
    if (!tracer_between(stretch->arc->tracer, stretch->from, stretch->from + 1, middle, found)) {
        stretch->lines->has_limits = true;
        return;
    }
    const int count = count_at(stretch, found->x);
    if (count == UNKNOWN) {
        box->doubts |= DOUBT_LINE;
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
    struct parameter_box *box = stretch->lines->box;
    const struct curve_point *from = stretch->from;
    const int n = box->size, before = count_at(stretch, from->x);
    bisect(stretch, (struct interval){0, 1}, before, count_at(stretch, from[1].x));
    if (from->tangent[n] * from[1].tangent[n] < 0)
        add_crossing(stretch->lines, stretch->line,
                     &(struct crossing){.value = from->x[n], .state = from->x}, false);
}

/* The complete search takes long where roots stay close to the axis or are very many. That is so
 * where a state changes and the parameter hardly does, and often along an edge (a rate of zero).
 * It also fails at the singular point where a real root crosses. */
static bool is_tame(const struct stretch *stretch) {
    struct parameter_box *box = stretch->lines->box;
    const double *from = stretch->from->x, *to = stretch->from[1].x;
    const double advance = fabs(to[box->size] - from[box->size]) / box->width[stretch->line->axis];
    if (line_is_edge(stretch->line) || advance <= 0.01 * box_state_distance(box, from, to))
        return false;
    bool sides[2];
    for (int end = 0; end < 2; end++) {
        if (!visit(box, stretch->line, end ? to : from) || !(box_turns(box) < MOST_TURNS))
            return false;
        sides[end] = box_side(box);
    }
    return sides[0] == sides[1];
}

static void scan_completely(const struct stretch *stretch, int steps) {
    struct parameter_box *box = stretch->lines->box;
    struct path part = *stretch->arc;
    part.points.items += stretch->from - part.points.items;
    part.points.count = steps + 1;
    visit(box, stretch->line, stretch->from->x);
    const struct crossings crossings = crossings_on_path(box->arena, &part);
    if (!crossings.complete)
        box->doubts |= DOUBT_LINE;
    for (int k = 0; k < crossings.list.count; k++)
        add_crossing(stretch->lines, stretch->line, &crossings.list.items[k], true);
}

static void scan_arc(struct chart_lines *lines, const struct line *line, const struct path *arc) {
    lines->has_limits |= path_is_lost(arc->lower_end) || path_is_lost(arc->upper_end) ||
                         model_is_neutral(arc->steady->model);
    if (box_is_still(lines->box, line->axis) && !line_is_edge(line)) {
        scan_delay(lines, line, arc->points.items[0].x);
        return;
    }
    for (int first = 0; first + 1 < arc->points.count;) {
        const struct stretch stretch = {lines, line, arc, &arc->points.items[first]};
        int steps = 0;
        while (first + steps + 1 < arc->points.count &&
               is_tame(&(struct stretch){lines, line, arc, stretch.from + steps}))
            steps++;
        if (steps)
            scan_completely(&stretch, steps);
        else
            scan_by_counts(&stretch);
        first += steps ? steps : 1;
    }
}

void scan_line(struct chart_lines *lines, struct line *line) {
    if (!lines->box->moving && !line->scanned++)
        scan_delay(lines, line, lines->box->request->state);
    while (line->scanned < line->arcs.count)
        scan_arc(lines, line, &line->arcs.items[line->scanned++]);
}
