/* Crossings in a pure delay P. The matrix depends on P only through the angle omega P, so one
 * search over that angle and omega finds the crossings for every P at once. */
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/bifurcation.h"
#include "runtime/bifurcation/exclusion.h"
#include "runtime/spectrum/bounds.h"

enum { MOST_TURNS = 48 };
/* Relative to a period or a frequency: a crossing is at zero delay, and two are the same. */
static const double AT_ZERO = 1e-13, SAME_FAMILY = 1e-7;
/* Frequencies are searched down to this share of the slowest rate. Rates below NEGLIGIBLE_RATE
 * times the largest root are not counted. */
static const double LOWEST_FREQUENCY = 1e-7, NEGLIGIBLE_RATE = 1e-10;
/* Of the ratio of two speeds. */
static const double ROUNDING = 1e-14;

struct delay_plane {
    struct plane plane;
    struct mover mover;
    struct arena *arena;
    double unit;         /* each delay grows at a whole multiple of this */
    double lowest_omega; /* below this, rounding cannot tell a crossing from none */
    struct crossing_families *families;
};

static bool slice(struct plane *self, struct extent angle, int depth) {
    (void)self, (void)angle, (void)depth;
    return true;
}

static bool move(struct mover *self, double value) {
    struct delay_plane *search = CONTAINER_OF(self, struct delay_plane, mover);
    struct plane *plane = &search->plane;
    for (int k = 0; k < plane->linear->delay_count; k++)
        plane->linear->delays[k] = plane->base_delays[k] + plane->slope.delays[k] * value;
    return true;
}

static bool is_known(const struct delay_plane *search, struct extent omega, struct extent angle) {
    for (int k = 0; k < search->families->list.count; k++) {
        const struct crossing_family *family = &search->families->list.items[k];
        const double own_angle = 2 * M_PI * family->value / family->period;
        if (fabs(family->omega - omega.centre) <= omega.radius &&
            fabs(remainder(own_angle - angle.centre, 2 * M_PI)) <= angle.radius)
            return true;
    }
    return false;
}

static bool suspect(struct plane *self, struct extent omega, struct extent angle) {
    struct delay_plane *search = (struct delay_plane *)self;
    if (is_known(search, (struct extent){omega.centre, 4 * omega.radius},
                 (struct extent){angle.centre, 4 * angle.radius}))
        return true;
    struct zero zero = {.omega = omega.centre, .s = angle.centre / (omega.centre * search->unit)};
    if (omega.centre < search->lowest_omega ||
        !exclusion_polish(&search->mover, 0.01 / (omega.centre * search->unit), &zero) ||
        zero.omega < search->lowest_omega)
        return false;
    const double period = 2 * M_PI / (zero.omega * search->unit);
    double value = fabs(remainder(zero.s, period)) < AT_ZERO * period ? 0 : zero.s;
    value -= period * floor(value / period);
    if (!is_known(search, (struct extent){zero.omega, SAME_FAMILY * zero.omega},
                  (struct extent){2 * M_PI * value / period, SAME_FAMILY}))
        LIST_PUSH(search->arena, search->families->list, {value, period, zero.omega});
    return true;
}

/* The largest unit of which all speeds are multiples; 0 if it takes too many. */
static double common_unit(int count, const double *speeds) {
    double fastest = 0;
    for (int k = 0; k < count; k++)
        fastest = larger(fastest, fabs(speeds[k]));
    for (int turns = 1; turns <= MOST_TURNS && fastest > 0; turns++) {
        int k = 0;
        while (k < count && fabs(remainder(speeds[k] * turns / fastest, 1)) < ROUNDING * turns)
            k++;
        if (k == count)
            return fastest / turns;
    }
    return 0;
}

static double slowest_rate(const struct linearisation *linear, double radius) {
    double slowest = radius;
    for (int k = 0; k < linear->term_count; k++)
        if (linear->terms[k].row == linear->terms[k].column && !linear->terms[k].neutral &&
            fabs(linear->coefficients[k]) > NEGLIGIBLE_RATE * radius)
            slowest = smaller(slowest, fabs(linear->coefficients[k]));
    return slowest;
}

bool crossings_in_delay(struct arena *arena, struct steady *steady, int parameter,
                        struct crossing_families *families) {
    struct linearisation linear = steady->linear;
    struct linearisation_slope slope = steady_new_slope(arena, steady);
    steady_slope(steady, NULL, parameter, 1, NULL, &slope);
    vector_zero(linear.term_count, slope.coefficients);
    const double unit = common_unit(linear.delay_count, slope.delays);
    if (unit == 0)
        return false;
    double *base = ARENA_NEW(arena, double, linear.delay_count);
    double *turns = ARENA_NEW(arena, double, linear.delay_count);
    const double present = steady->constants[parameter];
    steady_set_parameter(steady, parameter, 0);
    steady_linearise(steady);
    for (int k = 0; k < linear.delay_count; k++) {
        base[k] = linear.delays[k];
        turns[k] = rint(slope.delays[k] / unit);
    }
    steady_set_parameter(steady, parameter, present);
    steady_linearise(steady);
    linear.delays = ARENA_COPY(arena, double, linear.delays, linear.delay_count);

    const double radius = 1.013 * bounds_height(arena, &linear, 0);
    /* With the essential spectrum unstable, no crossing changes the count. */
    *families = (struct crossing_families){
        .complete = radius == 0 || (model_is_neutral(steady->model) &&
                                    bounds_essential_is_unstable(arena, &linear))};
    if (!isnormal(radius))
        return true;
    struct refiner refiner = refiner_create(arena, &linear);
    struct delay_plane search = {.plane = {.linear = &linear,
                                           .slope = slope,
                                           .slice = slice,
                                           .base_delays = base,
                                           .turns = turns,
                                           .suspect = suspect},
                                 .mover = {move, &refiner, &slope},
                                 .arena = arena,
                                 .unit = unit,
                                 .lowest_omega = LOWEST_FREQUENCY * slowest_rate(&linear, radius),
                                 .families = families};
    const double floor = search.lowest_omega;
    /* The angles are offset so that round values such as 0 and pi fall inside a cell. */
    families->complete |=
        exclusion_search(exclusion_create(arena, &search.plane, 1),
                         (struct extent){(radius + floor) / 2, (radius - floor) / 2},
                         (struct extent){M_PI - 0.0123, M_PI});
    return true;
}

double crossings_within(const struct crossing_families *families, struct interval range) {
    double count = 0;
    for (int k = 0; k < families->list.count; k++)
        count += (range.upper - range.lower) / families->list.items[k].period;
    return count;
}
