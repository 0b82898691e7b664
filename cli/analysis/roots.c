/* --roots. */
#include "cli/analysis/actions.h"
#include "cli/analysis/choice.h"
#include "cli/plot/figure.h"
#include "runtime/base/numbers.h"
#include "runtime/spectrum/spectrum.h"

static void describe_leading(struct document *prose, double complex root) {
    const double rate = fabs(creal(root));
    if (rate > 0)
        document_extend(prose, " Small disturbances %s every %.4g time units",
                        creal(root) < 0 ? "halve" : "double", M_LN2 / rate);
    else
        document_extend(prose, " To first order, small disturbances neither grow nor die out");
    if (cimag(root) > 0)
        document_extend(prose, ", oscillating with period %.6g.", 2 * M_PI / cimag(root));
    else
        document_extend(prose, rate > 0 ? ", without oscillating." : ".");
}

static void give_answer(struct document *prose, const struct roots *roots,
                        struct stability stability) {
    if (stability.unstable == INFINITELY_MANY)
        document_add(prose, BLOCK_ANSWER,
                     "The equilibrium is not stable: the essential spectrum decides, with "
                     "infinitely many roots that approach the imaginary axis or lie beyond it.");
    else if (stability.unstable > 0)
        document_add(prose, BLOCK_ANSWER,
                     "The equilibrium is unstable: %d root%s a positive real part.",
                     stability.unstable, stability.unstable == 1 ? " has" : "s have");
    else if (stability.critical > 0)
        document_add(prose, BLOCK_ANSWER,
                     "The roots do not decide stability: %d lie%s on the imaginary axis, and none "
                     "beyond it.",
                     stability.critical, stability.critical == 1 ? "s" : "");
    else
        document_add(prose, BLOCK_ANSWER, "The equilibrium is stable.");
    if (roots->count > 0)
        describe_leading(prose, roots->values[0]);
}

static void add_remarks(struct document *prose, const struct roots *roots) {
    if (roots->extent == ROOTS_NO_MORE_EXIST)
        document_add(prose, BLOCK_PARAGRAPH,
                     "There are no more roots: at this equilibrium no delay enters the "
                     "characteristic equation.");
    if (isfinite(roots->essential))
        document_add(prose, BLOCK_PARAGRAPH,
                     "The equation is neutral: chains of roots approach real parts up to %.6g (the "
                     "essential spectrum).%s",
                     roots->essential,
                     roots->extent == ROOTS_REACH_ESSENTIAL
                         ? " Only the roots clearly to the right of that are listed."
                         : "");
    if (roots->error > 1e-10)
        document_add(prose, BLOCK_CAUTION,
                     "Rounding leaves some of these roots only about %d correct digits: they are "
                     "nearly multiple, or far smaller than the model's fastest rates.",
                     (int)larger(0, -log10(roots->error)));
}

static struct figure *draw(struct arena *arena, const struct roots *roots) {
    struct figure *figure = figure_create(arena, "The rightmost characteristic roots.");
    struct panel *panel = figure_add_panel(figure, "Re \u03bb", "Im \u03bb");
    struct trace *guides = figure_add_trace(figure, panel, TRACE_GUIDE, COLOUR_BLACK, NULL);
    struct trace *sides[2] = {NULL, NULL};
    double height = 0, left = 0, right = 0;
    for (int i = 0; i < roots->count; i++) {
        const double re = creal(roots->values[i]), im = cimag(roots->values[i]);
        const int side = re >= 0;
        if (!sides[side])
            sides[side] = figure_add_trace(figure, panel, TRACE_FILLED_MARKS, side,
                                           side ? "not decaying" : "decaying");
        figure_add_point(figure, sides[side], re, im, 0);
        figure_add_point(figure, sides[side], re, -im, 0);
        height = larger(height, im);
        left = smaller(left, re);
        right = larger(right, re);
    }
    if (isfinite(roots->essential)) {
        left = smaller(left, roots->essential);
        right = larger(right, roots->essential);
    }
    const double margin = right > left ? (right - left) / 10 : 1;
    height = height > 0 ? 1.1 * height : 5 * margin;
    panel->x = (struct axis){panel->x.label, .fixed = true, left - margin, right + margin};
    panel->y = (struct axis){panel->y.label, .fixed = true, -height, height};
    figure_add_point(figure, guides, 0, -height, 0);
    figure_add_point(figure, guides, 0, height, 0);
    if (isfinite(roots->essential)) {
        struct trace *line =
            figure_add_trace(figure, panel, TRACE_DASHED, COLOUR_BLACK, "essential spectrum");
        figure_add_point(figure, line, roots->essential, -height, 0);
        figure_add_point(figure, line, roots->essential, height, 0);
    }
    return figure;
}

static void describe(struct session *session, const struct roots *roots, struct stability stability,
                     struct result *result) {
    static const struct column columns[] = {
        {"re", "real part"}, {"im", "imaginary part (\u00b1)"}, {"period", "period"}, {0}};
    struct arena *arena = session->arena;
    struct value *pairs = value_array(arena), *rows = value_array(arena);
    for (int i = 0; i < roots->count; i++) {
        const double complex root = roots->values[i];
        struct value *row = value_object(arena);
        value_put_number(row, "re", creal(root));
        value_put_number(row, "im", cimag(root));
        value_put_number(row, "period", cimag(root) > 0 ? 2 * M_PI / cimag(root) : NAN);
        value_append(rows, row);
        value_append(pairs, value_complex(arena, root));
    }
    value_put(result->data, "roots", pairs);
    value_put(result->data, "stable", value_boolean(stability_is_stable(stability)));
    value_put_count(result->data, "unstable_roots", stability.unstable);
    if (isfinite(roots->essential))
        value_put_number(result->data, "essential_abscissa", roots->essential);
    result->fingerprint = pairs;
    result->rows = rows;
    result->empty_header = "re,im,period";
    give_answer(result->prose, roots, stability);
    document_add_table(result->prose, rows, columns, RECORDS_AS_ROWS, 12);
    add_remarks(result->prose, roots);
    if (session->wants_figures)
        result->figure = draw(arena, roots);
}

enum exit_status roots_run(struct session *session, const char *argument, struct result *result) {
    (void)argument;
    int wanted = 0;
    if (!argument_count(session, "roots", SPECTRUM_MAX_ROOTS, &wanted))
        return EXIT_USAGE;
    struct choice choice;
    const enum exit_status status = choice_make(session, "roots", 0, NULL, 0, &choice);
    if (status)
        return status;
    struct roots roots;
    struct stability stability;
    struct failure failure;
    if (!spectrum_roots(session->arena, &choice.steady->linear, wanted, &roots, &failure) ||
        !spectrum_stability_given(session->arena, &choice.steady->linear, &roots, &stability,
                                  &failure))
        return session_fail(&failure);
    describe(session, &roots, stability, result);
    choice_describe(session, &choice, result);
    return EXIT_ANSWER;
}
