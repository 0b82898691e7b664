/* Equilibria as a kind of branch for the driver. */
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/equilibrium_branch.h"
#include "runtime/numerics/orthogonal.h"
#include "runtime/structure.h"

enum { MOST_STEPS = 5000, STILL_SEGMENTS = 8 };
/* Lengths: the shortest step, the gap left at a kink, and the most that a state may jump there. */
static const double MIN_STEP = 1e-11, KINK_WIDTH = 1e-9, KINK_JUMP = 1e-5;
/* A state this many times its scale, while the parameter's speed is below STILL, is at a pole. */
static const double HUGE_STATE = 1e8, STILL = 1e-6;

struct continuation {
    struct branch_driver driver;
    struct equilibrium_branch *branch;
    double *switches[2];
    struct curve_point spare;
    LIST(struct branch_node) nodes; /* one way from the start */
};

static struct branch_node *latest(const struct continuation *run) {
    return &run->nodes.items[run->nodes.count - 1];
}

static void keep(struct continuation *run, const struct curve_point *point, enum node_kind kind) {
    const int size = run->driver.tracer->system->size;
    if (!run->nodes.count || memcmp(latest(run)->point.x, point->x, size * sizeof(double)) != 0)
        LIST_PUSH(run->driver.arena, run->nodes,
                  {curve_point_clone(run->driver.arena, size, point), .kind = kind});
    latest(run)->point.interpolated = point->interpolated;
}

/* Whether a state is on its way to zero while the parameter is this still. So it is with
 * x^n = p - p0 for a large n, far below the rounding of p. */
static bool is_dying_out(const struct continuation *run, const struct curve_point *point,
                         double stillness) {
    const struct defining_system *system = run->driver.tracer->system;
    const double *weights = system->weights;
    int fastest = 0;
    for (int i = 1; i < system->size; i++)
        if (fabs(point->tangent[i]) * weights[i] > fabs(point->tangent[fastest]) * weights[fastest])
            fastest = i;
    const double way_left = -point->x[fastest] / point->tangent[fastest];
    const double speed = fabs(point->tangent[system->size - 1]) * weights[system->size - 1];
    return run->nodes.count > 2 && way_left > 0 && way_left < 0.5 && speed < 100 * stillness &&
           speed * way_left < stillness;
}

/* A fractional power is not. */
static bool is_defined_beyond_zero(struct continuation *run) {
    struct tracer *tracer = run->driver.tracer;
    vector_copy(tracer->system->size, run->spare.x, tracer->current.x);
    vector_add(tracer->system->size, run->spare.x, 0.6, tracer->current.tangent);
    return tracer->system->residual(tracer->system, run->spare.x, run->spare.tangent);
}

static bool is_unbounded(const struct continuation *run) {
    const struct equilibrium_request *request = &run->branch->request;
    const struct tracer *tracer = run->driver.tracer;
    const int n = tracer->system->size - 1;
    const double *x = tracer->current.x;
    const bool is_still = fabs(tracer->current.tangent[n]) * tracer->system->weights[n] < STILL;
    for (int i = 0; i < n; i++)
        if (request->limits
                ? (x[i] < request->limits[i].lower || x[i] > request->limits[i].upper) &&
                      x[i] * tracer->current.tangent[i] > 0
                : fabs(x[i]) > HUGE_STATE * request->scales[i] && is_still)
            return true;
    return false;
}

static bool prepare(struct branch_driver *self) {
    struct continuation *run = (struct continuation *)self;
    const struct curve_point *point = &latest(run)->point;
    equilibrium_branch_weigh(run->branch, point->x);
    if (!tracer_start(self->tracer, point->x, point->tangent))
        return false;
    vector_copy(self->tracer->system->size, self->tracer->current.x, point->x);
    if (is_unbounded(run))
        return branch_stop(self, END_UNBOUNDED);
    if (is_dying_out(run, &self->tracer->current, STILL / 1000) &&
        (run->branch->request.at_folds == STOP_AT_FOLDS || !is_defined_beyond_zero(run)))
        return branch_stop(self, END_EXTINCTION);
    return true;
}

static bool switches_between(struct continuation *run, const double *from, const double *to) {
    struct steady *steady = run->branch->steady;
    const struct model *model = steady->model;
    for (int side = 0; side < 2 && model->switch_count > 0; side++) {
        equilibrium_branch_visit(run->branch, side ? to : from);
        model->kernels[KERNEL_SWITCHES](0, steady->inputs, steady->constants, run->switches[side]);
    }
    for (int k = 0; k < model->switch_count; k++)
        if (model->switches[k].kind == SWITCH_FLOOR
                ? floor(run->switches[0][k]) != floor(run->switches[1][k])
                : run->switches[0][k] * run->switches[1][k] < 0)
            return true;
    return false;
}

/* Whether the step ends with a state at zero that was not. It has then slipped onto the branch
 * that lacks that state, whatever the scales are, or it has landed on the branch point itself,
 * where nothing can be solved for. */
static bool has_lost_a_state(const struct branch_driver *driver) {
    static const double present = 1e-9, lost = 1e-7; /* lengths, and relative to the state before */
    const struct tracer *tracer = driver->tracer;
    for (int i = 0; i < tracer->system->size - 1; i++) {
        const double before = fabs(tracer->previous.x[i]), after = fabs(tracer->current.x[i]);
        const double weight = tracer->system->weights[i];
        if (before * weight > present &&
            (driver->is_landing
                 ? after < 0.1 * before && after * weight < 10 * present
                 : after + tracer->last_step * fabs(tracer->current.tangent[i]) < lost * before))
            return true;
    }
    return false;
}

/* A step stays on one branch, and on one smooth piece of the equations. */
static bool accept(struct branch_driver *self) {
    struct tracer *tracer = self->tracer;
    return !switches_between((struct continuation *)self, tracer->previous.x, tracer->current.x) &&
           !has_lost_a_state(self) && tracer_kept_to_curve(tracer);
}

/* Corrects x at its own value of the parameter, heading up (1) or down (-1). */
static bool start_at(struct continuation *run, const double *x, double sense) {
    struct tracer *tracer = run->driver.tracer;
    const int n = tracer->system->size - 1;
    const double value = x[n];
    vector_zero(n, run->spare.tangent);
    run->spare.tangent[n] = sense;
    if (!tracer_start(tracer, x, run->spare.tangent))
        return false;
    tracer->current.x[n] = value;
    return true;
}

/* Goes on if the equilibrium is there just across a switch. */
static bool cross_kink(struct branch_driver *self) {
    struct continuation *run = (struct continuation *)self;
    struct tracer *tracer = self->tracer;
    const int n = tracer->system->size - 1;
    const struct curve_point *from = &latest(run)->point;
    const double sense = copysign(1, from->tangent[n]);
    vector_copy(n + 1, run->spare.x, from->x);
    run->spare.x[n] += sense * KINK_WIDTH / tracer->system->weights[n];
    if (run->branch->steady->model->switch_count == 0 || !start_at(run, run->spare.x, sense) ||
        system_distance(tracer->system, from->x, tracer->current.x) > KINK_JUMP ||
        !switches_between(run, from->x, tracer->current.x))
        return false;
    latest(run)->before_kink = true;
    keep(run, &tracer->current, NODE_REGULAR);
    tracer->step = tracer->max_step / 8;
    return true;
}

static bool detect(struct branch_driver *self) {
    equilibrium_branch_detect(((struct continuation *)self)->branch, self);
    return true;
}

static bool is_first(struct branch_driver *self, const struct curve_point *point) {
    struct continuation *run = (struct continuation *)self;
    const struct defining_system *system = self->tracer->system;
    const double *first = run->nodes.items->point.x;
    vector_copy(system->size, run->spare.x, point->x);
    angles_wrap(system->size - 1, run->branch->request.periods, first, run->spare.x);
    return system_distance(system, run->spare.x, first) < BRANCH_SAME_POINT;
}

static bool record(struct branch_driver *self, const struct branch_event *event) {
    struct continuation *run = (struct continuation *)self;
    const enum node_kind kind = event->kind == BRANCH_FOUND ? event->tag : NODE_REGULAR;
    const bool stops = kind != NODE_REGULAR && run->branch->request.at_folds == STOP_AT_FOLDS;
    const bool dies = stops && self->tracer->last_step > 0.01 &&
                      is_dying_out(run, &self->tracer->previous, STILL);
    keep(run, &event->point, dies ? NODE_REGULAR : kind);
    return !stops || branch_stop(self, dies                ? END_EXTINCTION
                                       : kind == NODE_FOLD ? END_FOLD
                                                           : END_BRANCH_POINT);
}

/* Leaves the nodes starting at x; none if no branch starts there. */
static enum branch_end follow(struct continuation *run, const double *x, double sense) {
    struct tracer *tracer = run->driver.tracer;
    run->nodes.count = 0;
    equilibrium_branch_weigh(run->branch, x);
    if (!start_at(run, x, sense))
        return END_STALLED;
    keep(run, &tracer->current, NODE_REGULAR);
    tracer->step = tracer->max_step / 2;
    const enum branch_end end = branch_follow(&run->driver);
    return end == END_WORK_LIMIT ? END_STALLED : end;
}

static void follow_both_ways(struct continuation *run, const double *x) {
    struct equilibrium_branch *branch = run->branch;
    branch->ends[0] = branch->ends[1] = follow(run, x, -1);
    const bool closed = branch->ends[0] == END_CLOSED;
    for (int k = run->nodes.count - 1; k >= !closed; k--) {
        struct branch_node node = run->nodes.items[k];
        vector_scale(branch->tracer->system->size, node.point.tangent, -1);
        node.point.interpolated = k > 0 && run->nodes.items[k - 1].point.interpolated;
        node.before_kink = k > 0 && run->nodes.items[k - 1].before_kink;
        LIST_PUSH(run->driver.arena, branch->nodes, node);
    }
    if (closed)
        return;
    branch->ends[1] = follow(run, x, 1);
    for (int k = 0; k < run->nodes.count; k++)
        LIST_PUSH(run->driver.arena, branch->nodes, run->nodes.items[k]);
}

static void trace(struct arena *arena, struct equilibrium_branch *branch, double *x) {
    static const struct branch_method method = {prepare, accept,   cross_kink,
                                                detect,  is_first, record};
    const struct equilibrium_request request = branch->request;
    const struct model *model = branch->steady->model;
    const int n = model->state_count;
    branch->tracer =
        tracer_create(arena, equilibrium_system_create(arena, branch->steady, request.parameter,
                                                       request.scales, 1));
    branch->tracer->min_step = MIN_STEP;
    struct continuation run = {
        .driver = {&method, arena, branch->tracer, &branch->request.range, .max_steps = MOST_STEPS},
        .branch = branch,
        .switches = {ARENA_NEW(arena, double, model->switch_count),
                     ARENA_NEW(arena, double, model->switch_count)},
        .spare = curve_point_create(arena, n + 1)};
    if (x[n] < request.range.lower || x[n] > request.range.upper) {
        branch->request.at_folds = STOP_AT_FOLDS;
        branch->request.range = (struct interval){smaller(request.range.upper, x[n]),
                                                  larger(request.range.lower, x[n])};
        branch->ends[0] = branch->ends[1] = follow(&run, x, x[n] < request.range.lower ? 1 : -1);
        branch->request = request;
        if (branch->ends[0] != END_LEFT_RANGE)
            return;
        vector_copy(n, x, latest(&run)->point.x);
        x[n] = larger(request.range.lower, smaller(request.range.upper, x[n]));
    }
    follow_both_ways(&run, x);
}

/* A straight line, for which no equation is solved. So it serves on a continuum too. */
static void lay_still(struct arena *arena, struct equilibrium_branch *branch, const double *state) {
    const struct interval range = branch->request.range;
    const int n = branch->steady->model->state_count;
    const struct defining_system line = {n + 1, n, 1, .weights = ARENA_NEW(arena, double, n + 1)};
    branch->tracer = tracer_create(arena, ARENA_COPY(arena, struct defining_system, &line, 1));
    branch->is_still = true;
    branch->noise = branch->steady->linear.noise;
    for (int k = 0; k <= STILL_SEGMENTS; k++) {
        struct curve_point point = curve_point_create(arena, n + 1);
        vector_copy(n, point.x, state);
        point.tangent[n] = range.upper - range.lower;
        point.x[n] =
            k < STILL_SEGMENTS ? range.lower + point.tangent[n] * k / STILL_SEGMENTS : range.upper;
        point.interpolated = true;
        LIST_PUSH(arena, branch->nodes, {.point = point});
    }
}

struct equilibrium_branch equilibrium_branch_follow(struct arena *arena, struct steady *steady,
                                                    const double *state,
                                                    const struct equilibrium_request *request) {
    const int n = steady->model->state_count;

    struct equilibrium_branch branch = {.steady = steady, .request = *request};
    branch.piers = ARENA_NEW(arena, struct curve_point, 2);
    for (int side = 0; side < 2; side++)
        branch.piers[side] = curve_point_create(arena, n + 1);
    double *x = ARENA_NEW(arena, double, n + 1);
    vector_copy(n, x, state);
    x[n] = steady->constants[request->parameter];
    if (equilibrium_is_still(steady->model, request->parameter))
        lay_still(arena, &branch, x);
    else
        trace(arena, &branch, x);
    for (int k = 1; k < branch.nodes.count; k++) {
        struct branch_node *from = &branch.nodes.items[k - 1];
        equilibrium_branch_weigh(&branch, from->point.x);
        from[1].position =
            from->position + system_distance(branch.tracer->system, from->point.x, from[1].point.x);
    }
    return branch;
}
