/* --verify. */
#include <limits.h>

#include "cli/analysis/analysis.h"

static void write_answer(const int counts[FINDING_COUNT], int fewest_digits,
                         struct document *prose) {
    if (counts[FINDING_DISAGREES])
        document_add(prose, BLOCK_ANSWER,
                     "True orbits contradict the normal form at %d of the Hopf points.",
                     counts[FINDING_DISAGREES]);
    else if (counts[FINDING_INCONCLUSIVE])
        document_add(prose, BLOCK_ANSWER,
                     "At %d of the Hopf points, true orbits could not be measured well enough to "
                     "confirm the normal form.",
                     counts[FINDING_INCONCLUSIVE]);
    else if (counts[FINDING_AGREES])
        document_add(prose, BLOCK_ANSWER,
                     "True orbits confirm the normal form%s, to %d digits or more.",
                     counts[FINDING_AGREES] > 1
                         ? arena_format(prose->arena, " at %d Hopf points", counts[FINDING_AGREES])
                         : "",
                     fewest_digits);
    else
        document_add(prose, BLOCK_ANSWER, "There is no normal form to check against true orbits.");
    if (counts[FINDING_DEGENERATE])
        document_extend(prose, " %d degenerate Hopf point%s left out.", counts[FINDING_DEGENERATE],
                        counts[FINDING_DEGENERATE] > 1 ? "s are" : " is");
    if (counts[FINDING_TOO_UNSTABLE])
        document_extend(prose, " Left out, with more than %d other unstable roots: %d.",
                        VERIFY_MOST_UNSTABLE, counts[FINDING_TOO_UNSTABLE]);
}

static void put_comparison(struct value *record, const struct verified_point *point, int which) {
    value_put_number(record, "predicted", point->predicted[which]);
    value_put_number(record, "measured", point->measured.values[which]);
    value_put_number(record, "error", point->measured.errors[which]);
    value_put_number(record, "digits", point->digits[which]);
}

void verification_describe(const struct verification *verification, const char *parameter,
                           struct result *result) {
    static const char *const coefficients[COEFFICIENT_COUNT] = {"mu2", "T2", "beta2"};
    static const char *const findings[FINDING_COUNT] = {"agrees", "disagrees", "inconclusive",
                                                        "degenerate", "too-unstable"};
    const struct column columns[] = {{"value", parameter},       {"coefficient", ""},
                                     {"predicted", "predicted"}, {"measured", "measured"},
                                     {"digits", "digits"},       {0}};
    struct value *records = value_add_array(result->data, "verify"),
                 *rows = value_array(records->arena);
    int counts[FINDING_COUNT] = {0}, fewest_digits = INT_MAX;
    for (int k = 0; k < verification->points.count; k++) {
        const struct verified_point *point = &verification->points.items[k];
        struct value *record = value_add_object(records, NULL);
        value_put_number(record, "value", point->value);
        for (int which = 0; which < COEFFICIENT_COUNT && point->is_measured; which++) {
            struct value *row = value_add_object(rows, NULL);
            value_put_number(row, "value", point->value);
            value_put_string(row, "coefficient", coefficients[which]);
            put_comparison(row, point, which);
            put_comparison(value_add_object(record, coefficients[which]), point, which);
            fewest_digits = (int)smaller(fewest_digits, point->digits[which]);
        }
        value_put_string(record, "finding", findings[point->finding]);
        counts[point->finding]++;
    }
    write_answer(counts, fewest_digits, result->prose);
    document_add_table(result->prose, rows, columns, (struct table_style){.digits = 8});
    if (rows->members.count)
        document_add(
            result->prose, BLOCK_PARAGRAPH,
            "The measured values come from the parameter, the period and the Floquet multiplier "
            "of small periodic orbits, extrapolated to zero amplitude.");
}

enum exit_status verify_run(struct session *session, struct result *result) {
    const struct hopf_analysis *hopf = session_find_result(session, "hopf")->hopf;
    const struct hopf_result *told =
        session->format == FORMAT_TEXT ? &hopf->feasible : &hopf->found;
    struct verification verification;
    const bool verified =
        driver_verify(&result->job, hopf, told->points.items, told->points.count, &verification);
    if (verified)
        verification_describe(&verification, session->model->parameters[hopf->asked.parameter].name,
                              result);
    return result_accept(result, verified, &verification.outcome);
}
