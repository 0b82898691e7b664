/* A finished chart, in each of the forms that output takes. */
#ifndef DDEC_CHART_DESCRIBE_H
#define DDEC_CHART_DESCRIBE_H

#include "cli/analysis/analysis.h"

struct chart_view {
    struct arena *arena;
    const struct model *model;
    const struct chart_request *request;
    const struct chart *chart;
    const char *names[2];
    bool has_populations; /* so that zero means absence */
};

struct chart_term {
    const char *key;    /* in JSON and CSV */
    const char *words;  /* in a sentence */
    const char *symbol; /* in a figure */
};
extern const struct chart_term chart_curve_terms[], chart_special_terms[];

/* Fills the object under the key `chart`. The curves' points are bulky, and text has no use for
 * them. */
void chart_put_data(const struct chart_view *view, bool with_points, struct result *result);
/* A row for each point of each curve. */
const struct value *chart_rows(const struct chart_view *view);
const struct value *chart_at(const struct chart_view *view, const double at[2]);
void chart_put_special(struct value *record, const struct chart_view *view,
                       const struct codim2_point *special);
/* For text and pictures. The outline of regions that become one has the rings of all. */
const struct chart *chart_feasible_part(const struct chart_view *view);
/* The distinct numbers of unstable roots: "0", "0/1", "none". */
const char *chart_region_label(const struct chart_view *view, const struct chart_region *region);
/* The same at more length: "stable", "2 unstable roots", "3 equilibria, 2 stable". */
const char *chart_region_words(const struct chart_view *view, const struct chart_region *region);
bool chart_region_is_stable(const struct chart_region *region);
const char *chart_share_text(struct arena *arena, double area);

/* For a chart of all equilibria. A region's attractors are the first of its equilibria. */
int chart_count_attractors(const struct chart_region *region);
void chart_put_attractors(struct value *attractors, const struct chart_view *view,
                          const struct chart_region *region);
/* "coexistence", "x only or y only", "no stable equilibrium". */
const char *chart_attractors_text(const struct chart_view *view, const struct chart_region *region);

/* All the regions that have one such text. */
struct chart_outcome {
    const char *text;
    int attractors;
    double area;
};
typedef LIST(struct chart_outcome) chart_outcome_list;

/* The largest first. */
chart_outcome_list chart_outcomes(const struct chart_view *view);
/* The end of the answer's first sentence, and the table of regions. */
void chart_tell_attractors(const struct chart_view *view, struct document *prose);
void chart_list_attractors(const struct chart_view *view, struct document *prose);

void chart_write_prose(const struct chart_view *view, struct result *result);
struct figure *chart_draw(const struct chart_view *view);
/* Asks the driver, with result->job, and describes what it finds. */
enum exit_status chart_present(const struct session *session,
                               const struct parameter_range ranges[2], struct result *result);

#endif
