#include "cli/report/reduction.h"

#include "cli/orbits/verify.h"
#include "cli/report/linear.h"
#include "cli/report/symbols.h"
#include "cli/simulate/portrait.h"
#include "runtime/base/numbers.h"
#include "runtime/equilibria/equilibria.h"
#include "runtime/hopf/hopf.h"

enum { MOST_POINTS = 2, LONGEST_VECTOR = 8 };

void reduction_write_conventions(struct article *article) {
    struct arena *arena = article->arena;
    article_add(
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
    article_add(article, BLOCK_PARAGRAPH,
                "With λ′ the speed of the root as the parameter changes,");
    article_add_value(article, "c_1",
                      markup_format(arena, "\\frac{i}{2\\omega}(g_{20}g_{11} - 2\\,{|g_{11}|}^2 - "
                                           "\\frac{1}{3}{|g_{02}|}^2) + \\frac{g_{21}}{2}"));
    article_add_value(
        article, "\\mu_2",
        markup_format(arena, "-\\frac{\\Re c_1}{\\Re\\lambda'}, \\qquad\\beta_2 = 2\\,\\Re c_1, "
                             "\\qquad T_2 = -\\frac{\\Im c_1 + \\mu_2\\,\\Im\\lambda'}{\\omega}"));
    article_add(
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

static void add_pair(struct article *article, const char *left, struct markup first,
                     const char *middle, struct markup second) {
    struct arena *arena = article->arena;
    article_add_value(
        article, left,
        markup_format(arena, "%, \\qquad% = %", first, markup_format(arena, middle), second));
}

static void write_vectors(struct article *article, const struct model *model,
                          const struct normal_form *form) {
    struct arena *arena = article->arena;
    double complex w20[LONGEST_VECTOR], w11[LONGEST_VECTOR], e2[LONGEST_VECTOR];
    for (int i = 0; i < model->visible_count; i++) {
        const double complex q = form->q[i];
        w20[i] = form->h20[i] + I * (form->g20 * q + conj(form->g02 * q) / 3) / form->omega;
        /* A mean that does not shift leaves rounding, which is no value to print. */
        e2[i] = modulus(form->h11[i]) < 1e-12 * modulus(form->h20[i]) ? 0 : form->h11[i];
        w11[i] = e2[i] + 2 * cimag(form->g11 * q) / form->omega;
    }
    add_pair(article, "E_1", column(arena, model, form->h20), "E_2", column(arena, model, e2));
    add_pair(article, "W_{20}(0)", column(arena, model, w20), "W_{11}(0)",
             column(arena, model, w11));
}

static void write_verdict(struct article *article, const char *name,
                          const struct hopf_point *point) {
    if (point->form.criticality == DEGENERATE) {
        article_add(
            article, BLOCK_PARAGRAPH,
            "Re c₁ is zero within its error, so terms of higher order decide what is born here.");
        return;
    }
    const bool super = point->form.criticality == SUPERCRITICAL;
    const bool alone = smaller(point->unstable_before, point->unstable_after) == 0;
    article_add(
        article, BLOCK_PARAGRAPH,
        "Since β₂ %s 0, the bifurcation is %scritical, and the cycles are %s. Since μ₂ %s 0, "
        "they exist for %s %s %.7g. Their period starts at %.7g and %s as they grow.",
        super ? "<" : ">", super ? "super" : "sub",
        !super  ? "unstable"
        : alone ? "stable"
                : "unstable only because other roots are",
        point->mu2 > 0 ? ">" : "<", name, point->mu2 > 0 ? "above" : "below", point->value,
        2 * M_PI / point->form.omega,
        fabs(point->T2) < 1e-10 * fabs(point->beta2) / point->form.omega ? "at first stays the same"
        : point->T2 > 0                                                  ? "lengthens"
                                                                         : "shortens");
}

static void write_point(struct article *article, const struct result *result,
                        const struct hopf_point *point) {
    struct arena *arena = article->arena;
    const struct model *model = result->model;
    const struct normal_form *form = &point->form;
    const char *name = model->parameters[result->hopf->parameter].name;
    const bool small = model->visible_count <= LONGEST_VECTOR;
    article_add(article, BLOCK_HEADING, "The normal form at %s = %.7g", name, point->value);
    article_add(article, BLOCK_PARAGRAPH,
                "The roots ±iω cross the imaginary axis to the %s as %s grows:",
                creal(point->crossing) > 0 ? "right" : "left", name);
    article_add_value(article, "\\omega",
                      markup_format(arena, "%, \\qquad\\lambda' = \\frac{d\\lambda}{d%} = %",
                                    markup_number(arena, form->omega),
                                    symbols_parameter(arena, model, result->hopf->parameter),
                                    markup_complex(arena, point->crossing)));
    if (small)
        add_pair(article, "q", column(arena, model, form->q), "p^T", column(arena, model, form->p));
    article_add(article, BLOCK_PARAGRAPH, "The terms of second order give");
    article_add_value(article, "g_{20}", markup_complex(arena, form->g20));
    article_add_value(article, "g_{11}", markup_complex(arena, form->g11));
    article_add_value(article, "g_{02}", markup_complex(arena, form->g02));
    if (small)
        write_vectors(article, model, form);
    article_add(article, BLOCK_PARAGRAPH, "and with those of third order,");
    article_add_value(article, "g_{21}", markup_complex(arena, form->g21));
    article_add_value(article, "c_1", markup_complex(arena, form->c1));
    article_add_value(article, "\\mu_2",
                      markup_format(arena, "%, \\qquad\\beta_2 = %, \\qquad T_2 = %",
                                    markup_number(arena, point->mu2),
                                    markup_number(arena, point->beta2),
                                    markup_number(arena, point->T2)));
    write_verdict(article, name, point);
}

/* The equilibrium plus a small oscillation in the critical mode. */
struct disturbance {
    struct history history;
    int size;
    const double *state;
    const struct normal_form *form;
    double amplitude;
};

static void evaluate_disturbance(const struct history *self, double t, double *state) {
    const struct disturbance *own = (const struct disturbance *)self;
    for (int i = 0; i < own->size; i++)
        state[i] =
            own->state[i] +
            2 * own->amplitude * creal(own->form->q[i] * cexp(CMPLX(0, own->form->omega * t)));
}

/* Far enough for the difference to show within tens of periods, but short of any other change. */
static double distance_to_show(const struct hopf_result *hopf, const struct hopf_point *point) {
    double distance = 0.015 * point->form.omega / fabs(creal(point->crossing));
    if (point->value != 0)
        distance = smaller(distance, 0.15 * fabs(point->value));
    for (int k = 0; k < hopf->points.count; k++)
        if (hopf->points.items[k].value != point->value)
            distance = smaller(distance, 0.4 * fabs(hopf->points.items[k].value - point->value));
    for (int k = 0; k < hopf->others.count; k++)
        distance = smaller(distance, 0.4 * fabs(hopf->others.items[k].value - point->value));
    const double unit = pow(10, floor(log10(distance)));
    return unit * floor(distance / unit);
}

/* A solution that blows up is drawn only for as long as the figure can show its start too. Returns
 * what to add to the caption. */
static const char *stop_before_trouble(struct arena *arena, struct problem *problem,
                                       const double *state, const double *scales) {
    struct integrator *run = integrator_create(arena, problem);
    double last_near = 0;
    while (integrator_step(run)) {
        bool near = true;
        for (int i = 0; i < problem->model->visible_count; i++)
            near &= fabs(integrator_state(run)[i] - state[i]) < 4 * scales[i];
        last_near = near ? integrator_time(run) : last_near;
    }
    const struct trouble *trouble = integrator_trouble(run);
    const char *remark =
        trouble ? arena_format(arena, " The run ends early: %s.", trouble->failure.message) : "";
    if (trouble && last_near > 0)
        problem->end = last_near;
    integrator_destroy(run);
    return remark;
}

static void draw_side(struct article *article, const struct result *result,
                      const struct hopf_point *point, double offset) {
    struct arena *arena = article->arena;
    const struct model *model = result->model;
    const int parameter = result->hopf->parameter;
    const double unit = pow(10, floor(log10(fabs(offset))) - 1);
    const double value = unit * round((point->value + offset) / unit);
    struct steady *steady = steady_create(arena, model, model->constants);
    double *state = ARENA_COPY(arena, double, point->state, model->state_count);
    double *scales = ARENA_NEW(arena, double, model->state_count);
    /* Well inside the cycle, whether it attracts or repels. */
    double amplitude = sqrt(fabs(offset / point->mu2));
    for (int i = 0; i < model->state_count; i++) {
        scales[i] = state[i] != 0 ? fabs(state[i]) : 1;
        if (i < model->visible_count)
            amplitude = smaller(amplitude, 0.25 * scales[i] / modulus(point->form.q[i]));
    }
    steady_set_parameter(steady, parameter, value);
    if (model->parameters[parameter].role != ROLE_PURE_DELAY &&
        !equilibrium_solve(equilibrium_solver_create(arena, steady, scales), state))
        return;
    const double growth = offset * creal(point->crossing), period = 2 * M_PI / point->form.omega;
    const struct disturbance disturbance = {{evaluate_disturbance},
                                            model->state_count,
                                            state,
                                            &point->form,
                                            (growth < 0 ? 0.5 : 0.2) * amplitude};
    struct problem problem = {.model = model,
                              .constants = steady->constants,
                              .history = &disturbance.history,
                              .end =
                                  smaller(100 * period, larger(20 * period, 4.5 / fabs(growth)))};
    struct figure *figure = figure_create(arena, NULL);
    struct failure failure;
    const char *remark = stop_before_trouble(arena, &problem, state, scales);
    portrait_draw(figure, &problem, state, NULL, &failure);
    const int unstable = offset < 0 ? point->unstable_before : point->unstable_after;
    figure->caption =
        arena_format(arena,
                     "A small disturbance at %s = %.10g, %s the critical value, where the "
                     "equilibrium is %s.%s",
                     model->parameters[parameter].name, value, offset < 0 ? "below" : "above",
                     unstable ? "unstable" : "stable", remark);
    article_add_figure(article, figure);
}

static bool has_normal_form(const struct hopf_point *point) {
    return point->form.criticality != CRITICALITY_UNDEFINED && isfinite(point->mu2);
}

/* Those at which stability is lost or regained; failing that, the first. */
static struct hopf_result choose_points(struct arena *arena, const struct hopf_result *hopf) {
    struct hopf_result chosen = *hopf;
    chosen.points.count = chosen.points.capacity = 0;
    chosen.points.items = NULL;
    for (int pass = 0; pass < 2 && !chosen.points.count; pass++)
        for (int k = 0; k < hopf->points.count && chosen.points.count < (pass ? 1 : MOST_POINTS);
             k++) {
            const struct hopf_point *point = &hopf->points.items[k];
            if (has_normal_form(point) &&
                (pass || !point->unstable_before || !point->unstable_after))
                LIST_PUSH(arena, chosen.points, *point);
        }
    return chosen;
}

void reduction_write_equation(struct article *article, const struct result *result) {
    const struct model *model = result->model;
    const int parameter = result->hopf->parameter;
    if (!result->hopf->points.count || model->parameters[parameter].role != ROLE_PURE_DELAY)
        return;
    const struct hopf_point *point = &result->hopf->points.items[0];
    struct steady *steady = steady_create(article->arena, model, model->constants);
    if (steady_linearise_at(steady, parameter, point->value, point->state))
        linear_write_case(article, steady, parameter);
}

void reduction_write(struct article *article, struct session *session, const struct result *result,
                     bool verify) {
    const struct hopf_result chosen = choose_points(article->arena, result->hopf);
    if (!chosen.points.count)
        return;
    for (int k = 0; k < chosen.points.count; k++)
        write_point(article, result, &chosen.points.items[k]);
    if (verify) {
        struct result shortened = *result, *check = session_new_result(session, result->flag);
        shortened.hopf = &chosen;
        verify_describe(session, &shortened, check);
        article_add(article, BLOCK_HEADING, "The check against true orbits");
        article_add_document(article, check->prose);
    }
    const struct hopf_point *first = &chosen.points.items[0];
    const double distance = distance_to_show(result->hopf, first);
    for (int side = -1; side <= 1 && distance > 0; side += 2)
        draw_side(article, result, first, side * distance);
}
