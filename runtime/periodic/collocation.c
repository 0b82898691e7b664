#include "runtime/periodic/collocation.h"

#include <float.h>

#include "runtime/numerics/krylov.h"

static const double LINEAR_TOLERANCE = 1e-7;
/* In periods. It keeps node numbers within an int. */
static const double MAX_DELAY = 1000;
/* Relative to a state's scale: it is absent from the orbit. */
static const double ABSENT = 1e-9;
/* Per interval: the decay given to a state that is left out, so that its multiplier is zero. */
static const double LEFT_OUT = -1e30;

/* Newton's matrix after a forward sweep has been applied to it. What remains beside the identity
 * is the wrap-around, which is as near to low rank as the monodromy operator, and two borders. */
struct collocation_work {
    struct linear_map swept;
    struct collocation *owner;
    struct krylov *krylov;
    struct stencil *stencils; /* of the latest residual; the factors keep their own */
    double *padded;           /* x after a copy of its last node */
    double *inputs, *rates;   /* at each node; the rates are those of the coordinates */
    double *slopes;           /* for each interval and state, BASIS_SIZE of them */
    double *kernel_inputs, *kernel_outputs;
    double *period_column, *parameter_column, *forcing;
    double *phase_row, *border_row; /* unit vectors, for disturbances */
    double phase_offset, border_length;
    const state_set *groups;
};

double collocation_scale(const struct orbit_problem *problem, const struct orbit *orbit,
                         int state) {
    double least = 0, greatest = 0;
    orbit_span(orbit, state, &least, &greatest);
    if (orbit->logarithmic[state])
        return larger(1, (greatest - least) / 4);
    const double size = larger(fabs(least), fabs(greatest));
    const double scale = larger(larger((greatest - least) / 2, 0.05 * size),
                                problem->reach ? problem->reach[state] : 0);
    return scale > ABSENT * problem->scales[state] ? scale : problem->scales[state];
}

/* Points the stencils of one lag at the nodes that lie `shift` periods back. */
static void place_stencils(struct collocation *self, int lag, double shift) {
    const struct orbit *shape = &self->shape;
    const int intervals = shape->intervals, lag_count = self->variational->lag_count;
    int lap = (int)floor(-shift), source = 0;
    for (int node = 0; node < orbit_nodes(shape); node++) {
        const int own = node / BASIS_DEGREE;
        const double target = orbit_node_phase(shape, node) - shift;
        while (target - lap > shape->mesh[source + 1] && (shift < 0 || lap < 0 || source < own))
            if (++source == intervals) {
                source = 0;
                lap++;
            }
        struct stencil *stencil = &self->work->stencils[(long)node * lag_count + lag];
        stencil->first = (lap * intervals + source) * BASIS_DEGREE - 1;
        stencil->folded =
            (lap == 0 && source <= own ? source : source - intervals) * BASIS_DEGREE - 1;
        basis_weights((target - lap - shape->mesh[source]) / orbit_width(shape, source),
                      stencil->weights);
    }
}

static int stencil_interval(const struct collocation *self, const struct stencil *stencil) {
    const int interval = (stencil->folded + 1) / BASIS_DEGREE;
    return interval < 0 ? interval + self->shape.intervals : interval;
}

static bool read_lag(struct collocation *self, int index, double period) {
    const struct model *model = self->problem->model;
    const struct model_lag *lag = &model->lags[index];
    const double shift = self->constants[lag->slot] / period;
    if (!(fabs(shift) < MAX_DELAY))
        return false;
    place_stencils(self, index, shift);
    const long n = model->state_count;
    for (long node = 0; node < orbit_nodes(&self->shape); node++) {
        const struct stencil *stencil = &self->work->stencils[node * model->lag_count + index];
        const double *past =
            self->work->padded + stencil_interval(self, stencil) * BASIS_DEGREE * n;
        double *delayed = self->work->inputs + node * model->input_count + n;
        for (int d = lag->first_delayed; d < lag->first_delayed + lag->delayed_count; d++) {
            const int state = model->delayed[d].state;
            const double value = basis_combine(stencil->weights, past + state, n);
            delayed[d] = self->shape.logarithmic[state] ? population_of(value) : value;
        }
    }
    return true;
}

static void evaluate_rates(struct collocation *self) {
    const struct model *model = self->problem->model;
    const bool *logarithmic = self->shape.logarithmic;
    const long n = model->state_count;
    for (long node = 0; node < orbit_nodes(&self->shape); node++) {
        double *inputs = self->work->inputs + node * model->input_count;
        double *rates = self->work->rates + node * n;
        const double *x = self->shape.x + node * n;
        for (int i = 0; i < n; i++)
            inputs[i] = logarithmic[i] ? population_of(x[i]) : x[i];
        model->kernels[KERNEL_RATES](0, inputs, self->constants, rates);
        for (int i = 0; i < n; i++)
            if (logarithmic[i])
                rates[i] /= inputs[i];
    }
}

static double phase_of(const struct collocation *self, const double *x) {
    const int n = self->shape.state_count;
    double sum = 0;
    for (int i = 0; i < n; i++) {
        double part = 0;
        for (int at = i; at < orbit_period_index(&self->shape); at += n)
            part += self->work->phase_row[at] * x[at];
        sum += part / self->scales[i];
    }
    return sum;
}

static bool residual_at(struct defining_system *system, const double *x, double *residual) {
    struct collocation *self = (struct collocation *)system;
    struct collocation_work *work = self->work;
    const struct model *model = self->problem->model;
    const int n = model->state_count, length = orbit_period_index(&self->shape);
    vector_copy(n, work->padded, x + length - n);
    vector_copy(system->size, self->shape.x, x);
    if (self->problem->parameter >= 0)
        model_set_parameter(model, self->constants, self->problem->parameter, x[length + 1]);
    const double period = orbit_period(&self->shape);
    for (int l = 0; l < model->lag_count; l++)
        if (model->lags[l].in_equations && !read_lag(self, l, period))
            return false;
    evaluate_rates(self);
    for (int k = 0; k < self->shape.intervals; k++)
        for (int i = 0; i < n; i++) {
            double *slopes = work->slopes + (k * n + i) * BASIS_SIZE;
            orbit_slopes(&self->shape, k, i, slopes);
            const double unit = orbit_width(&self->shape, k) / self->scales[i];
            for (int j = 0, at = k * BASIS_DEGREE * n + i; j < BASIS_DEGREE; j++, at += n)
                residual[at] = unit * (slopes[j + 1] - period * work->rates[at]);
        }
    residual[length] = phase_of(self, x) - work->phase_offset;
    return vector_is_finite(length + 1, residual);
}

/* The size of a unit disturbance of a state, where the state has this value. */
static double state_unit(const struct collocation *self, int state, double value) {
    return self->shape.logarithmic[state] ? self->scales[state] * value : self->scales[state];
}

static void linearise_node(struct collocation *self, long node, double duration) {
    const struct model *model = self->problem->model;
    const struct variational *variational = self->variational;
    const int n = model->state_count;
    const double *inputs = self->work->inputs + node * model->input_count;
    const double *rates = self->work->rates + node * n;
    double *coefficients = variational->coefficients + node * variational->term_count;
    double *diagonal = coefficients + variational->term_count - n;
    model->kernels[KERNEL_JACOBIAN](0, inputs, self->constants, self->work->kernel_outputs);
    vector_zero(n, diagonal);
    for (int e = 0; e < model->entry_count; e++) {
        const int t = variational->term_of_entry[e];
        const struct term term = variational->terms[t];
        coefficients[t] = duration * self->work->kernel_outputs[e] *
                          (state_unit(self, term.column, inputs[model->entries[e].input]) /
                           state_unit(self, term.row, inputs[term.row]));
    }
    for (int i = 0; i < n; i++) {
        if (self->shape.logarithmic[i])
            diagonal[i] -= duration * rates[i];
        self->work->period_column[node * n + i] = duration * rates[i] / self->scales[i];
    }
}

static void leave_out_terms(struct collocation *self, long node) {
    const struct variational *variational = self->variational;
    const state_set *groups = self->work->groups;
    double *coefficients = variational->coefficients + node * variational->term_count;
    for (int t = 0; t < variational->term_count; t++) {
        const struct term term = variational->terms[t];
        const bool on_face = !set_has(self->absent, term.row);
        if (!on_face && coefficients[t] != 0 && set_has(self->absent, term.column))
            self->drives[term.column] |= (state_set)1 << term.row;
        if (groups ? !set_has(groups[term.row], term.column)
                   : !on_face || set_has(self->absent, term.column))
            coefficients[t] = term.row == term.column && !term.delay ? LEFT_OUT : 0;
    }
}

static void add_parameter_effect(struct collocation *self, long node, double duration) {
    const struct orbit_problem *problem = self->problem;
    const struct model *model = problem->model;
    struct collocation_work *work = self->work;
    vector_copy(model->input_count, work->kernel_inputs, work->inputs + node * model->input_count);
    model->kernels[KERNEL_TANGENT](0, work->kernel_inputs, self->constants, work->kernel_outputs);
    for (int i = 0; i < model->state_count; i++)
        work->parameter_column[node * model->state_count + i] +=
            duration * problem->parameter_scale * work->kernel_outputs[i] /
            state_unit(self, i, work->kernel_inputs[i]);
}

/* The period and the parameter also move the phases that the delays read. */
static void add_delay_effects(struct collocation *self, long node, double period) {
    const struct model *model = self->problem->model;
    const struct variational *variational = self->variational;
    const int n = model->state_count;
    for (int t = 0; t < variational->delayed_count; t++) {
        const struct term term = variational->terms[t];
        const struct stencil *stencil =
            &variational->stencils[node * model->lag_count + term.delay - 1];
        const double *slopes =
            self->work->slopes + (stencil_interval(self, stencil) * n + term.column) * BASIS_SIZE;
        const double effect = variational->coefficients[node * variational->term_count + t] *
                              basis_combine(stencil->weights, slopes, 1) /
                              (self->scales[term.column] * period);
        const double *delay = self->constants + model->lags[term.delay - 1].slot;
        self->work->period_column[node * n + term.row] += effect * *delay;
        self->work->parameter_column[node * n + term.row] -=
            effect * delay[model->constant_count] * self->problem->parameter_scale;
    }
}

/* Multiplies each entry by the unit of its unknown. */
static void apply_units(const struct collocation *self, double *vector) {
    const int n = self->shape.state_count, length = orbit_period_index(&self->shape);
    for (int at = 0; at < length; at += n)
        for (int i = 0; i < n; i++)
            vector[at + i] *= self->scales[i];
    vector[length + 1] *= self->problem->parameter_scale;
}

static bool factor_at(struct defining_system *system, const double *x, const double *border) {
    (void)x;
    struct collocation *self = (struct collocation *)system;
    struct collocation_work *work = self->work;
    const struct model *model = self->problem->model;
    const int n = model->state_count, parameter = self->problem->parameter;
    const double period = orbit_period(&self->shape);
    if (parameter >= 0)
        model_parameter_direction(model, self->constants, parameter);
    vector_zero(system->size, work->parameter_column);
    memcpy(self->variational->stencils, work->stencils,
           (size_t)orbit_nodes(&self->shape) * model->lag_count * sizeof *work->stencils);
    for (int node = 0; node < orbit_nodes(&self->shape); node++) {
        const int k = node / BASIS_DEGREE;
        const double duration = period * orbit_width(&self->shape, k);
        linearise_node(self, node, duration);
        if (self->absent)
            leave_out_terms(self, node);
        add_delay_effects(self, node, period);
        if (parameter >= 0 && model->parameters[parameter].role != ROLE_PURE_DELAY)
            add_parameter_effect(self, node, duration);
        for (int i = 0; i < n; i++)
            self->velocity[node * n + i] =
                work->slopes[(k * n + i) * BASIS_SIZE + node % BASIS_DEGREE + 1] / self->scales[i];
    }
    vector_copy(system->size, work->border_row, border);
    apply_units(self, work->border_row);
    work->border_length = sqrt(vector_long_dot(system->size, work->border_row, work->border_row));
    vector_scale(system->size, work->border_row, 1 / work->border_length);
    krylov_forget(work->krylov);
    return variational_factor(self->variational);
}

static void apply_swept(struct linear_map *map, const double *vector, double *image) {
    struct collocation_work *work = (struct collocation_work *)map;
    const int length = map->size - 2;
    vector_zero(length, work->forcing);
    vector_add(length, work->forcing, vector[length], work->period_column);
    vector_add(length, work->forcing, vector[length + 1], work->parameter_column);
    variational_sweep(work->owner->variational, vector, work->forcing, image);
    for (int i = 0; i < length; i++)
        image[i] = vector[i] - image[i];
    image[length] = vector_long_dot(length, work->phase_row, vector);
    image[length + 1] = vector_long_dot(map->size, work->border_row, vector);
    if (work->owner->problem->work) /* the orthogonalisation that follows */
        *work->owner->problem->work += 4.0 * map->size * krylov_dimension(work->krylov);
}

static void solve_with_factors(struct defining_system *system, double *vector) {
    struct collocation *self = (struct collocation *)system;
    if (vector_long_dot(system->size - 2, vector, vector) != 0)
        variational_sweep(self->variational, NULL, vector, vector);
    vector[system->size - 1] /= self->work->border_length;
    const struct orbit_problem *problem = self->problem;
    if ((problem->work_limit && *problem->work > problem->work_limit) ||
        !krylov_solve(self->work->krylov, vector, LINEAR_TOLERANCE, self->negligible))
        vector_scale(system->size, vector, NAN);
    apply_units(self, vector);
}

bool collocation_linearise_apart(struct collocation *self, const double *x,
                                 const state_set *groups) {
    self->work->groups = groups;
    return residual_at(&self->system, x, self->work->forcing) &&
           factor_at(&self->system, x, self->system.weights);
}

/* The largest invariant face that the orbit lies on. */
static state_set find_absent(struct arena *arena, struct collocation *self,
                             const struct orbit *orbit) {
    const struct orbit_problem *problem = self->problem;
    state_set zeros = 0, absent = 0;
    for (int i = 0; i < orbit->state_count && i < SET_SIZE; i++)
        zeros |= (state_set)orbit_lacks(orbit, i, DBL_MIN) << i;
    if (!zeros)
        return 0;
    if (problem->parameter >= 0)
        model_set_parameter(problem->model, self->constants, problem->parameter,
                            orbit_parameter(orbit));
    const struct structure *structure = model_structure(arena, problem->model, self->constants);
    for (int k = 0; k < structure->faces.count; k++) {
        const struct orthant_face face = structure->faces.items[k];
        if (face.is_invariant && !(face.absent & ~zeros) && !(absent & ~face.absent))
            absent = face.absent;
    }
    return absent;
}

void collocation_anchor(struct collocation *self, const double *x, double *tangent) {
    struct collocation_work *work = self->work;
    const int n = self->shape.state_count, length = orbit_period_index(&self->shape);
    struct orbit anchor = self->shape;
    anchor.x = (double *)x;
    double *drift = work->forcing;
    for (int k = 0; k < anchor.intervals; k++)
        for (int i = 0; i < n; i++) {
            double slopes[BASIS_SIZE];
            orbit_slopes(&anchor, k, i, slopes);
            for (int j = 0, node = k * BASIS_DEGREE; j < BASIS_DEGREE; j++, node++) {
                drift[node * n + i] = slopes[j + 1];
                work->phase_row[node * n + i] =
                    orbit_node_weight(&anchor, node) * slopes[j + 1] / self->scales[i];
            }
        }
    vector_scale(length, work->phase_row,
                 1 / sqrt(vector_long_dot(length, work->phase_row, work->phase_row)));
    work->phase_offset = phase_of(self, x);
    krylov_forget(work->krylov);
    if (!tangent)
        return;
    vector_add(length, tangent, -phase_of(self, tangent) / phase_of(self, drift), drift);
    system_normalise(&self->system, tangent);
}

static struct collocation_work *create_work(struct arena *arena, struct collocation *owner) {
    const struct model *model = owner->problem->model;
    const long n = model->state_count, nodes = orbit_nodes(&owner->shape),
               size = owner->system.size;
    struct collocation_work *work = ARENA_NEW(arena, struct collocation_work, 1);
    work->swept = (struct linear_map){owner->system.size, apply_swept};
    work->owner = owner;
    work->krylov = krylov_create(arena, &work->swept);
    work->stencils = ARENA_NEW(arena, struct stencil, nodes * model->lag_count);
    work->padded = ARENA_NEW(arena, double, n + size);
    work->inputs = ARENA_NEW(arena, double, nodes * model->input_count);
    work->slopes = ARENA_NEW(arena, double, n * owner->shape.intervals * BASIS_SIZE);
    work->kernel_inputs = ARENA_NEW(arena, double, 2 * model->input_count);
    work->kernel_outputs =
        ARENA_NEW(arena, double, model->entry_count + n + model->variable_lag_count);
    double **vectors[] = {&work->rates,   &work->period_column, &work->parameter_column,
                          &work->forcing, &work->phase_row,     &work->border_row};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = ARENA_NEW(arena, double, size);
    return work;
}

struct collocation *collocation_create(struct arena *arena, const struct orbit_problem *problem,
                                       const struct orbit *orbit) {
    const struct model *model = problem->model;
    const int n = model->state_count, size = orbit_size(orbit);
    struct collocation *self = ARENA_NEW(arena, struct collocation, 1);
    double *weights = ARENA_NEW(arena, double, size);
    self->system = (struct defining_system){
        size, size - 1, 1, weights, residual_at, factor_at, solve_with_factors, NULL};
    self->problem = problem;
    self->shape = orbit_copy(arena, orbit);
    self->work = create_work(arena, self);
    self->shape.x = self->work->padded + n;
    self->shape.tangent = NULL;
    self->constants = ARENA_NEW(arena, double, 2 * model->constant_count);
    vector_copy(model->constant_count, self->constants, problem->constants);
    self->absent = find_absent(arena, self, orbit);
    self->drives = ARENA_NEW(arena, state_set, n);
    self->variational = variational_create(arena, model, orbit->intervals);
    self->variational->work = problem->work;
    self->velocity = ARENA_NEW(arena, double, size);
    self->scales = ARENA_NEW(arena, double, n);
    for (int i = 0; i < n; i++)
        self->scales[i] = collocation_scale(problem, orbit, i);
    for (int node = 0; node < orbit_nodes(orbit); node++) {
        const double weight = sqrt(orbit_node_weight(orbit, node) / n);
        for (int i = 0; i < n; i++)
            weights[node * n + i] = weight / self->scales[i];
    }
    weights[size - 2] = 1;
    weights[size - 1] = 1 / problem->parameter_scale;
    collocation_anchor(self, orbit->x, NULL);
    return self;
}
