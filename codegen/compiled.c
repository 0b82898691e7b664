#include "codegen/compiled.h"

#include "codegen/c_text.h"
#include "codegen/intervals.h"
#include "lexer/limits.h"

struct layout *compiled_lock(const struct model *model) {
    struct compiled *compiled = (struct compiled *)model;
    struct graph *graph = compiled->layout.system.graph;
    pthread_mutex_lock(&compiled->program->lock);
    graph->work = 0;
    graph->exhausted = false;
    return &compiled->layout;
}

void compiled_unlock(const struct model *model) {
    pthread_mutex_unlock(&((const struct compiled *)model)->program->lock);
}

/* If `idle` is given, the kernels with nothing to do are left out, and put there. */
static bool write_kernels(struct c_unit *unit, struct layout *layout, kernel_set kernels,
                          kernel_set *idle) {
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        const size_t length = unit->functions.length;
        layout->system.graph->work = 0;
        if (kernels & KERNEL_BIT(kernel) && !c_text_add_kernel(unit, layout, kernel) && idle) {
            unit->functions.length = length;
            *idle |= KERNEL_BIT(kernel);
        }
    }
    return !layout->system.graph->exhausted && !unit->overflowed;
}

static void do_nothing(double t, const double *u, const double *p, double *out) {
    (void)t, (void)u, (void)p, (void)out;
}

static bool compile_kernels(struct layout *layout, struct c_unit *unit, kernel_set missing,
                            struct failure *failure) {
    kernel_set idle = 0;
    if (!write_kernels(unit, layout, missing, &idle))
        return failure_set(
            failure, FAILURE_LIMIT,
            "the model is too large for this: its derivatives pass the limit of %d operations",
            LIMIT_NODES);
    for (enum kernel kernel = 0; kernel < KERNEL_COUNT; kernel++)
        if (idle & KERNEL_BIT(kernel))
            layout->model.kernels[kernel] = do_nothing;
    return missing == idle || jit_compile(layout->system.graph->arena, unit, missing & ~idle,
                                          layout->model.kernels, failure);
}

bool compiled_prepare(const struct model *model, kernel_set wanted, struct failure *failure) {
    struct compiled *compiled = (struct compiled *)model;
    wanted &= KERNEL_BIT(KERNEL_COUNT) - 1;
    if (!(wanted & ~compiled->ready))
        return true;
    struct layout *layout = compiled_lock(model);
    const kernel_set missing = wanted & ~compiled->ready;
    struct c_unit unit = {.functions.arena = arena_scratch(compiled->program->arena)};
    const bool prepared = compile_kernels(layout, &unit, missing, failure);
    if (prepared)
        compiled->ready |= missing;
    arena_destroy(unit.functions.arena);
    compiled_unlock(model);
    return prepared;
}

const struct enclosure *compiled_enclosure(struct enclosure_source *source, int subject) {
    struct compiled *compiled = CONTAINER_OF(source, struct compiled, enclosure_source);
    struct layout *layout = compiled_lock(&compiled->layout.model);
    if (!compiled->enclosures)
        compiled->enclosures = ARENA_NEW(compiled->program->arena, const struct enclosure *,
                                         ENCLOSE_INTEGRAND + layout->model.integral_count);
    if (!compiled->enclosures[subject])
        compiled->enclosures[subject] = enclosure_build(layout, subject);
    const struct enclosure *enclosure = compiled->enclosures[subject];
    compiled_unlock(&layout->model);
    return enclosure;
}

const char *program_kernel_source(struct arena *arena, const struct model *model,
                                  kernel_set kernels) {
    struct c_unit unit = {.functions.arena = arena};
    const bool written = write_kernels(&unit, compiled_lock(model), kernels, NULL);
    compiled_unlock(model);
    struct text source = {.arena = arena};
    c_text_add_declarations(&unit, &source);
    text_add(&source, text_string(&unit.functions));
    return written ? source.bytes : NULL;
}
