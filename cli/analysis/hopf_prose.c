/* The result of --hopf in sentences. */
#include "cli/analysis/analysis.h"

enum { MOST_INTERVALS_NAMED = 5, MOST_POINTS_TOLD = 2, MOST_OTHERS_TOLD = 8 };

const char *criticality_name(enum criticality criticality) {
    static const char *const names[CRITICALITY_UNDEFINED + 1] = {[SUPERCRITICAL] = "supercritical",
                                                                 [SUBCRITICAL] = "subcritical",
                                                                 [DEGENERATE] = "degenerate"};
    return names[criticality];
}

const char *hopf_orbit_side(const struct hopf_point *point) {
    return point->mu2 > 0 ? "above" : point->mu2 < 0 ? "below" : NULL;
}

bool hopf_orbit_is_stable(const struct hopf_point *point) {
    return point->form.l1 < 0 && hopf_borders_stability(point);
}

static void tell_stable_intervals(struct document *prose, const char *subject, const char *name,
                                  const struct hopf_result *hopf) {
    const int count = hopf->stable.count;
    const struct interval *stable = hopf->stable.items;
    document_add(prose, BLOCK_ANSWER, "The %s is stable for %s", subject, name);
    for (int k = 0; k < count && k < MOST_INTERVALS_NAMED; k++)
        document_extend(prose, "%s from %.6g to %.6g",
                        k == 0           ? ""
                        : k + 1 == count ? " and again"
                                         : ",",
                        stable[k].lower, stable[k].upper);
    if (count > MOST_INTERVALS_NAMED)
        document_extend(prose, " and in %d more intervals up to %.6g", count - MOST_INTERVALS_NAMED,
                        stable[count - 1].upper);
    if (hopf->unstable_after)
        document_extend(prose, ", and for no longer delay");
    else if (stable[count - 1].upper == hopf->range.upper)
        document_extend(prose, ", where the range ends");
    document_extend(prose, ".");
}

static void tell_stability(struct document *prose, const char *subject, const char *name,
                           const struct hopf_result *hopf) {
    const struct interval range = hopf->followed;
    if (hopf->stable.count > 0 && isinf(hopf->stable.items[0].upper))
        document_add(prose, BLOCK_ANSWER, "The %s is stable for every delay %s.", subject, name);
    else if (hopf->stable.count > 0)
        tell_stable_intervals(prose, subject, name, hopf);
    else if (hopf->marginal)
        document_add(prose, BLOCK_ANSWER,
                     "A root stays on the imaginary axis as %s changes, so the equilibrium is at "
                     "best neutrally stable.",
                     name);
    else if (isinf(range.upper) || hopf->unstable_after)
        document_add(prose, BLOCK_ANSWER, "The %s is unstable for every delay %s%s.", subject, name,
                     hopf->points.count && hopf->points.items[0].value == 0 ? " above 0" : "");
    else
        document_add(prose, BLOCK_ANSWER, "The %s is unstable for %s from %.6g to %.6g.", subject,
                     name, range.lower, range.upper);
    if (hopf->points.count == 0)
        document_extend(prose, " There is no Hopf point%s.",
                        isinf(range.upper) ? "" : " in the range");
}

/* The state that swings most for its size. */
static int liveliest_state(const struct model *model, const struct hopf_point *point) {
    int best = point->form.reference;
    double most = 0;
    for (int i = 0; i < model->visible_count; i++) {
        const double swing =
            point->state[i] != 0 ? modulus(point->form.q[i]) / fabs(point->state[i]) : 0;
        if (swing > 1.000001 * most) {
            most = swing;
            best = i;
        }
    }
    return best;
}

static void tell_cycle(struct document *prose, const struct model *model, const char *name,
                       const struct hopf_point *point) {
    const bool above = point->mu2 > 0, subcritical = point->form.criticality == SUBCRITICAL;
    const int state = liveliest_state(model, point);
    document_extend(prose,
                    " At %s = %.6g %s cycle of period %.6g is born (a %s Hopf bifurcation); it "
                    "exists %s that value, and in it %s swings by about \u00b1%.4g*sqrt(",
                    name, point->value, hopf_orbit_is_stable(point) ? "a stable" : "an unstable",
                    2 * M_PI / point->form.omega, criticality_name(point->form.criticality),
                    hopf_orbit_side(point), model->state_names[state],
                    2 * modulus(point->form.q[state]) / sqrt(fabs(point->mu2)));
    if (above)
        document_extend(prose, "%s %c %.6g).", name, point->value < 0 ? '+' : '-',
                        fabs(point->value));
    else
        document_extend(prose, "%.6g - %s).", point->value, name);
    if (subcritical && hopf_borders_stability(point))
        document_extend(prose, " So a disturbance larger than that cycle may not die out, though "
                               "the equilibrium is stable there.");
}

static void tell_points(struct document *prose, const struct model *model, const char *name,
                        const struct hopf_result *hopf) {
    int told = 0;
    for (int k = 0; k < hopf->points.count && told < MOST_POINTS_TOLD; k++) {
        const struct hopf_point *point = &hopf->points.items[k];
        if (!hopf_borders_stability(point))
            continue;
        told++;
        if (hopf_orbit_side(point))
            tell_cycle(prose, model, name, point);
        else
            document_extend(prose,
                            " At %s = %.6g oscillations of period %.6g %s, but this is no simple "
                            "Hopf point (see below).",
                            name, point->value, 2 * M_PI / point->form.omega,
                            point->unstable_after > point->unstable_before   ? "begin to grow"
                            : point->unstable_after < point->unstable_before ? "stop growing"
                                                                             : "just persist");
    }
    if (told == 0 && hopf->points.count > 0)
        document_extend(prose, " Other roots are unstable at %s, so no stable cycle is born.",
                        hopf->points.count == 1 ? "its Hopf point" : "each Hopf point");
}

/* Those at which the equilibrium ends are among the cautions. */
static void tell_others(struct document *prose, const char *name, const struct hopf_result *hopf) {
    static const char *const sentences[BIFURCATION_KINK + 1] = {
        [BIFURCATION_BRANCH_POINT] =
            "a real root passes through zero, with no oscillation: another "
            "equilibrium crosses this one or branches off it; --branch follows both",
        [BIFURCATION_ESSENTIAL] =
            "the neutral terms reach the strength at which the essential "
            "spectrum decides stability: infinitely many roots reach the axis, "
            "and Hopf points are not listed from a thousandth short of it",
        [BIFURCATION_KINK] =
            "the equilibrium passes a kink of the equations (min, max, abs or if), "
            "where the roots jump; stability can change there with no Hopf point",
        [BIFURCATION_SIGN_CHANGE] =
            "a state of the equilibrium changes sign, which for a population means "
            "that it exists on one side only"};
    for (int k = 0; k < hopf->others.count; k++) {
        const struct bifurcation *other = &hopf->others.items[k];
        if (sentences[other->kind] && (k < MOST_OTHERS_TOLD || k + 1 == hopf->others.count))
            document_add(prose, BLOCK_PARAGRAPH, "At %s = %.8g %s.", name, other->value,
                         sentences[other->kind]);
    }
}

void hopf_write_answer(const struct hopf_analysis *hopf, struct result *result) {
    const struct model *model = hopf->outcome.model;
    const char *name = model->parameters[hopf->asked.parameter].name;
    tell_stability(result->prose, choice_subject(result->job.arena, &hopf->choice), name,
                   &hopf->feasible);
    tell_points(result->prose, model, name, &hopf->feasible);
    result_tell_cautions(result, CAUTION_INCOMPLETE);
    tell_others(result->prose, name, &hopf->feasible);
    for (int above = 0; above < 2; above++)
        if (hopf->dies_out[above] >= 0)
            document_add(result->prose, BLOCK_PARAGRAPH,
                         "At %s = %.8g, %s dies out: %s that value this equilibrium does not "
                         "exist, since %s would be negative.",
                         name,
                         above ? hopf->feasible.followed.upper : hopf->feasible.followed.lower,
                         model->state_names[hopf->dies_out[above]], above ? "above" : "below",
                         model->state_names[hopf->dies_out[above]]);
    result_tell_cautions(result, CAUTION_CUT_SHORT);
}
