#include "runtime/chart/lines.h"

enum { MAX_BRANCHES = 64 };
/* Relative to the states' scales. */
static const double SAME_STATE = 1e-7;
/* In turns of exp(-i omega delay). Counts are dear where the roots are many, which is usually so
 * only beside a singular edge, with no end to the curves there. */
static const double COUNT_ALLOWANCE = 30000;

bool states_hold(const struct parameter_box *box, state_list states, const double *state) {
    for (int k = 0; k < states.count; k++)
        if (box_state_distance(box, states.items[k], state) < SAME_STATE)
            return true;
    return false;
}

state_list lines_states_on(struct chart_lines *lines, const struct line *line, double position) {
    const struct parameter_box *box = lines->box;
    state_list states = {0};
    if (!box->moving) {
        LIST_PUSH(box->arena, states, box->request->state);
        return states;
    }
    struct curve_point *found = &lines->curves->found;
    const double value = box_value(box, line->axis, position);
    line_enter(box, line);
    for (int b = 0; b < line->branches.count; b++) {
        const struct equilibrium_branch *branch = &line->branches.items[b];
        for (int k = 0; k + 1 < branch->nodes.count; k++)
            if (equilibrium_branch_locate(branch, &branch->nodes.items[k], box->size, value,
                                          found) &&
                !(box->request->all && box_is_negative(box, found->x)) &&
                !states_hold(box, states, found->x))
                LIST_PUSH(box->arena, states, ARENA_COPY(box->arena, double, found->x, box->size));
    }
    return states;
}

bool lines_adopt(struct chart_lines *lines, struct line *line, double position, state_list states) {
    struct parameter_box *box = lines->box;
    const int before = line->branches.count;
    double at[2];
    box_values(box, line_spot(line, position), at);
    const struct interval range = {box_value(box, line->axis, line->inset),
                                   box_value(box, line->axis, 1 - line->inset)};
    for (int k = 0; k < states.count; k++) {
        if (box->moving &&
            states_hold(box, lines_states_on(lines, line, position), states.items[k]))
            continue;
        if (line->branches.count == MAX_BRANCHES) {
            lines->box->doubts |= DOUBT_LINE;
            break;
        }
        const struct equilibrium_branch branch =
            box_follow(box, line->axis, at, states.items[k], range, PASS_FOLDS);
        if (branch.nodes.count > 1)
            LIST_PUSH(box->arena, line->branches, branch);
    }
    return line->branches.count > before;
}

static bool adopt_from_others(struct chart_lines *lines, struct line *line) {
    bool grown = false;
    for (int k = 0; k < lines->lines.count && lines->box->moving; k++) {
        const struct line *other = lines->lines.items[k];
        if (other->axis != line->axis)
            grown |=
                lines_adopt(lines, line, other->level, lines_states_on(lines, other, line->level));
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
    lines_adopt(lines, row, spot.x, lines_states_on(lines, lines_cut(lines, 1, spot.x), spot.y));
    return lines_states_on(lines, row, spot.x);
}

/* A catch or a delayed loss can take a population below zero, though nothing else can. */
static bool attracts_from_positive(struct parameter_box *box, const double *place) {
    for (int i = 0; i < box->size; i++)
        if (place[i] < 0 && box->signs[i] == SIGN_KEPT)
            return false;
    struct stability stability;
    return box_move(box, place) && box_count(box, &stability) && stability_is_stable(stability);
}

struct equilibria lines_search_at(struct chart_lines *lines, struct xy spot) {
    struct parameter_box *box = lines->box;
    double at[2];
    box_values(box, spot, at);
    box_set(box, 0, at[0]);
    box_set(box, 1, at[1]);
    struct equilibria all = equilibria_find(box->arena, box->steady);
    const int count = all.found.count;
    all.found.count = 0;
    for (int k = 0; k < count; k++) {
        const struct equilibrium found = all.found.items[k];
        const double *place = box_place(box, found.state, at);
        if (signs_are_broken(box->steady->model, box->signs, found.state)) {
            if (!lines->below_zero && attracts_from_positive(box, place))
                lines->below_zero = found.state;
        } else if (box_is_singular(box, place)) {
            LIST_PUSH(box->arena, all.singular, found.state);
        } else {
            all.found.items[all.found.count++] = found;
        }
    }
    lines->is_exhaustive |= !all.truncated;
    return all;
}

static void seed(struct chart_lines *lines, struct line *line, double position) {
    const struct equilibria all = lines_search_at(lines, line_spot(line, position));
    state_list states = {0};
    for (int k = 0; k < all.found.count; k++)
        if (!all.found.items[k].dimension)
            LIST_PUSH(lines->box->arena, states, all.found.items[k].state);
    lines_adopt(lines, line, position, states);
}

/* Spreads the equilibria from line to line, and searches all that is new. The search may turn up
 * more branches. */
static void complete(struct chart_lines *lines) {
    for (bool is_whole = false; !is_whole;) {
        for (bool grown = true; grown;) {
            grown = false;
            for (int k = 0; k < lines->lines.count; k++)
                grown |= adopt_from_others(lines, lines->lines.items[k]);
        }
        is_whole = true;
        for (int k = 0; k < lines->lines.count; k++) {
            struct line *line = lines->lines.items[k];
            const int before = line->branches.count;
            progress_report(lines->box->request->progress, 0.5 * k / lines->lines.count);
            lines_scan(lines, line);
            is_whole &= line->branches.count == before;
        }
    }
}

static struct line *add_line(struct chart_lines *lines, int axis, double level) {
    struct line *line = ARENA_NEW(lines->box->arena, struct line, 1);
    *line = (struct line){.axis = axis, .level = level, .inset = LINES_INSET / 2};
    LIST_PUSH(lines->box->arena, lines->lines, line);
    if (!lines->box->moving)
        lines_adopt(lines, line, 0.5, lines_states_on(lines, line, 0.5));
    return line;
}

bool lines_add_cross(struct chart_lines *lines, struct xy spot) {
    const int nodes = lines->curves->node_count, states = lines_states_at(lines, spot).count;
    const bool had_limits = lines->has_limits;
    struct line *row = add_line(lines, 0, spot.y);
    add_line(lines, 1, spot.x);
    if (lines->box->request->all)
        seed(lines, row, spot.x);
    complete(lines);
    return lines->curves->node_count > nodes || lines->has_limits != had_limits ||
           lines_states_at(lines, spot).count > states;
}

/* Moves one parameter to a position, with no fold on the way. NULL if that cannot be done. */
static const double *carry(struct chart_lines *lines, int axis, double at[2], const double *state,
                           double position) {
    struct parameter_box *box = lines->box;
    const double from[2] = {at[0], at[1]}, to = at[axis] = box_value(box, axis, position);
    if (!state || from[axis] == to)
        return state;
    const bool rises = to > from[axis];
    const struct interval range = {smaller(from[axis], to), larger(from[axis], to)};
    const struct equilibrium_branch branch =
        box_follow(box, axis, from, state, range, STOP_AT_FOLDS);
    return branch.nodes.count > 0 && branch.ends[rises] == END_LEFT_RANGE
               ? equilibrium_branch_end(&branch, rises)->point.x
               : NULL;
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
        if (state && lines_adopt(lines, line, position, (state_list){&state, 1, 1}))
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
    const struct xy nearest = {smaller(1 - XY_NEAR, larger(XY_NEAR, origin.x)),
                               smaller(1 - XY_NEAR, larger(XY_NEAR, origin.y))};
    add_line(lines, 1, nearest.x);
    return enter_at(lines, start, add_line(lines, 0, nearest.y), nearest.x);
}

struct chart_lines *lines_create(struct curve_set *curves) {
    /* No round numbers, at which models tend to be degenerate. The inner lines come first, as
     * they give the best starting points. */
    static const double levels[] = {0.4871, 0.2393, 0.7517, LINES_INSET, 1 - LINES_INSET};
    static const double seeds[] = {0.5419, 0.0731, 0.9043};
    struct parameter_box *box = curves->box;
    struct chart_lines *lines = ARENA_NEW(box->arena, struct chart_lines, 1);
    *lines = (struct chart_lines){.box = box, .curves = curves, .allowance = COUNT_ALLOWANCE};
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
    for (int k = 0; k < lines->lines.count && box->request->all; k++)
        for (int i = 0; i < 3; i++)
            seed(lines, lines->lines.items[k], seeds[i]);
    if (box->moving && !box->request->all && !enter(lines, start))
        return NULL;
    complete(lines);
    return lines;
}
