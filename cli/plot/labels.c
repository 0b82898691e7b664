/* Puts each label where it covers no other label or mark, and as little ink as it can. */
#include "cli/plot/layout.h"
#include "runtime/base/numbers.h"

enum { SQUARE = 2, RINGS = 5, DIRECTIONS = 8, FORBIDDEN = 1000, MOST_INK_UNDER_A_NAME = 6 };

/* What it costs to cover each small square of the frame. */
struct ink {
    const struct panel_layout *panel;
    int columns, rows;
    short *costs;
};

static short *square_at(const struct ink *ink, double x, double y) {
    const double column = (x - ink->panel->corner.x) / SQUARE;
    const double row = (y - ink->panel->corner.y) / SQUARE;
    if (!(column >= 0 && column < ink->columns && row >= 0 && row < ink->rows))
        return NULL;
    return &ink->costs[(int)row * ink->columns + (int)column];
}

/* The cost of covering a box; `reserve` then keeps others off it. */
static double visit_box(const struct ink *ink, struct spot centre, struct spot half, bool reserve) {
    double cost = 0;
    for (int i = 0; i <= (int)ceil(2 * half.x / SQUARE); i++)
        for (int j = 0; j <= (int)ceil(2 * half.y / SQUARE); j++) {
            short *square =
                square_at(ink, centre.x - half.x + i * SQUARE, centre.y - half.y + j * SQUARE);
            cost += square ? *square : FORBIDDEN;
            if (square && reserve)
                *square = FORBIDDEN;
        }
    return cost;
}

static void ink_stroke(const struct ink *ink, struct spot from, struct spot to) {
    const double length = hypot(to.x - from.x, to.y - from.y);
    const int steps = isfinite(length) ? (int)smaller(length / SQUARE, 2000) + 1 : 0;
    for (int i = 0; i < steps; i++) {
        short *square = square_at(ink, from.x + (to.x - from.x) * i / steps,
                                  from.y + (to.y - from.y) * i / steps);
        if (square && !*square)
            *square = 1;
    }
}

static void ink_trace(const struct ink *ink, const struct trace *trace) {
    for (int i = 0; i < trace->points.count; i++) {
        const struct spot at = layout_project(ink->panel, trace->points.items[i]);
        if (trace_is_marks(trace))
            visit_box(ink, at, (struct spot){2, 2}, true);
        else if (trace->style == TRACE_DOTS)
            ink_stroke(ink, at, at);
        else if (trace_is_line(trace) && i > 0)
            ink_stroke(ink, layout_project(ink->panel, trace->points.items[i - 1]), at);
    }
}

/* Makes `best` a place round `at`, on the rings given, if one costs less than *least.
 */
static void try_around(const struct ink *ink, struct spot at, struct spot half, int nearest,
                       int farthest, struct placed_label *best, double *least) {
    for (int ring = nearest; ring <= farthest; ring++)
        for (int k = 0; k < DIRECTIONS; k++) {
            const double angle = 2 * M_PI * (k + 1) / DIRECTIONS, distance = 7 + 9 * ring;
            const struct spot way = {cos(angle), sin(angle)};
            const struct spot edge = {at.x + distance * way.x, at.y + distance * way.y};
            const struct spot centre = {edge.x + round(way.x) * half.x,
                                        edge.y + round(way.y) * half.y};
            const double cost =
                (farthest ? 1 : 3) * visit_box(ink, centre, half, false) + 3 + 6 * ring;
            if (cost < *least) {
                *least = cost;
                *best = (struct placed_label){best->text, centre, false, ring > 0, at, edge};
            }
        }
}

/* A name is ambiguous where another line, a mark or the frame comes near its own line. */
static double crowding(const struct ink *ink, struct spot at) {
    double cost = 0;
    for (int i = -10; i <= 10; i++)
        for (int j = -10; j <= 10; j++) {
            const short *square = square_at(ink, at.x + i * SQUARE, at.y + j * SQUARE);
            cost += !square ? 0.02 : *square >= FORBIDDEN ? 0.1 : 0.2 * *square;
        }
    return cost;
}

/* A label with no room anywhere near its point is left out. */
static void place(struct arena *arena, const struct ink *ink, struct panel_layout *panel,
                  const struct plot_label *label) {
    const struct spot at = layout_project(panel, label->at);
    const struct spot half = {layout_text_width(label->text) / 2, 0.42 * LAYOUT_FONT};
    struct placed_label best = {.text = label->text, .centre = at};
    double least = label->along.count ? FORBIDDEN : visit_box(ink, at, half, false);
    /* With no mark to show what it names, a label that moves needs a leader. */
    const short *square = square_at(ink, at.x, at.y);
    if (!label->along.count)
        try_around(ink, at, half, square && *square >= FORBIDDEN ? 0 : 1, RINGS - 1, &best, &least);
    for (int k = 0; k < label->along.count; k++) {
        const struct spot on_line = layout_project(panel, label->along.items[k]);
        const double penalty =
            crowding(ink, on_line) + 2 * fabs((k + 0.5) / label->along.count - 0.5);
        double own = least - penalty;
        try_around(ink, on_line, half, 0, 0, &best, &own);
        least = own + penalty;
    }
    /* A name across other lines would seem to be theirs. */
    if (least >= FORBIDDEN - 1 ||
        (label->along.count && visit_box(ink, best.centre, half, false) > MOST_INK_UNDER_A_NAME))
        return;
    visit_box(ink, best.centre, (struct spot){half.x + 2, half.y + 1}, true);
    if (best.has_leader)
        ink_stroke(ink, best.leader_from, best.leader_to);
    LIST_PUSH(arena, panel->labels, best);
}

void layout_place_labels(struct arena *arena, struct panel_layout *panel) {
    if (!panel->panel->labels.count)
        return;
    struct ink ink = {panel, (int)(panel->size.x / SQUARE), (int)(panel->size.y / SQUARE), NULL};
    ink.costs = ARENA_NEW(arena, short, ink.columns *ink.rows);
    for (int k = 0; k < panel->traces.count; k++)
        ink_trace(&ink, panel->traces.items[k]);
    for (int k = 0; k < panel->panel->labels.count; k++)
        place(arena, &ink, panel, &panel->panel->labels.items[k]);
}
