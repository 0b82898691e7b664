#include "cli/report/report.h"

#include <string.h>

/* A longer formula would be wider than TeX can measure. */
enum { MOST_DEFINITIONS = 40, LONGEST_FORMULA = 1500 };

static bool is_readable(const char *latex) {
    return latex && strlen(latex) <= LONGEST_FORMULA;
}

struct markup symbols_parameter(struct arena *arena, const struct model *model, int parameter) {
    const char *name = model->parameters[parameter].name;
    return (struct markup){formula_name(arena, NOTATION_LATEX, name),
                           formula_name(arena, NOTATION_MATHML, name)};
}

struct markup symbols_lag(struct arena *arena, const struct model *model, int lag) {
    const struct markup text = {formula_lag(arena, model, NOTATION_LATEX, lag),
                                formula_lag(arena, model, NOTATION_MATHML, lag)};
    return is_readable(text.latex) && text.mathml
               ? text
               : markup_format(arena, "d_%", markup_number(arena, lag + 1));
}

struct markup symbols_entry(struct arena *arena, const struct model *model, int entry) {
    const struct markup text = {formula_jacobian_entry(arena, model, NOTATION_LATEX, entry, true),
                                formula_jacobian_entry(arena, model, NOTATION_MATHML, entry, true)};
    return is_readable(text.latex) && text.mathml ? text : (struct markup){NULL, NULL};
}

void symbols_write_definitions(struct document *article, const struct model *model,
                               enum definition_kind kind, const char *introduction) {
    struct arena *arena = article->arena;
    const formula_list latex = formula_definitions(arena, model, NOTATION_LATEX, kind);
    const formula_list mathml = formula_definitions(arena, model, NOTATION_MATHML, kind);
    int shown = 0;
    for (int k = 0; k < latex.count && shown < MOST_DEFINITIONS; k++) {
        const struct formula a = latex.items[k], b = mathml.items[k];
        if (!is_readable(a.right))
            continue;
        if (!shown++)
            document_add(article, BLOCK_PARAGRAPH, "%s", introduction);
        article_add_line(article, (struct markup){a.left, b.left},
                         markup_format(arena, a.ranges ? "= %, \\qquad%" : "= %",
                                       (struct markup){a.right, b.right},
                                       (struct markup){a.ranges, b.ranges}));
    }
    if (shown < latex.count)
        document_add(article, BLOCK_PARAGRAPH, "Left out, as too many or too long: %d of %d.",
                     latex.count - shown, latex.count);
}
