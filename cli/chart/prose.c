#include "cli/chart/describe.h"

enum { MOST_LISTED = 40 };
static const double SAME_FREQUENCY = 1e-9; /* relative to the frequency */

/* "2 Hopf curves, 1 fold curve and ...". Empty if all the counts are zero. */
static const char *tally_text(struct arena *arena, const int *counts,
                              const struct chart_term *terms, int kinds, const char *noun) {
    const char *text = "";
    int left = 0;
    for (int kind = 0; kind < kinds; kind++)
        left += counts[kind] > 0;
    for (int kind = 0; kind < kinds; kind++)
        if (counts[kind])
            text = arena_format(arena, "%s%s%d %s %s%s", text,
                                !*text       ? ""
                                : --left > 1 ? ", "
                                             : " and ",
                                counts[kind], terms[kind].words, noun, counts[kind] > 1 ? "s" : "");
    return text;
}

const char *chart_share_text(struct arena *arena, double area) {
    return area < 0.9995 ? arena_format(arena, "%.3g%%", 100 * area) : "over 99.9%";
}

static void write_stability(const struct chart_view *view, struct document *prose) {
    const struct chart *chart = view->chart;
    int stable = 0, marginal = 0;
    double area = 0;
    bool several = false;
    for (int k = 0; k < chart->regions.count; k++) {
        const struct chart_region *region = &chart->regions.items[k];
        several |= region->equilibria.count > 1 && !region->equilibria.items[1].negative;
        if (chart_region_is_stable(region)) {
            stable++;
            area += region->area;
        } else if (region->equilibria.count && !region->equilibria.items[0].negative) {
            marginal += region->equilibria.items[0].stability.unstable == 0;
        }
    }
    const char *subject = several ? "an equilibrium" : "the equilibrium";
    if (stable == chart->regions.count && area > 0.999 && !chart->doubts)
        document_extend(prose, "%s is stable throughout.", subject);
    else if (stable == 1)
        document_extend(prose, "%s is stable in %s of the box.", subject,
                        chart_share_text(view->arena, area));
    else if (stable)
        document_extend(prose, "%s is stable in %d regions, which make up %s of the box.", subject,
                        stable, chart_share_text(view->arena, area));
    else if (marginal)
        document_extend(prose, "a root stays on the imaginary axis, so the linearisation does not "
                               "decide stability where no root is unstable.");
    else
        document_extend(prose, "no region was found in which the equilibrium is stable.");
}

static void write_answer(const struct chart_view *view, struct document *prose) {
    const struct chart *chart = view->chart;
    int curves[CURVE_LIMIT + 1] = {0}, special[CODIM2_CUSP + 1] = {0};
    for (int k = 0; k < chart->curves.count; k++)
        curves[chart->curves.items[k].kind]++;
    for (int k = 0; k < chart->special.count; k++)
        special[chart->special.items[k].kind]++;
    const struct interval *ranges = view->request->ranges;
    document_add(prose, BLOCK_ANSWER, "For %s from %g to %g and %s from %g to %g, ", view->names[0],
                 ranges[0].lower, ranges[0].upper, view->names[1], ranges[1].lower,
                 ranges[1].upper);
    (view->request->all ? chart_tell_attractors : write_stability)(view, prose);
    if (!chart->curves.count) {
        document_extend(prose, " No Hopf, fold or branch-point curve was found.");
        return;
    }
    document_extend(prose, " The chart has %s",
                    tally_text(view->arena, curves, chart_curve_terms, CURVE_LIMIT + 1, "curve"));
    if (chart->special.count)
        document_extend(
            prose, ", with %s",
            tally_text(view->arena, special, chart_special_terms, CODIM2_CUSP + 1, "point"));
    document_extend(prose, ".");
}

static const char *criticality_text(const struct chart_curve *curve) {
    bool seen[CRITICALITY_UNDEFINED + 1] = {false};
    for (int k = 0; k < curve->points.count; k++)
        seen[curve->points.items[k].criticality] = true;
    enum criticality first = 0;
    while (first < CRITICALITY_UNDEFINED && !seen[first])
        first++;
    return seen[SUPERCRITICAL] && seen[SUBCRITICAL] ? "both" : criticality_name(first);
}

static const char *place_text(struct arena *arena, const double at[2]) {
    return arena_format(arena, "(%.5g, %.5g)", at[0] + 0.0, at[1] + 0.0);
}

static const struct value *curve_summary(struct arena *arena, const struct chart_curve *curve) {
    const struct chart_point *points = curve->points.items;
    struct value *record = value_object(arena);
    const char *words = chart_curve_terms[curve->kind].words;
    value_put_string(record, "type",
                     curve->multiplicity > 1
                         ? arena_format(arena, "%s ×%d", words, curve->multiplicity)
                         : words);
    value_put_string(record, "from", place_text(arena, points[0].at));
    value_put_string(record, "to",
                     curve->closed ? "closed"
                                   : place_text(arena, points[curve->points.count - 1].at));
    double least = INFINITY, most = 0;
    for (int k = 0; k < curve->points.count; k++) {
        least = fmin(least, points[k].omega);
        most = fmax(most, points[k].omega);
    }
    if (curve->kind == CURVE_HOPF)
        value_put_string(record, "omega",
                         most - least < SAME_FREQUENCY * most
                             ? arena_format(arena, "%.4g", most)
                             : arena_format(arena, "%.3g to %.3g", least, most));
    value_put_string(record, "criticality", criticality_text(curve));
    return record;
}

static void write_curves(const struct chart_view *view, struct document *prose) {
    static const struct column columns[] = {{"type", "curve"},
                                            {"from", "from"},
                                            {"to", "to"},
                                            {"omega", "omega"},
                                            {"criticality", "criticality"},
                                            {0}};
    struct value *records = value_array(view->arena);
    bool multiple = false, limit = false;
    for (int k = 0; k < view->chart->curves.count; k++) {
        const struct chart_curve *curve = &view->chart->curves.items[k];
        value_append(records, curve_summary(view->arena, curve));
        multiple |= curve->multiplicity > 1;
        limit |= curve->kind == CURVE_LIMIT;
    }
    if (!records->members.count)
        return;
    document_add(prose, BLOCK_PARAGRAPH, "The curves, with their ends as (%s, %s).", view->names[0],
                 view->names[1]);
    if (multiple)
        document_extend(prose, " Where several roots cross together (×2, ×3, ...), as symmetry "
                               "makes them, there is no simple normal form.");
    if (limit)
        document_extend(
            prose,
            " At a limit curve the equilibrium grows without bound, drops to zero, or comes to "
            "where the equations are not smooth.");
    document_add_table(prose, records, columns,
                       (struct table_style){5, .most_records = MOST_LISTED});
}

static const char *region_verdict(struct arena *arena, const struct chart_region *region) {
    int stable = 0, count = 0;
    for (int k = 0; k < region->equilibria.count && !region->equilibria.items[k].negative; k++) {
        stable += stability_is_stable(region->equilibria.items[k].stability);
        count++;
    }
    if (count > 1)
        return arena_format(arena, "%d equilibria, %d stable", count, stable);
    if (count == 0)
        return region->equilibria.count ? "no positive equilibrium" : "it does not exist";
    return stable                                           ? "stable"
           : region->equilibria.items[0].stability.unstable ? "unstable"
                                                            : "marginal";
}

const char *chart_region_words(const struct chart_view *view, const struct chart_region *region) {
    const int unstable =
        region->equilibria.count == 1 ? region->equilibria.items[0].stability.unstable : 0;
    if (unstable > 0)
        return arena_format(view->arena, "%d unstable root%s", unstable, unstable > 1 ? "s" : "");
    return region->equilibria.count ? region_verdict(view->arena, region) : "none";
}

static void write_regions(const struct chart_view *view, struct document *prose) {
    static const struct column columns[] = {
        {"label", "unstable roots"}, {"at", ""}, {"share", "% of box"}, {"remark", "there"}, {0}};
    struct value *records = value_array(view->arena);
    int checks = 0;
    bool negative = false;
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < view->chart->regions.count; k++) {
            const struct chart_region *region = &view->chart->regions.items[k];
            if (chart_region_is_stable(region) == (pass == 1))
                continue;
            struct value *record = value_add_object(records, NULL);
            value_put_string(record, "label", chart_region_label(view, region));
            value_put(record, "at", chart_at(view, region->at));
            value_put_number(record, "share", round(region->area * 1e5) / 1e3);
            value_put_format(record, "remark", "%s%s", region_verdict(view->arena, region),
                             region->confirmed ? "" : " (not confirmed)");
            checks += region->checks;
            negative |= region->equilibria.count &&
                        region->equilibria.items[region->equilibria.count - 1].negative;
        }
    document_add(prose, BLOCK_PARAGRAPH,
                 "The regions, each with a point inside it. The roots were counted directly at %d "
                 "points%s.",
                 checks,
                 view->chart->doubts & DOUBT_COUNTS ? "" : ", and the counts fit the curves");
    if (negative)
        document_extend(
            prose, " A count in brackets is that of an equilibrium with a negative population.");
    document_add_table(prose, records, columns,
                       (struct table_style){7, .most_records = MOST_LISTED});
}

static void write_special(const struct chart_view *view, enum codim2_kind kind,
                          struct document *prose) {
    static const struct column columns[][7] = {
        [CODIM2_DOUBLE_HOPF] = {{"at", ""},
                                {"omega1", "omega1"},
                                {"omega2", "omega2"},
                                {"theta", "theta"},
                                {"delta", "delta"}},
        [CODIM2_GENERALIZED_HOPF] = {{"at", ""}, {"omega", "omega"}, {"l2", "l2"}},
        [CODIM2_ZERO_HOPF] = {{"at", ""}, {"omega", "omega"}},
        [CODIM2_BOGDANOV_TAKENS] = {{"at", ""}},
        [CODIM2_CUSP] = {{"at", ""}},
    };
    static const char *const introductions[] = {
        [CODIM2_DOUBLE_HOPF] = "Double Hopf points (HH), where two oscillations set in together. "
                               "Each one's effect on the other, relative to its effect on itself, "
                               "is theta and delta.",
        [CODIM2_GENERALIZED_HOPF] = "Generalized Hopf points (GH), where supercritical turns into "
                                    "subcritical. Nearby two cycles coexist; if l2 < 0 the larger "
                                    "one attracts, unless other roots are unstable.",
        [CODIM2_ZERO_HOPF] = "Zero-Hopf points (ZH), where a real root and a pair cross together.",
        [CODIM2_BOGDANOV_TAKENS] = "Bogdanov-Takens points (BT), where a Hopf curve ends as its "
                                   "frequency falls to zero.",
        [CODIM2_CUSP] = "Cusps (CP), where two folds meet.",
    };
    struct value *records = value_array(view->arena);
    bool resonant = false;
    for (int k = 0; k < view->chart->special.count; k++)
        if (view->chart->special.items[k].kind == kind) {
            chart_put_special(value_add_object(records, NULL), view,
                              &view->chart->special.items[k]);
            resonant |= view->chart->special.items[k].resonance > 0;
        }
    if (!records->members.count)
        return;
    document_add(prose, BLOCK_PARAGRAPH, "%s", introductions[kind]);
    if (resonant)
        document_extend(prose, " Where omega2 is 1, 2 or 3 times omega1, they resonate, and these "
                               "numbers do not decide what happens.");
    document_add_table(prose, records, columns[kind],
                       (struct table_style){8, .most_records = MOST_LISTED});
}

void chart_write_prose(const struct chart_view *view, struct result *result) {
    write_answer(view, result->prose);
    result_tell_cautions(result, CAUTION_INCOMPLETE);
    (view->request->all ? chart_list_attractors : write_regions)(view, result->prose);
    write_curves(view, result->prose);
    for (enum codim2_kind kind = 0; kind <= CODIM2_CUSP; kind++)
        write_special(view, kind, result->prose);
}
