/* Crossings along a branch of equilibria, a segment at a time. Here s runs from 0 to 1 along the
 * segment, and the coefficients' change over a slice is bounded from their values and derivatives
 * at its centre and both ends. */
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/analysis.h"
#include "runtime/bifurcation/exclusion.h"
#include "runtime/spectrum/bounds.h"

/* Nearer to 1 than this, a neutral equation has too many roots near the axis to search. */
static const double LARGEST_NEUTRAL_GAIN = 0.999;
/* Relative to the roots' radius: a frequency is zero, where it was sought at the foot of the axis
 * and where it was not. */
static const double SLOW = 1e-7, NO_FREQUENCY = 1e-12;
/* A crossing that is less sharp than this length only touches the axis. */
static const double TOUCH = 1e-9;
/* Fractions of a segment: a step aside from a singular point, and the overlap of neighbours. */
static const double ASIDE = 1e-9, OVERLAP = 1e-8;
/* Of the work that a full search may do: what counts as quick. */
static const double QUICK_SHARE = 0.02;

/* The coefficients followed by the delays, and their derivatives in s. */
struct coefficient_sample {
    double s;
    double *values, *slopes;
};

struct segment_search {
    struct plane plane;
    struct mover mover;
    struct refiner refiner;
    struct arena *arena;
    struct analyser *analyser;
    const struct branch_node *segment;
    struct coefficient_sample ends[2], centres[EXCLUSION_DEPTH + 1];
    const struct coefficient_sample *bounds[EXCLUSION_DEPTH + 1][2];
    int depth; /* of the latest slice */
    struct exclusion *exclusion;
    double radius; /* of the roots, in the part being searched */
    root_list nearest;
    LIST(struct zero) zeros; /* on this segment */
};

static bool move(struct mover *self, double s) {
    struct segment_search *search = CONTAINER_OF(self, struct segment_search, mover);
    const struct equilibrium_branch *branch = search->analyser->branch;
    const struct defining_system *system = branch->tracer->system;
    const double *from = search->segment->point.x, *to = search->segment[1].point.x;
    struct curve_point *point = &search->analyser->point;
    const int n = system->size - 1;
    if (!equilibrium_branch_between(branch, search->segment, s, point))
        return false;
    double square = 0, along = 0;
    for (int i = 0; i <= n; i++) {
        const double chord = system->weights[i] * (to[i] - from[i]);
        square += chord * chord;
        along += chord * system->weights[i] * point->tangent[i];
    }
    for (int i = 0; i <= n; i++)
        point->tangent[i] *= square / along;
    return steady_slope(branch->steady, point->tangent, branch->request.parameter,
                        point->tangent[n], NULL, &search->plane.slope);
}

static bool take_sample(struct segment_search *search, double s,
                        struct coefficient_sample *sample) {
    const struct linearisation *linear = search->plane.linear;
    const int terms = linear->term_count, delays = linear->delay_count;
    if (!sample->values) {
        sample->values = ARENA_NEW(search->arena, double, terms + delays);
        sample->slopes = ARENA_NEW(search->arena, double, terms + delays);
    }
    sample->s = s;
    if (!move(&search->mover, s) && !move(&search->mover, s + (s < 0.5 ? ASIDE : -ASIDE)))
        return false;
    vector_copy(terms, sample->values, linear->coefficients);
    vector_copy(delays, sample->values + terms, linear->delays);
    vector_copy(terms, sample->slopes, search->plane.slope.coefficients);
    vector_copy(delays, sample->slopes + terms, search->plane.slope.delays);
    return true;
}

/* Twice what the ends show, for what may happen between them. */
static double stray(const struct coefficient_sample *centre,
                    const struct coefficient_sample *const ends[2], int k) {
    double most = 0;
    for (int side = 0; side < 2; side++) {
        const double h = ends[side]->s - centre->s;
        most =
            larger(most, fabs(ends[side]->values[k] - centre->values[k] - h * centre->slopes[k]));
        most = larger(most, fabs(h * (ends[side]->slopes[k] - centre->slopes[k])) / 2);
    }
    return 2 * most;
}

static bool slice(struct plane *self, struct extent s, int depth) {
    struct segment_search *search = (struct segment_search *)self;
    const int terms = self->linear->term_count;
    const struct coefficient_sample **ends = search->bounds[depth],
                                    *centre = &search->centres[depth];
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

/* Lists the zero at which the mover stands. */
static void add_zero(struct segment_search *search, const struct zero *zero, bool by_counts) {
    const struct branch_node *from = search->segment;
    const double length = from[1].position - from->position;
    double *x = search->analyser->point.x;
    analyser_add(
        search->analyser,
        (struct bifurcation){.kind = zero->omega > 0 ? BIFURCATION_HOPF : BIFURCATION_BRANCH_POINT,
                             .value = x[search->plane.linear->size],
                             .state = x,
                             .position = from->position + zero->s * length,
                             .omega = zero->omega,
                             .touches = !(zero->blur * length < TOUCH),
                             .by_counts = by_counts});
}

static bool suspect(struct plane *self, struct extent omega, struct extent s) {
    struct segment_search *search = (struct segment_search *)self;
    for (int k = 0; k < search->zeros.count; k++)
        if (fabs(search->zeros.items[k].omega - omega.centre) <= 4 * omega.radius &&
            fabs(search->zeros.items[k].s - s.centre) <= 4 * s.radius)
            return true;
    struct zero zero = {.omega = omega.centre, .s = s.centre};
    if (!exclusion_polish(&search->mover, 0.2, &zero))
        return false;
    LIST_PUSH(search->arena, search->zeros, zero);
    if (zero.omega < (omega.centre <= 8 * omega.radius ? SLOW : NO_FREQUENCY) * search->radius)
        zero.omega = 0;
    if (zero.s >= -OVERLAP && zero.s <= 1 + OVERLAP)
        add_zero(search, &zero, false);
    return true;
}

static void show(struct plane *self, int side) {
    const struct segment_search *search = (const struct segment_search *)self;
    const struct coefficient_sample *sample =
        side ? search->bounds[search->depth][side > 0] : &search->centres[search->depth];
    const int terms = self->linear->term_count, delays = self->linear->delay_count;
    vector_copy(terms, self->linear->coefficients, sample->values);
    vector_copy(delays, self->linear->delays, sample->values + terms);
    vector_copy(terms, self->slope.coefficients, sample->slopes);
    vector_copy(delays, self->slope.delays, sample->slopes + terms);
}

/* Cuts the segment down to where a neutral equation's roots are bounded, then searches that. */
static bool search_part(struct segment_search *search, double lower, double upper, int cuts) {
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
           exclusion_search(search->exclusion, (struct extent){0.713 * radius, 0.713 * radius},
                            (struct extent){places[2], (upper - lower) / 2});
}

static struct segment_search *search_on(struct analyser *analyser,
                                        const struct branch_node *segment) {
    struct segment_search *search = analyser->crossings;
    if (!search) {
        struct arena *arena = analyser->arena;
        struct linearisation *linear = &analyser->branch->steady->linear;
        search = analyser->crossings = ARENA_NEW(arena, struct segment_search, 1);
        *search = (struct segment_search){
            .plane = {.linear = linear,
                      .slope = steady_new_slope(arena, analyser->branch->steady),
                      .slice = slice,
                      .remainders = ARENA_NEW(arena, double, linear->term_count),
                      .delay_radii = ARENA_NEW(arena, double, linear->delay_count),
                      .show = show,
                      .suspect = suspect},
            .mover = {move, &search->refiner, &search->plane.slope},
            .refiner = refiner_create(arena, linear),
            .arena = arena,
            .analyser = analyser};
        search->exclusion =
            exclusion_create(arena, &search->plane,
                             analyser->request->search == SEARCH_EVERYWHERE ? 1 : QUICK_SHARE);
    }
    search->segment = segment;
    search->zeros.count = 0;
    return search;
}

bool crossings_on_segment(struct analyser *analyser, const struct branch_node *from) {
    return search_part(search_on(analyser, from), 0, 1, 0);
}

bool crossings_near(struct analyser *analyser, double position, double reach, double *omega) {
    const struct branch_node *from = equilibrium_branch_segment(analyser->branch, position);
    struct segment_search *search = search_on(analyser, from);
    const double length = from[1].position - from->position;
    const double s = (position - from->position) / length;
    if (from->before_kink || !move(&search->mover, s))
        return false;
    refine_near_axis(search->arena, &search->refiner, INFINITY, &search->nearest);
    const double complex *roots = search->nearest.items;
    double least = INFINITY;
    for (int k = 0; k < search->nearest.count; k++)
        if (fabs(creal(roots[k])) < least) {
            least = fabs(creal(roots[k]));
            *omega = cimag(roots[k]);
        }
    bool found = false;
    for (int k = 0; k < search->nearest.count; k++) {
        struct zero zero = {.omega = cimag(roots[k]), .s = s};
        if (fabs(creal(roots[k])) <= 3 * least &&
            exclusion_polish(&search->mover, 2 * reach / length, &zero)) {
            add_zero(search, &zero, true);
            found = true;
        }
    }
    return found;
}
