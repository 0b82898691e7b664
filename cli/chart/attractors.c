/* --chart --all: the regions by what attracts in them. */
#include <stdlib.h>

#include "cli/chart/describe.h"

enum { MOST_TOLD = 6, MOST_NAMED = 3, MOST_LISTED = 40 };

int chart_count_attractors(const struct chart_region *region) {
    int count = 0;
    while (count < region->equilibria.count &&
           stability_is_stable(region->equilibria.items[count].stability) &&
           !region->equilibria.items[count].negative)
        count++;
    return count;
}

void chart_put_attractors(struct value *attractors, const struct chart_view *view,
                          const struct chart_region *region) {
    for (int k = 0; k < chart_count_attractors(region); k++) {
        const double *state = region->equilibria.items[k].state;
        struct value *record = value_add_object(attractors, NULL);
        value_put_state(record, "state", view->model, state);
        struct value *present = value_add_array(record, "present");
        for (int i = 0; i < view->model->visible_count; i++)
            if (state[i] != 0)
                value_put_string(present, NULL, view->model->state_names[i]);
    }
}

static int alphabetically(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const char *chart_attractors_text(const struct chart_view *view,
                                  const struct chart_region *region) {
    const int count = chart_count_attractors(region);
    if (count < 2 && !(count && view->has_populations))
        return count ? "one stable equilibrium" : "no stable equilibrium";
    if (!view->has_populations || count > MOST_NAMED)
        return arena_format(view->arena, "%d stable equilibria", count);
    const char *names[MOST_NAMED], *text = NULL;
    for (int k = 0; k < count; k++)
        names[k] =
            document_survivors_text(view->arena, view->model, region->equilibria.items[k].state);
    qsort(names, (size_t)count, sizeof *names, alphabetically);
    for (int k = 0, alike = 1; k < count; k += alike) {
        for (alike = 1; k + alike < count && strcmp(names[k], names[k + alike]) == 0;)
            alike++;
        text = document_join(
            view->arena, text, " or ",
            alike > 1 ? arena_format(view->arena, "%s at %d levels", names[k], alike) : names[k]);
    }
    return text;
}

static int largest_first(const void *a, const void *b) {
    return order_of(((const struct chart_outcome *)b)->area,
                    ((const struct chart_outcome *)a)->area);
}

chart_outcome_list chart_outcomes(const struct chart_view *view) {
    chart_outcome_list outcomes = {0};
    for (int r = 0; r < view->chart->regions.count; r++) {
        const struct chart_region *region = &view->chart->regions.items[r];
        const char *text = chart_attractors_text(view, region);
        int k = 0;
        while (k < outcomes.count && strcmp(outcomes.items[k].text, text) != 0)
            k++;
        if (k == outcomes.count)
            LIST_PUSH(view->arena, outcomes, {text, chart_count_attractors(region), 0});
        outcomes.items[k].area += region->area;
    }
    if (outcomes.count)
        qsort(outcomes.items, (size_t)outcomes.count, sizeof *outcomes.items, largest_first);
    return outcomes;
}

void chart_tell_attractors(const struct chart_view *view, struct document *prose) {
    const chart_outcome_list outcomes = chart_outcomes(view);
    bool several = false;
    document_extend(prose, outcomes.count > 1 ? "the outcomes are:"
                           : outcomes.count   ? "there is one outcome:"
                                              : "no region could be labelled");
    for (int k = 0; k < outcomes.count && k < MOST_TOLD; k++) {
        const struct chart_outcome *outcome = &outcomes.items[k];
        const bool is_whole = outcomes.count == 1 && outcome->area > 0.999;
        document_extend(prose, "%s %s (%s%s", k ? "," : "", outcome->text,
                        is_whole ? "all" : chart_share_text(view->arena, outcome->area),
                        k ? "" : " of the box");
        if (outcome->attractors > 1)
            document_extend(prose, "; %s%s", outcome->attractors == 2 ? "bistable" : "multistable",
                            several ? "" : ", so the history decides");
        document_extend(prose, ")");
        several |= outcome->attractors > 1;
    }
    document_extend(prose, outcomes.count > MOST_TOLD ? ". The table has the rest." : ".");
}

void chart_list_attractors(const struct chart_view *view, struct document *prose) {
    static const struct column columns[] = {
        {"text", "outcome"}, {"at", ""}, {"share", "% of box"}, {"state", "there"}, {0}};
    struct value *records = value_array(view->arena);
    bool oscillates = false;
    for (int r = 0; r < view->chart->regions.count; r++) {
        const struct chart_region *region = &view->chart->regions.items[r];
        const int count = chart_count_attractors(region);
        oscillates |= count == 0;
        for (int k = 0; k < MOST_NAMED && (k < count || k == 0); k++) {
            struct value *record = value_add_object(records, NULL);
            value_put_format(record, "text", "%s%s", k ? "" : chart_attractors_text(view, region),
                             k || region->confirmed ? "" : " (not confirmed)");
            value_put(record, "at", chart_at(view, region->at));
            value_put_number(record, "share", k ? NAN : round(region->area * 1e4) / 1e2);
            value_put_format(record, "state", "%s%s", k ? "or " : "",
                             count ? model_state_text(view->arena, view->model,
                                                      region->equilibria.items[k].state)
                                   : "-");
        }
    }
    document_add(
        prose, BLOCK_PARAGRAPH,
        "The regions, each with a point inside it and the stable equilibria at that point.");
    document_add_table(prose, records, columns,
                       (struct table_style){4, .most_records = MOST_LISTED});
    document_add(prose, BLOCK_PARAGRAPH,
                 "Only equilibria are charted. %s cycle may attract beside a stable one.",
                 oscillates ? "Where none is stable, solutions oscillate or escape, and elsewhere a"
                            : "A");
    document_advise(prose, "--branch finds the cycles along a line.");
}
