#include "runtime/model.h"

#include "runtime/base/numbers.h"

bool model_prepare(const struct model *model, kernel_set wanted, struct failure *failure) {
    return model->prepare(model, wanted | KERNEL_BIT(KERNEL_DERIVE), failure);
}

double *model_copy_constants(struct arena *arena, const struct model *model, const double *from) {
    return ARENA_COPY(arena, double, from, model->constant_count);
}

void model_set_parameter(const struct model *model, double *constants, int parameter,
                         double value) {
    constants[parameter] = value;
    if (model->parameters[parameter].pin >= 0)
        constants[model->parameters[parameter].pin] = 1;
    model->kernels[KERNEL_DERIVE](0, NULL, constants, constants);
}

void model_parameter_direction(const struct model *model, double *constants, int parameter) {
    double *direction = constants + model->constant_count;
    vector_zero(model->constant_count, direction);
    if (parameter < 0)
        return;
    direction[parameter] = 1;
    if (model->parameters[parameter].pin >= 0)
        constants[model->parameters[parameter].pin] = 1;
    model->kernels[KERNEL_DERIVE_TANGENT](0, NULL, constants, direction);
}

bool model_is_neutral(const struct model *model) {
    for (int k = 0; k < model->delayed_count; k++)
        if (model->delayed[k].neutral && model->lags[model->delayed[k].lag].in_equations)
            return true;
    return false;
}

const char *model_state_text(struct arena *arena, const struct model *model, const double *state) {
    enum { MOST_IN_FULL = 8, NAMED_OF_MANY = 3 };
    const int total = model->visible_count, count = total > MOST_IN_FULL ? NAMED_OF_MANY : total;
    const char *text = "";
    for (int i = 0; i < count; i++)
        text = arena_format(arena, "%s%s%s = %.6g", text, i ? ", " : "", model->state_names[i],
                            state[i] + 0.0);
    return count < total ? arena_format(arena, "%s and %d more", text, total - count) : text;
}
