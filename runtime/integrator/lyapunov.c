/* Lyapunov exponents, from repeated QR factorisations of the tangents. */
#include "runtime/integrator/run.h"
#include "runtime/numerics/orthogonal.h"
#include "runtime/numerics/random.h"

enum { BATCHES = 16, LONGEST_INTERVAL = 64 };

/* Parts of the run: the solution settles, then the tangents do, and then they are measured. */
static const double SEEDING_PART = 0.1, MEASURING_PART = 0.2;
static const double TANGENT_TOLERANCE = 1e-7; /* relative to a tangent's length */

struct lyapunov {
    struct integrator *run;
    int count, alive; /* the tangents from `alive` on have vanished */
    bool seeded;
    int interval, countdown; /* steps from one orthogonalisation to the next */
    double last_time, span, usual_longest_step;
    int sample_times;
    double *weights;  /* of each state, in the inner product */
    double **samples; /* [tangent][time * state_count + state] */
    bool *is_lost;    /* for each state: it has been below the floor, and is still tiny */
    double *triangle;
    double *weighted, total_weight;
    double *batches, batch_times[BATCHES]; /* [batch][tangent] */
};

bool lyapunov_applies(const struct model *model, struct failure *failure) {
    bool jumps = false, state_dependent = false;
    for (int k = 0; k < model->event_count; k++)
        if (model->events[k].kind == EVENT_WHEN)
            return failure_set(failure, FAILURE_NOT_APPLICABLE,
                               "Lyapunov exponents are not available for a model with `when` "
                               "events, whose times move with the solution");
    for (int k = 0; k < model->switch_count; k++)
        jumps |= !model->switches[k].continuous;
    for (int k = 0; k < model->lag_count; k++)
        state_dependent |=
            model->lags[k].in_equations && model->lags[k].kind == LAG_STATE_DEPENDENT;
    if (model_is_neutral(model) && (jumps || state_dependent))
        return failure_set(failure, FAILURE_NOT_APPLICABLE,
                           "Lyapunov exponents are not available for a neutral equation with %s",
                           jumps ? "jumps in its rates" : "a state-dependent delay");
    return true;
}

struct lyapunov *lyapunov_create(struct arena *arena, struct integrator *run) {
    const int count = run->problem.tangent_count, n = run->model->state_count;
    struct lyapunov *lyapunov = ARENA_NEW(arena, struct lyapunov, 1);
    *lyapunov = (struct lyapunov){
        .run = run,
        .count = count,
        .alive = count,
        .interval = 1,
        .span = run->problem.end - run->problem.start,
        .sample_times = run->model->lag_count ? 24 + 4 * count : 1,
        .weights = ARENA_NEW(arena, double, n),
        .is_lost = ARENA_NEW(arena, bool, n),
        .triangle = ARENA_NEW(arena, double, count *count),
        .weighted = ARENA_NEW(arena, double, count),
        .batches = ARENA_NEW(arena, double, BATCHES *count),
    };
    lyapunov->samples = ARENA_NEW(arena, double *, count);
    for (int k = 0; k < count; k++)
        lyapunov->samples[k] = ARENA_NEW(arena, double, (size_t)lyapunov->sample_times *n);
    run->longest_step = smaller(run->longest_step, lyapunov->span / 400);
    return lyapunov;
}

/* Tangent k starts as a wave with k half periods to a delay, so all are independent. */
static double seed_value(const struct lyapunov *lyapunov, int state, const double mixture[2],
                         double t) {
    const struct integrator *run = lyapunov->run;
    const int n = run->model->state_count, waves = (state / n - 1) / n;
    const double age = run->longest_delay > 0 ? (run->time - t) / run->longest_delay : 0;
    return (mixture[0] + mixture[1] * cos(M_PI * (waves + 0.5) * age)) /
           lyapunov->weights[state % n];
}

static void seed(struct lyapunov *lyapunov) {
    struct integrator *run = lyapunov->run;
    const struct past *past = &run->past;
    const int n = run->model->state_count;
    for (int i = 0; i < n; i++) {
        const double size = larger(run->tolerance.peaks[i], fabs(run->state[i]));
        lyapunov->weights[i] = size > 1e-100 ? 1 / size : 1;
    }
    struct random random = {0x1234ABCD330E};
    for (int i = n; i < run->layout.width; i++) {
        double mixture[2];
        random_fill(&random, 2, mixture);
        run->state[i] = seed_value(lyapunov, i, mixture, run->time);
        run->tolerance.floors[i] = run->tolerance.steady[i] =
            larger(TANGENT_TOLERANCE, run->problem.rtol) / lyapunov->weights[i % n];
        for (int segment = 0; segment < past->count; segment++) {
            double nodes[STEP_TERMS], *c = past_polynomial(past, segment, i);
            for (int j = 0; j < STEP_TERMS; j++) {
                nodes[j] = (1 - cos(M_PI * j / (STEP_TERMS - 1))) / 2;
                c[j] = seed_value(lyapunov, i, mixture,
                                  past->starts[segment] + nodes[j] / past->scales[segment]);
            }
            polynomial_interpolate(STEP_TERMS, nodes, c);
        }
    }
    if (lyapunov->count > n && run->longest_delay > 0) /* the further ones live within a delay */
        run->longest_step = smaller(run->longest_step, run->longest_delay);
    lyapunov->usual_longest_step = run->longest_step;
    if (run->longest_delay == 0 && lyapunov->alive > n)
        lyapunov->alive = n;
    lyapunov->seeded = true;
    lyapunov->last_time = run->time;
    run_restart(run, 1);
}

/* The inner product is over the present and evenly spaced times in the longest delay. */
static void take_samples(const struct lyapunov *lyapunov) {
    const struct integrator *run = lyapunov->run;
    const struct past *past = &run->past;
    const int n = run->model->state_count, times = lyapunov->sample_times;
    const double share = 1 / sqrt(times);
    for (int j = times - 1, segment = 0; j >= 0; j--) {
        const double t = larger(run->time - run->longest_delay * j / times, past->starts[0]);
        segment = past_find(past, segment, t);

        for (int k = 0; k < lyapunov->alive; k++)
            for (int i = 0; i < n; i++) {
                const int at = (k + 1) * n + i;
                const double value =
                    t < run->time ? past_value(past, segment, at, t) : run->state[at];
                lyapunov->samples[k][j * n + i] = share * lyapunov->weights[i] * value;
            }
    }
}

/* A QR factorisation. Returns the largest factor by which a tangent has grown or shrunk. */
static double factorise(struct lyapunov *lyapunov, bool may_drop) {
    const int size = lyapunov->sample_times * lyapunov->run->model->state_count;
    double strain = 1;
    for (int k = 0; k < lyapunov->alive; k++) {
        double *vector = lyapunov->samples[k];
        double *column = lyapunov->triangle + k * lyapunov->count;
        const double before = sqrt(vector_dot(size, vector, vector));
        column[k] = orthonormalise(size, lyapunov->samples, k, vector, column);
        const double loss = larger(before, 1) / column[k];
        if (!(loss < (may_drop ? 1e7 : 1e100))) {
            lyapunov->alive = k;
            break;
        }

        strain = larger(strain, larger(before, loss));
    }
    return strain;
}

/* The same combinations, on `size` numbers for each tangent. */
static void recombine(const struct lyapunov *lyapunov, int size, double *vectors) {
    for (int k = 0; k < lyapunov->alive; k++) {
        const double *column = lyapunov->triangle + k * lyapunov->count;
        for (int j = 0; j < k; j++)
            vector_add(size, vectors + k * size, -column[j], vectors + j * size);
        vector_scale(size, vectors + k * size, 1 / column[k]);
    }
    if (lyapunov->alive < lyapunov->count)
        vector_zero((lyapunov->count - lyapunov->alive) * size, vectors + lyapunov->alive * size);
}

/* The weights fall to zero at both ends, which on a cycle removes most of the error. */
static void record_growth(struct lyapunov *lyapunov) {
    const struct integrator *run = lyapunov->run;
    const double elapsed = run->time - lyapunov->last_time;
    const double part = (run->time - elapsed / 2 - run->problem.start) / lyapunov->span;
    const double position = (part - MEASURING_PART) / (1 - MEASURING_PART);
    lyapunov->last_time = run->time;
    if (!(position > 0 && position < 1))
        return;
    const int batch = (int)(position * BATCHES);
    const double weight = position * (1 - position);
    lyapunov->total_weight += weight * elapsed;
    lyapunov->batch_times[batch] += elapsed;
    for (int k = 0; k < lyapunov->alive; k++) {
        const double growth = log(lyapunov->triangle[k * lyapunov->count + k]);
        lyapunov->weighted[k] += weight * growth;
        lyapunov->batches[batch * lyapunov->count + k] += growth;
    }
}

static double shortest_useful_step(const struct lyapunov *lyapunov) {
    return larger(1e-7 * lyapunov->span, lyapunov->run->longest_delay / 200);
}

/* A tangent that shrinks by much in one interval is lost in the others' errors. */
static void adapt_interval(struct lyapunov *lyapunov, double strain) {
    struct integrator *run = lyapunov->run;
    if (strain > 300 && lyapunov->interval == 1)
        run->longest_step = larger(run->trial.length / 2, shortest_useful_step(lyapunov));
    else if (strain > 300)
        lyapunov->interval /= 2;
    else if (strain < 15 && run->longest_step < lyapunov->usual_longest_step)
        run->longest_step *= 1.2;
    else if (strain < 15 && lyapunov->interval < LONGEST_INTERVAL)
        lyapunov->interval *= 2;
    run->longest_step = smaller(run->longest_step, lyapunov->usual_longest_step);
    lyapunov->countdown = lyapunov->interval;
}

/* Tangents are not carried in logarithms, so a crash below the floor leaves only noise to regrow.
 */
static void check_crashes(const struct lyapunov *lyapunov) {
    struct integrator *run = lyapunov->run;
    for (int i = 0; i < run->model->visible_count; i++) {
        const double size = fabs(run->state[i]);
        if (size < TINY_POPULATION) {
            lyapunov->is_lost[i] |= size > 0 && size < SMALLEST_FLOOR;
        } else if (lyapunov->is_lost[i]) {
            lyapunov->is_lost[i] = false;
            if (!run->restarted && logarithms_has_factor(run, i))
                trouble_set(run, TROUBLE_OTHER, &run->model->equation_places[i],
                            "by t = %.6g %s has crashed below %g and returned, which is too deep "
                            "for Lyapunov exponents",
                            run->time, run->model->state_names[i], SMALLEST_FLOOR);
        }
    }
}

void lyapunov_observe(struct lyapunov *lyapunov) {
    struct integrator *run = lyapunov->run;
    const int n = run->model->state_count;
    check_crashes(lyapunov);
    if (run->troubled)
        return;
    if (!lyapunov->seeded) {
        if (run->time < run->problem.start + SEEDING_PART * lyapunov->span || run->ended)
            return;
        seed(lyapunov);
    } else if (--lyapunov->countdown > 0 && !run->ended &&
               run->time < lyapunov->last_time + lyapunov->span / 400) {
        return;
    }
    take_samples(lyapunov);
    const double strain = factorise(
        lyapunov, lyapunov->interval == 1 && run->longest_step <= shortest_useful_step(lyapunov));
    recombine(lyapunov, n, run->state + n);
    recombine(lyapunov, n, run->slope + n);
    for (int segment = 0; segment < run->past.count; segment++)
        recombine(lyapunov, n * STEP_TERMS, past_polynomial(&run->past, segment, n));
    record_growth(lyapunov);
    adapt_interval(lyapunov, strain);
}

static double standard_error(const struct lyapunov *lyapunov, int k, double exponent) {
    double squares = 0;
    for (int batch = 0; batch < BATCHES; batch++) {
        const double rate =
            lyapunov->batches[batch * lyapunov->count + k] / lyapunov->batch_times[batch];
        squares += (rate - exponent) * (rate - exponent);
    }
    /* The weights cost a fifth in variance; and the tangents themselves are not exact. */
    return sqrt(1.2 * squares / (BATCHES * (BATCHES - 1))) +
           larger(TANGENT_TOLERANCE, lyapunov->run->problem.rtol) *
               (10 * fabs(exponent) + (double)lyapunov->run->counts.steps / lyapunov->span);
}

bool lyapunov_finish(const struct lyapunov *lyapunov, double *exponents, double *errors,
                     struct failure *failure) {
    const double needed = 20 * lyapunov->run->longest_delay;
    if (lyapunov->span < needed || !(lyapunov->total_weight > 0))
        return failure_set(
            failure, FAILURE_NOT_APPLICABLE,
            "the run is too short for Lyapunov exponents: it takes at least 20 times "
            "the longest delay (%g), and usually far more",
            needed);
    for (int k = 0; k < lyapunov->count; k++) {
        const bool alive = k < lyapunov->alive;
        const double exponent = alive ? lyapunov->weighted[k] / lyapunov->total_weight : -INFINITY;
        int at = k;
        for (; at > 0 && exponents[at - 1] < exponent; at--) {
            exponents[at] = exponents[at - 1];
            errors[at] = errors[at - 1];
        }
        exponents[at] = exponent;
        errors[at] = alive ? standard_error(lyapunov, k, exponent) : NAN;
    }
    return true;
}
