#include "runtime/continuation/tracer.h"

#include "runtime/base/numbers.h"
#include "runtime/numerics/bracket.h"
#include "runtime/numerics/orthogonal.h"

/* Lengths. Steps shorter than SHORT_STEP are too short to check against their cubic. */
static const double NEWTON_TOLERANCE = 1e-10, MIN_STEP = 1e-9, SHORT_STEP = 1e-4;
/* Relative to the step: how far the curve may be from its cubic, and a point from the chord. */
static const double CUBIC_MISS = 0.003, CHORD_MISS = 0.2;
/* A component of a unit tangent that counts as zero. */
static const double AT_REST = 1e-12;

/* The corrector's equations: F(x) = 0, and border . (x - anchor) = 0. */
static bool corrector_residual(struct equations *self, const double *x, double *residual) {
    struct tracer *tracer = (struct tracer *)self;
    double offset = 0;
    for (int i = 0; i < self->size; i++)
        offset += tracer->border[i] * (x[i] - tracer->anchor[i]);
    const bool defined = tracer->system->residual(tracer->system, x, residual);
    residual[self->size - 1] = offset;
    return defined;
}

static bool corrector_factor(struct equations *self, const double *x) {
    struct tracer *tracer = (struct tracer *)self;
    return tracer->system->factor(tracer->system, x, tracer->border);
}

static void corrector_solve(struct equations *self, double *vector) {
    struct defining_system *system = ((struct tracer *)self)->system;
    system->solve(system, vector);
}

static double corrector_norm(struct equations *self, const double *x, const double *change) {
    (void)x;
    return sqrt(system_inner(((struct tracer *)self)->system, change, change));
}

struct tracer *tracer_create(struct arena *arena, struct defining_system *system) {
    const int size = system->size;
    struct tracer *tracer = ARENA_NEW(arena, struct tracer, 1);
    *tracer = (struct tracer){
        .corrector = {size, corrector_residual, corrector_factor, corrector_solve, corrector_norm},
        .system = system,
        .newton = newton_create(arena, size, NEWTON_TOLERANCE),
        .step = 0.01,
        .min_step = MIN_STEP,
        .max_step = 0.15,
        .max_turn = 0.3,
        .previous = curve_point_create(arena, size),
        .current = curve_point_create(arena, size),
        .trial = curve_point_create(arena, size),
        .border = ARENA_NEW(arena, double, size),
        .anchor = ARENA_NEW(arena, double, size),
        .work = ARENA_NEW(arena, double, size)};
    return tracer;
}

/* F' t = 0 and border . t = 1. */
static bool find_tangent(struct tracer *tracer, struct curve_point *point) {
    struct defining_system *system = tracer->system;
    if (!system->residual(system, point->x, tracer->newton.residual) ||
        !system->factor(system, point->x, tracer->border))
        return false;
    vector_zero(system->size, point->tangent);
    point->tangent[system->size - 1] = 1;
    system->solve(system, point->tangent);
    const double length = sqrt(system_inner(system, point->tangent, point->tangent));
    vector_scale(system->size, point->tangent, 1 / length);
    point->reversed = system->determinant_is_negative && system->determinant_is_negative(system);
    return length > 0 && isfinite(length);
}

/* From tracer->anchor onto the curve, at right angles to the direction. */
static bool correct(struct tracer *tracer, const double *direction, struct curve_point *point) {
    const struct defining_system *system = tracer->system;
    const double length = sqrt(system_inner(system, direction, direction));
    for (int i = 0; i < system->size; i++)
        tracer->border[i] = system->weights[i] * (system->weights[i] * direction[i] / length);
    vector_copy(system->size, point->x, tracer->anchor);
    return newton_solve(&tracer->newton, &tracer->corrector, point->x) &&
           find_tangent(tracer, point);
}

bool tracer_start(struct tracer *tracer, const double *x, const double *direction) {
    vector_copy(tracer->system->size, tracer->anchor, x);
    tracer->last_step = 0;
    if (!correct(tracer, direction, &tracer->trial))
        return false;
    curve_point_copy(tracer->system->size, &tracer->current, &tracer->trial);
    return true;
}

/* Along the tangent, with the curvature of the last step if there was one. */
static void predict(struct tracer *tracer, double h) {
    const struct curve_point *from = &tracer->current;
    const double bend = tracer->last_step > 0 ? h * h / (2 * tracer->last_step) : 0;
    for (int i = 0; i < tracer->system->size; i++) {
        tracer->anchor[i] = from->x[i] + h * from->tangent[i];
        if (bend > 0)
            tracer->anchor[i] += bend * (from->tangent[i] - tracer->previous.tangent[i]);
    }
}

/* How much of the allowed bending the step to the trial point uses. A jump to a nearby parallel
 * curve shows in the chord, though not in the tangent. */
static double strain_of(struct tracer *tracer, double h) {
    const struct defining_system *system = tracer->system;
    const struct curve_point *from = &tracer->current;
    for (int i = 0; i < system->size; i++)
        tracer->work[i] = tracer->trial.x[i] - from->x[i] - h * from->tangent[i];
    const double drift = sqrt(system_inner(system, tracer->work, tracer->work));
    const double turn =
        acos(smaller(1, system_inner(system, from->tangent, tracer->trial.tangent)));
    return larger(turn, 1.5 * drift / larger(h, NEWTON_TOLERANCE)) / tracer->max_turn;
}

static void move_to_trial(struct tracer *tracer, double h) {
    const struct curve_point spare = tracer->previous;
    tracer->previous = tracer->current;
    tracer->current = tracer->trial;
    tracer->trial = spare;
    tracer->last_step = h;
}

bool tracer_advance(struct tracer *tracer) {
    for (double h = smaller(tracer->step, tracer->max_step); h >= tracer->min_step;) {
        predict(tracer, h);
        const double strain = correct(tracer, tracer->current.tangent, &tracer->trial)
                                  ? strain_of(tracer, h)
                                  : INFINITY;
        if (!(strain <= 1)) {
            tracer->step = h /= 2;
            continue;
        }
        move_to_trial(tracer, h);
        /* The next step aims at 0.7 of the bending, and a Newton contraction of 1/4. */
        const double demand = larger(strain / 0.7, sqrt(tracer->newton.contraction / 0.25));
        tracer->step = smaller(tracer->max_step, h / smaller(2, larger(0.5, demand)));
        tracer->step = larger(tracer->step, tracer->min_step);
        return true;
    }
    return false;
}

bool tracer_land(struct tracer *tracer, int index, double value) {
    const double h = (value - tracer->current.x[index]) / tracer->current.tangent[index];
    predict(tracer, h);
    tracer->anchor[index] = value;
    vector_zero(tracer->system->size, tracer->work);
    tracer->work[index] = tracer->current.tangent[index];
    if (!correct(tracer, tracer->work, &tracer->trial) || !(strain_of(tracer, h) <= 1))
        return false;
    tracer->trial.x[index] = value;
    move_to_trial(tracer, h);
    return true;
}

bool tracer_retreat(struct tracer *tracer) {
    curve_point_copy(tracer->system->size, &tracer->current, &tracer->previous);
    tracer->step = tracer->last_step / 2;
    tracer->last_step = 0;
    return tracer->step >= tracer->min_step;
}

/* Hermite's cubic at s goes into tracer->anchor, the chord into tracer->work, and the derivative
 * into `slope` unless that is NULL. The tangents are scaled so that s is even along the chord. */
static void cubic(struct tracer *tracer, const struct curve_point *from,
                  const struct curve_point *to, double s, double *slope) {
    const struct defining_system *system = tracer->system;
    double *chord = tracer->work;
    for (int i = 0; i < system->size; i++)
        chord[i] = to->x[i] - from->x[i];
    const double square = system_inner(system, chord, chord);
    const double leave = square / system_inner(system, chord, from->tangent);
    const double arrive = square / system_inner(system, chord, to->tangent);
    const bool bends = isfinite(leave) && isfinite(arrive);
    for (int i = 0; i < system->size; i++) {
        const double first = bends ? leave * from->tangent[i] - chord[i] : 0;
        const double second = bends ? arrive * to->tangent[i] - chord[i] : 0;
        tracer->anchor[i] = from->x[i] + s * (chord[i] + (1 - s) * ((1 - s) * first - s * second));
        if (slope)
            slope[i] = chord[i] + (1 - s) * (1 - 3 * s) * first - s * (2 - 3 * s) * second;
    }
}

bool tracer_between(struct tracer *tracer, const struct curve_point *from,
                    const struct curve_point *to, double fraction, struct curve_point *found) {
    if (from->interpolated) {
        cubic(tracer, from, to, fraction, found->tangent);
        system_normalise(tracer->system, found->tangent);
        vector_copy(tracer->system->size, found->x, tracer->anchor);
        return true;
    }
    cubic(tracer, from, to, fraction, NULL);
    return correct(tracer, tracer->work, found);
}

double tracer_miss(const struct tracer *tracer, const struct curve_point *found) {
    return system_distance(tracer->system, found->x, tracer->anchor);
}

bool tracer_kept_to_curve(struct tracer *tracer) {
    static const double fractions[] = {0.277, 0.691};
    for (int k = 0; k < 2 && tracer->last_step > SHORT_STEP; k++)
        if (!tracer_between(tracer, &tracer->previous, &tracer->current, fractions[k],
                            &tracer->trial) ||
            !(tracer_miss(tracer, &tracer->trial) < CUBIC_MISS * tracer->last_step))
            return false;
    return true;
}

bool tracer_passes(struct tracer *tracer, const struct curve_point *from,
                   const struct curve_point *to, const double *x, double slack) {
    const struct defining_system *system = tracer->system;
    const double length = system_distance(system, from->x, to->x);
    const double fraction = system_fraction(system, from->x, to->x, x);
    const double aside = pow(system_distance(system, from->x, x), 2) - pow(fraction * length, 2);
    return fabs(fraction - 0.5) <= 0.5 + slack / length &&
           aside <= pow(CHORD_MISS * length, 2) + slack * slack &&
           tracer_between(tracer, from, to, fraction, &tracer->trial) &&
           system_distance(system, x, tracer->trial.x) <= slack;
}

bool tracer_locate(struct tracer *tracer, const struct curve_point *from,
                   const struct curve_point *to, struct test_function *test, double value_from,
                   double value_to, struct curve_point *found) {
    /* Fractions of the step. Exactly at a branch point the Jacobian is singular, so the point is
     * nudged: a little if the zero is that close, and the search then ends. */
    static const double close = 1e-4, small_nudge = 1e-7, nudge = 1e-5;
    const double tolerance = tracer->newton.tolerance / 100;
    struct bracket bracket = bracket_create(0, value_from, 1, value_to, tolerance);
    double latest = INFINITY;
    do {
        const double s = bracket.next, away = s < 0.5 ? 1 : -1;
        if (!tracer_between(tracer, from, to, s, found)) {
            const bool is_last =
                fabs(bracket.ends[1] - bracket.ends[0]) < 10 * close || fabs(s - latest) < close;
            bracket.next += away * (is_last ? small_nudge : nudge);
            if (!tracer_between(tracer, from, to, bracket.next, found))
                return false;
            if (is_last)
                return !isnan(test->value(test, found));
        }
        const double value = test->value(test, found);
        if (isnan(value))
            return false;
        latest = bracket.next;
        bracket_narrow(&bracket, value);
    } while (bracket_is_open(&bracket) && fabs(bracket.next - latest) > tolerance);
    return true;
}

struct unknown_test {
    struct test_function test;
    int index;
    double level; /* the value sought, or the speed that counts as rest */
};

static double distance_from_value(struct test_function *self, const struct curve_point *point) {
    const struct unknown_test *test = (const struct unknown_test *)self;
    return point->x[test->index] - test->level;
}

static double speed(struct test_function *self, const struct curve_point *point) {
    const struct unknown_test *test = (const struct unknown_test *)self;
    return fabs(point->tangent[test->index]) < test->level ? 0 : point->tangent[test->index];
}

bool tracer_locate_value(struct tracer *tracer, const struct curve_point *from,
                         const struct curve_point *to, int index, double value,
                         struct curve_point *found) {
    struct unknown_test test = {{distance_from_value}, index, value};
    if (!tracer_locate(tracer, from, to, &test.test, from->x[index] - value, to->x[index] - value,
                       found))
        return false;
    found->x[index] = value;
    return true;
}

bool tracer_locate_turn(struct tracer *tracer, const struct curve_point *from,
                        const struct curve_point *to, int index, struct curve_point *found) {
    struct unknown_test test = {{speed}, index, AT_REST / tracer->system->weights[index]};
    return tracer_locate(tracer, from, to, &test.test, from->tangent[index], to->tangent[index],
                         found);
}
