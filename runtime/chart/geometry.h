/* Points and chords in the unit square. */
#ifndef DDEC_CHART_GEOMETRY_H
#define DDEC_CHART_GEOMETRY_H

#include "runtime/base/arena.h"
#include "runtime/base/numbers.h"

/* Lengths: a point's rounding, two points that are the same, and two that are near. */
#define XY_ROUNDING 1e-9
#define XY_SAME 1e-6
#define XY_NEAR 1e-3

struct xy {
    double x, y;
};

static inline struct xy xy_minus(struct xy a, struct xy b) {
    return (struct xy){a.x - b.x, a.y - b.y};
}

static inline struct xy xy_step(struct xy from, double length, struct xy direction) {
    return (struct xy){from.x + length * direction.x, from.y + length * direction.y};
}

static inline double xy_dot(struct xy a, struct xy b) {
    return a.x * b.x + a.y * b.y;
}

static inline double xy_cross(struct xy a, struct xy b) {
    return a.x * b.y - a.y * b.x;
}

static inline double xy_length(struct xy a) {
    return sqrt(xy_dot(a, a));
}

static inline double xy_distance(struct xy a, struct xy b) {
    return xy_length(xy_minus(a, b));
}

/* Negative outside the square. */
static inline double xy_depth(struct xy a) {
    return smaller(smaller(a.x, 1 - a.x), smaller(a.y, 1 - a.y));
}

/* For numbers with no pattern that a model could share. */
#define GENERIC_SEED 0x9E3779B97F4A

/* It stands for a piece of curve that keeps within `sag` of it. */
struct chord {
    struct xy from, to;
    double sag;
    int curve, index;
};

/* How far along the chord, from 0 to 1, it comes nearest to a point. */
static inline double chord_fraction(const struct chord *chord, struct xy point) {
    const struct xy way = xy_minus(chord->to, chord->from);
    const double square = xy_dot(way, way);
    return square > 0 ? smaller(1, larger(0, xy_dot(xy_minus(point, chord->from), way) / square))
                      : 0;
}

static inline struct xy chord_point(const struct chord *chord, double fraction) {
    return xy_step(chord->from, fraction, xy_minus(chord->to, chord->from));
}

static inline double chord_distance(const struct chord *chord, struct xy point) {
    return xy_distance(point, chord_point(chord, chord_fraction(chord, point)));
}

/* Whether two chords cross, and how far along each. */
bool chords_cross(const struct chord *a, const struct chord *b, double fractions[2]);

struct chord_pair {
    const struct chord *a, *b;
};
typedef LIST(struct chord) chord_list;
typedef LIST(struct chord_pair) chord_pairs;

/* All pairs whose bounding boxes, widened by three sags, overlap, but for neighbours on a curve. */
chord_pairs chords_nearby(struct arena *arena, chord_list chords);

#endif
