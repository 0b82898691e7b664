/* Each point of codimension two is the zero of a test along one curve, bracketed by two nodes. */
#include "runtime/chart/curves.h"

#include <stdlib.h>

enum { MOST_POINTS = 20000 };
/* What may be left of a test at its zero, relative to its smaller end and to its change. */
static const double LEFT_OVER = 1e-5, ROUNDING = 1e-9;
/* Relative to states and frequencies: two points are the same, two roots are, a ratio is whole,
 * and a real part stays zero. */
static const double SAME_POINT = 1e-4, SAME_ROOT = 1e-7, RESONANT = 1e-6, ON_AXIS = 1e-11;

struct codim2_search {
    struct test_function test;
    struct curve_set *curves;
    struct chart *chart;
    struct normal_form_solver *solver;
    double complex root; /* a root other than the curve's own, */
    double reach;        /* and how far Newton's method may move it */
    struct xy way;       /* of a fold curve before its cusp */
};

static double omega_of(const struct curve_set *curves, const double *x) {
    return x[curves->box->moving + 2];
}

/* Zero where the zero root is double. */
static double root_slope(struct test_function *self, const struct curve_point *point) {
    struct curve_set *curves = ((struct codim2_search *)self)->curves;
    struct root_function *g = &curves->system->g;
    return box_move(curves->box, point->x) && root_function_evaluate(g, 0) ? creal(g->slope) : NAN;
}

static double headway(struct test_function *self, const struct curve_point *point) {
    const struct codim2_search *search = (const struct codim2_search *)self;
    return xy_dot(box_way(search->curves->box, point->tangent), search->way);
}

static double other_real_part(struct test_function *self, const struct curve_point *point) {
    struct codim2_search *search = (struct codim2_search *)self;
    return box_move(search->curves->box, point->x) &&
                   refine_within(&search->curves->box->refiner, &search->root, search->reach)
               ? creal(search->root)
               : NAN;
}

static double first_lyapunov(struct test_function *self, const struct curve_point *point) {
    const struct codim2_search *search = (const struct codim2_search *)self;
    return box_move(search->curves->box, point->x)
               ? normal_form_at(search->solver, omega_of(search->curves, point->x)).l1
               : NAN;
}

/* Leaves the zero in curves->found. A change of sign through a pole is not one. */
static bool find_zero(struct codim2_search *search, const struct traced_curve *traced, int index,
                      double before, double after) {
    struct curve_set *curves = search->curves;
    const struct curve_node *node = &traced->nodes.items[index];
    if (!(before < 0 ? after >= 0 : before >= 0 && after < 0) ||
        !curves_focus(curves, traced, index))
        return false;
    const bool located = tracer_locate(curves->system->tracer, &node->point, &node[1].point,
                                       &search->test, before, after, &curves->found);
    const double left = located ? fabs(search->test.value(&search->test, &curves->found)) : NAN;
    return left <= LEFT_OVER * smaller(fabs(before), fabs(after)) + ROUNDING * fabs(before - after);
}

static bool find_zero_of(struct codim2_search *search, const struct traced_curve *traced,
                         int index) {
    if (!curves_focus(search->curves, traced, index))
        return false;
    const struct curve_node *node = &traced->nodes.items[index];
    const double before = search->test.value(&search->test, &node->point);
    return find_zero(search, traced, index, before,
                     search->test.value(&search->test, &node[1].point));
}

/* Records curves->found, and moves the steady there. NULL if it is known already. */
static struct codim2_point *record(struct codim2_search *search, enum codim2_kind kind, int curve,
                                   int other_curve, double first, double second) {
    struct curve_set *curves = search->curves;
    struct parameter_box *box = curves->box;
    const double *x = curves->found.x, *at = x + box->moving;
    for (int k = 0; k < search->chart->special.count; k++) {
        const struct codim2_point *known = &search->chart->special.items[k];
        if (known->kind == kind &&
            xy_distance(box_spot(box, known->at), box_spot(box, at)) < XY_SAME &&
            box_state_distance(box, known->state, x) < SAME_POINT &&
            !(fabs(known->omega[0] / first - 1) > SAME_POINT ||
              fabs(known->omega[1] / second - 1) > SAME_POINT))
            return NULL;
    }
    const double complex none = CMPLX(NAN, NAN);
    LIST_PUSH(
        box->arena, search->chart->special,
        (struct codim2_point){
            .kind = kind,
            .at = {at[0], at[1]},
            .state = ARENA_COPY(box->arena, double, box_state(box, x), box->size),
            .omega = {first, second},
            .l2 = NAN,
            .cubic = {none, none, none, none, NAN, NAN},
            .multiple = curves->list.items[curve]->multiplicity > 1 ||
                        (other_curve >= 0 && curves->list.items[other_curve]->multiplicity > 1),
            .curves = {curve, other_curve}});
    box_move(box, x);
    return &search->chart->special.items[search->chart->special.count - 1];
}

static void search_zero_root_curve(struct codim2_search *search, int curve) {
    const struct traced_curve *traced = search->curves->list.items[curve];
    for (int k = 0; k + 1 < traced->nodes.count; k++) {
        search->test.value = root_slope;
        if (find_zero_of(search, traced, k))
            record(search, CODIM2_BOGDANOV_TAKENS, curve, -1, NAN, NAN);
        const struct curve_node *node = &traced->nodes.items[k];
        search->way = box_way(search->curves->box, node->point.tangent);
        search->test.value = headway;
        if (traced->kind == CURVE_FOLD && headway(&search->test, &node[1].point) < 0 &&
            find_zero_of(search, traced, k))
            record(search, CODIM2_CUSP, curve, -1, NAN, NAN);
    }
}

static void search_zero_root_curves(struct codim2_search *search) {
    for (int curve = 0; curve < search->curves->list.count; curve++)
        if (search->curves->list.items[curve]->kind != CURVE_HOPF)
            search_zero_root_curve(search, curve);
}

static bool ends_at(const struct curve_set *curves, const struct traced_curve *traced, int end,
                    const struct codim2_point *point) {
    const struct curve_node *node = curve_end(traced, end);
    return traced->ends[end] == END_INFINITE_PERIOD && point->kind == CODIM2_BOGDANOV_TAKENS &&
           xy_distance(node->spot, box_spot(curves->box, point->at)) < XY_NEAR / 10 &&
           box_state_distance(curves->box, node->point.x, point->state) < 0.02;
}

static int curve_ending_at(const struct curve_set *curves, const struct codim2_point *point) {
    for (int curve = 0; curve < curves->list.count; curve++)
        for (int end = 0; end < 2; end++)
            if (ends_at(curves, curves->list.items[curve], end, point))
                return curve;
    return -1;
}

static void start_from(struct curve_set *curves, const struct codim2_point *point) {
    struct parameter_box *box = curves->box;
    double *place = box_place(box, point->state, point->at);
    /* On a branch-point curve itself, the equilibrium's equations are singular. */
    for (int axis = 0; axis < 2; axis++)
        place[box->moving + axis] += XY_SAME / 10 * (axis + 1) * box->width[axis];
    if (!box_move(box, place))
        return;
    const double rate = box_rate(box);
    for (int power = 1; power <= 5 && curve_ending_at(curves, point) < 0; power++)
        curves_add_hopf(curves, place, rate * pow(0.15, power), (struct xy){0, 0});
}

static bool has_known_end(const struct curve_set *curves, const struct chart *chart,
                          const struct traced_curve *traced, int end) {
    for (int k = 0; k < chart->special.count; k++)
        if (ends_at(curves, traced, end, &chart->special.items[k]))
            return true;
    return traced->ends[end] != END_INFINITE_PERIOD;
}

void codim2_follow_connections(struct curve_set *curves) {
    for (int known = -1, round = 0; known != curves->list.count && round < 10; round++) {
        known = curves->list.count;
        struct chart points = {0};
        struct codim2_search search = {.curves = curves, .chart = &points};
        search_zero_root_curves(&search);
        for (int k = 0; k < 2 * known && k / 2 < curves->list.count; k++) {
            const struct traced_curve *traced = curves->list.items[k / 2];
            if (has_known_end(curves, &points, traced, k % 2))
                continue;
            const struct curve_point *end = &curve_end(traced, k % 2)->point;
            curves_add_zero_root(curves, end->x, box_way(curves->box, end->tangent), XY_NEAR);
        }
        for (int k = 0; k < points.special.count; k++)
            if (points.special.items[k].kind == CODIM2_BOGDANOV_TAKENS)
                start_from(curves, &points.special.items[k]);
    }
}

static void assess(struct codim2_search *search, struct traced_curve *traced) {
    for (int k = 0; k < traced->nodes.count; k++) {
        struct curve_node *node = &traced->nodes.items[k];
        if (node->assessed)
            continue;
        node->assessed = true;
        node->l1 = NAN;
        node->criticality = CRITICALITY_UNDEFINED;
        if (traced->multiplicity > 1 || !box_move(search->curves->box, node->point.x))
            continue;
        const struct normal_form form =
            normal_form_at(search->solver, omega_of(search->curves, node->point.x));
        node->l1 = form.l1;
        node->criticality = form.criticality;
    }
}

static bool has_sign(const struct curve_node *node) {
    return node->criticality == SUPERCRITICAL || node->criticality == SUBCRITICAL;
}

/* Two changes of sign, or a zero beside a pole, can hide between nodes. They show as a bend that
 * is large beside l1 itself. */
static bool bends_sharply(const struct curve_node *node) {
    if (!has_sign(node - 1) || !has_sign(node) || !has_sign(node + 1))
        return false;
    const double before = xy_distance(node[-1].spot, node->spot);
    const double after = xy_distance(node->spot, node[1].spot);
    const double line = (after * node[-1].l1 + before * node[1].l1) / (before + after);
    return larger(before, after) > XY_SAME && fabs(line - node->l1) > 0.7 * fabs(node->l1);
}

static void resolve_l1(struct codim2_search *search, struct traced_curve *traced) {
    assess(search, traced);
    for (int round = 0, splits = 1; round < 10 && splits; round++) {
        splits = 0;
        for (int k = traced->nodes.count - 2; k > 0; k--)
            if (bends_sharply(&traced->nodes.items[k])) {
                splits += curves_split(search->curves, traced, k);
                splits += curves_split(search->curves, traced, --k);
            }
        assess(search, traced);
    }
}

static void search_hopf_curve(struct codim2_search *search, int curve) {
    struct parameter_box *box = search->curves->box;
    struct traced_curve *traced = search->curves->list.items[curve];
    resolve_l1(search, traced);
    search->test.value = first_lyapunov;
    for (int k = 0; k + 1 < traced->nodes.count; k++) {
        const struct curve_node *node = &traced->nodes.items[k];
        if (!(has_sign(node) || has_sign(node + 1)) ||
            !find_zero(search, traced, k, node->l1, node[1].l1))
            continue;
        const double omega = omega_of(search->curves, search->curves->found.x);
        struct codim2_point *point = record(search, CODIM2_GENERALIZED_HOPF, curve, -1, omega, NAN);
        struct failure ignored;
        if (point && model_prepare(box->steady->model, KERNEL_BIT(KERNEL_SERIES_5), &ignored))
            point->l2 = normal_form_second_lyapunov(box->arena, box->steady, omega);
    }
}

static void record_double_hopf(struct codim2_search *search, int curve, int other_curve) {
    const double own = omega_of(search->curves, search->curves->found.x),
                 other = cimag(search->root);
    struct codim2_point *point = record(search, CODIM2_DOUBLE_HOPF, curve, other_curve,
                                        smaller(own, other), larger(own, other));
    if (!point)
        return;
    const double ratio = point->omega[1] / point->omega[0];
    if (round(ratio) <= 3 && fabs(ratio - round(ratio)) < RESONANT)
        point->resonance = (int)round(ratio);
    if (!point->multiple && point->resonance != 1 && point->resonance != 2)
        point->cubic = normal_form_double_hopf(search->curves->box->arena,
                                               search->curves->box->steady, point->omega);
}

/* Whether the pair of the Hopf chord `other` crosses the axis along `chord`. */
static bool search_meeting(struct codim2_search *search, const struct chord *chord,
                           const struct chord *other) {
    struct curve_set *curves = search->curves;
    const struct traced_curve *traced = curves->list.items[chord->curve];
    const struct curve_node *node = &traced->nodes.items[chord->index];
    const struct curve_node *hopf = &curves->list.items[other->curve]->nodes.items[other->index];
    double real_parts[2];
    search->test.value = other_real_part;
    for (int end = 0; end < 2; end++) {
        const double along = chord_fraction(other, node[end].spot);
        const double omega = (1 - along) * omega_of(curves, hopf->point.x) +
                             along * omega_of(curves, hopf[1].point.x);
        search->root = CMPLX(0, omega);
        search->reach = omega / 2;
        real_parts[end] = other_real_part(&search->test, &node[end].point);
        const bool is_own = traced->kind == CURVE_HOPF &&
                            modulus(search->root - CMPLX(0, omega_of(curves, node[end].point.x))) <
                                SAME_ROOT * omega;
        if (is_own)
            return false;
    }
    if (!(larger(fabs(real_parts[0]), fabs(real_parts[1])) > ON_AXIS * search->reach) ||
        !find_zero(search, traced, chord->index, real_parts[0], real_parts[1]))
        return false;
    if (traced->kind == CURVE_HOPF)
        record_double_hopf(search, chord->curve, other->curve);
    else
        record(search, CODIM2_ZERO_HOPF, chord->curve, other->curve, cimag(search->root), NAN);
    return true;
}

/* Chords that overlap in the box may still belong to different equilibria. */
static bool share_states(const struct curve_set *curves, const struct chord *a,
                         const struct chord *b) {
    const struct curve_node *first = &curves->list.items[a->curve]->nodes.items[a->index];
    const struct curve_node *second = &curves->list.items[b->curve]->nodes.items[b->index];
    const struct parameter_box *box = curves->box;
    return box_state_distance(box, first->point.x, second->point.x) <=
           1.5 * (box_state_distance(box, first->point.x, first[1].point.x) +
                  box_state_distance(box, second->point.x, second[1].point.x)) +
               XY_SAME;
}

static bool come_close(const struct chord *a, const struct chord *b) {
    const double gap = smaller(smaller(chord_distance(a, b->from), chord_distance(a, b->to)),
                               smaller(chord_distance(b, a->from), chord_distance(b, a->to)));
    return gap < 2 * (a->sag + b->sag) + XY_ROUNDING;
}

static bool cross_plainly(const struct chord *a, const struct chord *b) {
    double fractions[2];
    return chords_cross(a, b, fractions) && !come_close(a, b);
}

static void search_meetings(struct codim2_search *search) {
    struct curve_set *curves = search->curves;
    struct arena *scratch = arena_scratch(curves->box->arena);
    const chord_pairs pairs = chords_nearby(scratch, curves_chords(scratch, curves));
    for (int k = 0; k < pairs.count; k++) {
        if (search->chart->special.count >= MOST_POINTS) {
            curves->box->doubts |= DOUBT_TOO_MANY;
            break;
        }
        const struct chord *a = pairs.items[k].a, *b = pairs.items[k].b;
        const bool a_is_hopf = curves->list.items[a->curve]->kind == CURVE_HOPF;
        const bool b_is_hopf = curves->list.items[b->curve]->kind == CURVE_HOPF;
        const bool crossing = cross_plainly(a, b);
        if (!(a_is_hopf || b_is_hopf) || !(crossing || come_close(a, b)) ||
            !share_states(curves, a, b))
            continue;
        const bool found =
            b_is_hopf ? search_meeting(search, a, b) || (a_is_hopf && search_meeting(search, b, a))
                      : search_meeting(search, b, a);
        if (!found && crossing && !curves->box->moving)
            curves->box->doubts |= DOUBT_SPECIAL;
    }
    arena_destroy(scratch);
}

static int by_kind_and_place(const void *first, const void *second) {
    const struct codim2_point *a = first, *b = second;
    if (a->kind != b->kind)
        return (int)a->kind - (int)b->kind;
    /* Rounded, so that the order does not hang on the last digits. */
    const int axis = (float)a->at[0] == (float)b->at[0];
    return order_of(a->at[axis], b->at[axis]);
}

void codim2_locate(struct curve_set *curves, struct chart *chart) {
    struct parameter_box *box = curves->box;
    struct codim2_search search = {.curves = curves,
                                   .chart = chart,
                                   .solver = normal_form_solver_create(box->arena, box->steady)};
    search_zero_root_curves(&search);
    for (int k = 0; k < chart->special.count; k++)
        chart->special.items[k].curves[1] = curve_ending_at(curves, &chart->special.items[k]);
    search_meetings(&search);
    for (int curve = 0; curve < curves->list.count; curve++)
        if (curves->list.items[curve]->kind == CURVE_HOPF)
            search_hopf_curve(&search, curve);
    if (chart->special.count)
        qsort(chart->special.items, (size_t)chart->special.count, sizeof *chart->special.items,
              by_kind_and_place);
}
