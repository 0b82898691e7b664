/* The result of --hopf in sentences. */
#include "cli/analysis/hopf_parts.h"
#include "runtime/base/numbers.h"

enum { MOST_INTERVALS_NAMED = 5, MOST_POINTS_TOLD = 2, MOST_REMARKS = 4 };

const char *hopf_orbit_side(const struct hopf_point *point) {
    return point->mu2 > 0 ? "above" : point->mu2 < 0 ? "below" : NULL;
}

bool hopf_orbit_is_stable(const struct hopf_point *point) {
    return point->form.l1 < 0 && (point->unstable_before == 0 || point->unstable_after == 0);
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
                    2 * M_PI / point->form.omega, subcritical ? "subcritical" : "supercritical",
                    hopf_orbit_side(point), model->state_names[state],
                    2 * modulus(point->form.q[state]) / sqrt(fabs(point->mu2)));
    if (above)
        document_extend(prose, "%s %c %.6g).", name, point->value < 0 ? '+' : '-',
                        fabs(point->value));
    else
        document_extend(prose, "%.6g - %s).", point->value, name);
    if (subcritical && (point->unstable_before == 0 || point->unstable_after == 0))
        document_extend(prose, " So a disturbance larger than that cycle may not die out, though "
                               "the equilibrium is stable there.");
}

static void tell_points(struct document *prose, const struct model *model, const char *name,
                        const struct hopf_result *hopf) {
    int told = 0;
    for (int k = 0; k < hopf->points.count && told < MOST_POINTS_TOLD; k++) {
        const struct hopf_point *point = &hopf->points.items[k];
        if (point->unstable_before != 0 && point->unstable_after != 0)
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

static void tell_bifurcation(struct document *prose, const struct model *model, const char *name,
                             const struct bifurcation *other) {
    static const char *const sentences[] = {
        [BIFURCATION_FOLD] =
            "the equilibrium merges with another and ends (a fold), so nothing is said "
            "of values beyond; --branch follows it round",
        [BIFURCATION_PITCHFORK] =
            "the equilibrium and its twin merge into a third and end (a pitchfork), so nothing is "
            "said of values beyond; --branch follows all three",
        [BIFURCATION_EXTINCTION] =
            "a state of the equilibrium drops steeply to zero, where it ends, "
            "so nothing is said of values beyond",
        [BIFURCATION_BRANCH_POINT] =
            "a real root passes through zero, with no oscillation: another "
            "equilibrium crosses this one or branches off it; --branch follows both",
        [BIFURCATION_UNBOUNDED] = "the equilibrium is lost: it grows without bound",
        [BIFURCATION_LOST] = "the equilibrium is lost: the equations stop being defined or smooth "
                             "there, so nothing is said of values beyond",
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
    const bool ends = other->kind == BIFURCATION_FOLD || other->kind == BIFURCATION_PITCHFORK ||
                      other->kind == BIFURCATION_EXTINCTION || other->kind == BIFURCATION_LOST ||
                      other->kind == BIFURCATION_UNBOUNDED;
    document_add(prose, ends ? BLOCK_CAUTION : BLOCK_PARAGRAPH, "At %s = %.8g", name, other->value);
    if (other->kind == BIFURCATION_FOLD)
        document_extend(prose, " (%s)", model_state_text(prose->arena, model, other->state));
    document_extend(prose, " %s.", sentences[other->kind]);
}

void hopf_give_answer(struct document *prose, const struct model *model, const char *subject,
                      const struct hopf_result *hopf) {
    const char *name = model->parameters[hopf->parameter].name;
    tell_stability(prose, subject, name, hopf);
    tell_points(prose, model, name, hopf);
    if (!hopf->complete)
        document_add(prose, BLOCK_CAUTION,
                     "The list may be incomplete, and the stable intervals with it: part of the "
                     "range could not be cleared, or the crossings found do not account for the "
                     "number of unstable roots. Try a smaller range, and check with --roots.");
    for (int k = 0; k < hopf->others.count; k++)
        if (k < 2 * MOST_REMARKS || k + 1 == hopf->others.count)
            tell_bifurcation(prose, model, name, &hopf->others.items[k]);
    for (int above = 0; above < 2; above++)
        if (above ? hopf->cut_above : hopf->cut_below)
            document_add(prose, BLOCK_CAUTION,
                         "The rates at the equilibrium grow steeply towards a pole, so Hopf points "
                         "are sought only as far as %s = %.8g.",
                         name, above ? hopf->followed.upper : hopf->followed.lower);
}

static const char *obstacle_text(const struct hopf_point *point) {
    static const char *const texts[] = {
        [OBSTACLE_MULTIPLE_PAIR] = "several pairs of roots cross together, as they do in a "
                                   "symmetric model, so no simple normal form applies",
        [OBSTACLE_ZERO_ROOT] = "a root is zero as the pair crosses (a zero-Hopf point, or a "
                               "continuum of equilibria), so no simple normal form applies",
        [OBSTACLE_RESONANCE] = "a second pair with twice the frequency is on the axis too (a 1:2 "
                               "resonance), so no simple normal form applies",
        [OBSTACLE_SECOND_PAIR] = "a second pair of roots is on the axis too (a double Hopf point), "
                                 "so no simple normal form applies",
        [OBSTACLE_NOT_SMOOTH] = "the equations are not smooth at the equilibrium, so there is no "
                                "normal form",
        [OBSTACLE_TANGENT] = "the pair meets the axis with no speed across it, so the side and the "
                             "size of a cycle do not follow from the normal form"};
    if (point->form.obstacle)
        return texts[point->form.obstacle];
    return point->form.criticality == DEGENERATE
               ? "the first Lyapunov coefficient l1 is zero within its error, so the point is "
                 "degenerate: terms up to third order do not decide whether a cycle is born"
               : NULL;
}

void hopf_add_remarks(struct document *prose, const struct model *model,
                      const struct hopf_result *hopf) {
    const char *name = model->parameters[hopf->parameter].name, *latest = NULL;
    int remarks = 0;
    for (int k = 0; k < hopf->points.count && remarks < MOST_REMARKS; k++) {
        const char *text = obstacle_text(&hopf->points.items[k]);
        if (!text || text == latest)
            continue;
        int alike = 0;
        for (int j = k + 1; j < hopf->points.count; j++)
            alike += obstacle_text(&hopf->points.items[j]) == text &&
                     hopf->points.items[j].value > (1 + 1e-9) * hopf->points.items[k].value;
        document_add(prose, BLOCK_CAUTION, "At %s = %.8g%s %s.", name, hopf->points.items[k].value,
                     alike ? arena_format(prose->arena, " (and %d more)", alike) : "", text);
        latest = text;
        remarks++;
    }
    if (!hopf->every_delay || !hopf->unstable_after)
        return;
    document_add(prose, BLOCK_PARAGRAPH,
                 "Each Hopf point recurs whenever the delay grows by its period. The list stops at "
                 "%s = %g, since no later one can bring stability back.",
                 name, hopf->range.upper);
    document_advise(prose, "--hopf %s=FROM:TO lists more.", name);
}
