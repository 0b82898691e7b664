#include "cli/report/report.h"
#include "cli/simulate/simulate.h"

enum { MOST_POINTS = 2, LONGEST_VECTOR = 8 };
static const double VANISHING_T2 = 1e-10; /* relative to beta2 / omega */

void reduction_write_conventions(struct document *article) {
    struct arena *arena = article->arena;
    document_add(
        article, BLOCK_PARAGRAPH,
        "At a Hopf point Δ(iω) is singular. Its null vectors are scaled so that p Δ′(iω) q = 1 "
        "and the first component of q is 1 (the largest, if the first vanishes). On the "
        "centre manifold, in the notation of Hassard, Kazarinoff and Wan,");
    article_add_value(
        article, "{\\delta X}(t + \\theta)",
        markup_format(arena, "2\\,\\Re(z\\,q\\,e^{i\\omega\\theta}) + \\Re(W_{20}(\\theta)\\,z^2) "
                             "+ W_{11}(\\theta)\\,|z|^2 + \\cdots"));
    article_add_value(
        article, "z'",
        markup_format(arena,
                      "i\\omega z + \\frac{g_{20}}{2}z^2 + g_{11}z\\bar{z} + "
                      "\\frac{g_{02}}{2}\\bar{z}^2 + \\frac{g_{21}}{2}z^2\\bar{z} + \\cdots"));
    article_add_value(article, "W_{20}(\\theta)",
                      markup_format(arena, "\\frac{i g_{20}}{\\omega}q\\,e^{i\\omega\\theta} + "
                                           "\\frac{i\\bar{g}_{02}}{3\\omega}\\bar{q}\\,e^{-"
                                           "i\\omega\\theta} + E_1 e^{2i\\omega\\theta}"));
    article_add_value(
        article, "W_{11}(\\theta)",
        markup_format(arena,
                      "-\\frac{i g_{11}}{\\omega}q\\,e^{i\\omega\\theta} + "
                      "\\frac{i\\bar{g}_{11}}{\\omega}\\bar{q}\\,e^{-i\\omega\\theta} + E_2"));
    document_add(article, BLOCK_PARAGRAPH,
                 "With λ′ the speed of the root as the parameter changes,");
    article_add_value(article, "c_1",
                      markup_format(arena, "\\frac{i}{2\\omega}(g_{20}g_{11} - 2\\,{|g_{11}|}^2 - "
                                           "\\frac{1}{3}{|g_{02}|}^2) + \\frac{g_{21}}{2}"));
    article_add_value(
        article, "\\mu_2",
        markup_format(arena, "-\\frac{\\Re c_1}{\\Re\\lambda'}, \\qquad\\beta_2 = 2\\,\\Re c_1, "
                             "\\qquad T_2 = -\\frac{\\Im c_1 + \\mu_2\\,\\Im\\lambda'}{\\omega}"));
    document_add(
        article, BLOCK_PARAGRAPH,
        "The cycle with |z| = ε exists where the parameter has moved by μ₂ε². Its period is "
        "2π(1 + T₂ε²)/ω, and its Floquet exponent β₂ε². The bifurcation is called "
        "supercritical if β₂ < 0 and subcritical if β₂ > 0, on whichever side the cycle "
        "lies. Time is the model's own: a paper that rescales it by the critical delay "
        "prints c₁ multiplied by that delay.");
}

static struct markup column(struct arena *arena, const struct model *model,
                            const double complex *vector) {
    struct markup entries[LONGEST_VECTOR];
    for (int i = 0; i < model->visible_count; i++)
        entries[i] = markup_complex(arena, vector[i]);
    return markup_matrix(arena, model->visible_count, 1, entries);
}

static void add_pair(struct document *article, const char *left, struct markup first,
                     const char *middle, struct markup second) {
    struct arena *arena = article->arena;
    article_add_value(
        article, left,
        markup_format(arena, "%, \\qquad% = %", first, markup_format(arena, middle), second));
}

static void write_vectors(struct document *article, const struct model *model,
                          const struct normal_form *form) {
    struct arena *arena = article->arena;
    double complex w20[LONGEST_VECTOR], w11[LONGEST_VECTOR], e2[LONGEST_VECTOR];
    for (int i = 0; i < model->visible_count; i++) {
        const double complex q = form->q[i];
        w20[i] = form->h20[i] + I * (form->g20 * q + conj(form->g02 * q) / 3) / form->omega;
        /* A mean that does not shift leaves rounding, which is no value to print. */
        e2[i] =
            modulus(form->h11[i]) < 10 * SHOWN_AS_ZERO * modulus(form->h20[i]) ? 0 : form->h11[i];
        w11[i] = e2[i] + 2 * cimag(form->g11 * q) / form->omega;
    }
    add_pair(article, "E_1", column(arena, model, form->h20), "E_2", column(arena, model, e2));
    add_pair(article, "W_{20}(0)", column(arena, model, w20), "W_{11}(0)",
             column(arena, model, w11));
}

static void write_verdict(struct document *article, const char *name,
                          const struct hopf_point *point) {
    if (point->form.criticality == DEGENERATE) {
        document_add(
            article, BLOCK_PARAGRAPH,
            "Re c₁ is zero within its error, so terms of higher order decide what is born here.");
        return;
    }
    const bool super = point->form.criticality == SUPERCRITICAL;
    const bool alone = hopf_borders_stability(point);
    document_add(
        article, BLOCK_PARAGRAPH,
        "Since β₂ %s 0, the bifurcation is %scritical, and the cycles are %s. Since μ₂ %s 0, "
        "they exist for %s %s %.7g. Their period starts at %.7g and %s as they grow.",
        super ? "<" : ">", super ? "super" : "sub",
        !super  ? "unstable"
        : alone ? "stable"
                : "unstable only because other roots are",
        point->mu2 > 0 ? ">" : "<", name, point->mu2 > 0 ? "above" : "below", point->value,
        2 * M_PI / point->form.omega,
        fabs(point->T2) < VANISHING_T2 * fabs(point->beta2) / point->form.omega
            ? "at first stays the same"
        : point->T2 > 0 ? "lengthens"
                        : "shortens");
}

static void write_point(struct document *article, const struct hopf_analysis *hopf,
                        const struct hopf_point *point) {
    struct arena *arena = article->arena;
    const struct model *model = hopf->outcome.model;
    const struct normal_form *form = &point->form;
    const char *name = model->parameters[hopf->asked.parameter].name;
    const bool small = model->visible_count <= LONGEST_VECTOR;
    document_add(article, BLOCK_HEADING, "The normal form at %s = %.7g", name, point->value);
    document_add(article, BLOCK_PARAGRAPH,
                 "The roots ±iω cross the imaginary axis to the %s as %s grows:",
                 creal(point->crossing) > 0 ? "right" : "left", name);
    article_add_value(article, "\\omega",
                      markup_format(arena, "%, \\qquad\\lambda' = \\frac{d\\lambda}{d%} = %",
                                    markup_number(arena, form->omega),
                                    symbols_parameter(arena, model, hopf->asked.parameter),
                                    markup_complex(arena, point->crossing)));
    if (small)
        add_pair(article, "q", column(arena, model, form->q), "p^T", column(arena, model, form->p));
    document_add(article, BLOCK_PARAGRAPH, "The terms of second order give");
    article_add_value(article, "g_{20}", markup_complex(arena, form->g20));
    article_add_value(article, "g_{11}", markup_complex(arena, form->g11));
    article_add_value(article, "g_{02}", markup_complex(arena, form->g02));
    if (small)
        write_vectors(article, model, form);
    document_add(article, BLOCK_PARAGRAPH, "and with those of third order,");
    article_add_value(article, "g_{21}", markup_complex(arena, form->g21));
    article_add_value(article, "c_1", markup_complex(arena, form->c1));
    article_add_value(article, "\\mu_2",
                      markup_format(arena, "%, \\qquad\\beta_2 = %, \\qquad T_2 = %",
                                    markup_number(arena, point->mu2),
                                    markup_number(arena, point->beta2),
                                    markup_number(arena, point->T2)));
    write_verdict(article, name, point);
}

static void draw_side(struct document *article, const struct job *job,
                      const struct hopf_analysis *hopf, const struct hopf_point *point, int side) {
    struct arena *arena = article->arena;
    const struct disturbed_run *run = driver_disturb(job, hopf, point, side);
    if (!run)
        return;
    const int unstable = side < 0 ? point->unstable_before : point->unstable_after;
    const char *caption = arena_format(
        arena,
        "A small disturbance at %s = %.10g, %s the critical value, where the "
        "equilibrium is %s.%s",
        run->problem.model->parameters[hopf->asked.parameter].name, run->value,
        side < 0 ? "below" : "above", unstable ? "unstable" : "stable",
        run->trouble ? arena_format(arena, " The run ends early: %s.", run->trouble) : "");
    article_add_figure(article, portrait_draw(arena, caption, &run->problem, run->equilibrium));
}

/* Those at which stability is lost or regained; failing that, the first. Returns their number. */
static int choose_points(const struct hopf_result *hopf, struct hopf_point chosen[MOST_POINTS]) {
    int count = 0;
    for (int pass = 0; pass < 2 && !count; pass++)
        for (int k = 0; k < hopf->points.count && count < (pass ? 1 : MOST_POINTS); k++) {
            const struct hopf_point *point = &hopf->points.items[k];
            if (hopf_has_normal_form(point) && (pass || hopf_borders_stability(point)))
                chosen[count++] = *point;
        }
    return count;
}

void reduction_write_equation(struct document *article, const struct hopf_analysis *hopf) {
    const struct model *model = hopf->outcome.model;
    const int parameter = hopf->asked.parameter;
    if (!hopf->feasible.points.count || model->parameters[parameter].role != ROLE_PURE_DELAY)
        return;
    const struct hopf_point *point = &hopf->feasible.points.items[0];
    struct steady *steady = steady_create(article->arena, model, model->constants);
    if (steady_linearise_at(steady, parameter, point->value, point->state))
        linear_write_case(article, steady, parameter);
}

void reduction_write(struct document *article, struct session *session,
                     const struct hopf_analysis *hopf) {
    struct hopf_point chosen[MOST_POINTS];
    const int count = choose_points(&hopf->feasible, chosen);
    for (int k = 0; k < count; k++)
        write_point(article, hopf, &chosen[k]);
    struct result *check = report_new_result(session, "verify", NULL);
    if (count && !session_find_result(session, "verify")) {
        struct verification verification;
        if (driver_verify(&check->job, hopf, chosen, count, &verification))
            verification_describe(&verification,
                                  session->model->parameters[hopf->asked.parameter].name, check);
        else
            document_add(check->prose, BLOCK_PARAGRAPH,
                         "The normal form was not checked against true orbits: %s.",
                         verification.outcome.failure.message);
        document_add(article, BLOCK_HEADING, "%s", check->flag->title);
        article_add_document(article, check->prose);
    }
    for (int side = -1; side <= 1 && count; side += 2)
        draw_side(article, &check->job, hopf, chosen, side);
}
