/* The diagram in words and tables. */
#include "cli/orbits/orbits.h"

enum {
    MOST_SENTENCES = 7,
    MOST_REGIMES = 12,
    FEW_BIFURCATIONS = 10,

    MOST_NAMED = 3
};

bool branch_is_major(const struct diagram_view *view, int index) {
    const struct diagram_branch *branch = &view->diagram->branches.items[index];
    bool is_major = !branch->cycles || branch->start == END_HOPF || branch->end == END_HOPF;
    for (int r = 0; r < view->regimes.count; r++) {
        const struct broad_regime *broad = &view->regimes.items[r];
        for (int a = 0; a < broad->widest->attractors.count && broad->kind == BROAD_PLAIN; a++)
            is_major |= broad->widest->attractors.items[a].branch == index;
    }
    return is_major;
}

static bool is_negative(const struct diagram_view *view,
                        const struct diagram_bifurcation *bifurcation) {
    return bifurcation->out_of_reach || (view->has_populations && bifurcation->at.negative);
}

bool branch_shows_bifurcation(const struct diagram_view *view,
                              const struct diagram_bifurcation *bifurcation) {
    const struct diagram *diagram = view->diagram;
    const bool of_cycles = bifurcation->kind >= BIFURCATION_CYCLE_FOLD;
    int rivals = 0;
    for (int s = 0; s < diagram->bifurcations.count; s++)
        rivals += !is_negative(view, diagram->bifurcations.items[s]) &&
                  (of_cycles || diagram->bifurcations.items[s]->kind < BIFURCATION_CYCLE_FOLD);
    bool is_shown =
        view->is_verbose || (rivals <= FEW_BIFURCATIONS && !is_negative(view, bifurcation));
    for (int r = 1; r < diagram->regimes.count && branch_is_major(view, bifurcation->branch); r++)
        is_shown |= diagram->regimes.items[r].range.lower == bifurcation->at.value;
    for (int r = 1; r < view->regimes.count; r++)
        is_shown |= view->regimes.items[r].range.lower == bifurcation->at.value;
    return is_shown && !bifurcation->out_of_reach;
}

static const struct solution *inside(const struct diagram_branch *branch, int point) {
    return &branch->points.items[point + (branch->points.items[point].bifurcation != NULL)].at;
}

const char *branch_survivors(const struct diagram_view *view, int index, int point) {
    const struct solution *at = inside(&view->diagram->branches.items[index], point);
    return !view->has_populations ? NULL
           : at->negative         ? "negative"
                                  : document_survivors_text(view->arena, view->model, at->max);
}

/* " without y", where a solution lacks some of a few populations. */
static const char *absence(const struct diagram_view *view, struct stable_stretch stretch) {
    const struct solution *at =
        inside(&view->diagram->branches.items[stretch.branch], (stretch.first + stretch.last) / 2);
    if (!view->has_populations)
        return "";
    return at->negative ? " with a negative state"
                        : document_absence_text(view->arena, view->model, at->max);
}

static const char *range_text(struct arena *arena, double from, double to) {
    const char *first = arena_format(arena, "%.3g", from);
    const char *second = isinf(to) ? "infinity" : arena_format(arena, "%.3g", to);
    return strcmp(first, second) ? arena_format(arena, "%s to %s", first, second) : first;
}

static const char *states_text(const struct diagram_view *view, struct stable_stretch stretch,
                               struct interval range) {
    const char *text = NULL;
    for (int i = 0; i < view->model->visible_count && i < MOST_NAMED; i++) {
        const double from = stretch_state_at(view->diagram, stretch, i, range.lower);
        const double to = stretch_state_at(view->diagram, stretch, i, range.upper);
        const char *change = range_text(view->arena, from, to);
        text = document_join(
            view->arena, text, ", ",
            arena_format(view->arena, "%s = %s", view->model->state_names[i], change));
    }
    return view->model->visible_count > MOST_NAMED ? arena_format(view->arena, "%s, ...", text)
                                                   : text;
}

static const struct diagram_branch *branch_of(const struct diagram_view *view,
                                              struct stable_stretch stretch) {
    return &view->diagram->branches.items[stretch.branch];
}

/* Whether one doubled family gives way to another. */
static bool is_cascade(const struct diagram_view *view, const struct broad_regime *broad,
                       struct stable_stretch stretch) {
    bool lasts = true;
    for (const struct regime *regime = broad->first; regime <= broad->last && lasts; regime++) {
        lasts = false;
        for (int a = 0; a < regime->attractors.count; a++)
            lasts |= regime->attractors.items[a].branch == stretch.branch;
    }
    return !lasts && broad->kind == BROAD_DOUBLED && branch_is_doubled(branch_of(view, stretch));
}

static const char *periods_text(const struct diagram_view *view, const struct broad_regime *broad,
                                struct stable_stretch own) {
    const bool cascades = is_cascade(view, broad, own);
    struct interval periods = {INFINITY, 0};
    for (const struct regime *regime = broad->first; regime <= broad->last; regime++)
        for (int a = 0; a < regime->attractors.count; a++) {
            const struct stable_stretch stretch = regime->attractors.items[a];
            if (cascades ? is_cascade(view, broad, stretch)
                         : stretch.branch == own.branch &&
                               (stretch.first == own.first || regime != broad->widest))
                stretch_widen_periods(view->diagram, stretch, regime->range, &periods);
        }
    bool has_canard = false;
    for (int k = own.first; k <= own.last && !cascades; k += own.last - own.first) {
        const struct diagram_bifurcation *end = branch_of(view, own)->points.items[k].bifurcation;
        has_canard |= end && end->blurred && end->at.value >= broad->range.lower &&
                      end->at.value <= broad->range.upper;
    }
    return arena_format(view->arena, "period %s%s%s",
                        range_text(view->arena, periods.lower, periods.upper),
                        has_canard ? ", then a canard" : "", absence(view, own));
}

static bool is_aperiodic(const struct broad_regime *broad) {
    return broad->exponent > 0 || (broad->trial && broad->trial->outcome == ATTRACTOR_APERIODIC);
}

static const char *windows_text(struct arena *arena, int count) {
    return count == 0   ? ", perhaps with periodic windows"
           : count == 1 ? " with a periodic window"
                        : arena_format(arena, " with at least %d periodic windows", count);
}

/* ", extinction and coexistence", where two equilibria differ in who lives at them. */
static const char *pair_text(const struct diagram_view *view, const struct stable_stretch pair[2]) {
    const char *first = branch_survivors(view, pair[0].branch, (pair[0].first + pair[0].last) / 2);
    const char *second = branch_survivors(view, pair[1].branch, (pair[1].first + pair[1].last) / 2);
    return first && strcmp(first, second) != 0
               ? arena_format(view->arena, ", %s and %s", first, second)
               : "";
}

/* "a stable equilibrium and 2 stable cycles" */
static const char *attractors_text(const struct diagram_view *view,
                                   const struct broad_regime *broad) {
    static const char *const nouns[2][2] = {{"equilibrium", "equilibria"}, {"cycle", "cycles"}};
    const struct regime *regime = broad->widest;
    struct arena *arena = view->arena;
    const char *text = NULL;
    for (int cycles = 0; cycles < 2; cycles++) {
        const struct stable_stretch *last = NULL;
        int count = 0;
        for (int a = 0; a < regime->attractors.count; a++)
            if (branch_of(view, regime->attractors.items[a])->cycles == cycles) {
                last = &regime->attractors.items[a];
                count++;
            }
        if (!last)
            continue;
        const char *noun = is_cascade(view, broad, *last) ? "a cascade of period doublings"
                           : branch_is_doubled(branch_of(view, *last))
                               ? "a stable cycle of doubled period"
                               : arena_format(arena, "a stable %s", nouns[cycles][0]);
        text = document_join(
            arena, text, " and ",
            count > 1 ? arena_format(arena, "%d stable %s%s", count, nouns[cycles][1],
                                     !cycles && count == 2 && regime->attractors.count == 2
                                         ? pair_text(view, regime->attractors.items)
                                         : "")
                      : arena_format(arena, "%s%s", noun, absence(view, *last)));
    }
    if (is_aperiodic(broad))
        text = document_join(
            arena, text, " and ",
            arena_format(arena, "%s%s",
                         broad->exponent > 0 ? "chaos" : "an oscillation that never repeats",
                         windows_text(arena, broad->windows)));
    return text ? text
                : arena_format(arena, "no stable equilibrium or cycle that could be found%s",
                               broad->windows ? ", but in narrow windows" : "");
}

/* Neighbouring ranges that read the same are told as one; the table has the difference. */
static void write_answer(const struct diagram_view *view) {
    const broad_regime_list *regimes = &view->regimes;
    document_add(view->prose, BLOCK_ANSWER, "For %s from", view->parameter);
    bool coexist = false;
    for (int r = 0, written = 0; r < regimes->count; r++) {
        const struct broad_regime *broad = &regimes->items[r];
        const char *text = attractors_text(view, broad);
        const int count = broad->widest->attractors.count + is_aperiodic(broad);
        while (r + 1 < regimes->count &&
               strcmp(text, attractors_text(view, &regimes->items[r + 1])) == 0)
            r++;
        if (written++ == MOST_SENTENCES)
            document_extend(view->prose, " The table has the rest.");
        if (written > MOST_SENTENCES && (count < 2 || coexist))
            continue;
        document_extend(view->prose, "%s %.6g to %.6g there %s %s", written > 1 ? " From" : "",
                        broad->range.lower, regimes->items[r].range.upper, count > 1 ? "are" : "is",
                        text);
        if (count > 1)
            document_extend(view->prose, " (%s%s)", count == 2 ? "bistability" : "multistability",
                            coexist ? "" : ": the history decides which is reached");
        document_extend(view->prose, ".");
        coexist |= count > 1;
    }
}

static const char *trial_text(const struct diagram_view *view, const struct broad_regime *broad) {
    const struct diagram_trial *trial = broad->trial;
    if (broad->exponent > 0)
        return arena_format(view->arena, "Lyapunov exponent %.2g at %.6g", broad->exponent,
                            broad->measured_at);
    if (!trial)
        return "";
    return arena_format(view->arena, "a simulation at %.6g %s%s", trial->value,
                        trial->state          ? "ends at "
                        : is_aperiodic(broad) ? "is aperiodic"
                                              : "finds a cycle",
                        trial->state ? model_state_text(view->arena, view->model, trial->state)
                                     : "");
}

static void add_regime_rows(const struct diagram_view *view, const struct broad_regime *broad,
                            struct value *records) {
    const int count = broad->widest->attractors.count;
    for (int a = 0; a < count + (is_aperiodic(broad) || !count); a++) {
        struct value *record = value_add_object(records, NULL);
        value_put_number(record, "from", broad->range.lower);
        value_put_number(record, "to", broad->range.upper);
        if (a == count) {
            value_put_format(record, "name", "%s%s", a ? "and " : "",
                             broad->exponent > 0   ? "chaos"
                             : is_aperiodic(broad) ? "irregular"
                                                   : "none found");
            value_put_string(record, "details", trial_text(view, broad));
            break;
        }
        const struct stable_stretch stretch = broad->widest->attractors.items[a];
        const bool cycles = branch_of(view, stretch)->cycles,
                   cascades = is_cascade(view, broad, stretch);
        value_put_format(record, "name", "%s%s %s", a ? "and " : "",
                         cascades ? "doubled"
                         : cycles ? "cycle"
                                  : "equilibrium",
                         cascades ? "cycles"
                                  : branch_name(view->arena, view->diagram, stretch.branch));
        value_put_string(record, "details",
                         cycles ? periods_text(view, broad, stretch)
                                : states_text(view, stretch, broad->range));
    }
}

/* Returns whether it left anything out. */
static bool write_regimes(const struct diagram_view *view) {
    const struct column columns[] = {
        {"from", arena_format(view->arena, "%s from", view->parameter)},
        {"to", "to"},
        {"name", "attracts"},
        {"details", ""},
        {0}};
    const struct diagram *diagram = view->diagram;
    struct value *records = value_array(view->arena);
    for (int r = 0; r < diagram->regimes.count && view->is_verbose; r++) {
        const struct regime *regime = &diagram->regimes.items[r];
        const struct broad_regime alone = {
            regime->range, BROAD_PLAIN, regime,
            regime,        regime,      .trial = diagram_trial_within(diagram, regime->range)};
        add_regime_rows(view, &alone, records);
    }
    for (int r = 0; r < view->regimes.count && r < MOST_REGIMES && !view->is_verbose; r++)
        add_regime_rows(view, &view->regimes.items[r], records);
    document_add_table(view->prose, records, columns, (struct table_style){.digits = 7});
    if (!view->is_verbose && view->regimes.count > MOST_REGIMES)
        document_add(view->prose, BLOCK_PARAGRAPH, "Another %d ranges follow.",
                     view->regimes.count - MOST_REGIMES);
    return !view->is_verbose && smaller(view->regimes.count, MOST_REGIMES) < diagram->regimes.count;
}

/* "E1 is extinction, E2 x only and E3 coexistence", by the part of each that is not negative. */
static void name_equilibria(const struct diagram_view *view) {
    const char *list = NULL;
    int count = 0;
    for (int s = 0; s < view->diagram->branches.count && view->has_populations; s++) {
        const struct diagram_branch *branch = &view->diagram->branches.items[s];
        int point = 0;
        while (point + 1 < branch->points.count &&
               (diagram_is_negative(branch, point) || inside(branch, point)->negative))
            point++;
        if (!branch->cycles && point + 1 < branch->points.count && ++count <= MOST_REGIMES)
            list = document_join(view->arena, list, ", ",
                                 arena_format(view->arena, "%s (%s)",
                                              branch_name(view->arena, view->diagram, s),
                                              branch_survivors(view, s, point)));
    }
    if (count > 1)
        document_add(view->prose, BLOCK_PARAGRAPH, "The equilibria: %s%s.", list,
                     count > MOST_REGIMES ? " and more" : "");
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

/* Returns how many it left out. */
static int write_specials(const struct diagram_view *view) {
    const struct column columns[] = {
        {"type", "special point"}, {"value", view->parameter}, {"on", "on"}, {"details", ""}, {0}};
    struct value *records = value_array(view->arena);
    int omitted = 0;
    for (int s = 0; s < view->diagram->bifurcations.count; s++) {
        const struct diagram_bifurcation *bifurcation = view->diagram->bifurcations.items[s];
        if (!branch_shows_bifurcation(view, bifurcation)) {
            omitted += !is_negative(view, bifurcation);
            continue;
        }
        const struct special_names *names = &branch_special_names[bifurcation->kind];

        struct value *record = value_add_object(records, NULL);
        value_put_format(record, "type", "%s (%s)", names->words, names->mark);
        value_put_number(record, "value", bifurcation->at.value);
        value_put_string(record, "on",
                         branch_name(view->arena, view->diagram, bifurcation->branch));
        value_put_format(record, "details", "%s%s", special_details(view, bifurcation),
                         view->has_populations && bifurcation->at.negative &&
                                 !isnan(bifurcation->at.period)
                             ? "; a state is negative"
                             : "");
    }
    if (records->members.count)
        document_add_table(view->prose, records, columns, (struct table_style){.digits = 8});
    else if (!omitted)
        document_add(view->prose, BLOCK_PARAGRAPH, "There is no special point in this range.");
    return omitted;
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
        [END_NEGATIVE] = {"left, negative and unstable, at"},
        [END_JUMP] = {"meets a jump in the rates at"},
        [END_TOO_UNSTABLE] = {"too sensitive to follow past"},
        [END_STALLED] = {"could not be followed past"},
        [END_WORK_LIMIT] = {"work limit reached at"},
    };
    return arena_format(view->arena, "%s %.6g", texts[end][is_start && texts[end][1]], at->value);
}

/* Returns how many it left out. */
static int write_families(const struct diagram_view *view) {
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
    if (records->members.count > FEW_FAMILIES && !view->is_verbose)
        return records->members.count;
    document_add_table(view->prose, records, columns, (struct table_style){.digits = 6});
    return 0;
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
    for (int s = 0; s < diagram->bifurcations.count; s++)
        if (diagram->bifurcations.items[s]->is_confined)
            document_add(view->prose, BLOCK_PARAGRAPH,
                         "Within %.2g of %s = %.7g there may be further doublings and chaos, which "
                         "are not listed.",
                         DIAGRAM_BAND * (diagram->range.upper - diagram->range.lower),
                         view->parameter, diagram->bifurcations.items[s]->at.value);
    for (int t = 0; t < diagram->trials.count; t++)
        if (diagram->trials.items[t].failure) {
            document_add(view->prose, BLOCK_PARAGRAPH, "In a simulation at %s = %.6g, %s.",
                         view->parameter, diagram->trials.items[t].value,
                         diagram->trials.items[t].failure);
            break;
        }
    if (diagram->singular) {
        document_add(view->prose, BLOCK_PARAGRAPH,
                     "At %s the equations are not defined, so that point is not among the "
                     "attractors above. Yet solutions may tend to it, even where something else "
                     "attracts too.",
                     model_state_text(view->arena, view->model, diagram->singular));
        document_advise(view->prose, "--simulate shows which do.");
    }
    hidden &= view->is_verbose;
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
    const bool is_abridged = write_regimes(view);
    name_equilibria(view);
    const int points = write_specials(view), families = write_families(view);
    result_tell_cautions(result, CAUTION_UNDECIDED);
    write_remarks(view);
    if (!is_abridged && !points && !families)
        return;
    document_add(view->prose, BLOCK_PARAGRAPH, "%s", "");
    document_advise(view->prose, "--verbose lists every range%s%s.",
                    points ? arena_format(view->arena, "%s %d more special point%s",
                                          families ? "," : " and", points, points > 1 ? "s" : "")
                           : "",
                    families ? arena_format(view->arena, " and the %d families of cycles", families)
                             : "");
}
