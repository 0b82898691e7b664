/* The libFuzzer targets. FUZZ_TARGET picks what the bytes are taken for: a .dde file, a .ode file
 * or a table. A model that loads must also compile, print, and read back from what it prints. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "codegen/formula.h"
#include "codegen/program.h"
#include "runtime/structure.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Large models only slow the search down. */
enum { MOST_INPUTS = 60 };

static void require(bool condition, const char *what, const char *detail) {
    if (!condition) {
        fprintf(stderr, "%s\n%s\n", what, detail);
        abort();
    }
}

static void check_round_trip(struct arena *arena, const struct model *model) {
    const struct program_request request = {
        .path = "again.dde", .text = formula_model_file(arena, model), .messages = NULL};
    struct program *again = NULL;
    require(program_load(arena, &request, &again) == PROGRAM_LOADED,
            "the emitted model does not load", request.text);
    require(program_model(again)->state_count == model->state_count &&
                program_model(again)->parameter_count == model->parameter_count,
            "the emitted model is another", request.text);
    program_destroy(again);
}

static void run_kernels(struct arena *arena, const struct model *model) {
    struct failure failure = {0};
    if (!model_prepare(model, KERNEL_BIT(KERNEL_COUNT) - 1, &failure)) {
        require(!strstr(failure.message, "libtcc"), "the generated C is wrong", failure.message);
        return;
    }
    double *u = ARENA_NEW(arena, double, 6 * model->input_count + model->extra_count);
    double *p = ARENA_NEW(arena, double, 2 * model->constant_count + 1);
    memcpy(p, model->constants, (size_t)model->constant_count * sizeof *p);
    model_structure(arena, model, p);
    model_signs(arena, model, p, u);
    struct culprit culprit;
    program_find_culprit(model, KERNEL_RATES, 0, u, p, &culprit);
    program_find_culprit(model, KERNEL_JACOBIAN, 0, u, p, &culprit);
    model->kernels[KERNEL_RATES](0, u, p, ARENA_NEW(arena, double, model->state_count));
}

static void exercise(struct arena *arena, struct program *program) {
    const struct model *model = program_model(program);
    if (model->input_count + model->constant_count + model->output_count > MOST_INPUTS)
        return;
    run_kernels(arena, model);
    program_variant(program, NULL, 2);
    c_listing(arena, model);
    for (enum notation notation = NOTATION_LATEX; notation <= NOTATION_MATHML; notation++) {
        formula_definitions(arena, model, notation, DEFINE_EQUATION);
        for (int k = 0; k < model->entry_count; k++)
            formula_jacobian_entry(arena, model, notation, k, true);
    }
    check_round_trip(arena, model);
}

/* Saves the bytes in the current folder, under a name with the wanted ending. */
static const char *as_file(struct arena *arena, const char *ending, const uint8_t *data,
                           size_t size) {
    const char *path = arena_format(arena, "fuzz-%d.%s", (int)getpid(), ending);
    FILE *file = fopen(path, "wb");
    require(file && fwrite(data, 1, size, file) == size && !fclose(file), "cannot write", path);
    return path;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *target = getenv("FUZZ_TARGET");
    const bool is_table = target && !strcmp(target, "csv");
    /* A model must not send the fuzzer off to read other files. */
    if (!is_table && memmem(data, size, "table", 5))
        return 0;
    struct arena *arena = arena_create(abort);
    const char *path = as_file(arena, target ? target : "dde", data, size);
    struct program_request request = {.path = path};
    if (is_table)
        request = (struct program_request){
            .path = "table.dde",
            .text = arena_format(arena, "param W = table(\"%s\")\nx' = W[1, 1]*x", path)};
    struct program *program = NULL;
    if (program_load(arena, &request, &program) == PROGRAM_LOADED && !is_table)
        exercise(arena, program);
    unlink(path);
    program_destroy(program);
    arena_destroy(arena);
    return 0;
}
