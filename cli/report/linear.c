#include "cli/report/report.h"

enum { MOST_STATES = 6, MOST_BLOCKS = 10, TERMS_ON_A_LINE = 5, WIDEST_ROW = 140 };

struct block_terms {
    int delay;
    bool neutral;
};

static struct markup block_name(struct arena *arena, struct block_terms block) {
    return markup_format(arena, block.neutral ? "N_%" : "A_%", markup_number(arena, block.delay));
}

static bool belongs(const struct term *term, struct block_terms block) {
    return term->delay == block.delay && term->neutral == block.neutral;
}

static bool fits_in_matrix(const char *latex, int columns) {
    const char *fraction = latex ? strstr(latex, "\\frac") : NULL;
    return latex && (int)strlen(latex) * columns <= WIDEST_ROW &&
           !(fraction && strstr(fraction + 1, "\\frac"));
}

/* Entries too long to stand in the matrix get a name, and a line below it. */
static void write_block(struct document *article, const struct steady *steady,
                        struct block_terms block) {
    struct arena *arena = article->arena;
    const struct linearisation *linear = &steady->linear;
    const int n = linear->size;
    struct markup *symbols = ARENA_NEW(arena, struct markup, 2 * n * n), *numbers = symbols + n * n;
    LIST(struct markup_line) named = {0};
    for (int k = 0; k < 2 * n * n; k++)
        symbols[k] = markup_number(arena, 0);
    for (int k = 0; k < linear->term_count; k++) {
        const struct term *term = &linear->terms[k];
        const int at = term->row * n + term->column;
        if (!belongs(term, block))
            continue;
        numbers[at] = markup_fraction(arena, linear->coefficients[k]);
        symbols[at] = symbols_entry(arena, steady->model, k);
        if (fits_in_matrix(symbols[at].latex, n))
            continue;
        const struct markup name = markup_format(arena, "{(%)}_{%,%}", block_name(arena, block),
                                                 markup_number(arena, term->row + 1),
                                                 markup_number(arena, term->column + 1));
        if (symbols[at].latex)
            LIST_PUSH(arena, named, {name, markup_format(arena, "= %", symbols[at])});
        symbols[at] = name;
    }
    article_add_line(article, block_name(arena, block),
                     markup_format(arena, "= % = %", markup_matrix(arena, n, n, symbols),
                                   markup_matrix(arena, n, n, numbers)));
    for (int k = 0; k < named.count; k++)
        article_add_line(article, named.items[k].left, named.items[k].right);
}

static struct markup bracketed(struct arena *arena, struct markup formula) {
    return strpbrk(formula.latex, "+-") ? markup_format(arena, "(%)", formula) : formula;
}

static struct markup *lag_names(struct arena *arena, const struct steady *steady) {
    struct markup *names = ARENA_NEW(arena, struct markup, steady->linear.delay_count);
    for (int k = 1; k < steady->linear.delay_count; k++)
        names[k] = symbols_lag(arena, steady->model, k - 1);
    return names;
}

static struct markup exponential(struct arena *arena, const struct quasi_term *term,
                                 const struct markup *names) {
    struct markup sum = {"", ""};
    for (int k = 0; k < QUASI_MOST_DELAYS; k++) {
        if (!term->turns[k])
            continue;
        struct markup part = names[k + 1];
        if (term->turns[k] > 1)
            part = markup_format(arena, "%\\,%", markup_number(arena, term->turns[k]),
                                 bracketed(arena, part));
        sum = *sum.latex ? markup_format(arena, "% + %", sum, part) : part;
    }
    if (!*sum.latex)
        return sum;
    const bool is_multiple = *sum.latex == '{' && !strpbrk(sum.latex, "+-");
    return markup_format(arena, is_multiple ? "\\,e^{-\\lambda(%)}" : "\\,e^{-\\lambda%}",
                         bracketed(arena, sum));
}

static void write_quasi_polynomial(struct document *article, quasi_term_list terms,
                                   const struct markup *names) {
    struct arena *arena = article->arena;
    const struct markup nothing = {"", ""};
    struct markup line = nothing;
    for (int k = 0; k < terms.count; k++) {
        const struct quasi_term *term = &terms.items[k];
        const struct markup wave = exponential(arena, term, names);
        const bool is_one =
            fabs(fabs(term->coefficient) - 1) < SHOWN_AS_ZERO && (term->power || *wave.latex);
        const char *sign = term->coefficient < 0 ? "-" : k ? "+" : "";
        const char *power = term->power > 1 ? arena_format(arena, "\\,\\lambda^{%d}", term->power)
                            : term->power   ? "\\,\\lambda"
                                            : "";
        line =
            markup_format(arena, arena_format(arena, "%% %s %% %s %%", sign, power), line,
                          is_one ? nothing : markup_fraction(arena, fabs(term->coefficient)), wave);
        if (k + 1 < terms.count && (k + 1) % TERMS_ON_A_LINE)
            continue;
        article_add_line(
            article, k < TERMS_ON_A_LINE ? markup_format(arena, "\\det\\Delta(\\lambda)") : nothing,
            markup_format(arena, k < TERMS_ON_A_LINE ? "= %" : "\\qquad%", line));
        line = nothing;
    }
}

bool linear_can_show(const struct model *model) {
    return model->state_count <= MOST_STATES && model->state_count == model->visible_count &&
           !model->distributed && model->lag_count <= MOST_BLOCKS;
}

void linear_write(struct document *article, const struct steady *steady) {
    struct arena *arena = article->arena;
    const struct linearisation *linear = &steady->linear;
    const struct markup *names = lag_names(arena, steady);
    LIST(struct block_terms) blocks = {0};
    struct markup rates = {"", ""}, matrix = markup_format(arena, "\\lambda I");
    for (int k = 0; k < 2 * linear->delay_count; k++) {
        const struct block_terms block = {k / 2, k % 2};
        int term = 0;
        while (term < linear->term_count && !belongs(&linear->terms[term], block))
            term++;
        if (term == linear->term_count)
            continue;
        const struct markup name = block_name(arena, block);
        const struct markup lag = block.delay ? bracketed(arena, names[block.delay]) : name;
        rates = markup_format(arena, blocks.count ? "% + %" : "%%", rates,
                              markup_format(arena,
                                            block.neutral ? "%\\,{\\delta X}'(t - %)"
                                            : block.delay ? "%\\,{\\delta X}(t - %)"
                                                          : "%\\,{\\delta X}(t)",
                                            name, lag));
        matrix = markup_format(arena,
                               block.neutral ? "% - \\lambda%\\,e^{-\\lambda%}"
                               : block.delay ? "% - %\\,e^{-\\lambda%}"
                                             : "% - %",
                               matrix, name, lag);
        LIST_PUSH(arena, blocks, block);
    }
    document_add(article, BLOCK_PARAGRAPH, "A small departure δX from this equilibrium obeys");
    article_add_value(article, "{\\delta X}'(t)", blocks.count ? rates : markup_number(arena, 0));
    document_add(
        article, BLOCK_PARAGRAPH, "with these blocks of the Jacobian, in symbols and in numbers%s.",
        steady->model->variable_lag_count ? "; each delay has its value at the equilibrium" : "");
    for (int k = 0; k < blocks.count; k++)
        write_block(article, steady, blocks.items[k]);
    document_add(article, BLOCK_PARAGRAPH,
                 "The equilibrium is stable if all the roots of det Δ(λ) = 0 have negative real "
                 "parts, where");
    article_add_value(article, "\\Delta(\\lambda)", matrix);
    write_quasi_polynomial(article, quasi_polynomial_expand(arena, linear, NULL), names);
}

void linear_write_case(struct document *article, struct steady *steady, int parameter) {
    struct arena *arena = article->arena;
    const struct linearisation *linear = &steady->linear;
    struct linearisation_slope slope = steady_new_slope(arena, steady);
    if (!linear_can_show(steady->model) || !steady_slope(steady, NULL, parameter, 1, NULL, &slope))
        return;
    struct markup *names = lag_names(arena, steady);
    int *merged = ARENA_NEW(arena, int, linear->delay_count);
    for (int k = 1; k < linear->delay_count; k++) {
        while (linear->delays[merged[k]] != linear->delays[k] ||
               slope.delays[merged[k]] != slope.delays[k])
            merged[k]++;
        if (slope.delays[k] == 1 && linear->delays[k] == steady->constants[parameter])
            names[k] = symbols_parameter(arena, steady->model, parameter);
        else if (slope.delays[k] == 0)
            names[k] = markup_format(arena, "{%}", markup_number(arena, linear->delays[k]));
    }
    const quasi_term_list terms = quasi_polynomial_expand(arena, linear, merged);
    if (terms.count)
        document_add(article, BLOCK_PARAGRAPH, "Here the characteristic function is");
    write_quasi_polynomial(article, terms, names);
}
