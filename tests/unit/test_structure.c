/* What the compiler proves about models whose structure can be read off by eye. */
#include <math.h>
#include <string.h>

#include "runtime/structure.h"
#include "tests/unit/unit_model.h"

static const struct structure *structure_of(struct arena *arena, const char *text) {
    const struct model *model = program_model(unit_program(arena, text));
    return model_structure(arena, model, model->constants);
}

/* Bit k of the result is set if the states in the set k make a face. */
static unsigned faces_of(struct arena *arena, const char *text) {
    const struct structure *structure = structure_of(arena, text);
    unsigned faces = 0;
    for (int k = 0; k < structure->faces.count; k++)
        faces |= 1U << structure->faces.items[k].absent;
    CHECK(structure->has_all_faces);
    return faces;
}

TEST(structure_faces_are_the_sets_whose_rates_vanish) {
    CHECK(faces_of(arena, "x' = x*(1 - x) - y*(1 - exp(-x))\ny' = x(t - 1)*y(t - 1)/(x + y) - y") ==
          0xF);
    CHECK(faces_of(arena, "T' = 1 - T - T*V\nI' = T*V(t - 1) - I\nV' = I - V") == (1 | 1 << 6));
    CHECK(faces_of(arena, "param b = 1, d = 1\nx' = 1 - x\ny' = b*x - d*x - y") == (1 | 1 << 2));
    CHECK(faces_of(arena, "param b = 1, d = 1.000001\nx' = 1 - x\ny' = b*x - d*x - y") == 1);
}

TEST(structure_tells_an_invariant_face_from_one_that_only_holds_equilibria) {
    const struct structure *structure =
        structure_of(arena, "J' = A - A(t - 1) - J\nA' = A(t - 1) - A^2");
    CHECK(!structure_face_of(structure, 2, (double[]){0, 1}).is_invariant);
    CHECK(structure_face_of(structure, 2, (double[]){0, 1}).absent == 1);
    CHECK(structure_face_of(structure, 2, (double[]){0, 0}).is_invariant);
}

TEST(structure_laws_have_their_weights_and_transit) {
    const struct structure *chemostat =
        structure_of(arena, "N' = 2*P - P*N/(1 + N)/0.25\nP' = N*P/(N + 1) - P/2");
    CHECK(chemostat->laws.count == 1 && chemostat->transit == TRANSIT_NONE);
    CHECK(chemostat->laws.items[0].weights[0] == 1 && chemostat->laws.items[0].weights[1] == 4);
    const struct structure *immunity =
        structure_of(arena, "S' = I(t - 9) - S*I(t - 1)\nI' = S*I(t - 1) - I");
    CHECK(immunity->laws.count == 1 && immunity->transit == TRANSIT_BY_LAG);
    CHECK(immunity->in_transit[0] && !immunity->in_transit[1]);
    CHECK(structure_of(arena, "x' = x(t - 1)*x(t - 2) - x^2")->transit == TRANSIT_UNKNOWN);
    CHECK(structure_of(arena, "S' = I - S*I\nI' = S*I - 1.000001*I")->laws.count == 0);
}

static double period_of(struct arena *arena, const char *text) {
    const double *periods = structure_of(arena, text)->periods;
    return periods ? periods[0] : 0;
}

TEST(structure_periods_are_least_common_multiples) {
    CHECK_NEAR(period_of(arena, "x' = 0.3 - sin(pi*x(t - 1)/12)"), 24, 1e-13);
    CHECK_NEAR(period_of(arena, "x' = sin(2*x) + cos(3*x(t - 1) + 1)"), 2 * M_PI, 1e-14);
    CHECK_NEAR(period_of(arena, "x' = tan(x) + 3*(x(t - 1) - x)"), M_PI, 1e-14);
    CHECK_NEAR(period_of(arena, "x' = 1 - mod(x, 7)"), 7, 0);
    static const char *const aperiodic[] = {"x' = sin(x) + sin(sqrt(2)*x)",
                                            "x' = sin(x) - x/1e9",
                                            "x' = sin(x^2)",
                                            "x' = sin(x(t - 1) - x)",
                                            "x' = sin(x(t - 2 - tanh(x)))",
                                            "x' = sin(x) + x(t - 1)^2 - x^2"};
    for (size_t k = 0; k < sizeof aperiodic / sizeof *aperiodic; k++)
        CHECK(period_of(arena, aperiodic[k]) == 0);
}

/* A letter for each state: Free, Harvested, kept without Delays, or Kept. */
static bool has_signs(struct arena *arena, const char *text, const char *wanted) {
    const struct model *model = program_model(unit_program(arena, text));
    const enum state_sign *signs = model_signs(arena, model, model->constants, (double[]){1, 1, 1});
    char letters[4] = "";
    for (int i = 0; i < model->state_count; i++)
        letters[i] = "FHDK"[signs[i]];
    return strcmp(letters, wanted) == 0;
}

TEST(structure_signs_of_populations_and_of_others) {
    CHECK(has_signs(arena, "x' = 2*x(t - 2)/(1 + x(t - 2)^9.65) - x", "K"));
    CHECK(has_signs(arena, "x' = x*(1 - x)\nv' = y*(1 - exp(-x(t - 1))) - v\ny' = v - y", "KKK"));
    CHECK(has_signs(arena, "x' = -x + (1 + tanh(y - 3*x))/2\ny' = x - 2", "KH"));
    CHECK(has_signs(arena, "J' = A - J - 0.9*A(t - 1)\nA' = 0.9*A(t - 1) - A^2", "DK"));
    CHECK(has_signs(arena, "x' = x*(1 - x(t - 1)) - 0.1", "H"));
    CHECK(has_signs(arena, "x' = -x - tanh(x(t - 2))^3", "F"));
    CHECK(has_signs(arena, "x' = y\ny' = -x(t - 1)", "FF"));
}

TEST(structure_signs_weaken_across_a_range) {
    const struct model *model =
        program_model(unit_program(arena, "param p = 1\nx' = p*y - x\ny' = y*(1 - y)"));
    enum state_sign *signs = model_signs(arena, model, model->constants, (double[]){1, 1});
    CHECK(signs[0] == SIGN_KEPT && signs_are_broken(model, signs, (double[]){-1, 1}));
    model_weaken_signs(arena, model, (double[]){-1}, signs);
    CHECK(signs[0] == SIGN_FREE && signs[1] == SIGN_KEPT &&
          !signs_are_broken(model, signs, (double[]){-1, 1}));
    CHECK(model_signs(arena, model, model->constants, (double[]){1, -1})[0] == SIGN_FREE);
}
