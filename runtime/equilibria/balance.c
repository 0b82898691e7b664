/* Starting points of the right order of magnitude, whatever the units. Newton's method cannot cross
 * twenty decades, but a change of sign in one rate along one state shows across any number. */
#include "runtime/base/numbers.h"
#include "runtime/equilibria/search.h"

enum { DECADES = 36, HALVINGS = 7, MOST_MOVES = 24, EVERY_STATE = -1 };

struct scaling_line {
    struct steady *steady;
    const double *state;
    double *rates;
    int row, column;
};

static void scale_along(const struct scaling_line *line, double decades, double *to) {
    const double factor = exp(M_LN10 * decades);
    for (int i = 0; i < line->steady->model->state_count; i++)
        to[i] = line->state[i] * (line->column == EVERY_STATE || line->column == i ? factor : 1);
}

static int sign_at(const struct scaling_line *line, double decades) {
    scale_along(line, decades, line->rates);
    steady_set_state(line->steady, line->rates);
    steady_rates(line->steady, line->rates);
    return order_of(line->rates[line->row], 0);
}

/* By how many decades to move, to a change of sign chosen at random; 0 if there is none. */
static double find_change(const struct scaling_line *line, struct random *random) {
    const double size = line->column == EVERY_STATE ? 0 : log10(fabs(line->state[line->column]));
    const double first = -DECADES - size + 2 * random_uniform(random, 0, 1);
    double low = 0;
    int changes = 0, low_sign = 0;
    for (int k = 0, before = 0; k < DECADES; k++) {
        const int sign = sign_at(line, first + 2 * k);
        if (sign * before < 0 && random_uniform(random, 0, 1) * ++changes < 1) {
            low = first + 2 * (k - 1);
            low_sign = before;
        }
        before = sign;
    }
    for (int halving = 0; changes && halving < HALVINGS; halving++)
        if (sign_at(line, low + ldexp(1, -halving)) == low_sign)
            low += ldexp(1, -halving);
    /* A little short, since exactly on a nullcline the next rate may have no sign. */
    return changes ? low - 0.3 * random_uniform(random, 0, 1) * random_uniform(random, 0, 1) : 0;
}

void balance_start(struct steady *steady, struct random *random, double *state, double *rates) {
    const struct linearisation *linear = &steady->linear;
    const int moves = (int)smaller(MOST_MOVES, 1 + 5 * linear->size * random_uniform(random, 0, 1));
    for (int move = 0; move < moves && linear->term_count > 0; move++) {
        const struct term *term =
            &linear->terms[(int)(random_uniform(random, 0, 1) * linear->term_count)];
        const bool together = linear->size > MOST_MOVES / 3 || random_uniform(random, 0, 1) < 0.15;
        const struct scaling_line line = {steady, state, rates, term->row,
                                          together ? EVERY_STATE : term->column};
        if (isnormal(state[term->column]))
            scale_along(&line, find_change(&line, random), state);
        if (linear->size > MOST_MOVES / 3)
            return;
    }
}
