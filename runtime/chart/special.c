/* Each special point is the zero of a test along one curve, bracketed by two nodes. */
#include "runtime/chart/special.h"

#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/chart/coefficients.h"

struct search {
    struct curve_test test;
    struct atlas *atlas;
    struct chart *chart;
    struct normal_form_solver *solver;
    double complex root; /* a root other than the curve's own, */
    double reach;        /* and how far Newton's method may move it */
    struct xy way;       /* of a fold curve before its cusp */
};

static double omega_of(const struct atlas *atlas, const double *x) {
    return x[atlas->domain->moving + 2];
}

/* Zero where the zero root is double. */
static double root_slope(struct curve_test *self, const struct curve_point *point) {
    struct atlas *atlas = ((struct search *)self)->atlas;
    struct mode *mode = &atlas->follower->mode;
    return domain_move(atlas->domain, point->x) && mode_evaluate(mode, 0) ? creal(mode->slope)
                                                                          : NAN;
}

static struct xy planar_tangent(const struct domain *domain, const struct curve_point *point) {
    return (struct xy){point->tangent[domain->moving] / domain->width[0],
                       point->tangent[domain->moving + 1] / domain->width[1]};
}

static double headway(struct curve_test *self, const struct curve_point *point) {
    const struct search *search = (const struct search *)self;
    return xy_dot(planar_tangent(search->atlas->domain, point), search->way);
}

static double other_real_part(struct curve_test *self, const struct curve_point *point) {
    struct search *search = (struct search *)self;
    return domain_move(search->atlas->domain, point->x) &&
                   domain_polish(search->atlas->domain, &search->root, search->reach)
               ? creal(search->root)
               : NAN;
}

static double first_lyapunov(struct curve_test *self, const struct curve_point *point) {
    const struct search *search = (const struct search *)self;
    return domain_move(search->atlas->domain, point->x)
               ? normal_form_at(search->solver, omega_of(search->atlas, point->x)).l1
               : NAN;
}

/* Leaves the zero in atlas->found. A change of sign through a pole is not one. */
static bool find_zero(struct search *search, const struct locus *locus, int index, double before,
                      double after) {
    struct atlas *atlas = search->atlas;
    const struct node *node = &locus->nodes.items[index];
    if (!(before < 0 ? after >= 0 : before >= 0 && after < 0) || !atlas_focus(atlas, locus, index))
        return false;
    const bool located = tracer_locate(atlas->follower->tracer, &node->point, &node[1].point,
                                       &search->test, before, after, &atlas->found);
    const double left = located ? fabs(search->test.value(&search->test, &atlas->found)) : NAN;
    return left <= 1e-5 * smaller(fabs(before), fabs(after)) + 1e-9 * fabs(before - after);
}

static bool find_zero_of(struct search *search, const struct locus *locus, int index) {
    if (!atlas_focus(search->atlas, locus, index))
        return false;
    const struct node *node = &locus->nodes.items[index];
    const double before = search->test.value(&search->test, &node->point);
    return find_zero(search, locus, index, before,
                     search->test.value(&search->test, &node[1].point));
}

/* Records atlas->found, and moves the steady there. NULL if it is known already. */
static struct chart_special *record(struct search *search, enum special_kind kind, int curve,
                                    int other_curve, double first, double second) {
    struct atlas *atlas = search->atlas;
    struct domain *domain = atlas->domain;
    const double *x = atlas->found.x, *at = x + domain->moving;
    for (int k = 0; k < search->chart->special.count; k++) {
        const struct chart_special *known = &search->chart->special.items[k];
        if (known->kind == kind &&
            xy_distance(domain_spot(domain, known->at), domain_spot(domain, at)) < 1e-6 &&
            domain_state_distance(domain, known->state, x) < 1e-4 &&
            !(fabs(known->omega[0] / first - 1) > 1e-4 ||
              fabs(known->omega[1] / second - 1) > 1e-4))
            return NULL;
    }
    const double complex none = CMPLX(NAN, NAN);
    LIST_PUSH(
        domain->arena, search->chart->special,
        (struct chart_special){
            .kind = kind,
            .at = {at[0], at[1]},
            .state = ARENA_COPY(domain->arena, double, domain_state(domain, x), domain->size),
            .omega = {first, second},
            .l2 = NAN,
            .cubic = {none, none, none, none, NAN, NAN},
            .multiple = atlas->loci.items[curve]->multiplicity > 1 ||
                        (other_curve >= 0 && atlas->loci.items[other_curve]->multiplicity > 1),
            .curves = {curve, other_curve}});
    domain_move(domain, x);
    return &search->chart->special.items[search->chart->special.count - 1];
}

static void search_zero_root_curve(struct search *search, int curve) {
    const struct locus *locus = search->atlas->loci.items[curve];
    for (int k = 0; k + 1 < locus->nodes.count; k++) {
        search->test.value = root_slope;
        if (find_zero_of(search, locus, k))
            record(search, SPECIAL_BOGDANOV_TAKENS, curve, -1, NAN, NAN);
        const struct node *node = &locus->nodes.items[k];
        search->way = planar_tangent(search->atlas->domain, &node->point);
        search->test.value = headway;
        if (locus->kind == CURVE_FOLD && headway(&search->test, &node[1].point) < 0 &&
            find_zero_of(search, locus, k))
            record(search, SPECIAL_CUSP, curve, -1, NAN, NAN);
    }
}

static void search_zero_root_curves(struct search *search) {
    for (int curve = 0; curve < search->atlas->loci.count; curve++)
        if (search->atlas->loci.items[curve]->kind != CURVE_HOPF)
            search_zero_root_curve(search, curve);
}

static const struct node *end_node(const struct locus *locus, int end) {
    return &locus->nodes.items[end ? locus->nodes.count - 1 : 0];
}

static bool ends_at(const struct atlas *atlas, const struct locus *locus, int end,
                    const struct chart_special *point) {
    const struct node *node = end_node(locus, end);
    return locus->ends[end] == END_SLOW && point->kind == SPECIAL_BOGDANOV_TAKENS &&
           xy_distance(node->spot, domain_spot(atlas->domain, point->at)) < 1e-4 &&
           domain_state_distance(atlas->domain, node->point.x, point->state) < 0.02;
}

static int curve_ending_at(const struct atlas *atlas, const struct chart_special *point) {
    for (int curve = 0; curve < atlas->loci.count; curve++)
        for (int end = 0; end < 2; end++)
            if (ends_at(atlas, atlas->loci.items[curve], end, point))
                return curve;
    return -1;
}

static void start_from(struct atlas *atlas, const struct chart_special *point) {
    struct domain *domain = atlas->domain;
    double *place = domain_place(domain, point->state, point->at);
    /* On a branch-point curve itself, the equilibrium's equations are singular. */
    for (int axis = 0; axis < 2; axis++)
        place[domain->moving + axis] += 1e-7 * (axis + 1) * domain->width[axis];
    if (!domain_move(domain, place))
        return;
    const double rate = domain_rate(domain);
    for (int power = 1; power <= 5 && curve_ending_at(atlas, point) < 0; power++)
        atlas_add_hopf(atlas, place, rate * pow(0.15, power), (struct xy){0, 0});
}

static bool has_known_end(const struct atlas *atlas, const struct chart *chart,
                          const struct locus *locus, int end) {
    for (int k = 0; k < chart->special.count; k++)
        if (ends_at(atlas, locus, end, &chart->special.items[k]))
            return true;
    return locus->ends[end] != END_SLOW;
}

void special_follow_connections(struct atlas *atlas) {
    for (int known = -1, round = 0; known != atlas->loci.count && round < 10; round++) {
        known = atlas->loci.count;
        struct chart points = {0};
        struct search search = {.atlas = atlas, .chart = &points};
        search_zero_root_curves(&search);
        for (int k = 0; k < 2 * known && k / 2 < atlas->loci.count; k++) {
            const struct locus *locus = atlas->loci.items[k / 2];
            if (has_known_end(atlas, &points, locus, k % 2))
                continue;
            const struct curve_point *end = &end_node(locus, k % 2)->point;
            atlas_add_zero_root(atlas, end->x, planar_tangent(atlas->domain, end));
        }
        for (int k = 0; k < points.special.count; k++)
            if (points.special.items[k].kind == SPECIAL_BOGDANOV_TAKENS)
                start_from(atlas, &points.special.items[k]);
    }
}

static void assess(struct search *search, struct locus *locus) {
    for (int k = 0; k < locus->nodes.count; k++) {
        struct node *node = &locus->nodes.items[k];
        if (node->assessed)
            continue;
        node->assessed = true;
        node->l1 = NAN;
        node->criticality = CRITICALITY_UNDEFINED;
        if (locus->multiplicity > 1 || !domain_move(search->atlas->domain, node->point.x))
            continue;
        const struct normal_form form =
            normal_form_at(search->solver, omega_of(search->atlas, node->point.x));
        node->l1 = form.l1;
        node->criticality = form.criticality;
    }
}

static bool has_sign(const struct node *node) {
    return node->criticality == SUPERCRITICAL || node->criticality == SUBCRITICAL;
}

/* Two changes of sign, or a zero beside a pole, can hide between nodes. They show as a bend that
 * is large beside l1 itself. */
static bool bends_sharply(const struct node *node) {
    if (!has_sign(node - 1) || !has_sign(node) || !has_sign(node + 1))
        return false;
    const double before = xy_distance(node[-1].spot, node->spot);
    const double after = xy_distance(node->spot, node[1].spot);
    const double line = (after * node[-1].l1 + before * node[1].l1) / (before + after);
    return larger(before, after) > 1e-6 && fabs(line - node->l1) > 0.7 * fabs(node->l1);
}

static void resolve_l1(struct search *search, struct locus *locus) {
    assess(search, locus);
    for (int round = 0, splits = 1; round < 10 && splits; round++) {
        splits = 0;
        for (int k = locus->nodes.count - 2; k > 0; k--)
            if (bends_sharply(&locus->nodes.items[k])) {
                splits += atlas_split(search->atlas, locus, k);
                splits += atlas_split(search->atlas, locus, --k);
            }
        assess(search, locus);
    }
}

static void search_hopf_curve(struct search *search, int curve) {
    struct domain *domain = search->atlas->domain;
    struct locus *locus = search->atlas->loci.items[curve];
    resolve_l1(search, locus);
    search->test.value = first_lyapunov;
    for (int k = 0; k + 1 < locus->nodes.count; k++) {
        const struct node *node = &locus->nodes.items[k];
        if (!(has_sign(node) || has_sign(node + 1)) ||
            !find_zero(search, locus, k, node->l1, node[1].l1))
            continue;
        const double omega = omega_of(search->atlas, search->atlas->found.x);
        struct chart_special *point =
            record(search, SPECIAL_GENERALIZED_HOPF, curve, -1, omega, NAN);
        struct failure ignored;
        if (point && model_prepare(domain->steady->model, KERNEL_BIT(KERNEL_SERIES_5), &ignored))
            point->l2 = coefficients_second_lyapunov(domain->arena, domain->steady, omega);
    }
}

static void record_double_hopf(struct search *search, int curve, int other_curve) {
    const double own = omega_of(search->atlas, search->atlas->found.x), other = cimag(search->root);
    struct chart_special *point = record(search, SPECIAL_DOUBLE_HOPF, curve, other_curve,
                                         smaller(own, other), larger(own, other));
    if (!point)
        return;
    const double ratio = point->omega[1] / point->omega[0];
    if (round(ratio) <= 3 && fabs(ratio - round(ratio)) < 1e-6)
        point->resonance = (int)round(ratio);
    if (!point->multiple && point->resonance != 1 && point->resonance != 2)
        point->cubic = coefficients_double_hopf(search->atlas->domain->arena,
                                                search->atlas->domain->steady, point->omega);
}

/* Whether the pair of the Hopf chord `other` crosses the axis along `chord`. */
static bool search_meeting(struct search *search, const struct chord *chord,
                           const struct chord *other) {
    struct atlas *atlas = search->atlas;
    const struct locus *locus = atlas->loci.items[chord->curve];
    const struct node *node = &locus->nodes.items[chord->index];
    const struct node *hopf = &atlas->loci.items[other->curve]->nodes.items[other->index];
    double real_parts[2];
    search->test.value = other_real_part;
    for (int end = 0; end < 2; end++) {
        const double along = chord_fraction(other, node[end].spot);
        const double omega =
            (1 - along) * omega_of(atlas, hopf->point.x) + along * omega_of(atlas, hopf[1].point.x);
        search->root = CMPLX(0, omega);
        search->reach = omega / 2;
        real_parts[end] = other_real_part(&search->test, &node[end].point);
        const bool is_own =
            locus->kind == CURVE_HOPF &&
            modulus(search->root - CMPLX(0, omega_of(atlas, node[end].point.x))) < 1e-7 * omega;
        if (is_own)
            return false;
    }
    if (!(larger(fabs(real_parts[0]), fabs(real_parts[1])) > 1e-11 * search->reach) ||
        !find_zero(search, locus, chord->index, real_parts[0], real_parts[1]))
        return false;
    if (locus->kind == CURVE_HOPF)
        record_double_hopf(search, chord->curve, other->curve);
    else
        record(search, SPECIAL_ZERO_HOPF, chord->curve, other->curve, cimag(search->root), NAN);
    return true;
}

/* Chords that overlap in the box may still belong to different equilibria. */
static bool share_states(const struct atlas *atlas, const struct chord *a, const struct chord *b) {
    const struct node *first = &atlas->loci.items[a->curve]->nodes.items[a->index];
    const struct node *second = &atlas->loci.items[b->curve]->nodes.items[b->index];
    const struct domain *domain = atlas->domain;
    return domain_state_distance(domain, first->point.x, second->point.x) <=
           1.5 * (domain_state_distance(domain, first->point.x, first[1].point.x) +
                  domain_state_distance(domain, second->point.x, second[1].point.x)) +
               1e-6;
}

static bool come_close(const struct chord *a, const struct chord *b) {
    const double gap = smaller(smaller(chord_distance(a, b->from), chord_distance(a, b->to)),
                               smaller(chord_distance(b, a->from), chord_distance(b, a->to)));
    return gap < 2 * (a->sag + b->sag) + 1e-9;
}

static bool cross_plainly(const struct chord *a, const struct chord *b) {
    double fractions[2];
    return chords_cross(a, b, fractions) && !come_close(a, b);
}

static void search_meetings(struct search *search) {
    struct atlas *atlas = search->atlas;
    struct arena *scratch = arena_scratch(atlas->domain->arena);
    const chord_pairs pairs = chords_nearby(scratch, atlas_chords(scratch, atlas));
    for (int k = 0; k < pairs.count; k++) {
        const struct chord *a = pairs.items[k].a, *b = pairs.items[k].b;
        const bool a_is_hopf = atlas->loci.items[a->curve]->kind == CURVE_HOPF;
        const bool b_is_hopf = atlas->loci.items[b->curve]->kind == CURVE_HOPF;
        const bool crossing = cross_plainly(a, b);
        if (!(a_is_hopf || b_is_hopf) || !(crossing || come_close(a, b)) ||
            !share_states(atlas, a, b))
            continue;
        const bool found =
            b_is_hopf ? search_meeting(search, a, b) || (a_is_hopf && search_meeting(search, b, a))
                      : search_meeting(search, b, a);
        if (!found && crossing && !atlas->domain->moving)
            atlas->domain->doubts |= DOUBT_SPECIAL;
    }
    arena_destroy(scratch);
}

static int by_kind_and_place(const void *first, const void *second) {
    const struct chart_special *a = first, *b = second;
    if (a->kind != b->kind)
        return (int)a->kind - (int)b->kind;
    /* Rounded, so that the order does not hang on the last digits. */
    const int axis = (float)a->at[0] == (float)b->at[0];
    return order_of(a->at[axis], b->at[axis]);
}

void special_locate(struct atlas *atlas, struct chart *chart) {
    struct domain *domain = atlas->domain;
    struct search search = {.atlas = atlas,
                            .chart = chart,
                            .solver = normal_form_solver_create(domain->arena, domain->steady)};
    search_zero_root_curves(&search);
    for (int k = 0; k < chart->special.count; k++)
        chart->special.items[k].curves[1] = curve_ending_at(atlas, &chart->special.items[k]);
    search_meetings(&search);
    for (int curve = 0; curve < atlas->loci.count; curve++)
        if (atlas->loci.items[curve]->kind == CURVE_HOPF)
            search_hopf_curve(&search, curve);
    if (chart->special.count)
        qsort(chart->special.items, (size_t)chart->special.count, sizeof *chart->special.items,
              by_kind_and_place);
}
