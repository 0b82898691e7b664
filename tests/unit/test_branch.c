/* The branch driver, on curves known in closed form. */
#include "runtime/algebra/dense.h"
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/bifurcation.h"
#include "tests/unit/unit.h"
#include "tests/unit/unit_model.h"

/* The unknowns are x and three parameters: x^2 + a^2 = 1, b = x a and c = a^2. */
enum { SIZE = 4 };

struct loop {
    struct defining_system system;
    double matrix[SIZE * SIZE];
    int pivots[SIZE];
};

static bool residual(struct defining_system *self, const double *x, double *out) {
    (void)self;
    out[0] = x[0] * x[0] + x[1] * x[1] - 1;
    out[1] = x[2] - x[0] * x[1];
    out[2] = x[3] - x[1] * x[1];
    return true;
}

static bool factor(struct defining_system *self, const double *x, const double *border) {
    struct loop *loop = (struct loop *)self;
    const double rows[][SIZE] = {{2 * x[0], 2 * x[1]}, {-x[1], -x[0], 1}, {0, -2 * x[1], 0, 1}};
    memcpy(loop->matrix, rows, sizeof rows);
    vector_copy(SIZE, loop->matrix + 3 * SIZE, border);
    return dense_factor(SIZE, loop->matrix, loop->pivots);
}

static void solve(struct defining_system *self, double *vector) {
    const struct loop *loop = (const struct loop *)self;
    dense_solve(SIZE, loop->matrix, loop->pivots, vector);
}

struct log {
    struct branch_driver driver;
    double longest; /* of the steps that it accepts */
    LIST(struct branch_event) events;
};

static bool prepare(struct branch_driver *self) {
    (void)self;
    return true;
}

static bool accept(struct branch_driver *self) {
    return self->tracer->last_step <= ((struct log *)self)->longest;
}

static bool detect(struct branch_driver *self) {
    const struct curve_point *from = &self->tracer->previous, *to = &self->tracer->current;
    if (from->tangent[1] * to->tangent[1] < 0)
        branch_add(self, branch_locate_turn(self, from, to), 0);
    return true;
}

static bool record(struct branch_driver *self, const struct branch_event *event) {
    struct branch_event kept = *event;
    kept.point = curve_point_clone(self->arena, SIZE, &event->point);
    LIST_PUSH(self->arena, ((struct log *)self)->events, kept);
    return true;
}

/* From x = 1 towards rising a. */
static struct log follow_loop(struct arena *arena, const struct interval bounds[3], double longest,
                              enum branch_end expected) {
    static const struct branch_method method = {prepare, accept, NULL, detect, NULL, record};
    struct loop loop = {
        .system = {SIZE, 1, 3, (double[]){1, 1, 1, 1}, residual, factor, solve, NULL}};
    struct tracer *tracer = tracer_create(arena, &loop.system);
    struct log log = {
        {&method, arena, tracer, bounds, (const double[]){-0.6, 0.999}, 2, .max_steps = 1000},
        .longest = longest};
    CHECK(tracer_start(tracer, (const double[]){1, 0, 0, 0}, (const double[]){0, 1, 1, 0}));
    CHECK(branch_follow(&log.driver) == expected);
    return log;
}

TEST(branch_driver_closes_a_loop_with_its_turns_and_stations_in_order) {
    const struct log log =
        follow_loop(arena, (struct interval[]){{-2, 2}, {-2, 2}, {-2, 2}}, 1, END_CLOSED);
    const double near_top = sqrt(1 - 0.999 * 0.999);
    const double expected[][2] = {
        {near_top, 0.999}, {0, 1}, {-near_top, 0.999}, {-0.8, -0.6}, {0, -1}, {0.8, -0.6}, {1, 0}};
    int count = 0;
    for (int k = 0; k < log.events.count; k++) {
        if (log.events.items[k].kind == BRANCH_STEP)
            continue;
        CHECK(count < 7);
        CHECK_NEAR(log.events.items[k].point.x[0], expected[count][0], 1e-10);
        CHECK_NEAR(log.events.items[k].point.x[1], expected[count++][1], 1e-10);
    }
    CHECK(count == 7);
}

TEST(branch_driver_ends_exactly_on_the_bound_that_it_meets_first) {
    const struct log log =
        follow_loop(arena, (struct interval[]){{-2, 0.81}, {-2, 2}, {-2, 0.64}}, 1, END_LEFT_RANGE);
    const struct branch_event *last = &log.events.items[log.events.count - 1];
    CHECK(last->kind == BRANCH_BOUND && last->point.x[3] == 0.64);
    CHECK_NEAR(last->point.x[0], 0.6, 1e-10);
}

TEST(branch_driver_sees_a_bound_just_short_of_a_turn) {
    const struct log log = follow_loop(arena, (struct interval[]){{-2, 1 - 1e-6}, {-2, 2}, {-2, 2}},
                                       1, END_LEFT_RANGE);
    CHECK_NEAR(log.events.items[log.events.count - 1].point.x[0], sqrt(2e-6 - 1e-12), 1e-9);
}

TEST(branch_driver_halves_refused_steps_and_says_when_they_collapse) {
    const struct interval wide[] = {{-2, 2}, {-2, 2}, {-2, 2}};
    CHECK(follow_loop(arena, wide, 0.03, END_CLOSED).events.count > 2 * M_PI / 0.03);
    CHECK(follow_loop(arena, wide, 0, END_STALLED).events.count == 0);
}

static struct branch_analysis analyse(struct arena *arena, const char *text, double state,
                                      struct interval range, enum axis_search search) {
    struct steady *steady = unit_steady(arena, text, HOPF_KERNELS);
    const struct equilibrium_request request = {0,          range, (const double[]){1},
                                                PASS_FOLDS, NULL,  NULL};
    const struct equilibrium_branch branch =
        equilibrium_branch_follow(arena, steady, &state, &request);
    return branch_analyse(arena, &branch, &(struct analysis_request){.search = search});
}

/* On p = x^2 the roots solve lambda = -2 x exp(-lambda): zero at x = 0, and i pi/2 at x = pi/4. */
TEST(branch_root_counts_find_what_the_search_of_the_axis_finds) {
    for (enum axis_search search = SEARCH_EVERYWHERE; search <= SEARCH_NOWHERE; search++) {
        const struct branch_analysis found = analyse(arena, "param p = 0.25\nx' = p - x(t - 1)^2",
                                                     0.5, (struct interval){-1, 1}, search);
        const struct bifurcation *last = &found.points.items[found.points.count - 1];
        CHECK(found.cleared && found.stretches.count == 3 && last->kind == BIFURCATION_HOPF);
        CHECK_NEAR(last->value, M_PI * M_PI / 16, 1e-12);
        CHECK_NEAR(last->omega, M_PI / 2, 1e-12);
        CHECK_NEAR(found.stretches.items[1].values.lower, 0, 1e-14);
        for (int k = 0; k < 3; k++)
            CHECK(found.stretches.items[k].stability.unstable == ((const int[]){1, 0, 2})[k]);
    }
}

/* The branch p = x^2 - 0.02 x has a fold at x = 0.01, within a step of its branch point. */
TEST(branch_tells_a_fold_from_the_branch_point_beside_it) {
    const struct branch_analysis found = analyse(arena, "param p = 0.98\nx' = x*(p + 0.02*x - x^2)",
                                                 1, (struct interval){-1, 1}, SEARCH_EVERYWHERE);
    int seen = 0;
    for (const struct bifurcation *point = found.points.items;
         point < found.points.items + found.points.count; point++) {
        CHECK_NEAR(point->value, point->kind == BIFURCATION_FOLD ? -1e-4 : 0, 1e-10);
        seen |= 1 << point->kind;
    }
    CHECK(seen ==
          (1 << BIFURCATION_FOLD | 1 << BIFURCATION_BRANCH_POINT | 1 << BIFURCATION_SIGN_CHANGE));
}
