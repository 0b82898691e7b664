/* The diagram in words and tables. */
#include "cli/orbits/orbits.h"

enum { MOST_SENTENCES = 5, MOST_SPECIALS = 24, MOST_NAMED_STATES = 3 };

/* A state of an equilibrium or the period of a cycle, between the points of a stretch. */
static double quantity_at(const struct diagram_branch *branch, struct stable_stretch stretch,
                          int state, double value) {
    const struct diagram_point *points = branch->points.items;
    const bool rising = points[stretch.last].at.value > points[stretch.first].at.value;
    int k = stretch.first;
    while (k + 1 < stretch.last && (points[k + 1].at.value < value) == rising)
        k++;
    const struct solution *a = &points[k].at, *b = &points[k + 1].at;
    const double share = larger(
        0, smaller(1, a->value == b->value ? 0 : (value - a->value) / (b->value - a->value)));
    if (branch->cycles && isinf(a->period + b->period))
        return share == 0 ? a->period : share == 1 ? b->period : smaller(a->period, b->period);
    return branch->cycles ? (1 - share) * a->period + share * b->period
                          : (1 - share) * a->min[state] + share * b->min[state];
}

static const char *change_text(const struct diagram_view *view, struct stable_stretch stretch,
                               int state, struct interval range) {
    const struct diagram_branch *branch = &view->diagram->branches.items[stretch.branch];
    double ends[2] = {quantity_at(branch, stretch, state, range.lower),
                      quantity_at(branch, stretch, state, range.upper)};
    const char *texts[2];
    for (int k = 0; k < 2; k++)
        texts[k] =
            isinf(ends[k])
                ? "infinity"
                : arena_format(view->arena, "%.3g",
                               fabs(ends[k]) <= 1e-4 * fabs(ends[!k]) && !branch->cycles ? 0
                                                                                         : ends[k]);
    for (int k = stretch.first; k <= stretch.last; k += stretch.last - stretch.first) {
        const struct diagram_bifurcation *bifurcation = branch->points.items[k].bifurcation;
        if (bifurcation && bifurcation->blurred &&
            (bifurcation->at.value == range.lower || bifurcation->at.value == range.upper))
            texts[bifurcation->at.value == range.upper] = "that of a canard";
    }
    return strcmp(texts[0], texts[1]) ? arena_format(view->arena, "%s to %s", texts[0], texts[1])
                                      : texts[0];
}

/* " without y", where a solution lacks some of a few populations. */
static const char *absence(const struct diagram_view *view, struct stable_stretch stretch) {
    const struct diagram_point *points = view->diagram->branches.items[stretch.branch].points.items;
    const struct solution *at = &points[(stretch.first + stretch.last) / 2].at;
    if (!view->diagram->populations)
        return "";
    return at->negative ? " with a negative state"
                        : document_absence_text(view->arena, view->model, at->max);
}

static const char *attractor_details(const struct diagram_view *view, struct stable_stretch stretch,
                                     struct interval range) {
    struct arena *arena = view->arena;
    if (view->diagram->branches.items[stretch.branch].cycles)
        return arena_format(arena, "period %s%s", change_text(view, stretch, 0, range),
                            absence(view, stretch));
    const char *text = NULL;
    for (int i = 0; i < view->model->visible_count && i < MOST_NAMED_STATES; i++)
        text = document_join(arena, text, ", ",
                             arena_format(arena, "%s = %s", view->model->state_names[i],
                                          change_text(view, stretch, i, range)));
    return view->model->visible_count > MOST_NAMED_STATES ? arena_format(arena, "%s, ...", text)
                                                          : text;
}

/* "a stable equilibrium and 2 stable cycles" */
static const char *attractor_summary(const struct diagram_view *view, const struct regime *regime) {
    static const char *const nouns[2][2] = {{"equilibrium", "equilibria"}, {"cycle", "cycles"}};
    struct arena *arena = view->arena;
    const char *text = NULL;
    for (int cycles = 0; cycles < 2; cycles++) {
        const struct stable_stretch *last = NULL;
        int count = 0;
        for (int a = 0; a < regime->attractors.count; a++)
            if (view->diagram->branches.items[regime->attractors.items[a].branch].cycles ==
                cycles) {
                last = &regime->attractors.items[a];
                count++;
            }
        if (last)
            text = document_join(
                arena, text, " and ",
                count > 1
                    ? arena_format(arena, "%d stable %s", count, nouns[cycles][1])
                    : arena_format(arena, "a stable %s%s", nouns[cycles][0], absence(view, *last)));
    }
    return text ? text : "no stable equilibrium or cycle that could be found";
}

static const char *coexistence(const struct regime *regime) {
    return regime->attractors.count == 2 ? "bistability" : "multistability";
}

/* Neighbouring ranges that read the same are told as one; the table has the difference. */
static void write_answer(const struct diagram_view *view) {
    const struct diagram *diagram = view->diagram;
    document_add(view->prose, BLOCK_ANSWER, "For %s from", view->parameter);
    bool coexist = false;
    for (int r = 0, written = 0; r < diagram->regimes.count; r++) {
        const struct regime *regime = &diagram->regimes.items[r];
        const char *summary = attractor_summary(view, regime);
        const bool several = regime->attractors.count > 1;
        while (r + 1 < diagram->regimes.count &&
               strcmp(summary, attractor_summary(view, &diagram->regimes.items[r + 1])) == 0)
            r++;
        if (written++ == MOST_SENTENCES)
            document_extend(view->prose, " The table has the rest.");
        if (written > MOST_SENTENCES && (!several || coexist))
            continue;
        document_extend(view->prose, "%s %.6g to %.6g there %s %s", written > 1 ? " From" : "",
                        regime->range.lower, diagram->regimes.items[r].range.upper,
                        several ? "are" : "is", summary);
        if (several)
            document_extend(view->prose, " (%s%s)", coexistence(regime),
                            coexist ? "" : ": the history decides which is reached");
        document_extend(view->prose, ".");
        coexist |= several;
    }
}

static const char *gap_details(const struct diagram_view *view, struct interval range) {
    for (int t = 0; t < view->diagram->trials.count; t++) {
        const struct diagram_trial *trial = &view->diagram->trials.items[t];
        if (trial->value <= range.lower || trial->value >= range.upper || trial->failure)
            continue;
        if (trial->state)
            return arena_format(view->arena, "a simulation at %.6g ends at %s", trial->value,
                                model_state_text(view->arena, view->model, trial->state));
        if (trial->outcome == ATTRACTOR_CYCLE)
            return arena_format(view->arena, "a simulation at %.6g finds a cycle", trial->value);
        if (trial->outcome == ATTRACTOR_APERIODIC)
            return arena_format(view->arena, "a simulation at %.6g is aperiodic", trial->value);
    }
    return "";
}

static void write_regimes(const struct diagram_view *view) {
    const struct column columns[] = {
        {"from", arena_format(view->arena, "%s from", view->parameter)},
        {"to", "to"},
        {"name", "attracts"},
        {"details", ""},
        {0}};
    struct value *records = value_array(view->arena);
    for (int r = 0; r < view->diagram->regimes.count; r++) {
        const struct regime *regime = &view->diagram->regimes.items[r];
        for (int a = 0; a < regime->attractors.count || !a; a++) {
            struct value *record = value_add_object(records, NULL);
            value_put_number(record, "from", regime->range.lower);
            value_put_number(record, "to", regime->range.upper);
            if (!regime->attractors.count) {
                value_put_string(record, "name", "none found");
                value_put_string(record, "details", gap_details(view, regime->range));
                break;
            }
            const struct stable_stretch stretch = regime->attractors.items[a];
            value_put_format(record, "name", "%s%s %s", a ? "and " : "",
                             view->diagram->branches.items[stretch.branch].cycles ? "cycle"
                                                                                  : "equilibrium",
                             branch_name(view->arena, view->diagram, stretch.branch));
            value_put_string(record, "details", attractor_details(view, stretch, regime->range));
        }
    }
    document_add_table(view->prose, records, columns, (struct table_style){.digits = 7});
}

static const char *special_details(const struct diagram_view *view,
                                   const struct diagram_bifurcation *bifurcation) {
    static const char *const criticalities[] = {"supercritical, ", "subcritical, ", "degenerate, ",
                                                ""};
    struct arena *arena = view->arena;
    if (bifurcation->blurred)
        return "in a canard explosion";
    if (isnan(bifurcation->at.period))
        return model_state_text(arena, view->model, bifurcation->at.min);
    const char *kind =
        !bifurcation->hopf ? ""
        : bifurcation->hopf->multiplicity > 1
            ? arena_format(arena, "%d pairs of roots, ", bifurcation->hopf->multiplicity)
            : criticalities[bifurcation->hopf->form.criticality];
    return arena_format(arena, "%speriod %.6g%s", kind, bifurcation->at.period,
                        bifurcation->kind == BIFURCATION_TORUS
                            ? arena_format(arena, ", angle %.4g", bifurcation->angle)
                            : "");
}

static bool bounds_a_regime(const struct diagram *diagram,
                            const struct diagram_bifurcation *bifurcation) {
    for (int r = 1; r < diagram->regimes.count; r++)
        if (diagram->regimes.items[r].range.lower == bifurcation->at.value)
            return true;
    return false;
}

static int count_specials_of_cycles(const struct diagram *diagram) {
    int count = 0;
    for (int s = 0; s < diagram->bifurcations.count; s++)
        count += diagram->bifurcations.items[s]->kind >= BIFURCATION_CYCLE_FOLD;
    return count;
}

static void write_specials(const struct diagram_view *view) {
    const struct column columns[] = {
        {"type", "special point"}, {"value", view->parameter}, {"on", "on"}, {"details", ""}, {0}};
    struct value *records = value_array(view->arena);
    const bool crowded = count_specials_of_cycles(view->diagram) > MOST_SPECIALS;
    int omitted = 0;
    for (int s = 0; s < view->diagram->bifurcations.count; s++) {
        const struct diagram_bifurcation *bifurcation = view->diagram->bifurcations.items[s];
        if (bifurcation->out_of_reach)
            continue;
        if (crowded && bifurcation->kind >= BIFURCATION_CYCLE_FOLD &&
            !bounds_a_regime(view->diagram, bifurcation)) {
            omitted++;
            continue;
        }
        const struct special_names *names = &branch_special_names[bifurcation->kind];

        struct value *record = value_add_object(records, NULL);
        value_put_format(record, "type", "%s (%s)", names->words, names->mark);
        value_put_number(record, "value", bifurcation->at.value);
        value_put_string(record, "on",
                         branch_name(view->arena, view->diagram, bifurcation->branch));
        value_put_format(record, "details", "%s%s", special_details(view, bifurcation),
                         view->diagram->populations && bifurcation->at.negative &&
                                 !isnan(bifurcation->at.period)
                             ? "; a state is negative"
                             : "");
    }
    if (records->members.count)
        document_add_table(view->prose, records, columns, (struct table_style){.digits = 8});
    else if (!omitted)
        document_add(view->prose, BLOCK_PARAGRAPH, "There is no special point in this range.");
    if (omitted)
        document_add(view->prose, BLOCK_PARAGRAPH,
                     "Another %d lie among unstable cycles; --json and --csv have them.", omitted);
}

static const char *end_text(const struct diagram_view *view, enum branch_end end,
                            const struct solution *at, bool is_start) {
    static const char *const texts[][2] = {
        [END_LEFT_RANGE] = {"leaves the range at", "enters the range at"},
        [END_HOPF] = {"meets the Hopf point at", "born at the Hopf point"},
        [END_PERIOD_DOUBLING] = {"halves its period at", "born by doubling at"},
        [END_BRANCH_POINT] = {"joins another family at", "branches off at"},
        [END_CLOSED] = {"closes on itself at", "a loop through"},
        [END_INFINITE_PERIOD] = {"period grows without bound near"},
        [END_UNBOUNDED] = {"grows too large to follow at"},
        [END_IN_CASCADE] = {"left, very unstable, at"},
        [END_EXTINCTION] = {"a population all but dies out at"},
        [END_JUMP] = {"meets a jump in the rates at"},
        [END_TOO_UNSTABLE] = {"too sensitive to follow past"},
        [END_STALLED] = {"could not be followed past"},
        [END_WORK_LIMIT] = {"work limit reached at"},
    };
    return arena_format(view->arena, "%s %.6g", texts[end][is_start && texts[end][1]], at->value);
}

static void write_families(const struct diagram_view *view) {
    static const struct column columns[] = {
        {"name", "cycles"}, {"start", "start"}, {"end", "end"}, {0}};
    struct value *records = value_array(view->arena);
    for (int s = 0; s < view->diagram->branches.count; s++) {
        const struct diagram_branch *branch = &view->diagram->branches.items[s];
        if (!branch->cycles || !branch_is_shown(view->diagram, branch))
            continue;
        const struct diagram_point *points = branch->points.items;
        struct value *record = value_add_object(records, NULL);
        value_put_string(record, "name", branch_name(view->arena, view->diagram, s));
        value_put_string(record, "start", end_text(view, branch->start, &points[0].at, true));
        value_put_string(record, "end",
                         end_text(view, branch->end, &points[branch->points.count - 1].at, false));
    }
    if (records->members.count)
        document_add_table(view->prose, records, columns, (struct table_style){.digits = 6});
}

static void write_remarks(const struct diagram_view *view) {
    const struct diagram *diagram = view->diagram;
    bool hidden = diagram->omits_negative;
    for (int s = 0; s < diagram->branches.count; s++)
        for (int k = 0; k < diagram->branches.items[s].points.count; k++)
            hidden |=
                branch_is_out_of_reach(diagram, &diagram->branches.items[s].points.items[k].at);
    for (int s = 0; s < diagram->bifurcations.count; s++)
        hidden |= diagram->bifurcations.items[s]->out_of_reach;
    for (int t = 0; t < diagram->trials.count; t++)
        if (diagram->trials.items[t].failure) {
            document_add(view->prose, BLOCK_PARAGRAPH, "In a simulation at %s = %.6g, %s.",
                         view->parameter, diagram->trials.items[t].value,
                         diagram->trials.items[t].failure);
            break;
        }
    if (diagram->singular)
        document_add(view->prose, BLOCK_PARAGRAPH,
                     "At %s the equations are not defined, so that point is not among the "
                     "attractors above. Yet solutions may tend to it, even where something else "
                     "attracts too; --simulate shows which do.",
                     model_state_text(view->arena, view->model, diagram->singular));
    if (hidden && !diagram->stays_positive)
        document_add(view->prose, BLOCK_PARAGRAPH,
                     "Equilibria that are negative and unstable throughout are left out.");
    else if (hidden)
        document_add(view->prose, BLOCK_PARAGRAPH,
                     "No state can turn negative from this history, so solutions with negative "
                     "states are left out here.");
}

void branch_write_prose(const struct diagram_view *view, struct result *result) {
    write_answer(view);
    write_regimes(view);
    write_specials(view);
    write_families(view);
    result_tell_cautions(result, CAUTION_UNDECIDED);
    write_remarks(view);
}
