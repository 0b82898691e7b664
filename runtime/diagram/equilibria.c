/* The equilibria of a diagram: where their curves start, and the special points on them. */
#include <stdlib.h>

#include "runtime/algebra/dense.h"
#include "runtime/base/numbers.h"
#include "runtime/diagram/counts.h"
#include "runtime/periodic/krylov.h"
#include "runtime/spectrum/bounds.h"
#include "runtime/spectrum/spectrum.h"

enum { MAX_ARCS = 100 };

struct tracing {
    struct arcs arcs;
    struct diagram_builder *builder;
    struct tracer *tracer; /* of the arc in hand */
    LIST(const double *) starts;
};

/* A point on one piece of an arc. */
struct stop {
    double position;
    const double *x;
    struct diagram_bifurcation *bifurcation;
};

struct piece {
    const struct curve_point *from, *to;
    LIST(struct stop) stops;
};

static void add_stop(struct tracing *tracing, struct piece *piece, const double *x,
                     struct diagram_bifurcation *bifurcation) {
    const double position =
        builder_position(tracing->tracer->curve, piece->from->x, piece->to->x, x);
    LIST_PUSH(tracing->builder->arena, piece->stops, (struct stop){position, x, bifurcation});
}

static bool determinant_is_negative(struct tracing *tracing, const double *x) {
    struct arena *scratch = arena_scratch(tracing->builder->arena);
    const int n = tracing->builder->model->state_count;
    double *matrix = ARENA_NEW(scratch, double, n *n);
    int *pivots = ARENA_NEW(scratch, int, n);
    arcs_linearise(&tracing->arcs, x, x[n]);
    steady_dense_jacobian(tracing->arcs.steady, n, matrix);
    const bool negative =
        dense_factor(n, matrix, pivots) && signbit(dense_determinant(n, matrix, pivots));
    arena_destroy(scratch);
    return negative;
}

/* Both sides, since the arc from one may end before it gets through. */
static void start_other_branch(struct tracing *tracing, const struct piece *piece,
                               const double *x) {
    struct arena *arena = tracing->builder->arena;
    struct defining_system *curve = tracing->tracer->curve;
    double *chord = ARENA_COPY(arena, double, piece->to->x, curve->size);
    krylov_add(curve->size, chord, -1, piece->from->x);
    krylov_scale(curve->size, chord, 1 / sqrt(system_inner(curve, chord, chord)));
    double *direction = ARENA_NEW(arena, double, curve->size);
    if (!builder_other_branch(arena, curve, x, chord, direction))
        return;
    for (int side = -1; side <= 1; side += 2) {
        double *beside = ARENA_COPY(arena, double, x, curve->size);
        krylov_add(curve->size, beside, side * 3e-3, direction);
        if (tracer_start(tracing->tracer, beside, direction))
            LIST_PUSH(arena, tracing->starts,
                      ARENA_COPY(arena, double, tracing->tracer->current.x, curve->size));
    }
}

/* Each branch point is met on both its curves. The one that a root crosses on places it best. */
static void add_branch_point(struct tracing *tracing, struct piece *piece, const double *x,
                             bool by_root) {
    struct diagram_builder *builder = tracing->builder;
    const struct solution at = builder_equilibrium(builder, x, x[builder->model->state_count]);
    struct diagram_bifurcation *bifurcation = builder_find(
        builder, BIFURCATION_BRANCH_POINT, &at, 1e-5 * builder->width, by_root ? 1e-2 : 5e-2);
    if (!bifurcation) {
        bifurcation = builder_add(builder, BIFURCATION_BRANCH_POINT, at);
        start_other_branch(tracing, piece, x);
    } else if (by_root && bifurcation->pending) {
        bifurcation->at = at;
        bifurcation->at.value = builder_round_value(builder, at.value);
    }
    bifurcation->pending = !by_root && bifurcation->at.min == at.min;
    add_stop(tracing, piece, x, bifurcation);
}

static bool swings_through_zero(const struct diagram_builder *builder,
                                const struct hopf_point *hopf) {
    double widest = 0, at_zero = 0;
    for (int i = 0; i < builder->model->state_count; i++) {
        const double swing = modulus(hopf->form.q[i]) / builder->scales[i];
        widest = larger(widest, swing);
        if (fabs(hopf->state[i]) < 1e-12 * builder->scales[i])
            at_zero = larger(at_zero, swing);
    }
    return at_zero > 1e-6 * widest;
}

static void add_hopf_point(struct tracing *tracing, struct piece *piece, const double *x,
                           const struct crossing *crossing) {
    struct diagram_builder *builder = tracing->builder;
    struct solution at = builder_equilibrium(builder, x, crossing->value);
    at.period = 2 * M_PI / crossing->omega;
    /* Beside a pole of the coefficients there are thousands, each with a costly family. */
    if (at.negative && builder->diagram.stays_positive &&
        arcs_linearise(&tracing->arcs, x, crossing->value) &&
        bounds_longest_delay(&tracing->arcs.steady->linear) > 10 * at.period)
        return;
    struct hopf_point *hopf = ARENA_NEW(builder->arena, struct hopf_point, 1);
    *hopf =
        hopf_point_at(builder->arena, tracing->arcs.steady, builder->diagram.parameter, crossing);
    if (crossing->touches || fabs(creal(hopf->crossing)) * builder->width < 1e-6 * crossing->omega)
        return; /* the pair only touches the axis */
    struct diagram_bifurcation *bifurcation = builder_add(builder, BIFURCATION_HOPF, at);
    bifurcation->hopf = hopf;
    bifurcation->out_of_reach |=
        builder->diagram.stays_positive && swings_through_zero(builder, hopf);
    bifurcation->pending = true;
    add_stop(tracing, piece, x, bifurcation);
}

static bool has_special_at(const struct piece *piece, double value) {
    for (int s = 0; s < piece->stops.count; s++)
        if (piece->stops.items[s].bifurcation &&
            piece->stops.items[s].bifurcation->at.value == value)
            return true;
    return false;
}

static void add_marks(struct tracing *tracing, struct piece *piece, const struct curve_point *from,
                      const struct curve_point *to) {
    const struct diagram_builder *builder = tracing->builder;
    const int n = builder->model->state_count;
    for (int m = 0; m < builder->mark_count; m++) {
        const double mark = builder->marks[m];
        if ((from->x[n] - mark) * (to->x[n] - mark) >= 0 || has_special_at(piece, mark))
            continue;
        struct curve_point found = curve_point_create(builder->arena, n + 1);
        if (!tracer_locate_value(tracing->tracer, from, to, n, mark, &found))
            tracer_estimate(tracing->tracer, from, to,
                            (mark - from->x[n]) / (to->x[n] - from->x[n]), &found);
        found.x[n] = mark;
        add_stop(tracing, piece, found.x, NULL);
    }
}

/* The parameter turns back at a fold, where a real root passes zero, and on the side branch of a
 * pitchfork, where it only touches zero. */
static void add_turn(struct tracing *tracing, struct piece *piece, const double *x,
                     int zero_roots) {
    struct diagram_builder *builder = tracing->builder;
    const bool crossed = determinant_is_negative(tracing, piece->from->x) !=
                         determinant_is_negative(tracing, piece->to->x);
    if (crossed == (zero_roots % 2 == 1)) {
        add_branch_point(tracing, piece, x, false);
        return;
    }
    const struct solution at = builder_equilibrium(builder, x, x[builder->model->state_count]);
    add_stop(tracing, piece, x, builder_add(builder, BIFURCATION_FOLD, at));
}

struct placed_crossing {
    const struct crossing *crossing;
    double *x;
    int piece;
};

/* At a Bogdanov-Takens point rounding splits the double zero root into a very slow pair. */
static bool is_double_zero(struct tracing *tracing, const struct crossing *crossing,
                           const double *fold, const double *beside) {
    const struct diagram_builder *builder = tracing->builder;
    const int n = builder->model->state_count;
    return fabs(crossing->value - fold[n]) < 1e-10 * builder->width &&
           arcs_linearise(&tracing->arcs, beside, beside[n]) &&
           crossing->omega <
               1e-3 * spectrum_radius(builder->arena, &tracing->arcs.steady->linear, 0);
}

/* At a pitchfork the turn is a singular point, which only interpolation can reach. */
static bool locate_turn(struct tracing *tracing, const struct piece *piece,
                        struct curve_point *turn) {
    const struct defining_system *curve = tracing->tracer->curve;
    const int last = curve->size - 1;
    const double before = piece->from->tangent[last] * curve->weights[last],
                 after = piece->to->tangent[last] * curve->weights[last];
    if (!(before * after < 0) || larger(fabs(before), fabs(after)) < 1e-9)
        return false;
    const bool is_fold = determinant_is_negative(tracing, piece->from->x) !=
                         determinant_is_negative(tracing, piece->to->x);
    if (!is_fold || !builder_locate_turn(tracing->tracer, piece->from, piece->to, turn))
        tracer_estimate_turn(tracing->builder->arena, tracing->tracer, piece->from, piece->to, last,
                             turn);
    return true;
}

static void find_stops(struct tracing *tracing, struct piece *piece, int index,
                       const struct placed_crossing *placed, int placed_count) {
    const struct defining_system *curve = tracing->tracer->curve;
    struct curve_point turn = curve_point_create(tracing->builder->arena, curve->size);
    const bool turns = locate_turn(tracing, piece, &turn);
    int zero_roots = 0;
    for (int c = 0; c < placed_count; c++) {
        if (placed[c].piece != index)
            continue;
        if (turns && is_double_zero(tracing, placed[c].crossing, turn.x, piece->from->x))
            continue;
        if (placed[c].crossing->omega > 0) {
            add_hopf_point(tracing, piece, placed[c].x, placed[c].crossing);
        } else if (!turns ||
                   fabs(builder_position(curve, piece->from->x, piece->to->x, placed[c].x) -
                        builder_position(curve, piece->from->x, piece->to->x, turn.x)) > 0.02) {
            add_branch_point(tracing, piece, placed[c].x, true);
            zero_roots++;
        }
    }
    if (turns) {
        add_turn(tracing, piece, turn.x, zero_roots);
        add_marks(tracing, piece, &turn, piece->to);
    }
    add_marks(tracing, piece, piece->from, turns ? &turn : piece->to);
}

static struct placed_crossing place(struct tracing *tracing, const struct path *path,
                                    const struct crossing *crossing) {
    const int n = tracing->builder->model->state_count;
    struct placed_crossing placed = {crossing, ARENA_NEW(tracing->builder->arena, double, n + 1),
                                     0};
    vector_copy(n, placed.x, crossing->state);
    placed.x[n] = crossing->value;
    double nearest = INFINITY;
    for (int k = 0; k + 1 < path->points.count; k++) {
        const double distance = arcs_distance(path, k, placed.x);
        if (distance < nearest) {
            nearest = distance;
            placed.piece = k;
        }
    }
    return placed;
}

static void add_point(struct tracing *tracing, struct diagram_branch *branch, const double *x,
                      struct diagram_bifurcation *bifurcation) {
    struct diagram_builder *builder = tracing->builder;
    struct diagram_point point = {.verdict = VERDICT_NEUTRAL, .bifurcation = bifurcation};
    point.at = bifurcation ? bifurcation->at
                           : builder_equilibrium(builder, x, x[builder->model->state_count]);
    LIST_PUSH(builder->arena, branch->points, point);
}

static int by_position(const void *a, const void *b) {
    const double first = ((const struct stop *)a)->position;
    const double second = ((const struct stop *)b)->position;
    return order_of(first, second);
}

static void add_piece(struct tracing *tracing, struct diagram_branch *branch, struct piece *piece) {
    struct stop *stops = piece->stops.items;
    if (piece->stops.count)
        qsort(stops, (size_t)piece->stops.count, sizeof *stops, by_position);
    for (int s = 0; s < piece->stops.count; s++) {
        if (s && stops[s].bifurcation && stops[s - 1].bifurcation) {
            struct curve_point between =
                curve_point_create(tracing->builder->arena, tracing->tracer->curve->size);
            const bool found =
                tracer_between(tracing->tracer, piece->from, piece->to,
                               (stops[s - 1].position + stops[s].position) / 2, &between);
            add_point(tracing, branch, found ? between.x : stops[s].x, NULL);
        }
        add_point(tracing, branch, stops[s].x, stops[s].bifurcation);
    }
    add_point(tracing, branch, piece->to->x, NULL);
}

/* The tracer's steps are too long to draw. */
static void add_points_to_draw(struct tracing *tracing, struct piece *piece) {
    const struct diagram_builder *builder = tracing->builder;
    const struct defining_system *curve = tracing->tracer->curve;
    const double cosine = system_cosine(curve, piece->from->tangent, piece->to->tangent);
    const double advance = fabs(piece->to->x[curve->size - 1] - piece->from->x[curve->size - 1]);
    const int parts =
        (int)smaller(6, 1 + larger(acos(smaller(cosine, 1)) / 0.08, 20 * advance / builder->width));
    for (int part = 1; part < parts; part++) {
        struct curve_point found = curve_point_create(builder->arena, curve->size);
        if (tracer_between(tracing->tracer, piece->from, piece->to, (part - 0.013) / parts, &found))
            add_stop(tracing, piece, found.x, NULL);
    }
}

static void describe_arc(struct tracing *tracing, const struct path *path) {
    static const enum branch_end ends[] = {
        [PATH_END_OF_RANGE] = END_LEFT_RANGE, [PATH_END_FOLD] = END_STALLED,
        [PATH_END_PITCHFORK] = END_STALLED,   [PATH_END_EXTINCTION] = END_EXTINCTION,
        [PATH_END_UNBOUNDED] = END_UNBOUNDED, [PATH_END_LOST] = END_STALLED,
        [PATH_END_CLOSED] = END_CLOSED};
    struct diagram_builder *builder = tracing->builder;
    tracing->tracer = path->tracer;
    const struct crossings crossings = crossings_on_path(builder->arena, path);
    struct placed_crossing *placed =
        ARENA_NEW(builder->arena, struct placed_crossing, crossings.list.count);
    for (int c = 0; c < crossings.list.count; c++)
        placed[c] = place(tracing, path, &crossings.list.items[c]);
    struct diagram_branch branch = {.start = ends[path->lower_end], .end = ends[path->upper_end]};
    add_point(tracing, &branch, path->points.items[0].x, NULL);
    for (int k = 0; k + 1 < path->points.count; k++) {
        struct piece piece = {&path->points.items[k], &path->points.items[k + 1], {0}};
        path_weigh(path, piece.from->x);
        find_stops(tracing, &piece, k, placed, crossings.list.count);
        add_points_to_draw(tracing, &piece);
        add_piece(tracing, &branch, &piece);
    }
    counts_fill(&tracing->arcs, &branch, crossings.complete);
    counts_plant_seeds(builder, &branch);
    LIST_PUSH(builder->arena, builder->diagram.branches, branch);
}

/* Of endless equilibria, as a sine gives, only the smallest go on the diagram. */
static bool is_among_smallest(const struct diagram_builder *builder,
                              const struct equilibria *equilibria, int index) {
    enum { KEPT = 9 };
    if (!equilibria->truncated || equilibria->found.count <= 4 * KEPT)
        return true;
    const int n = builder->model->state_count;
    int smaller_ones = 0;
    for (int e = 0; e < equilibria->found.count && smaller_ones < KEPT; e++) {
        double difference = 0;
        for (int i = 0; i < n; i++)
            difference += (fabs(equilibria->found.items[e].state[i]) -
                           fabs(equilibria->found.items[index].state[i])) /
                          builder->scales[i];
        smaller_ones += difference < 0;
    }
    return smaller_ones < KEPT;
}

static void add_starts(struct tracing *tracing, const struct equilibria *equilibria, double value) {
    struct diagram_builder *builder = tracing->builder;
    const int n = builder->model->state_count;
    for (int e = 0; e < equilibria->found.count; e++) {
        const struct equilibrium *found = &equilibria->found.items[e];
        const bool is_kept = is_among_smallest(builder, equilibria, e);
        builder->diagram.has_more |= !is_kept;
        if (found->dimension || !is_kept)
            continue;
        double *start = ARENA_NEW(builder->arena, double, n + 1);
        vector_copy(n, start, found->state);
        start[n] = value;
        for (int i = 0; i < n; i++)
            builder->largest[i] = larger(builder->largest[i], fabs(found->state[i]));
        LIST_PUSH(builder->arena, tracing->starts, start);
    }
}

/* The fractions are odd ones, since round values of a parameter are often special. */
static void search_for_starts(struct tracing *tracing) {
    static const double fractions[] = {0.517, 0.0013, 0.9987, 0.243, 0.761};
    struct diagram_builder *builder = tracing->builder;
    const struct diagram_request *request = builder->request;
    const bool fixed = builder->model->parameters[request->parameter].role == ROLE_PURE_DELAY;
    for (size_t f = 0; f < (fixed ? 1 : sizeof fractions / sizeof *fractions); f++) {
        const double value = request->range.lower + fractions[f] * builder->width;
        steady_set_parameter(tracing->arcs.steady, request->parameter, value);
        const struct equilibria found =
            fixed ? *request->known : equilibria_find(builder->arena, tracing->arcs.steady);
        add_starts(tracing, &found, value);
        for (int e = 0; e < found.found.count; e++)
            builder->diagram.has_continuum |= found.found.items[e].dimension > 0;
    }
    if (!fixed)
        add_starts(tracing, request->known, request->known_value);
}

void builder_equilibria(struct diagram_builder *builder) {
    struct tracing tracing = {
        .arcs = {builder, steady_create(builder->arena, builder->model, builder->constants), {0}},
        .builder = builder};
    search_for_starts(&tracing);
    for (int s = 0; s < tracing.starts.count; s++) {
        if (tracing.arcs.traced.count == MAX_ARCS) {
            counts_note_miss(&builder->diagram,
                             tracing.starts.items[s][builder->model->state_count]);
            break;
        }
        const struct path *path = arcs_trace(&tracing.arcs, tracing.starts.items[s]);
        if (path)
            describe_arc(&tracing, path);
    }
    for (int s = 0; s < builder->diagram.bifurcations.count; s++)
        if (builder->diagram.bifurcations.items[s]->kind == BIFURCATION_BRANCH_POINT)
            builder->diagram.bifurcations.items[s]->pending = false;
}
