/* --roots. */
#include "cli/analysis/analysis.h"
#include "cli/plot/figure.h"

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
}

static struct figure *draw(struct arena *arena, const struct roots *roots) {
    struct figure *figure = figure_create(arena, "The rightmost characteristic roots.");
    struct plot_panel *panel = figure_add_panel(figure, "Re \u03bb", "Im \u03bb");
    struct trace *sides[2] = {NULL, NULL};
    double height = 0, left = 0, right = 0;
    for (int i = 0; i < roots->count; i++) {
        const double re = creal(roots->values[i]), im = cimag(roots->values[i]);
        const int side = re >= 0;
        if (!sides[side])
            sides[side] = panel_add_trace(panel, TRACE_FILLED_MARKS, side,
                                          side ? "not decaying" : "decaying");
        trace_add(sides[side], re, im);
        trace_add(sides[side], re, -im);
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
    axis_fix(&panel->x, left - margin, right + margin);
    axis_fix(&panel->y, -height, height);
    panel_add_guide(panel, 0, -height, 0, height);
    if (isfinite(roots->essential))
        trace_add_segment(panel_add_trace(panel, TRACE_DASHED, COLOUR_BLACK, "essential spectrum"),
                          roots->essential, -height, roots->essential, height);
    return figure;
}

enum exit_status roots_present(const struct session *session, int count, struct result *result) {
    static const struct column columns[] = {
        {"re", "real part"}, {"im", "imaginary part (\u00b1)"}, {"period", "period"}, {0}};
    struct roots_result found;
    const enum exit_status status = result_accept(
        result, driver_roots(&result->job, (struct roots_request){count, true}, &found),
        &found.outcome);
    if (status)
        return status;
    const struct roots *roots = &found.roots;
    struct value *pairs = value_add_array(result->data, "roots"),
                 *rows = value_array(session->arena);
    for (int i = 0; i < roots->count; i++) {
        const double complex root = roots->values[i];
        struct value *row = value_add_object(rows, NULL);
        value_put_number(row, "re", creal(root));
        value_put_number(row, "im", cimag(root));
        value_put_number(row, "period", cimag(root) > 0 ? 2 * M_PI / cimag(root) : NAN);
        value_put_complex(pairs, NULL, root);
    }
    value_put_boolean(result->data, "stable", stability_is_stable(found.stability));
    value_put_count(result->data, "unstable_roots", found.stability.unstable);
    if (isfinite(roots->essential))
        value_put_number(result->data, "essential_abscissa", roots->essential);
    result->rows = rows;
    result->empty_header = "re,im,period";
    give_answer(result->prose, roots, found.stability);
    document_add_table(result->prose, rows, columns, (struct table_style){.digits = 12});
    add_remarks(result->prose, roots);
    result_tell_cautions(result, CAUTION_INACCURATE);
    choice_describe(&found.choice, result);
    result->figure = session->wants_figures ? draw(session->arena, roots) : NULL;
    return EXIT_ANSWER;
}

enum exit_status roots_run(struct session *session, struct result *result) {
    int count = 0;
    return argument_count(session, "roots", SPECTRUM_MAX_ROOTS, &count)
               ? roots_present(session, count, result)
               : EXIT_USAGE;
}
