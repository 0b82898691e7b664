/* Normal forms against small true orbits. */
#include "driver/hopf.h"

enum { NEEDED_DIGITS = 4, MOST_DIGITS = 10 };
/* A gap of so many of the measurement's own errors is a contradiction. */
static const double SIGNIFICANT_ERRORS = 30;
/* T2 may vanish, so it counts as no smaller than this part of beta2 / omega, which has its units.
 */
static const double LEAST_T2 = 1e-3;

static enum finding compare(const struct hopf_point *point, struct verified_point *check) {
    bool agrees = true, contradicts = false;
    for (int k = 0; k < COEFFICIENT_COUNT; k++) {
        const double gap = fabs(check->measured.values[k] - check->predicted[k]);
        const double least =
            k == COEFFICIENT_T2 ? LEAST_T2 * fabs(point->beta2) / point->form.omega : 0;
        const double digits = floor(-log10(gap / larger(fabs(check->predicted[k]), least)));
        check->digits[k] = (int)larger(0, smaller(MOST_DIGITS, digits));
        agrees &= check->digits[k] >= NEEDED_DIGITS;
        contradicts |= check->digits[k] < NEEDED_DIGITS &&
                       gap > SIGNIFICANT_ERRORS * check->measured.errors[k];
    }
    return agrees ? FINDING_AGREES : contradicts ? FINDING_DISAGREES : FINDING_INCONCLUSIVE;
}

static struct verified_point verify(struct arena *arena, const struct hopf_analysis *hopf,
                                    const struct hopf_point *point) {
    struct verified_point check = {point->value, FINDING_DEGENERATE,
                                   .predicted = {point->mu2, point->T2, point->beta2}};
    if (smaller(point->unstable_before, point->unstable_after) > VERIFY_MOST_UNSTABLE) {
        check.finding = FINDING_TOO_UNSTABLE;
    } else if (hopf_has_normal_form(point) && point->form.criticality != DEGENERATE) {
        check.is_measured = orbit_measure_hopf(arena, hopf->outcome.model, hopf->asked.parameter,
                                               point, &check.measured);
        check.finding = check.is_measured ? compare(point, &check) : FINDING_INCONCLUSIVE;
    }
    return check;
}

bool driver_verify(const struct job *job, const struct hopf_analysis *hopf,
                   const struct hopf_point *points, int count, struct verification *result) {
    *result = (struct verification){.outcome.model = hopf->outcome.model};
    struct outcome *outcome = &result->outcome;
    if (!orbit_model_supported(outcome->model, &outcome->failure) ||
        !model_prepare(outcome->model, ORBIT_KERNELS | FAMILY_KERNELS, &outcome->failure))
        return false;
    bool confirmed = true;
    for (int k = 0; k < count; k++) {
        const struct verified_point check = verify(job->arena, hopf, &points[k]);
        confirmed &= check.finding != FINDING_DISAGREES && check.finding != FINDING_INCONCLUSIVE;
        LIST_PUSH(job->arena, result->points, check);
        progress_report(job->progress, (k + 1.0) / count);
    }
    if (!confirmed)
        caution_add(job->arena, &outcome->cautions, CAUTION_FAILED,
                    "true orbits did not confirm every normal form");
    return true;
}
