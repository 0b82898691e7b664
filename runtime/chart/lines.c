#include "runtime/chart/lines.h"

#include "runtime/chart/scan.h"

enum { MAX_ARCS = 40 };

static bool holds(const struct parameter_box *box, state_list states, const double *state) {
    for (int k = 0; k < states.count; k++)
        if (box_state_distance(box, states.items[k], state) < 1e-7)
            return true;
    return false;
}

/* The steady must hold the arc's value of the other parameter. */
static void add_states(struct chart_lines *lines, const struct path *arc, double value,
                       state_list *states) {
    const struct parameter_box *box = lines->box;
    const int n = box->size;
    struct curve_point *found = &lines->curves->found;
    for (int k = 0; k + 1 < arc->points.count; k++) {
        const struct curve_point *from = &arc->points.items[k];
        if ((from->x[n] - value) * (from[1].x[n] - value) > 0)
            continue;
        path_weigh(arc, from->x);
        if (tracer_locate_value(arc->tracer, from, from + 1, n, value, found) &&
            !holds(box, *states, found->x))
            LIST_PUSH(box->arena, *states, ARENA_COPY(box->arena, double, found->x, n));
    }
}

state_list lines_states_on(struct chart_lines *lines, const struct line *line, double position) {
    const struct parameter_box *box = lines->box;
    state_list states = {0};
    if (!box->moving)
        LIST_PUSH(box->arena, states, box->request->state);
    box_set(box, !line->axis, box_value(box, !line->axis, line->level));
    for (int k = 0; k < line->arcs.count; k++)
        add_states(lines, &line->arcs.items[k], box_value(box, line->axis, position), &states);
    return states;
}

static struct path follow(const struct parameter_box *box, int axis, const double at[2],
                          const double *state, struct interval range) {
    box_set(box, 0, at[0]);
    box_set(box, 1, at[1]);
    return path_follow_arc(box->arena, box->steady, state, box->fine_scales,
                           box->request->parameters[axis], range.lower, range.upper);
}

/* Gives a line the arcs through those of these equilibria that it lacks. */
static bool adopt(struct chart_lines *lines, struct line *line, double position,
                  state_list states) {
    const struct parameter_box *box = lines->box;
    const int before = line->arcs.count;
    double at[2];
    box_values(box, line_spot(line, position), at);
    const struct interval range = {box_value(box, line->axis, line->inset),
                                   box_value(box, line->axis, 1 - line->inset)};
    for (int k = 0; k < states.count && box->moving; k++) {
        if (holds(box, lines_states_on(lines, line, position), states.items[k]))
            continue;
        if (line->arcs.count == MAX_ARCS) {
            lines->box->doubts |= DOUBT_LINE;
            break;
        }
        const struct path arc = follow(box, line->axis, at, states.items[k], range);
        if (arc.points.count > 1)
            LIST_PUSH(box->arena, line->arcs, arc);
    }
    return line->arcs.count > before;
}

static bool adopt_from_others(struct chart_lines *lines, struct line *line) {
    bool grown = false;
    for (int k = 0; k < lines->lines.count && lines->box->moving; k++) {
        const struct line *other = lines->lines.items[k];
        if (other->axis != line->axis)
            grown |= adopt(lines, line, other->level, lines_states_on(lines, other, line->level));
    }
    return grown;
}

struct line *lines_cut(struct chart_lines *lines, int axis, double level) {
    struct line *line = ARENA_NEW(lines->box->arena, struct line, 1);
    *line = (struct line){.axis = axis, .level = level};
    adopt_from_others(lines, line);
    return line;
}

state_list lines_states_at(struct chart_lines *lines, struct xy spot) {
    struct line *row = lines_cut(lines, 0, spot.y);
    adopt(lines, row, spot.x, lines_states_on(lines, lines_cut(lines, 1, spot.x), spot.y));
    return lines_states_on(lines, row, spot.x);
}

/* Spreads the equilibria from line to line, and then searches all that is new. */
static void complete(struct chart_lines *lines) {
    for (bool grown = true; grown;) {
        grown = false;
        for (int k = 0; k < lines->lines.count; k++)
            grown |= adopt_from_others(lines, lines->lines.items[k]);
    }
    for (int k = 0; k < lines->lines.count; k++) {
        struct line *line = lines->lines.items[k];
        progress_report(lines->box->request->progress, 0.5 * k / lines->lines.count);
        scan_line(lines, line);
    }
}

static struct line *add_line(struct chart_lines *lines, int axis, double level) {
    struct line *line = ARENA_NEW(lines->box->arena, struct line, 1);
    *line = (struct line){.axis = axis, .level = level, .inset = LINES_INSET / 2};
    LIST_PUSH(lines->box->arena, lines->lines, line);
    return line;
}

void lines_add_cross(struct chart_lines *lines, struct xy spot) {
    add_line(lines, 0, spot.y);
    add_line(lines, 1, spot.x);
    complete(lines);
}

/* Moves one parameter to a position, with no fold on the way. NULL if that cannot be done. */
static const double *carry(struct chart_lines *lines, int axis, double at[2], const double *state,
                           double position) {
    const struct parameter_box *box = lines->box;
    const double from = at[axis], to = box_value(box, axis, position);
    box_set(box, 0, at[0]);
    box_set(box, 1, at[1]);
    at[axis] = to;
    if (!state || from == to || box_is_still(box, axis))
        return state;
    const struct path path =
        path_follow(box->arena, box->steady, state, box->fine_scales,
                    box->request->parameters[axis], smaller(from, to), larger(from, to));
    if (!path.points.count || (to > from ? path.upper_end : path.lower_end) != PATH_END_OF_RANGE)
        return NULL;
    return path.points.items[to > from ? path.points.count - 1 : 0].x;
}

/* Takes the given equilibrium to a point of the box, one parameter after the other. */
static bool enter_at(struct chart_lines *lines, const double start[2], struct line *line,
                     double position) {
    const struct xy spot = line_spot(line, position);
    for (int first = 0; first < 2; first++) {
        double at[2] = {start[0], start[1]};
        const double *state =
            carry(lines, first, at, lines->box->request->state, first ? spot.y : spot.x);
        state = carry(lines, !first, at, state, first ? spot.x : spot.y);
        if (state && adopt(lines, line, position, (state_list){&state, 1, 1}))
            return true;
    }
    return false;
}

/* By the nearest point where two lines cross; failing that, by new lines near the start. */
static bool enter(struct chart_lines *lines, const double start[2]) {
    const struct xy origin = box_spot(lines->box, start);
    const int count = lines->lines.count;
    bool *tried = ARENA_NEW(lines->box->arena, bool, count *count);
    for (;;) {
        int best = -1;
        double least = INFINITY;
        for (int k = 0; k < count * count; k++) {
            const struct line *row = lines->lines.items[k / count];
            const struct line *column = lines->lines.items[k % count];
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
        if (enter_at(lines, start, lines->lines.items[best / count],
                     lines->lines.items[best % count]->level))
            return true;
    }
    const struct xy nearest = {smaller(1 - 1e-3, larger(1e-3, origin.x)),
                               smaller(1 - 1e-3, larger(1e-3, origin.y))};
    add_line(lines, 1, nearest.x);
    return enter_at(lines, start, add_line(lines, 0, nearest.y), nearest.x);
}

struct chart_lines *lines_create(struct curve_set *curves) {
    /* No round numbers, at which models tend to be degenerate. The inner lines come first, as
     * they give the best starting points. */
    static const double levels[] = {0.4871, 0.2393, 0.7517, LINES_INSET, 1 - LINES_INSET};
    struct parameter_box *box = curves->box;
    struct chart_lines *lines = ARENA_NEW(box->arena, struct chart_lines, 1);
    *lines = (struct chart_lines){.box = box, .curves = curves};
    const double *constants = box->steady->constants;
    const double start[2] = {constants[box->request->parameters[0]],
                             constants[box->request->parameters[1]]};
    for (size_t k = 0; k < sizeof levels / sizeof *levels; k++) {
        /* Lines along a delay are searched completely, and fewer of them do. */
        if (!box->moving && (k == 1 || k == 2))
            continue;
        add_line(lines, 0, levels[k]);
        add_line(lines, 1, 1 - levels[k]);
    }
    if (box->moving && !enter(lines, start))
        return NULL;
    complete(lines);
    return lines;
}
