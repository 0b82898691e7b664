#include "runtime/structure.h"

#include <math.h>

/* In turns. It keeps rounding from putting one point at both ends of a turn. */
static const double TURN_MARGIN = 1e-7;

const struct structure *model_structure(struct arena *arena, const struct model *model,
                                        const double *constants) {
    return model->find_structure(arena, model, constants);
}

struct orthant_face structure_face_of(const struct structure *structure, int size,
                                      const double *state) {
    state_set zeros = 0;
    for (int i = 0; i < size && i < SET_SIZE; i++)
        zeros |= (state_set)(state[i] == 0) << i;
    struct orthant_face largest = structure->faces.items[0];
    for (int k = 1; k < structure->faces.count; k++) {
        const struct orthant_face face = structure->faces.items[k];
        if (!(face.absent & ~zeros) && !(largest.absent & ~face.absent))
            largest = face;
    }
    return largest;
}

enum state_sign *model_signs(struct arena *arena, const struct model *model,
                             const double *constants, const double *start) {
    enum state_sign *signs = ARENA_NEW(arena, enum state_sign, model->state_count);
    for (int i = 0; i < model->state_count; i++)
        signs[i] = start[i] >= 0 ? SIGN_KEPT : SIGN_FREE;
    model_weaken_signs(arena, model, constants, signs);
    return signs;
}

void model_weaken_signs(const struct arena *like, const struct model *model,
                        const double *constants, enum state_sign *signs) {
    model->weaken_signs(like, model, constants, signs);
}

bool signs_are_broken(const struct model *model, const enum state_sign *signs,
                      const double *state) {
    for (int i = 0; i < model->visible_count; i++)
        if (sign_is_population(signs[i]) && state[i] < 0)
            return true;
    return false;
}

double angles_difference(const double *periods, int state, double a, double b) {
    return periods && periods[state] > 0 ? remainder(a - b, periods[state]) : a - b;
}

bool angles_wrap(int size, const double *periods, const double *reference, double *state) {
    bool moved = false;
    for (int i = 0; periods && i < size; i++) {
        if (periods[i] == 0)
            continue;
        const double turns = isfinite(reference[i])
                                 ? ceil((state[i] - reference[i]) / periods[i] - 0.5 - TURN_MARGIN)
                                 : floor(state[i] / periods[i] + TURN_MARGIN);
        state[i] -= turns * periods[i];
        moved |= turns != 0;
    }
    return moved;
}
