/* One Hopf point: its normal form, and what follows from that with the speed of the crossing. */
#include "runtime/base/numbers.h"
#include "runtime/bifurcation/equilibrium_branch.h"
#include "runtime/normal_form/normal_form.h"
#include "runtime/spectrum/refine.h"

/* Relative to |d lambda / d parameter|: the least real part that counts as crossing the axis. */
static const double TRANSVERSAL = 1e-7;

/* How the equilibrium moves with the parameter; NULL if it does not, or if that is undefined. */
static const double *state_speed(struct arena *arena, struct steady *steady, int parameter,
                                 const struct crossing *crossing, bool *defined) {
    const int n = steady->model->state_count;
    double *speed = ARENA_NEW(arena, double, n + 1), *x = ARENA_NEW(arena, double, n + 1);
    *defined = steady_slope(steady, NULL, parameter, 1, speed, NULL);
    bool moves = false;
    for (int i = 0; i < n; i++) {
        moves |= speed[i] != 0;
        x[i] = crossing->state[i] != 0 ? fabs(crossing->state[i]) : 1;
    }
    if (!moves || !*defined)
        return NULL;
    struct defining_system *system = equilibrium_system_create(
        arena, steady, parameter, x, crossing->value != 0 ? fabs(crossing->value) : 1);
    vector_zero(n, speed);
    speed[n] = 1;
    vector_copy(n, x, crossing->state);
    x[n] = crossing->value;
    *defined = system->factor(system, x, speed);
    if (*defined)
        system->solve(system, speed);
    return speed;
}

static void measure_crossing(struct arena *arena, struct steady *steady, int parameter,
                             const struct crossing *crossing, struct hopf_point *point) {
    struct refiner refiner = refiner_create(arena, &steady->linear);
    struct linearisation_slope slope = steady_new_slope(arena, steady);
    struct root root;
    bool defined = false;
    const double *speed = state_speed(arena, steady, parameter, crossing, &defined);
    if (!refine_root(&refiner, CMPLX(0, crossing->omega), &root))
        return;
    if (defined && steady_slope(steady, speed, parameter, 1, NULL, &slope))
        point->crossing = refine_speed(&refiner, &root, &slope);
    if (refine_multiplicity(&refiner, &root))
        point->multiplicity = root.multiplicity;
}

void hopf_point_withhold(struct hopf_point *point, enum hopf_obstacle obstacle) {
    normal_form_withhold(&point->form, obstacle);
    point->mu2 = point->beta2 = point->T2 = NAN;
}

struct hopf_point hopf_point_at(struct arena *arena, struct steady *steady, int parameter,
                                const struct crossing *crossing) {
    const int n = steady->model->state_count;
    struct arena *scratch = arena_scratch(arena);
    steady_linearise_at(steady, parameter, crossing->value, crossing->state);
    struct hopf_point point = {
        .value = crossing->value,
        .state = crossing->state,
        .form = normal_form_at(normal_form_solver_create(scratch, steady), crossing->omega),
        .multiplicity = 1,
        .crossing = CMPLX(NAN, NAN)};
    struct normal_form *form = &point.form;
    form->q = ARENA_COPY(arena, double complex, form->q, n);
    form->p = ARENA_COPY(arena, double complex, form->p, n);
    form->h20 = ARENA_COPY(arena, double complex, form->h20, n);
    form->h11 = ARENA_COPY(arena, double complex, form->h11, n);
    measure_crossing(scratch, steady, parameter, crossing, &point);
    arena_destroy(scratch);

    if (form->criticality == DEGENERATE) {
        form->c1 = CMPLX(0, cimag(form->c1));
        form->l1 = 0;
    }
    point.mu2 = -creal(form->c1) / creal(point.crossing);
    point.beta2 = 2 * creal(form->c1);
    point.T2 = -(cimag(form->c1) + point.mu2 * cimag(point.crossing)) / form->omega;
    point.transversal =
        !crossing->touches && fabs(creal(point.crossing)) > TRANSVERSAL * modulus(point.crossing);
    if (point.multiplicity > 1) {
        hopf_point_withhold(&point, OBSTACLE_MULTIPLE_PAIR);
    } else if (!form->obstacle && !point.transversal) {
        form->obstacle = OBSTACLE_TANGENT;
        point.mu2 = point.T2 = NAN;
    }
    return point;
}
