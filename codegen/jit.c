/* Kernels compiled in memory by libtcc. */
#include <libtcc.h>
#include <pthread.h>
#include <string.h>

#include "codegen/c_text.h"

/* libtcc has global state. */
static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

struct machine_code {
    struct cleanup cleanup;
    TCCState *state;
};

static void delete_code(struct cleanup *cleanup) {
    pthread_mutex_lock(&library_lock);
    tcc_delete(((struct machine_code *)cleanup)->state);
    pthread_mutex_unlock(&library_lock);
}

static void note_trouble(void *failure, const char *message) {
    failure_set(failure, FAILURE_LIMIT, "libtcc could not compile the model (%s)", message);
}

static void add_symbols(TCCState *state, const struct c_unit *unit) {
    static const double negative_zero = -0.0; /* libtcc 0.9.28 negates with it */
    tcc_add_symbol(state, "__mzerodf", &negative_zero);
    tcc_add_symbol(state, "memmove", (const void *)memmove);
    tcc_add_symbol(state, "memset", (const void *)memset);
    for (enum op op = 0; op < OP_COUNT; op++) {
        const struct operation *operation = &operations[op];
        if (unit->calls[op] && op != OP_POLYGAMMA)
            tcc_add_symbol(state, operation->c_name,
                           operation->unary ? (const void *)operation->unary
                                            : (const void *)operation->binary);
    }
}

static bool build(TCCState *state, const struct c_unit *unit, struct failure *failure) {
    struct text source = {.arena = unit->functions.arena};
    c_text_add_declarations(unit, &source);
    text_append(&source, unit->functions.bytes, unit->functions.length);
    tcc_set_error_func(state, failure, note_trouble);
    tcc_set_options(state, "-nostdlib -nostdinc -Werror");
    if (tcc_set_output_type(state, TCC_OUTPUT_MEMORY) < 0 ||
        tcc_compile_string(state, source.bytes) < 0)
        return false;
    add_symbols(state, unit);
#ifdef TCC_RELOCATE_AUTO
    return tcc_relocate(state, TCC_RELOCATE_AUTO) >= 0;
#else
    return tcc_relocate(state) >= 0;
#endif
}

bool jit_compile(struct arena *arena, const struct c_unit *unit, kernel_set wanted,
                 model_kernel **kernels, struct failure *failure) {
    pthread_mutex_lock(&library_lock);
    TCCState *state = tcc_new();
    const bool built = state ? build(state, unit, failure)
                             : failure_set(failure, FAILURE_LIMIT, "libtcc could not start");
    for (enum kernel kernel = 0; built && kernel < KERNEL_COUNT; kernel++)
        if (wanted & KERNEL_BIT(kernel))
            kernels[kernel] = (model_kernel *)tcc_get_symbol(state, kernel_name(kernel));
    pthread_mutex_unlock(&library_lock);
    const struct machine_code code = {{delete_code, NULL}, state};
    if (state)
        arena_defer(arena, &ARENA_COPY(arena, struct machine_code, &code, 1)->cleanup);
    return built;
}
