#include "cli/orbits/verify.h"

#include "cli/orbits/actions.h"
#include "cli/output/progress_bar.h"
#include "runtime/periodic/measure.h"

enum { NEEDED_DIGITS = 4, MOST_DIGITS = 10, MOST_UNSTABLE = 24 };
static const char *const coefficient_names[COEFFICIENT_COUNT] = {"mu2", "T2", "beta2"};

enum finding { AGREES, DISAGREES, INCONCLUSIVE, SKIPPED, TOO_UNSTABLE, FINDING_COUNT };

struct check {
    struct arena *arena;
    struct value *records, *rows;
    int counts[FINDING_COUNT];
    int fewest_digits;
};

/* A T2 that is all but zero is compared with the growth in one radian instead. */
static double coefficient_size(const struct hopf_point *point, int which, double predicted) {
    return which == COEFFICIENT_T2
               ? larger(fabs(predicted), 1e-3 * fabs(point->beta2) / point->form.omega)
               : fabs(predicted);
}

static enum finding compare(struct check *check, const struct hopf_point *point,
                            const struct hopf_measurement *measured, struct value *record) {
    const double predicted[COEFFICIENT_COUNT] = {point->mu2, point->T2, point->beta2};
    bool agrees = true, contradicts = false;
    for (int which = 0; which < COEFFICIENT_COUNT; which++) {
        const double gap = fabs(measured->values[which] - predicted[which]);
        const double size = coefficient_size(point, which, predicted[which]);
        const int digits = (int)larger(0, smaller(MOST_DIGITS, floor(-log10(gap / size))));
        agrees &= digits >= NEEDED_DIGITS;
        contradicts |= digits < NEEDED_DIGITS && gap > 30 * measured->errors[which];
        check->fewest_digits = digits < check->fewest_digits ? digits : check->fewest_digits;
        struct value *pair = value_object(check->arena), *row = value_object(check->arena);
        value_put_number(row, "value", point->value);
        value_put_string(row, "coefficient", coefficient_names[which]);
        for (int k = 0; k < 2; k++) {
            struct value *object = k ? row : pair;
            value_put_number(object, "predicted", predicted[which]);
            value_put_number(object, "measured", measured->values[which]);
            value_put_number(object, "error", measured->errors[which]);
            value_put_number(object, "digits", digits);
        }
        value_put(record, coefficient_names[which], pair);
        value_append(check->rows, row);
    }
    return agrees ? AGREES : contradicts ? DISAGREES : INCONCLUSIVE;
}

static void check_point(struct check *check, const struct result *hopf,
                        const struct hopf_point *point) {
    static const char *const keys[] = {"agrees", "disagrees", "inconclusive", "degenerate",
                                       "too-unstable"};
    struct value *record = value_object(check->arena);
    value_put_number(record, "value", point->value);
    struct hopf_measurement measured;
    enum finding finding = SKIPPED;
    if (smaller(point->unstable_before, point->unstable_after) > MOST_UNSTABLE)
        finding = TOO_UNSTABLE;
    else if (point->form.criticality <= SUBCRITICAL && isfinite(point->mu2))
        finding =
            orbit_measure_hopf(check->arena, hopf->model, hopf->hopf->parameter, point, &measured)
                ? compare(check, point, &measured, record)
                : INCONCLUSIVE;
    value_put_string(record, "finding", keys[finding]);
    value_append(check->records, record);
    check->counts[finding]++;
}

static void write_prose(const struct check *check, const char *parameter, struct document *prose) {
    const struct column columns[] = {{"value", parameter},       {"coefficient", ""},
                                     {"predicted", "predicted"}, {"measured", "measured"},
                                     {"digits", "digits"},       {0}};
    const int *counts = check->counts;
    if (counts[DISAGREES])
        document_add(prose, BLOCK_ANSWER,
                     "True orbits contradict the normal form at %d of the Hopf points.",
                     counts[DISAGREES]);
    else if (counts[INCONCLUSIVE])
        document_add(prose, BLOCK_ANSWER,
                     "At %d of the Hopf points, true orbits could not be measured well enough to "
                     "confirm the normal form.",
                     counts[INCONCLUSIVE]);
    else if (counts[AGREES])
        document_add(
            prose, BLOCK_ANSWER, "True orbits confirm the normal form%s, to %d digits or more.",
            counts[AGREES] > 1 ? arena_format(check->arena, " at %d Hopf points", counts[AGREES])
                               : "",
            check->fewest_digits);
    else
        document_add(prose, BLOCK_ANSWER, "There is no normal form to check against true orbits.");
    if (counts[SKIPPED])
        document_extend(prose, " %d degenerate Hopf point%s left out.", counts[SKIPPED],
                        counts[SKIPPED] > 1 ? "s are" : " is");
    if (counts[TOO_UNSTABLE])
        document_extend(prose, " Left out, with more than %d other unstable roots: %d.",
                        MOST_UNSTABLE, counts[TOO_UNSTABLE]);
    if (!check->rows->members.count)
        return;
    document_add_table(prose, check->rows, columns, RECORDS_AS_ROWS, 8);
    document_add(
        prose, BLOCK_PARAGRAPH,
        "The measured values come from the parameter, the period and the Floquet multiplier "
        "of small periodic orbits, extrapolated to zero amplitude.");
}

enum exit_status verify_describe(struct session *session, const struct result *hopf,
                                 struct result *result) {
    struct arena *arena = session->arena;
    struct failure failure;
    if (!orbit_model_supported(hopf->model, &failure) ||
        !model_prepare(hopf->model, ORBIT_KERNELS | FAMILY_KERNELS, &failure)) {
        document_add(result->prose, BLOCK_PARAGRAPH,
                     "The normal form was not checked against true orbits: %s.", failure.message);
        return EXIT_NO_RESULT;
    }
    struct check check = {arena, value_array(arena), value_array(arena),
                          .fewest_digits = MOST_DIGITS};
    struct progress_bar bar;
    struct progress *progress = progress_bar_start(&bar, "verify");
    for (int k = 0; k < hopf->hopf->points.count; k++) {
        check_point(&check, hopf, &hopf->hopf->points.items[k]);
        progress_report(progress, (k + 1.0) / hopf->hopf->points.count);
    }
    progress_bar_clear(&bar);
    write_prose(&check, hopf->model->parameters[hopf->hopf->parameter].name, result->prose);
    value_put(result->data, "verify", check.records);

    return check.counts[DISAGREES] || check.counts[INCONCLUSIVE] ? EXIT_NO_RESULT : EXIT_ANSWER;
}

enum exit_status verify_run(struct session *session, const char *argument, struct result *result) {
    (void)argument;
    for (int r = 0; r < session->results.count; r++) {
        const struct result *hopf = session->results.items[r];
        if (!hopf->hopf)
            continue;
        struct failure failure;
        if (!orbit_model_supported(hopf->model, &failure))
            return session_fail(&failure);
        if (verify_describe(session, hopf, result) == EXIT_ANSWER)
            return EXIT_ANSWER;
    }
    return session_error(EXIT_NO_RESULT, "true orbits did not confirm every normal form");
}
