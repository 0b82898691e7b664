/* The equilibria of a diagram: where their curves start, and the special points on them. */
#include <stdlib.h>

#include "runtime/algebra/dense.h"
#include "runtime/base/numbers.h"
#include "runtime/orbits/counts.h"
#include "runtime/orbits/krylov.h"
#include "runtime/spectrum/bounds.h"
#include "runtime/spectrum/spectrum.h"

enum { MAX_ARCS = 100 };

struct tracing {
    struct arcs arcs;
    struct survey *survey;
    struct tracer *tracer; /* of the arc in hand */
    LIST(const double *) starts;
};

/* A point on one piece of an arc. */
struct stop {
    double position;
    const double *x;
    struct special_point *special;
};

struct piece {
    const struct curve_point *from, *to;
    LIST(struct stop) stops;
};

static void add_stop(struct tracing *tracing, struct piece *piece, const double *x,
                     struct special_point *special) {
    const double position =
        survey_position(tracing->tracer->curve, piece->from->x, piece->to->x, x);
    LIST_PUSH(tracing->survey->arena, piece->stops, (struct stop){position, x, special});
}

static bool determinant_is_negative(struct tracing *tracing, const double *x) {
    struct arena *scratch = arena_scratch(tracing->survey->arena);
    const int n = tracing->survey->model->state_count;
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
    struct arena *arena = tracing->survey->arena;
    struct curve *curve = tracing->tracer->curve;
    double *chord = ARENA_COPY(arena, double, piece->to->x, curve->size);
    krylov_add(curve->size, chord, -1, piece->from->x);
    krylov_scale(curve->size, chord, 1 / sqrt(curve_inner(curve, chord, chord)));
    double *direction = ARENA_NEW(arena, double, curve->size);
    if (!survey_other_branch(arena, curve, x, chord, direction))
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
    struct survey *survey = tracing->survey;
    const struct solution at = survey_equilibrium(survey, x, x[survey->model->state_count]);
    struct special_point *special =
        survey_find(survey, SPECIAL_BRANCH_POINT, &at, 1e-5 * survey->width, by_root ? 1e-2 : 5e-2);
    if (!special) {
        special = survey_add(survey, SPECIAL_BRANCH_POINT, at);
        start_other_branch(tracing, piece, x);
    } else if (by_root && special->pending) {
        special->at = at;
        special->at.value = survey_round_value(survey, at.value);
    }
    special->pending = !by_root && special->at.min == at.min;
    add_stop(tracing, piece, x, special);
}

static bool swings_through_zero(const struct survey *survey, const struct hopf_point *hopf) {
    double widest = 0, at_zero = 0;
    for (int i = 0; i < survey->model->state_count; i++) {
        const double swing = modulus(hopf->form.q[i]) / survey->scales[i];
        widest = larger(widest, swing);
        if (fabs(hopf->state[i]) < 1e-12 * survey->scales[i])
            at_zero = larger(at_zero, swing);
    }
    return at_zero > 1e-6 * widest;
}

static void add_hopf_point(struct tracing *tracing, struct piece *piece, const double *x,
                           const struct crossing *crossing) {
    struct survey *survey = tracing->survey;
    struct solution at = survey_equilibrium(survey, x, crossing->value);
    at.period = 2 * M_PI / crossing->omega;
    /* Beside a pole of the coefficients there are thousands, each with a costly family. */
    if (at.negative && survey->diagram.stays_positive &&
        arcs_linearise(&tracing->arcs, x, crossing->value) &&
        bounds_longest_delay(&tracing->arcs.steady->linear) > 10 * at.period)
        return;
    struct hopf_point *hopf = ARENA_NEW(survey->arena, struct hopf_point, 1);
    *hopf = hopf_point_at(survey->arena, tracing->arcs.steady, survey->diagram.parameter, crossing);
    if (crossing->touches || fabs(creal(hopf->crossing)) * survey->width < 1e-6 * crossing->omega)
        return; /* the pair only touches the axis */
    struct special_point *special = survey_add(survey, SPECIAL_HOPF, at);
    special->hopf = hopf;
    special->out_of_reach |= survey->diagram.stays_positive && swings_through_zero(survey, hopf);
    special->pending = true;
    add_stop(tracing, piece, x, special);
}

static bool has_special_at(const struct piece *piece, double value) {
    for (int s = 0; s < piece->stops.count; s++)
        if (piece->stops.items[s].special && piece->stops.items[s].special->at.value == value)
            return true;
    return false;
}

static void add_marks(struct tracing *tracing, struct piece *piece, const struct curve_point *from,
                      const struct curve_point *to) {
    const struct survey *survey = tracing->survey;
    const int n = survey->model->state_count;
    for (int m = 0; m < survey->mark_count; m++) {
        const double mark = survey->marks[m];
        if ((from->x[n] - mark) * (to->x[n] - mark) >= 0 || has_special_at(piece, mark))
            continue;
        struct curve_point found = curve_point_create(survey->arena, n + 1);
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
    struct survey *survey = tracing->survey;
    const bool crossed = determinant_is_negative(tracing, piece->from->x) !=
                         determinant_is_negative(tracing, piece->to->x);
    if (crossed == (zero_roots % 2 == 1)) {
        add_branch_point(tracing, piece, x, false);
        return;
    }
    const struct solution at = survey_equilibrium(survey, x, x[survey->model->state_count]);
    add_stop(tracing, piece, x, survey_add(survey, SPECIAL_FOLD, at));
}

struct placed_crossing {
    const struct crossing *crossing;
    double *x;
    int piece;
};

/* At a Bogdanov-Takens point rounding splits the double zero root into a very slow pair. */
static bool is_double_zero(struct tracing *tracing, const struct crossing *crossing,
                           const double *fold, const double *beside) {
    const struct survey *survey = tracing->survey;
    const int n = survey->model->state_count;
    return fabs(crossing->value - fold[n]) < 1e-10 * survey->width &&
           arcs_linearise(&tracing->arcs, beside, beside[n]) &&
           crossing->omega <
               1e-3 * spectrum_radius(survey->arena, &tracing->arcs.steady->linear, 0);
}

/* At a pitchfork the turn is a singular point, which only interpolation can reach. */
static bool locate_turn(struct tracing *tracing, const struct piece *piece,
                        struct curve_point *turn) {
    const struct curve *curve = tracing->tracer->curve;
    const int last = curve->size - 1;
    const double before = piece->from->tangent[last] * curve->weights[last],
                 after = piece->to->tangent[last] * curve->weights[last];
    if (!(before * after < 0) || larger(fabs(before), fabs(after)) < 1e-9)
        return false;
    const bool is_fold = determinant_is_negative(tracing, piece->from->x) !=
                         determinant_is_negative(tracing, piece->to->x);
    if (!is_fold || !survey_locate_turn(tracing->tracer, piece->from, piece->to, turn))
        tracer_estimate_turn(tracing->survey->arena, tracing->tracer, piece->from, piece->to, last,
                             turn);
    return true;
}

static void find_stops(struct tracing *tracing, struct piece *piece, int index,
                       const struct placed_crossing *placed, int placed_count) {
    const struct curve *curve = tracing->tracer->curve;
    struct curve_point turn = curve_point_create(tracing->survey->arena, curve->size);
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
                   fabs(survey_position(curve, piece->from->x, piece->to->x, placed[c].x) -
                        survey_position(curve, piece->from->x, piece->to->x, turn.x)) > 0.02) {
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
    const int n = tracing->survey->model->state_count;
    struct placed_crossing placed = {crossing, ARENA_NEW(tracing->survey->arena, double, n + 1), 0};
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

static void add_point(struct tracing *tracing, struct strand *strand, const double *x,
                      struct special_point *special) {
    struct survey *survey = tracing->survey;
    struct diagram_point point = {.verdict = VERDICT_NEUTRAL, .special = special};
    point.at = special ? special->at : survey_equilibrium(survey, x, x[survey->model->state_count]);
    LIST_PUSH(survey->arena, strand->points, point);
}

static int by_position(const void *a, const void *b) {
    const double first = ((const struct stop *)a)->position;
    const double second = ((const struct stop *)b)->position;
    return order_of(first, second);
}

static void add_piece(struct tracing *tracing, struct strand *strand, struct piece *piece) {
    struct stop *stops = piece->stops.items;
    if (piece->stops.count)
        qsort(stops, (size_t)piece->stops.count, sizeof *stops, by_position);
    for (int s = 0; s < piece->stops.count; s++) {
        if (s && stops[s].special && stops[s - 1].special) {
            struct curve_point between =
                curve_point_create(tracing->survey->arena, tracing->tracer->curve->size);
            const bool found =
                tracer_between(tracing->tracer, piece->from, piece->to,
                               (stops[s - 1].position + stops[s].position) / 2, &between);
            add_point(tracing, strand, found ? between.x : stops[s].x, NULL);
        }
        add_point(tracing, strand, stops[s].x, stops[s].special);
    }
    add_point(tracing, strand, piece->to->x, NULL);
}

/* The tracer's steps are too long to draw. */
static void add_points_to_draw(struct tracing *tracing, struct piece *piece) {
    const struct survey *survey = tracing->survey;
    const struct curve *curve = tracing->tracer->curve;
    const double cosine = curve_cosine(curve, piece->from->tangent, piece->to->tangent);
    const double advance = fabs(piece->to->x[curve->size - 1] - piece->from->x[curve->size - 1]);
    const int parts =
        (int)smaller(6, 1 + larger(acos(smaller(cosine, 1)) / 0.08, 20 * advance / survey->width));
    for (int part = 1; part < parts; part++) {
        struct curve_point found = curve_point_create(survey->arena, curve->size);
        if (tracer_between(tracing->tracer, piece->from, piece->to, (part - 0.013) / parts, &found))
            add_stop(tracing, piece, found.x, NULL);
    }
}

static void describe_arc(struct tracing *tracing, const struct path *path) {
    static const enum strand_end ends[] = {
        [PATH_END_OF_RANGE] = END_LEFT_RANGE, [PATH_END_FOLD] = END_STALLED,
        [PATH_END_PITCHFORK] = END_STALLED,   [PATH_END_EXTINCTION] = END_EXTINCTION,
        [PATH_END_UNBOUNDED] = END_UNBOUNDED, [PATH_END_LOST] = END_STALLED,
        [PATH_END_CLOSED] = END_CLOSED};
    struct survey *survey = tracing->survey;
    tracing->tracer = path->tracer;
    const struct crossings crossings = crossings_on_path(survey->arena, path);
    struct placed_crossing *placed =
        ARENA_NEW(survey->arena, struct placed_crossing, crossings.list.count);
    for (int c = 0; c < crossings.list.count; c++)
        placed[c] = place(tracing, path, &crossings.list.items[c]);
    struct strand strand = {.start = ends[path->lower_end], .end = ends[path->upper_end]};
    add_point(tracing, &strand, path->points.items[0].x, NULL);
    for (int k = 0; k + 1 < path->points.count; k++) {
        struct piece piece = {&path->points.items[k], &path->points.items[k + 1], {0}};
        path_weigh(path, piece.from->x);
        find_stops(tracing, &piece, k, placed, crossings.list.count);
        add_points_to_draw(tracing, &piece);
        add_piece(tracing, &strand, &piece);
    }
    counts_fill(&tracing->arcs, &strand, crossings.complete);
    counts_plant_seeds(survey, &strand);
    LIST_PUSH(survey->arena, survey->diagram.strands, strand);
}

/* Of endless equilibria, as a sine gives, only the smallest go on the diagram. */
static bool is_among_smallest(const struct survey *survey, const struct equilibria *equilibria,
                              int index) {
    enum { KEPT = 9 };
    if (!equilibria->truncated || equilibria->found.count <= 4 * KEPT)
        return true;
    const int n = survey->model->state_count;
    int smaller_ones = 0;
    for (int e = 0; e < equilibria->found.count && smaller_ones < KEPT; e++) {
        double difference = 0;
        for (int i = 0; i < n; i++)
            difference += (fabs(equilibria->found.items[e].state[i]) -
                           fabs(equilibria->found.items[index].state[i])) /
                          survey->scales[i];
        smaller_ones += difference < 0;
    }
    return smaller_ones < KEPT;
}

static void add_starts(struct tracing *tracing, const struct equilibria *equilibria, double value) {
    struct survey *survey = tracing->survey;
    const int n = survey->model->state_count;
    for (int e = 0; e < equilibria->found.count; e++) {
        const struct equilibrium *found = &equilibria->found.items[e];
        const bool is_kept = is_among_smallest(survey, equilibria, e);
        survey->diagram.has_more |= !is_kept;
        if (found->dimension || !is_kept)
            continue;
        double *start = ARENA_NEW(survey->arena, double, n + 1);
        vector_copy(n, start, found->state);
        start[n] = value;
        for (int i = 0; i < n; i++)
            survey->largest[i] = larger(survey->largest[i], fabs(found->state[i]));
        LIST_PUSH(survey->arena, tracing->starts, start);
    }
}

/* The fractions are odd ones, since round values of a parameter are often special. */
static void search_for_starts(struct tracing *tracing) {
    static const double fractions[] = {0.517, 0.0013, 0.9987, 0.243, 0.761};
    struct survey *survey = tracing->survey;
    const struct diagram_request *request = survey->request;
    const bool fixed = survey->model->parameters[request->parameter].role == ROLE_PURE_DELAY;
    for (size_t f = 0; f < (fixed ? 1 : sizeof fractions / sizeof *fractions); f++) {
        const double value = request->range.lower + fractions[f] * survey->width;
        steady_set_parameter(tracing->arcs.steady, request->parameter, value);
        const struct equilibria found =
            fixed ? *request->known : equilibria_find(survey->arena, tracing->arcs.steady);
        add_starts(tracing, &found, value);
        for (int e = 0; e < found.found.count; e++)
            survey->diagram.has_continuum |= found.found.items[e].dimension > 0;
    }
    if (!fixed)
        add_starts(tracing, request->known, request->known_value);
}

void survey_equilibria(struct survey *survey) {
    struct tracing tracing = {
        .arcs = {survey, steady_create(survey->arena, survey->model, survey->constants), {0}},
        .survey = survey};
    search_for_starts(&tracing);
    for (int s = 0; s < tracing.starts.count; s++) {
        if (tracing.arcs.traced.count == MAX_ARCS) {
            counts_note_miss(&survey->diagram, tracing.starts.items[s][survey->model->state_count]);
            break;
        }
        const struct path *path = arcs_trace(&tracing.arcs, tracing.starts.items[s]);
        if (path)
            describe_arc(&tracing, path);
    }
    for (int s = 0; s < survey->diagram.specials.count; s++)
        if (survey->diagram.specials.items[s]->kind == SPECIAL_BRANCH_POINT)
            survey->diagram.specials.items[s]->pending = false;
}
