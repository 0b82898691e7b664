/* The distinct branches of equilibria on a diagram, each followed once. They start from searches at
 * a few values of the parameter, and from each other's branch points. */
#include "runtime/diagram/builder.h"

enum { MAX_BRANCHES = 100, FEW_STATES = 4 };
/* A branch is left where a state is this many times its largest among the equilibria first found:
 * the second where it is negative and out of reach. */
static const double LARGEST = 1000, LARGEST_NEGATIVE = 10;

struct branch_set {
    struct diagram_builder *builder;
    struct steady *steady;
    struct equilibrium_request request;
    point_list starts;
    int tried; /* of the starts */
    LIST(struct equilibrium_branch) followed;
};

/* Where a delayed loss may take a population below zero, what is negative matters if it attracts.
 */
static bool is_of_interest(const struct branch_set *set, const double *x) {
    struct diagram_builder *builder = set->builder;
    if (!builder->diagram.populations || !builder_equilibrium(builder, x, 0).negative)
        return true;
    struct stability stability;
    struct failure failure;
    return !builder->diagram.stays_positive &&
           steady_linearise_at(set->steady, builder->diagram.parameter,
                               x[builder->model->state_count], x) &&
           spectrum_stability(builder->arena, &set->steady->linear, &stability, &failure) &&
           !stability.unstable;
}

/* Beside a point where the rates are 0/0, as at the origin of a ratio-dependent model, they
 * vanish too. */
static bool is_singular(const struct branch_set *set, const double *x) {
    const int n = set->builder->model->state_count;
    steady_set_state(set->steady, builder_equilibrium(set->builder, x, x[n]).min);
    return !steady_rates(set->steady, ARENA_NEW(set->builder->arena, double, n));
}

static bool is_followed(const struct branch_set *set, const double *x) {
    for (int k = 0; k < set->followed.count; k++)
        if (equilibrium_branch_holds(&set->followed.items[k], x))
            return true;
    return false;
}

/* A start beside a singular point may be on no known branch, though the rest of its own branch is.
 * This keeps only the widest stretch that is new, and returns false if that is a mere stub. */
static bool keep_new_part(const struct branch_set *set, struct equilibrium_branch *branch) {
    const int n = set->builder->model->state_count, count = branch->nodes.count;
    const struct branch_node *nodes = branch->nodes.items;
    int shared = 0, first = 0, last = 0;
    for (int part = 1; part < 16; part += 2) {
        const struct branch_node *node = &nodes[part * count / 16];
        shared += is_followed(set, node->point.x);
    }
    if (shared < 2)
        return true;
    double widest = 0.01 * set->builder->width, travel = 0;
    for (int k = 0, from = 0; k < count; k++) {
        if (is_followed(set, nodes[k].point.x)) {
            from = k + 1;
            continue;
        }
        travel = k > from ? travel + fabs(nodes[k].point.x[n] - nodes[k - 1].point.x[n]) : 0;
        if (travel >= widest) {
            widest = travel;
            first = from;
            last = k;
        }
    }
    equilibrium_branch_cut(branch, first, last, END_STALLED);
    return last > first;
}

static void follow(struct branch_set *set, const double *x) {
    const struct equilibrium_request *request = &set->request;
    struct diagram_builder *builder = set->builder;
    const double value = x[builder->model->state_count];
    /* Equilibria that are out of reach double in number with every species or patch. */
    if (value < builder->outer.lower || value > builder->outer.upper ||
        (builder->model->visible_count > FEW_STATES && !is_of_interest(set, x)) ||
        is_followed(set, x))
        return;
    steady_set_parameter(set->steady, request->parameter, value);
    if (is_singular(set, x))
        return;
    struct equilibrium_branch branch =
        equilibrium_branch_follow(builder->arena, set->steady, x, request);
    if (branch.nodes.count < 2 || !keep_new_part(set, &branch))
        return;
    equilibrium_branch_avoid_poles(builder->arena, &branch);
    LIST_PUSH(builder->arena, set->followed, branch);
    bool matters = false;
    for (int k = 0; k < branch.nodes.count && !matters; k++)
        matters = is_of_interest(set, branch.nodes.items[k].point.x);
    builder->diagram.omits_negative |= !matters;
    const point_list crossing = matters ? builder_add_branch(builder, &branch) : (point_list){0};
    for (int k = 0; k < crossing.count; k++)
        LIST_PUSH(builder->arena, set->starts, crossing.items[k]);
}

/* The scales are those of the chosen equilibrium. What is negative comes last among populations. */
static double remoteness(const struct diagram_builder *builder, const double *state) {
    double sum = 0;
    for (int i = 0; i < builder->model->state_count; i++)
        sum += fabs(fabs(state[i]) - builder->scales[i]) / builder->scales[i];
    return sum / (1 + sum) + (builder->diagram.populations &&
                              state_has_negative(builder->model->visible_count, state));
}

/* Of very many equilibria, only those most like the chosen one go on the diagram. */
static bool is_among_nearest(const struct diagram_builder *builder,
                             const struct equilibria *equilibria, int index) {
    enum { KEPT = 9 };
    if (!equilibria->truncated || equilibria->found.count <= 4 * KEPT)
        return true;
    const double own = remoteness(builder, equilibria->found.items[index].state);
    int nearer = 0;
    for (int e = 0; e < equilibria->found.count && nearer < KEPT; e++)
        nearer += remoteness(builder, equilibria->found.items[e].state) < own;
    return nearer < KEPT;
}

static void add_starts(struct branch_set *set, const struct equilibria *equilibria, double value) {
    struct diagram_builder *builder = set->builder;
    const int n = builder->model->state_count;
    for (int e = 0; e < equilibria->found.count; e++) {
        const struct equilibrium *found = &equilibria->found.items[e];
        const bool is_kept = is_among_nearest(builder, equilibria, e);
        builder->diagram.has_more |=
            !is_kept && !builder_equilibrium(builder, found->state, value).negative;
        if (found->dimension || !is_kept)
            continue;
        double *start = ARENA_NEW(builder->arena, double, n + 1);
        vector_copy(n, start, found->state);
        start[n] = value;
        for (int i = 0; i < n; i++)
            builder->largest[i] = larger(builder->largest[i], fabs(found->state[i]));
        LIST_PUSH(builder->arena, set->starts, start);
    }
}

/* The fractions are odd ones, since round values of a parameter are often special. */
static void search_for_starts(struct branch_set *set) {
    static const double fractions[] = {0.517, 0.0013, 0.9987, 0.243, 0.761};
    struct diagram_builder *builder = set->builder;
    const struct diagram_request *request = builder->request;
    const bool fixed = builder->model->parameters[request->parameter].role == ROLE_PURE_DELAY;
    for (size_t f = 0; f < (fixed ? 1 : sizeof fractions / sizeof *fractions); f++) {
        const double value = request->range.lower + fractions[f] * builder->width;
        steady_set_parameter(set->steady, request->parameter, value);
        const struct equilibria found =
            fixed ? *request->known : equilibria_find(builder->arena, set->steady);
        add_starts(set, &found, value);
        for (int e = 0; e < found.found.count; e++)
            builder->diagram.has_continuum |= found.found.items[e].dimension > 0;
    }
    if (!fixed)
        add_starts(set, request->known, request->known_value);
}

static void follow_starts(struct branch_set *set) {
    struct diagram_builder *builder = set->builder;
    for (; set->tried < set->starts.count && set->followed.count < MAX_BRANCHES; set->tried++)
        follow(set, set->starts.items[set->tried]);
    if (set->tried < set->starts.count)
        builder_note_miss(builder, set->starts.items[set->tried][builder->model->state_count]);
    for (int s = 0; s < builder->diagram.bifurcations.count; s++)
        if (builder->diagram.bifurcations.items[s]->kind == BIFURCATION_BRANCH_POINT)
            builder->diagram.bifurcations.items[s]->pending = false;
}

void builder_equilibria(struct diagram_builder *builder) {
    const int n = builder->model->state_count;
    struct interval *limits = ARENA_NEW(builder->arena, struct interval, n);
    struct branch_set *set = builder->equilibria = ARENA_NEW(builder->arena, struct branch_set, 1);
    *set = (struct branch_set){builder,
                               steady_create(builder->arena, builder->model, builder->constants),
                               .request = {builder->diagram.parameter, builder->outer,
                                           builder->scales, PASS_FOLDS, limits, builder->periods}};
    search_for_starts(set);
    for (int i = 0; i < n; i++)
        limits[i] = (struct interval){
            -(builder->signs[i] == SIGN_KEPT ? LARGEST_NEGATIVE : LARGEST) * builder->largest[i],
            LARGEST * builder->largest[i]};
    follow_starts(set);
}

bool builder_follow_equilibrium(struct diagram_builder *builder, const double *state,
                                double value) {
    struct branch_set *set = builder->equilibria;
    const int n = builder->model->state_count;
    double *x = ARENA_NEW(builder->arena, double, n + 1);
    vector_copy(n, x, state);
    x[n] = value;
    if (is_followed(set, x))
        return true;
    struct stability stability;
    struct failure ignored;
    steady_set_parameter(set->steady, builder->diagram.parameter, value);
    if (!equilibrium_solve(equilibrium_solver_create(builder->arena, set->steady, builder->scales),
                           x) ||
        !spectrum_stability(builder->arena, &set->steady->linear, &stability, &ignored) ||
        !stability_is_stable(stability))
        return true;
    LIST_PUSH(builder->arena, set->starts, x);
    follow_starts(set);
    return is_followed(set, x);
}
