/* The stiff method: Radau IIA with five stages, of order 9, by a simplified Newton iteration
 * (Hairer and Wanner, Solving Ordinary Differential Equations II, IV.8). Delays read the dense
 * output, so it is the error inside the step that is controlled, by the defect there. */
#include "runtime/algebra/dense.h"
#include "runtime/algebra/sparse.h"
#include "runtime/integrator/run.h"
#include "runtime/numerics/lagrange.h"

enum {
    NODES = 5,
    PAIRS = NODES / 2,
    MOST_ITERATIONS = 9,
    MOST_NEUTRAL_ITERATIONS = 300, /* a shorter step does not make these converge any faster */
    SMALL_SYSTEM = 12,             /* up to here a new Jacobian is cheaper than an iteration */
    DEFECT_STAGE = NODES + 1,
};

static const double DEFECT_NODE = 0.43;  /* where the dense output errs most */
static const double START_SHARE = 0.1;   /* a smooth defect is that much larger at the start */
static const double NEWTON_ERROR = 0.02; /* that the iteration may leave, in tolerances */

/* An eigenvalue of `slopes` with its vectors, whose product is 1. */
struct radau_mode {
    double complex value, left[NODES], right[NODES];
};

/* For a step from 0 to 1. The matrices act on the increments at the nodes. */
struct radau_tableau {
    double nodes[NODES];
    double powers[NODES][NODES];        /* [k][j]: gives the coefficient of theta^(k + 1) */
    double slopes[NODES][NODES];        /* [i][j]: gives the slope at node i */
    struct radau_mode modes[1 + PAIRS]; /* the real one, then one of each conjugate pair */
};

struct radau {
    struct radau_tableau method;
    LIST(struct position) positions; /* the diagonal, then the model's entries but for integrals */
    int *entries;                    /* the entry at each position */
    double *jacobian;                /* at each entry */
    double *values, *scaled_values;
    double complex *complex_values;
    struct sparse *real_matrix, *complex_matrices[PAIRS];
    double *increments, *residuals; /* [node][state] */
    double *real_part;
    double complex *complex_parts; /* [pair][state] */
    double *row_scales;            /* of the matrices */
    double *own_rates, *probe, *image;
    double factored_length;              /* 0 if the factors are out of date */
    double longest_length, slope_memory; /* see weight() */
    double contraction;                  /* of the latest iteration */
    long jacobian_step;
};

/* By inverse iteration. */
static struct radau_mode find_mode(const struct radau_tableau *method, double complex value) {
    struct radau_mode mode = {.value = value, .left = {1}, .right = {1}};
    double complex shifted[NODES * NODES];
    int pivots[NODES];
    for (int i = 0; i < NODES; i++)
        for (int j = 0; j < NODES; j++)
            shifted[i * NODES + j] = method->slopes[i][j] - (i == j ? value + 1e-6 : 0);
    dense_complex_factor(NODES, shifted, pivots);
    for (int round = 0; round < 3; round++) {
        dense_complex_solve(NODES, shifted, pivots, mode.right);
        dense_complex_solve_transposed(NODES, shifted, pivots, mode.left);
    }
    const double complex last = mode.right[NODES - 1];
    const double complex product = complex_dot(NODES, mode.left, mode.right);
    for (int i = 0; i < NODES; i++) {
        mode.right[i] /= last;
        mode.left[i] *= last / product;
    }
    return mode;
}

static void compute_tableau(struct arena *arena, struct radau_tableau *method) {
    const struct lagrange_basis basis = lagrange_radau(arena, NODES);
    double matrix[NODES * NODES];
    double complex values[NODES];
    for (int j = 0; j < NODES; j++) {
        double c[1 + NODES] = {0};
        c[j + 1] = 1;
        polynomial_interpolate(1 + NODES, basis.nodes, c);
        method->nodes[j] = basis.nodes[j + 1];
        for (int i = 0; i < NODES; i++) {
            method->powers[i][j] = c[i + 1];
            matrix[i * NODES + j] = method->slopes[i][j] =
                basis.slopes[(i + 1) * basis.count + j + 1];
        }
    }
    dense_eigenvalues(NODES, matrix, values);
    for (int i = 0, pair = 0; i < NODES; i++)
        if (cimag(values[i]) >= 0)
            method->modes[cimag(values[i]) > 0 ? ++pair : 0] = find_mode(method, values[i]);
}

static void list_positions(struct integrator *run, struct radau *radau) {
    const struct model *model = run->model;
    const int n = model->state_count;
    radau->entries = ARENA_NEW(run->arena, int, n + model->entry_count);
    for (int i = 0; i < n; i++)
        LIST_PUSH(run->arena, radau->positions, (struct position){i, i});
    for (int e = 0; e < model->entry_count; e++) {
        const int input = model->entries[e].input;
        if (input >= n + model->delayed_count || (input >= n && model->delayed[input - n].neutral))
            continue;
        radau->entries[radau->positions.count] = e;
        const int column = input < n ? input : model->delayed[input - n].state;
        LIST_PUSH(run->arena, radau->positions, (struct position){model->entries[e].row, column});
    }
}

static bool prepare(struct integrator *run) {
    if (run->radau || !run_prepare(run, KERNEL_BIT(KERNEL_JACOBIAN)))
        return run->radau;
    struct arena *arena = run->arena;
    const int n = run->model->state_count, width = run->layout.width;
    struct radau *radau = run->radau = ARENA_NEW(arena, struct radau, 1);
    compute_tableau(arena, &radau->method);
    list_positions(run, radau);
    radau->jacobian = ARENA_NEW(arena, double, run->model->entry_count);
    radau->values = ARENA_NEW(arena, double, radau->positions.count);
    radau->scaled_values = ARENA_NEW(arena, double, radau->positions.count);
    radau->complex_values = ARENA_NEW(arena, double complex, radau->positions.count);
    radau->increments = ARENA_NEW(arena, double, NODES *width);
    radau->residuals = ARENA_NEW(arena, double, NODES *width);
    radau->real_part = ARENA_NEW(arena, double, width);
    radau->complex_parts = ARENA_NEW(arena, double complex, PAIRS *width);
    radau->row_scales = ARENA_NEW(arena, double, width);
    radau->own_rates = ARENA_NEW(arena, double, n);
    radau->probe = ARENA_NEW(arena, double, n);
    radau->image = ARENA_NEW(arena, double, n);
    radau->jacobian_step = -1;
    radau->contraction = 1;
    return true;
}

/* For y = log x, entry (i, j) is multiplied by x_j, and row i is divided by x_i and loses y_i'. */
static void take_logarithms(const struct integrator *run) {
    const struct model *model = run->model;
    const int n = model->state_count;
    for (int e = 0; e < model->entry_count; e++) {
        const int row = model->entries[e].row, input = model->entries[e].input;
        const int column = input < n                          ? input
                           : input < n + model->delayed_count ? model->delayed[input - n].state
                                                              : -1;
        double *entry = &run->radau->jacobian[e];
        if (column >= 0 && run->logarithmic[column])
            *entry *= run->row[input];
        if (run->logarithmic[row])
            *entry = *entry / run->row[row] - (input == row ? run->slope[row] : 0);
    }
}

static void update_jacobian(struct integrator *run) {
    struct radau *radau = run->radau;
    if (radau->jacobian_step == run->counts.steps)
        return;
    inputs_read_now(run, FOR_LOCATION);
    run->kernels[KERNEL_JACOBIAN](run->time, run->row, run->constants, radau->jacobian);
    if (run->logarithmic)
        take_logarithms(run);
    radau->jacobian_step = run->counts.steps;
    radau->factored_length = 0;
}

/* Minus the Jacobian. A delay much shorter than the step acts as if it were none. */
static void weigh_entries(const struct integrator *run, double length) {
    const struct model *model = run->model;
    const struct radau *radau = run->radau;
    const int n = model->state_count;
    vector_zero(n, radau->values);
    vector_zero(n, radau->own_rates);
    for (int k = n; k < radau->positions.count; k++) {
        const int input = model->entries[radau->entries[k]].input;
        const double delay = input < n ? 0 : run->delays[model->delayed[input - n].lag].length;
        const double value = larger(0, 1 - 4 * delay / length) * radau->jacobian[radau->entries[k]];
        radau->values[k] = isfinite(value) ? -value : 0;
        if (radau->positions.items[k].row == radau->positions.items[k].column)
            radau->own_rates[radau->positions.items[k].row] += radau->values[k];
    }
}

static double damping_rate(const struct integrator *run, int state) {
    return larger(run->radau->own_rates[state], 0);
}

/* The power method; unlike a norm, it does not depend on the states' units. */
static double spectral_radius(struct radau *radau, int n) {
    enum { WARM_UP = 2, ROUNDS = 6 };
    double product = 1;
    for (int i = 0; i < n; i++)
        radau->probe[i] += 1e-3 * (i % 2 ? -1 : 1) / (1 + i % 7);
    for (int round = 0; round < ROUNDS; round++) {
        vector_zero(n, radau->image);
        for (int k = n; k < radau->positions.count; k++)
            radau->image[radau->positions.items[k].row] +=
                radau->values[k] * radau->probe[radau->positions.items[k].column];
        double norm = 0;
        for (int i = 0; i < n; i++)
            norm = larger(norm, fabs(radau->image[i]));
        if (!(norm > 0 && norm < INFINITY))
            return norm;
        for (int i = 0; i < n; i++)
            radau->probe[i] = radau->image[i] / norm;
        product *= round >= WARM_UP ? sqrt(sqrt(norm)) : 1;
    }
    return product;
}

double radau_fastest_rate(struct integrator *run, double length) {
    update_jacobian(run);
    weigh_entries(run, length);
    return spectral_radius(run->radau, run->model->state_count);
}

/* Each row is divided by its state's tolerance. Otherwise pivoting would mix the rounding errors of
 * large states into one that has died out, which could then never meet its own tolerance. */
static bool factor(struct integrator *run) {
    struct radau *radau = run->radau;
    const int n = run->model->state_count, count = radau->positions.count;
    const double length = run->trial.length;
    if (fabs(length - radau->factored_length) < 1e-6 * length)
        return true;
    if (!radau->real_matrix) {
        radau->real_matrix =
            sparse_create(run->arena, FIELD_REAL, n, count, radau->positions.items);
        for (int pair = 0; pair < PAIRS; pair++)
            radau->complex_matrices[pair] =
                sparse_create(run->arena, FIELD_COMPLEX, n, count, radau->positions.items);
    }
    radau->factored_length = 0;
    weigh_entries(run, length);
    for (int i = 0; i < run->layout.width; i++)
        radau->row_scales[i] = i < n ? run_weight(run, i, 0) : radau->row_scales[i - n];
    for (int k = n; k < count; k++)
        radau->complex_values[k] =
            radau->row_scales[radau->positions.items[k].row] * radau->values[k];
    for (int pair = 0; pair < PAIRS; pair++) {
        for (int i = 0; i < n; i++)
            radau->complex_values[i] =
                radau->row_scales[i] / length * radau->method.modes[pair + 1].value;
        if (!sparse_complex_factor(radau->complex_matrices[pair], radau->complex_values))
            return false;
    }
    for (int k = 0; k < count; k++)
        radau->scaled_values[k] =
            k < n ? radau->row_scales[k] / length * creal(radau->method.modes[0].value)
                  : creal(radau->complex_values[k]);
    if (!sparse_factor(radau->real_matrix, radau->scaled_values))
        return false;
    radau->factored_length = length;
    return true;
}

static void store_polynomials(const struct integrator *run) {
    const struct radau *radau = run->radau;
    const int width = run->layout.width;
    for (int i = 0; i < width; i++) {
        double *c = run_polynomial(run, i);
        vector_zero(STEP_TERMS, c);
        c[0] = run->state[i];
        for (int k = 0; k < NODES; k++) {
            double sum = 0;
            for (int j = 0; j < NODES; j++)
                sum += radau->method.powers[k][j] * radau->increments[j * width + i];
            c[k + 1] = sum;
        }
    }
}

/* The row's states must be set. Returns the slopes, or NULL if they are not finite. */
static const double *evaluate(struct integrator *run, int stage, double node) {
    double *slopes = stages_slopes(&run->stages, stage);
    const double t = node == 1 ? run->trial.end : run->time + node * run->trial.length;
    run->stages.times[stage] = t;
    inputs_evaluate(run, t, stages_row(&run->stages, stage), slopes);
    run->counts.evaluations++;
    return vector_is_finite(run->layout.width, slopes) ? slopes : NULL;
}

static bool form_residuals(struct integrator *run) {
    struct radau *radau = run->radau;
    const int width = run->layout.width;
    const double scale = 1 / run->trial.length;
    for (int j = 0; j < NODES; j++) {
        double *row = stages_row(&run->stages, j + 1);
        for (int i = 0; i < width; i++)
            row[run->layout.places[i]] = run->state[i] + radau->increments[j * width + i];
        const double *slopes = evaluate(run, j + 1, radau->method.nodes[j]);
        if (!slopes)
            return false;
        for (int i = 0; i < width; i++) {
            double slope = 0;
            for (int k = 0; k < NODES; k++)
                slope += radau->method.slopes[j][k] * radau->increments[k * width + i];
            radau->residuals[j * width + i] = radau->row_scales[i] * (slopes[i] - scale * slope);
        }
    }
    return true;
}

/* A neutral delay that grows from zero spreads an error in the slope over ever longer times, so a
 * short step must not excuse one. Slopes count over the geometric mean of this step and the
 * longest, which still lets a step shrink across the small jumps that P' has between segments. */
static double weight(const struct integrator *run, int i) {
    const double usual = run_weight(run, i, run->trial.state[i]);
    if (!run->choice.holds_slopes || i >= run->model->state_count || run_is_logarithmic(run, i))
        return usual;
    return larger(usual, 1 / (run->radau->slope_memory * tolerance_of_slope(run, i) +
                              run->tolerance.noise[i]));
}

/* Each tangent has the same matrix as the solution. */
static void solve_real(const struct integrator *run) {
    for (int at = 0; at < run->layout.width; at += run->model->state_count)
        sparse_solve(run->radau->real_matrix, run->radau->real_part + at);
}

/* One Newton correction, mode by mode. Returns its size in tolerances. */
static double correct(struct integrator *run) {
    struct radau *radau = run->radau;
    const struct radau_mode *modes = radau->method.modes;
    const int width = run->layout.width;
    for (int i = 0; i < width; i++) {
        double complex sums[1 + PAIRS] = {0};
        for (int m = 0; m <= PAIRS; m++)
            for (int j = 0; j < NODES; j++)
                sums[m] += modes[m].left[j] * radau->residuals[j * width + i];
        radau->real_part[i] = creal(sums[0]);
        for (int pair = 0; pair < PAIRS; pair++)
            radau->complex_parts[pair * width + i] = sums[pair + 1];
    }
    solve_real(run);
    for (int pair = 0; pair < PAIRS; pair++)
        for (int at = 0; at < width; at += run->model->state_count)
            sparse_complex_solve(radau->complex_matrices[pair],
                                 radau->complex_parts + pair * width + at);
    double size = 0;
    for (int i = 0; i < width; i++) {
        double largest = 0;
        for (int j = 0; j < NODES; j++) {
            double change = creal(modes[0].right[j]) * radau->real_part[i];
            for (int pair = 0; pair < PAIRS; pair++)
                change +=
                    2 * creal(modes[pair + 1].right[j] * radau->complex_parts[pair * width + i]);
            radau->increments[j * width + i] += change;
            largest = larger(largest, fabs(change));
        }
        run->trial.state[i] = run->state[i] + radau->increments[(NODES - 1) * width + i];
        size = larger(size, largest * weight(run, i));
    }
    return size;
}

enum radau_outcome { CONVERGED, DIVERGED, UNDEFINED };

static enum radau_outcome iterate(struct integrator *run) {
    struct radau *radau = run->radau;
    const int width = run->layout.width;
    const double enough = larger(NEWTON_ERROR, 10 * DBL_EPSILON / run->problem.rtol);
    for (int i = 0; i < width; i++)
        for (int j = 0; j < NODES; j++)
            radau->increments[j * width + i] =
                polynomial_value(run_polynomial(run, i), radau->method.nodes[j]) - run->state[i];
    /* Until two corrections show the rate, it is taken to be somewhat worse than the last. */
    double rate = run->restarted ? 0.5 : smaller(0.5, 4 * radau->contraction + 1e-4);
    double first_size = 0, last_size = 0;
    const bool is_patient = run->choice.holds_slopes;
    for (int iteration = 0; iteration < (is_patient ? MOST_NEUTRAL_ITERATIONS : MOST_ITERATIONS);
         iteration++) {
        if (!form_residuals(run))
            return UNDEFINED;
        const double size = correct(run);
        rate = iteration ? size / last_size : rate;
        first_size = iteration ? first_size : size;
        radau->contraction = rate;
        const bool done = size < 0.1 * enough || (rate < 1 && size * rate / (1 - rate) <= enough);
        if (done || run->trial.reads_ahead)
            store_polynomials(run);
        if (done)
            return CONVERGED;
        if (!isfinite(size) ||
            (is_patient ? size > 100 * first_size : iteration > 1 && rate >= 0.9))
            break;
        last_size = size;
    }
    return DIVERGED;
}

/* In tolerances: the defect f - P' at one node, passed through the real Newton matrix. */
static double filtered_defect(struct integrator *run, const double *slopes, double node) {
    struct radau *radau = run->radau;
    const int width = run->layout.width;
    const double scale = 1 / run->trial.length;
    for (int i = 0; i < width; i++)
        radau->real_part[i] = radau->row_scales[i] *
                              (slopes[i] - scale * polynomial_slope(run_polynomial(run, i), node));
    solve_real(run);
    double error = 0;
    for (int i = 0; i < width; i++)
        error = larger(error, fabs(radau->real_part[i]) * weight(run, i));
    return error;
}

/* No node is near the start of the step, so after a breakpoint the defect there counts too. */
static double estimate_error(struct integrator *run) {
    double *row = stages_row(&run->stages, DEFECT_STAGE);
    for (int i = 0; i < run->layout.width; i++) {
        row[run->layout.places[i]] = polynomial_value(run_polynomial(run, i), DEFECT_NODE);
        run->trial.slope[i] = polynomial_slope(run_polynomial(run, i), 1) / run->trial.length;
    }
    const double *slopes = evaluate(run, DEFECT_STAGE, DEFECT_NODE);
    if (!slopes)
        return NAN;
    const double at_start = run->restarted ? START_SHARE * filtered_defect(run, run->slope, 0) : 0;
    return larger(at_start, filtered_defect(run, slopes, DEFECT_NODE));
}

static void attempt(struct integrator *run) {
    struct radau *radau = run->radau;
    struct trial *trial = &run->trial;
    trial->reads_detail = true;
    if (run->choice.holds_slopes) {
        radau->longest_length = larger(radau->longest_length, trial->length);
        radau->slope_memory = sqrt(trial->length * radau->longest_length);
    }
    const bool small = run->model->state_count <= SMALL_SYSTEM;
    if (small || radau->contraction > 0.02 || run->restarted || trial->rejections)
        update_jacobian(run);
    const enum radau_outcome outcome = factor(run) ? iterate(run) : DIVERGED;
    if (outcome != CONVERGED) {
        trial->error = outcome == UNDEFINED ? NAN : INFINITY;
        trial->growth = 0.5;
        return;
    }
    trial->error = estimate_error(run);
    const double allowed = 0.8 * pow(trial->error, -1.0 / (NODES + 1));
    trial->growth = smaller(allowed, 0.5 + 0.5 * allowed);
    if (!small && trial->error <= 1 && trial->growth < 1.2)
        trial->growth = trial->growth < 0.9 ? 0.85 : 1; /* keeps the factors for longer */
    if (run->problem.method == METHOD_AUTOMATIC && run->counts.steps % 4 == 0)
        trial->stiffness = trial->length * spectral_radius(radau, run->model->state_count);
}

const struct stepper stepper_radau = {true, prepare, attempt, damping_rate};
