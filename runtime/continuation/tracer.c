#include "runtime/continuation/tracer.h"

#include "runtime/base/numbers.h"

double system_inner(const struct defining_system *curve, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < curve->size; i++)
        sum += (curve->weights[i] * a[i]) * (curve->weights[i] * b[i]);
    return sum;
}

double system_cosine(const struct defining_system *curve, const double *a, const double *b) {
    return system_inner(curve, a, b) / sqrt(system_inner(curve, a, a) * system_inner(curve, b, b));
}

double system_distance(const struct defining_system *curve, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < curve->size; i++)
        sum += pow(curve->weights[i] * (a[i] - b[i]), 2);
    return sqrt(sum);
}

/* The corrector's equations: the curve's own, and border . (x - anchor) = 0. */
static bool corrector_residual(struct equations *self, const double *x, double *residual) {
    struct tracer *tracer = (struct tracer *)self;
    double offset = 0;
    for (int i = 0; i < self->size; i++)
        offset += tracer->border[i] * (x[i] - tracer->anchor[i]);
    const bool defined = tracer->curve->residual(tracer->curve, x, residual);
    residual[self->size - 1] = offset;
    return defined;
}

static bool corrector_factor(struct equations *self, const double *x) {
    struct tracer *tracer = (struct tracer *)self;
    return tracer->curve->factor(tracer->curve, x, tracer->border);
}

static void corrector_solve(struct equations *self, double *vector) {
    struct defining_system *curve = ((struct tracer *)self)->curve;
    curve->solve(curve, vector);
}

static double corrector_norm(struct equations *self, const double *x, const double *change) {
    (void)x;
    return sqrt(system_inner(((struct tracer *)self)->curve, change, change));
}

struct curve_point curve_point_create(struct arena *arena, int size) {
    return (struct curve_point){ARENA_NEW(arena, double, size), ARENA_NEW(arena, double, size)};
}

void curve_point_copy(int size, struct curve_point *to, const struct curve_point *from) {
    vector_copy(size, to->x, from->x);
    vector_copy(size, to->tangent, from->tangent);
}

struct tracer *tracer_create(struct arena *arena, struct defining_system *curve, int max_size) {
    struct tracer *tracer = ARENA_NEW(arena, struct tracer, 1);
    *tracer = (struct tracer){
        .corrector = {0, corrector_residual, corrector_factor, corrector_solve, corrector_norm},
        .curve = curve,
        .newton = newton_create(arena, max_size, 1e-10),
        .step = 0.01,
        .min_step = 1e-9,
        .max_step = 0.1,
        .max_turn = 0.3,
        .previous = curve_point_create(arena, max_size),
        .current = curve_point_create(arena, max_size),
        .trial = curve_point_create(arena, max_size),
        .border = ARENA_NEW(arena, double, max_size),
        .anchor = ARENA_NEW(arena, double, max_size),
        .work = ARENA_NEW(arena, double, max_size)};
    return tracer;
}

static bool find_tangent(struct tracer *tracer, struct curve_point *point) {
    struct defining_system *curve = tracer->curve;
    if (!curve->residual(curve, point->x, tracer->newton.residual) ||
        !curve->factor(curve, point->x, tracer->border))
        return false;
    vector_zero(curve->size, point->tangent);
    point->tangent[curve->size - 1] = 1;
    curve->solve(curve, point->tangent);
    const double length = sqrt(system_inner(curve, point->tangent, point->tangent));
    for (int i = 0; i < curve->size; i++)
        point->tangent[i] /= length;
    return length > 0 && isfinite(length);
}

/* From tracer->anchor onto the curve, at right angles to the direction. */
static bool correct(struct tracer *tracer, const double *direction, struct curve_point *point) {
    const struct defining_system *curve = tracer->curve;
    const double length = sqrt(system_inner(curve, direction, direction));
    for (int i = 0; i < curve->size; i++)
        tracer->border[i] = curve->weights[i] * (curve->weights[i] * direction[i] / length);
    tracer->corrector.size = curve->size;
    vector_copy(curve->size, point->x, tracer->anchor);
    return newton_solve(&tracer->newton, &tracer->corrector, point->x) &&
           find_tangent(tracer, point);
}

bool tracer_start(struct tracer *tracer, const double *x, const double *direction) {
    vector_copy(tracer->curve->size, tracer->anchor, x);
    tracer->last_step = 0;
    if (!correct(tracer, direction, &tracer->trial))
        return false;
    curve_point_copy(tracer->curve->size, &tracer->current, &tracer->trial);
    return true;
}

/* How much of the allowed bending a step used; infinite if it failed. */
static double try_step(struct tracer *tracer) {
    const struct defining_system *curve = tracer->curve;
    const struct curve_point *from = &tracer->current;
    const double h = tracer->step;
    const double bend = tracer->last_step > 0 ? h * h / (2 * tracer->last_step) : 0;
    for (int i = 0; i < curve->size; i++) {
        tracer->anchor[i] = from->x[i] + h * from->tangent[i];
        if (bend > 0)
            tracer->anchor[i] += bend * (from->tangent[i] - tracer->previous.tangent[i]);
    }
    if (!correct(tracer, from->tangent, &tracer->trial))
        return INFINITY;
    /* A jump to a nearby parallel curve shows in the chord, though not in the tangent. */
    for (int i = 0; i < curve->size; i++)
        tracer->work[i] = tracer->trial.x[i] - from->x[i] - h * from->tangent[i];
    const double drift = sqrt(system_inner(curve, tracer->work, tracer->work)) / h;
    const double turn = acos(smaller(1, system_inner(curve, from->tangent, tracer->trial.tangent)));
    return larger(turn, 1.5 * drift) / tracer->max_turn;
}

bool tracer_advance(struct tracer *tracer) {
    tracer->step = smaller(tracer->step, tracer->max_step);
    while (tracer->step >= tracer->min_step) {
        const double strain = try_step(tracer);
        if (!(strain <= 1)) {
            tracer->step /= 2;
            continue;
        }
        const struct curve_point spare = tracer->previous;
        tracer->previous = tracer->current;
        tracer->current = tracer->trial;
        tracer->trial = spare;
        tracer->last_step = tracer->step;
        const double demand = larger(strain / 0.7, sqrt(tracer->newton.contraction / 0.25));
        tracer->step = smaller(tracer->max_step, tracer->step / smaller(2, larger(0.5, demand)));
        tracer->step = larger(tracer->step, tracer->min_step);
        return true;
    }
    return false;
}

bool tracer_retreat(struct tracer *tracer) {
    curve_point_copy(tracer->curve->size, &tracer->current, &tracer->previous);
    tracer->step = tracer->last_step / 2;
    tracer->last_step = 0;
    return tracer->step >= tracer->min_step;
}

/* Puts the cubic through two points into tracer->anchor, and their chord into tracer->work. */
static void interpolate(struct tracer *tracer, const struct curve_point *from,
                        const struct curve_point *to, double s) {
    const struct defining_system *curve = tracer->curve;
    double *chord = tracer->work;
    for (int i = 0; i < curve->size; i++)
        chord[i] = to->x[i] - from->x[i];
    const double square = system_inner(curve, chord, chord);
    /* Scaled so that the cubic advances evenly along the chord, whatever the tangents' lengths. */
    const double leave = square / system_inner(curve, chord, from->tangent);
    const double arrive = square / system_inner(curve, chord, to->tangent);
    for (int i = 0; i < curve->size; i++) {
        const double bulge = (1 - s) * (leave * from->tangent[i] - chord[i]) -
                             s * (arrive * to->tangent[i] - chord[i]);
        tracer->anchor[i] = from->x[i] + s * (chord[i] + (isfinite(bulge) ? (1 - s) * bulge : 0));
    }
}

bool tracer_between(struct tracer *tracer, const struct curve_point *from,
                    const struct curve_point *to, double fraction, struct curve_point *found) {
    interpolate(tracer, from, to, fraction);
    return correct(tracer, tracer->work, found);
}

double tracer_miss(const struct tracer *tracer, const struct curve_point *found) {
    return system_distance(tracer->curve, found->x, tracer->anchor);
}

bool tracer_kept_to_curve(struct tracer *tracer) {
    static const double fractions[] = {0.277, 0.691};
    for (int k = 0; k < 2 && tracer->last_step > 1e-4; k++)
        if (!tracer_between(tracer, &tracer->previous, &tracer->current, fractions[k],
                            &tracer->trial) ||
            !(tracer_miss(tracer, &tracer->trial) < 0.003 * tracer->last_step))
            return false;
    return true;
}

/* Regula falsi with the Anderson-Bjorck weight, which keeps the zero bracketed. */
bool tracer_locate(struct tracer *tracer, const struct curve_point *from,
                   const struct curve_point *to, struct test_function *test, double value_from,
                   double value_to, struct curve_point *found) {
    double kept = 0, kept_value = value_from, latest = 1, latest_value = value_to;
    const double closeness = larger(tracer->newton.tolerance / 100, 1e-14);
    for (int iteration = 0; iteration < 80; iteration++) {
        double s = latest - latest_value * (latest - kept) / (latest_value - kept_value);
        if (!isfinite(s) || iteration % 8 == 7)
            s = (kept + latest) / 2;
        if (iteration > 0 && fabs(s - latest) <= closeness)
            return true;
        /* Exactly at a branch point the Jacobian is singular; just beside it is as good. */
        if (!tracer_between(tracer, from, to, s, found)) {
            const bool close = fabs(latest - kept) < 1e-3 || fabs(s - latest) < 1e-4;
            s += (s < 0.5 ? 1 : -1) * (close ? 1e-7 : 1e-5);
            if (!tracer_between(tracer, from, to, s, found))
                return false;
            if (close)
                return !isnan(test->value(test, found));
        }
        const double value = test->value(test, found);
        if (isnan(value) || value == 0)
            return value == 0;
        if ((value < 0) != (latest_value < 0)) {
            kept = latest;
            kept_value = latest_value;
        } else {
            const double weight = 1 - value / latest_value;
            kept_value *= weight > 0 ? weight : 0.5;
        }
        latest = s;
        latest_value = value;
    }
    return fabs(latest - kept) < 1e-6;
}

static bool is_past_turn(const struct curve_point *from, const struct curve_point *point,
                         int index) {
    return from->tangent[index] * point->tangent[index] <= 0;
}

/* The fraction at which the cubic through two points turns back. */
static double turn_of_cubic(struct tracer *tracer, const struct curve_point *from,
                            const struct curve_point *to, int index) {
    double low = 0, high = 1;
    for (int round = 0; round < 24; round++) {
        const double middle = (low + high) / 2;
        interpolate(tracer, from, to, middle - 1e-3);
        const double before = tracer->anchor[index];
        interpolate(tracer, from, to, middle + 1e-3);
        *((tracer->anchor[index] - before) * from->tangent[index] > 0 ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

void tracer_estimate(struct tracer *tracer, const struct curve_point *from,
                     const struct curve_point *to, double fraction, struct curve_point *found) {
    const struct defining_system *curve = tracer->curve;
    interpolate(tracer, from, to, fraction + 1e-3);
    vector_copy(curve->size, found->tangent, tracer->anchor);
    interpolate(tracer, from, to, fraction - 1e-3);
    const double length = system_distance(curve, found->tangent, tracer->anchor);
    for (int i = 0; i < curve->size; i++)
        found->tangent[i] = (found->tangent[i] - tracer->anchor[i]) / length;
    interpolate(tracer, from, to, fraction);
    vector_copy(curve->size, found->x, tracer->anchor);
}

void tracer_estimate_turn(const struct arena *like, struct tracer *tracer,
                          const struct curve_point *from, const struct curve_point *to, int index,
                          struct curve_point *found) {
    struct arena *scratch = arena_scratch(like);
    double fraction = turn_of_cubic(tracer, from, to, index);
    for (int round = 0; round < 2; round++) {
        struct curve_point *ends = ARENA_NEW(scratch, struct curve_point, 2);
        bool straddle = true;
        for (int side = 0; side < 2 && straddle; side++) {
            ends[side] = curve_point_create(scratch, tracer->curve->size);
            straddle =
                tracer_between(tracer, from, to, fraction + (side ? 0.06 : -0.06), &ends[side]) &&
                is_past_turn(from, &ends[side], index) == side;
        }
        if (!straddle)
            break;
        from = &ends[0];
        to = &ends[1];
        fraction = turn_of_cubic(tracer, from, to, index);
    }
    tracer_estimate(tracer, from, to, fraction, found);
    arena_destroy(scratch);
}

struct value_test {
    struct test_function test;
    int index;
    double value;
};

static double distance_from_value(struct test_function *self, const struct curve_point *point) {
    const struct value_test *test = (const struct value_test *)self;
    return point->x[test->index] - test->value;
}

bool tracer_locate_value(struct tracer *tracer, const struct curve_point *from,
                         const struct curve_point *to, int index, double value,
                         struct curve_point *found) {
    struct value_test test = {{distance_from_value}, index, value};
    if (!tracer_locate(tracer, from, to, &test.test, from->x[index] - value, to->x[index] - value,
                       found))
        return false;
    found->x[index] = value;
    return true;
}
