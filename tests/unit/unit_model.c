#include "tests/unit/unit_model.h"

struct program_owner {
    struct cleanup cleanup;
    struct program *program;
};

static void release(struct cleanup *cleanup) {
    program_destroy(((struct program_owner *)cleanup)->program);
}

struct program *unit_program(struct arena *arena, const char *text) {
    struct program_owner *owner = ARENA_NEW(arena, struct program_owner, 1);
    const struct program_request request = {"test.dde", text, .messages = stderr};
    CHECK(program_load(arena, &request, &owner->program) == PROGRAM_LOADED);
    owner->cleanup.run = release;
    arena_defer(arena, &owner->cleanup);
    return owner->program;
}

struct steady *unit_steady(struct arena *arena, const char *text, kernel_set kernels) {
    const struct model *model = program_model(unit_program(arena, text));
    struct failure failure;
    CHECK(model_prepare(model, STEADY_KERNELS | kernels, &failure));
    return steady_create(arena, model, model->constants);
}
