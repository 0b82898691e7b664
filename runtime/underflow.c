#include "runtime/underflow.h"

#include <float.h>

#include "runtime/base/numbers.h"

static void relative_rates(const struct underflow_test *test, double t, double *inputs,
                           bool is_least, double *rates) {
    const struct model *model = test->model;
    const int n = model->state_count;
    for (int j = 0; j < n + model->delayed_count; j++)
        if (test->is_tiny[j < n ? j : model->delayed[j - n].state] ||
            (inputs[j] != 0 && fabs(inputs[j]) < TINY_POPULATION))
            inputs[j] = is_least ? LEAST_POPULATION : TINY_POPULATION * (1 + j);
    model->kernels[KERNEL_RATES](t, inputs, test->constants, rates);
    for (int i = 0; i < n; i++)
        rates[i] /= test->is_tiny[i] ? inputs[i] : larger(test->sizes[i], sqrt(TINY_POPULATION));
}

bool underflow_is_harmless(const struct underflow_test *test, double t, double *inputs) {
    const int n = test->model->state_count;
    double *least = test->work, *other = test->work + n;
    relative_rates(test, t, inputs, true, least);
    relative_rates(test, t, inputs, false, other);
    for (int i = 0; i < n; i++)
        if (!(fabs(other[i] - least[i]) <= test->slack + 16 * DBL_EPSILON * fabs(least[i])))
            return false;
    return true;
}
