/* What goes into a report. */
#ifndef DDEC_CLI_REPORT_H
#define DDEC_CLI_REPORT_H

#include "cli/analysis/analysis.h"
#include "cli/report/article.h"
#include "codegen/formula.h"

/* The article is whole even where an analysis failed, and says so there. */
enum exit_status compose_article(struct session *session, struct document *article);

struct chapter {
    const char *title;
    const struct result *result; /* NULL if the analysis failed */
};
typedef LIST(struct chapter) chapter_list;

/* For an analysis that the report asks for itself; `setting` (may be NULL) is one more --set. */
struct result *report_new_result(struct session *session, const char *flag, const char *setting);
/* The cases of a paper: all delays zero, each alone, all equal, each with the others at their
 * values, and the chart of the first two. */
chapter_list report_standard_cases(struct session *session, const struct choice *choice);

/* The definitions that all Hopf points share. */
void reduction_write_conventions(struct document *article);
/* Goes before the prose of a result of --hopf. */
void reduction_write_equation(struct document *article, const struct hopf_analysis *hopf);
/* Goes after it: the reduction to the centre manifold, the check against true orbits, and
 * simulations on either side. */
void reduction_write(struct document *article, struct session *session,
                     const struct hopf_analysis *hopf);

/* The compiler's formulas, in both of a report's notations. */
struct markup symbols_parameter(struct arena *arena, const struct model *model, int parameter);
struct markup symbols_lag(struct arena *arena, const struct model *model, int lag);
/* At an equilibrium. Its texts are NULL if it is too long to read. */
struct markup symbols_entry(struct arena *arena, const struct model *model, int entry);
void symbols_write_definitions(struct document *article, const struct model *model,
                               enum definition_kind kind, const char *introduction);

/* The linearisation at an equilibrium, written out. */
/* Whether the model is small, with discrete delays and no helper states. */
bool linear_can_show(const struct model *model);
/* The Jacobian blocks and the characteristic equation of such a model. */
void linear_write(struct document *article, const struct steady *steady);
/* The characteristic equation as a function of one pure delay: lags that are zero drop out, and
 * those that equal the delay go by its name. Adds nothing for a large model. */
void linear_write_case(struct document *article, struct steady *steady, int parameter);

/* det Delta(lambda), multiplied out. */
enum { QUASI_MOST_DELAYS = 10 };

/* coefficient lambda^power exp(-lambda sum of turns[k] delays[k + 1]) */
struct quasi_term {
    double coefficient;
    double size; /* of the products that were summed in it */
    int power, turns[QUASI_MOST_DELAYS];
};
typedef LIST(struct quasi_term) quasi_term_list;

/* The terms with fewest delays come first. `merged`, if not NULL, gives for each delay the one that
 * stands for it. The list is empty if it would be too long to read. */
quasi_term_list quasi_polynomial_expand(struct arena *arena, const struct linearisation *linear,
                                        const int *merged);

#endif
