/* Crossings along a path of equilibria, a segment at a time. Here s runs from 0 to 1 along the
 * segment, and the coefficients' change over a slice is bounded from their values and derivatives
 * at its centre and both ends. */
#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/bifurcation/crossings.h"
#include "runtime/bifurcation/exclusion.h"
#include "runtime/spectrum/bounds.h"

/* Nearer to 1 than this, a neutral equation has too many roots near the axis to search. */
static const double LARGEST_NEUTRAL_GAIN = 0.999;

/* The coefficients followed by the delays, and their derivatives in s. */
struct sample {
    double s;
    double *values, *slopes;
};

struct path_plane {
    struct plane plane;
    struct mover mover;
    struct arena *arena;
    const struct path *path;
    const struct curve_point *segment;
    struct curve_point point;
    struct sample ends[2], centres[EXCLUSION_DEPTH + 1];
    const struct sample *bounds[EXCLUSION_DEPTH + 1][2];
    int depth; /* of the latest slice */
    struct exclusion *exclusion;
    struct crossings crossings;
    double radius;           /* of the roots, in the part being searched */
    LIST(struct zero) zeros; /* on this segment */
};

static bool move(struct mover *self, double s) {
    struct path_plane *search = CONTAINER_OF(self, struct path_plane, mover);
    const struct path *path = search->path;
    const struct defining_system *curve = path->tracer->curve;
    const struct curve_point *from = search->segment, *to = from + 1;
    struct curve_point *point = &search->point;
    const int n = curve->size - 1;
    if (!path_between(path, from, s, point))
        return false;
    double square = 0, along = 0;
    for (int i = 0; i <= n; i++) {
        const double chord = curve->weights[i] * (to->x[i] - from->x[i]);
        square += chord * chord;
        along += chord * curve->weights[i] * point->tangent[i];
    }
    for (int i = 0; i <= n; i++)
        point->tangent[i] *= square / along;
    return steady_slope(path->steady, point->tangent, path->parameter, point->tangent[n], NULL,
                        &search->plane.slope);
}

static bool take_sample(struct path_plane *search, double s, struct sample *sample) {
    const struct linearisation *linear = search->plane.linear;
    const int terms = linear->term_count, delays = linear->delay_count;
    if (!sample->values) {
        sample->values = ARENA_NEW(search->arena, double, terms + delays);
        sample->slopes = ARENA_NEW(search->arena, double, terms + delays);
    }
    sample->s = s;
    if (!move(&search->mover, s) && !move(&search->mover, s + (s < 0.5 ? 1e-9 : -1e-9)))
        return false;
    vector_copy(terms, sample->values, linear->coefficients);
    vector_copy(delays, sample->values + terms, linear->delays);
    vector_copy(terms, sample->slopes, search->plane.slope.coefficients);
    vector_copy(delays, sample->slopes + terms, search->plane.slope.delays);
    return true;
}

/* Twice what the ends show, for what may happen between them. */
static double stray(const struct sample *centre, const struct sample *const ends[2], int k) {
    double most = 0;
    for (int side = 0; side < 2; side++) {
        const double h = ends[side]->s - centre->s;
        most =
            larger(most, fabs(ends[side]->values[k] - centre->values[k] - h * centre->slopes[k]));
        most = larger(most, fabs(h * (ends[side]->slopes[k] - centre->slopes[k])) / 2);
    }
    return 2 * most;
}

static bool slice(struct plane *self, struct span s, int depth) {
    struct path_plane *search = (struct path_plane *)self;
    const int terms = self->linear->term_count;
    const struct sample **ends = search->bounds[depth], *centre = &search->centres[depth];
    for (int side = 0; side < 2; side++)
        ends[side] = depth == 0 ? &search->ends[side] : search->bounds[depth - 1][side];
    search->depth = depth;
    if (depth > 0)
        ends[s.centre < centre[-1].s] = &centre[-1];
    if (!take_sample(search, s.centre, &search->centres[depth]))
        return false;
    for (int k = 0; k < terms; k++)
        self->remainders[k] = stray(centre, ends, k);
    for (int k = 0; k < self->linear->delay_count; k++)
        self->delay_radii[k] =
            s.radius * fabs(centre->slopes[terms + k]) + stray(centre, ends, terms + k);
    return true;
}

static bool is_listed(const struct path_plane *search, const struct crossing *found) {
    const struct defining_system *curve = search->path->tracer->curve;
    const int n = curve->size - 1;
    /* A real root's crossing is often a branch point, which is located less sharply. */
    const double slack = found->omega == 0 || found->touches ? 1e-5 : 1e-8;
    for (int k = 0; k < search->crossings.list.count; k++) {
        const struct crossing *known = &search->crossings.list.items[k];
        double distance = fabs(known->value - found->value) * curve->weights[n];
        for (int i = 0; i < n; i++)
            distance =
                larger(distance, fabs(known->state[i] - found->state[i]) * curve->weights[i] / 100);
        if (distance < slack && fabs(known->omega - found->omega) <= 10 * slack * found->omega)
            return true;
    }
    return false;
}

static bool suspect(struct plane *self, struct span omega, struct span s) {
    struct path_plane *search = (struct path_plane *)self;
    const int n = self->linear->size;
    for (int k = 0; k < search->zeros.count; k++)
        if (fabs(search->zeros.items[k].omega - omega.centre) <= 4 * omega.radius &&
            fabs(search->zeros.items[k].s - s.centre) <= 4 * s.radius)
            return true;
    struct zero zero = {.omega = omega.centre, .s = s.centre};
    if (!exclusion_polish(&search->mover, 0.2, &zero))
        return false;
    LIST_PUSH(search->arena, search->zeros, zero);
    /* The polish may have run to a real root from well up the axis. */
    if (zero.omega < (omega.centre <= 8 * omega.radius ? 1e-7 : 1e-12) * search->radius)
        zero.omega = 0;
    const double length =
        system_distance(search->path->tracer->curve, search->segment[0].x, search->segment[1].x);
    struct crossing crossing = {search->point.x[n], zero.omega, search->point.x,
                                .touches = !(zero.blur * length < 1e-9)};
    if (zero.s >= -1e-8 && zero.s <= 1 + 1e-8 && !is_listed(search, &crossing)) {
        crossing.state = ARENA_COPY(search->arena, double, crossing.state, n);
        LIST_PUSH(search->arena, search->crossings.list, crossing);
    }
    return true;
}

static void show(struct plane *self, int side) {
    const struct path_plane *search = (const struct path_plane *)self;
    const struct sample *sample =
        side ? search->bounds[search->depth][side > 0] : &search->centres[search->depth];
    const int terms = self->linear->term_count, delays = self->linear->delay_count;
    vector_copy(terms, self->linear->coefficients, sample->values);
    vector_copy(delays, self->linear->delays, sample->values + terms);
    vector_copy(terms, self->slope.coefficients, sample->slopes);
    vector_copy(delays, self->slope.delays, sample->slopes + terms);
}

/* Cuts the segment down to where a neutral equation's roots are bounded, then searches that. */
static bool search_part(struct path_plane *search, double lower, double upper, int cuts) {
    const struct linearisation *linear = search->plane.linear;
    const double places[] = {lower, upper, (lower + upper) / 2};
    double radius = 0, least_radius = INFINITY;
    int unbounded = 0;
    for (int k = 0; k < 3; k++) {
        if (!take_sample(search, places[k], k < 2 ? &search->ends[k] : search->centres))
            return false;
        unbounded += bounds_neutral_gain(search->arena, linear, 0) > LARGEST_NEUTRAL_GAIN;
        const double own = bounds_height(search->arena, linear, 0);
        radius = larger(radius, own);
        least_radius = smaller(least_radius, own);
    }
    if (unbounded == 3 || (unbounded > 0 && cuts == 12))
        return true;
    if (unbounded > 0 || (radius > 3 * least_radius && cuts < 4)) {
        const bool first = search_part(search, lower, places[2], cuts + 1);
        return search_part(search, places[2], upper, cuts + 1) && first;
    }
    search->radius = radius;
    return isfinite(radius) &&
           exclusion_search(search->exclusion, (struct span){0.713 * radius, 0.713 * radius},
                            (struct span){places[2], (upper - lower) / 2});
}

static int by_value(const void *left, const void *right) {
    const struct crossing *a = left, *b = right;
    return a->value != b->value ? order_of(a->value, b->value) : order_of(a->omega, b->omega);
}

void crossings_sort(struct crossings *crossings) {
    if (crossings->list.count > 1)
        qsort(crossings->list.items, (size_t)crossings->list.count, sizeof *crossings->list.items,
              by_value);
}

struct crossings crossings_on_path(struct arena *arena, const struct path *path) {
    struct linearisation *linear = &path->steady->linear;
    struct refiner refiner = refiner_create(arena, linear);
    struct path_plane search = {
        .plane = {.linear = linear,
                  .slope = steady_new_slope(arena, path->steady),
                  .slice = slice,
                  .remainders = ARENA_NEW(arena, double, linear->term_count),
                  .delay_radii = ARENA_NEW(arena, double, linear->delay_count),
                  .show = show,
                  .suspect = suspect},
        .mover = {move, &refiner, &search.plane.slope},
        .arena = arena,
        .path = path,
        .point = curve_point_create(arena, linear->size + 1),
        .crossings.complete = true};
    search.exclusion = exclusion_create(arena, &search.plane);
    for (int k = 0; k + 1 < path->points.count; k++) {
        search.segment = &path->points.items[k];
        search.zeros.count = 0;
        path_weigh(path, search.segment->x);
        if (path_is_smooth_between(path, search.segment[0].x, search.segment[1].x) &&
            memcmp(search.segment[0].x, search.segment[1].x,
                   (size_t)(linear->size + 1) * sizeof(double)) != 0)
            search.crossings.complete &= search_part(&search, 0, 1, 0);
    }
    crossings_sort(&search.crossings);
    return search.crossings;
}
