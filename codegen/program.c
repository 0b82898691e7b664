#include <string.h>

#include "codegen/algebra.h"
#include "codegen/compiled.h"
#include "codegen/tape.h"
#include "lexer/diagnostics.h"
#include "lexer/tokens.h"

/* XPPAUT's names ignore case, and are kept in lower case. */
static const char *in_model_case(struct arena *arena, const struct checked_model *checked,
                                 const char *text) {
    if (!ode_is_named(checked->path))
        return text;
    char *lower = text_copy(arena, text, strlen(text));
    for (char *at = lower; *at; at++)
        *at = text_to_lower(*at);
    return lower;
}

static int add_option(const struct checked_model *checked, const char *option, const char *text) {
    struct diagnostics *diagnostics = checked->diagnostics;
    text = in_model_case(diagnostics->arena, checked, text);
    const char *name = text_copy(diagnostics->arena, option, strlen(option));
    return source_decode(diagnostics, name, text, strlen(text), true);
}

static void add_overrides(struct checked_model *checked, const char *option,
                          enum definition_kind kind, struct overrides overrides) {
    const int first = checked->syntax.definitions.count;
    for (int k = 0; k < overrides.count; k++) {
        const int source = add_option(checked, option, overrides.texts[k]);
        if (source >= 0)
            parse_overrides(checked->diagnostics, source, kind, &checked->syntax);
    }
    checked->syntax.excused.count = 0;
    check_overrides(checked, first);
}

/* How a model departs from the text. */
struct variant {
    const char *setting;
    int nodes;
    double level_rate;
    const struct model *base; /* for a level: the variant without it, and its structure */
    const struct structure *structure;
};

static struct compiled *compile(struct program *program, const struct checked_model *checked,
                                struct variant variant) {
    struct compiled *compiled = ARENA_NEW(program->arena, struct compiled, 1);
    struct layout *layout = &compiled->layout;
    compiled->program = program;
    compiled->setting = text_copy(program->arena, variant.setting, strlen(variant.setting));
    compiled->quadrature_nodes = variant.nodes;
    layout->model = (struct model){.level_rate = variant.level_rate,
                                   .prepare = compiled_prepare,
                                   .find_structure = structure_find,
                                   .weaken_signs = structure_weaken_signs};
    compiled->enclosure_source.get = compiled_enclosure;
    layout->model.enclosures = &compiled->enclosure_source;
    if (!system_expand(program->arena, checked, &layout->system) ||
        !system_reduce_integrals(&layout->system, variant.nodes))
        return NULL;
    if (variant.base)
        layout_hold_level(&layout->system, (const struct layout *)variant.base, variant.structure,
                          variant.level_rate, variant.nodes);
    if (!layout_build(layout))
        return NULL;
    LIST_PUSH(program->arena, program->models, compiled);
    return compiled;
}

static bool read_model(struct program *program, const struct program_request *request) {
    struct diagnostics *diagnostics = &program->diagnostics;
    const char *path = text_copy(program->arena, request->path, strlen(request->path));
    const int source = request->text ? source_decode(diagnostics, path, request->text,
                                                     strlen(request->text), false)
                                     : source_read(diagnostics, path, NULL);
    if (source < 0)
        return false;
    program->checked = (struct checked_model){.diagnostics = diagnostics, .path = path};
    (ode_is_named(path) ? ode_parse : parse_model)(diagnostics, source, &program->checked.syntax);
    check_model(&program->checked, source);
    if (diagnostics->error_count)
        return false;
    add_overrides(&program->checked, "--set", DEFINE_PARAMETER, request->settings);
    add_overrides(&program->checked, "--at", DEFINE_GUESS, request->guesses);
    add_overrides(&program->checked, "--history", DEFINE_HISTORY, request->histories);
    return !diagnostics->error_count;
}

enum program_status program_load(const struct arena *like, const struct program_request *request,
                                 struct program **program) {
    struct arena *arena = arena_scratch(like);
    struct program *loading = *program = ARENA_NEW(arena, struct program, 1);
    loading->arena = arena;
    loading->diagnostics =
        (struct diagnostics){arena, request->messages, .colour = request->colour};
    pthread_mutex_init(&loading->lock, NULL);
    const bool compiled = read_model(loading, request) &&
                          compile(loading, &loading->checked, (struct variant){.setting = ""});
    diagnostics_flush(&loading->diagnostics);
    if (compiled)
        return PROGRAM_LOADED;
    const bool blames_file = loading->diagnostics.blames_file;
    program_destroy(loading);
    *program = NULL;
    return blames_file ? PROGRAM_BAD_MODEL : PROGRAM_BAD_OVERRIDE;
}

void program_destroy(struct program *program) {
    if (!program)
        return;
    pthread_mutex_destroy(&program->lock);
    arena_destroy(program->arena);
}

const struct model *program_model(struct program *program) {
    return &program->models.items[0]->layout.model;
}

const struct source *program_input(struct program *program, int index) {
    for (int k = 0; k < program->diagnostics.sources.count; k++)
        if (!program->diagnostics.sources.items[k].is_option && !index--)
            return &program->diagnostics.sources.items[k];
    return NULL;
}

static struct compiled *compile_variant(struct program *program, struct variant variant) {
    struct checked_model *checked =
        ARENA_COPY(program->arena, struct checked_model, &program->checked, 1);
    const int error_count = program->diagnostics.error_count;
    /* A full list is copied when it grows, which leaves the original alone. */
    checked->syntax.definitions.capacity = checked->syntax.definitions.count;
    add_overrides(checked, "--set", DEFINE_PARAMETER,
                  (struct overrides){&variant.setting, *variant.setting != 0});
    struct compiled *compiled =
        program->diagnostics.error_count == error_count ? compile(program, checked, variant) : NULL;
    diagnostics_flush(&program->diagnostics);
    return compiled;
}

static const struct model *find_variant(struct program *program, struct variant variant) {
    pthread_mutex_lock(&program->lock);
    struct compiled *found = NULL;
    variant.setting = variant.setting ? variant.setting : "";
    for (int k = 0; k < program->models.count; k++) {
        struct compiled *known = program->models.items[k];
        if (known->quadrature_nodes == variant.nodes &&
            known->layout.model.level_rate == variant.level_rate &&
            !strcmp(known->setting, variant.setting))
            found = known;
    }
    if (!found)
        found = compile_variant(program, variant);
    pthread_mutex_unlock(&program->lock);
    return found ? &found->layout.model : NULL;
}

const struct model *program_variant(struct program *program, const char *setting,
                                    int quadrature_nodes) {
    return find_variant(
        program, (struct variant){
                     setting, .nodes = program_model(program)->distributed ? quadrature_nodes : 0});
}

const struct model *program_variant_on_level(struct program *program, const char *setting,
                                             int quadrature_nodes, double rate) {
    const struct model *base = program_variant(program, setting, quadrature_nodes);
    if (!base)
        return NULL;
    struct arena *scratch = arena_scratch(program->arena);
    const struct model *model =
        find_variant(program, (struct variant){setting, quadrature_nodes, rate, base,
                                               model_structure(scratch, base, base->constants)});
    arena_destroy(scratch);
    return model;
}

static struct node *read_constant(struct program *program, struct system *system,
                                  const char *option, const char *text) {
    struct diagnostics *diagnostics = &program->diagnostics;
    const int error_count = diagnostics->error_count;
    const int source = add_option(&program->checked, option, text);
    struct ast *expression = source < 0 ? NULL : parse_expression(diagnostics, source);
    program->checked.syntax.excused.count = 0;
    if (expression)
        check_expression(&program->checked, expression);
    struct node *node =
        diagnostics->error_count == error_count ? system_expand_constant(system, expression) : NULL;
    diagnostics_flush(diagnostics);
    return node;
}

bool program_evaluate(struct program *program, const char *option, const char *text,
                      double *value) {
    const struct model *model = program_model(program);
    const struct node *node = read_constant(program, &compiled_lock(model)->system, option, text);
    if (node)
        *value = node->value;
    compiled_unlock(model);
    return node;
}

bool program_value_follows(struct program *program, const char *text, int parameter) {
    const struct model *model = program_model(program);
    struct system *system = &compiled_lock(model)->system;
    struct node *node = read_constant(program, system, "", text);
    const struct tape tape = tape_record(system->graph, &node, node != NULL, REACH_ALL, 0);
    bool follows = false;
    for (int i = 0; i < tape.count; i++)
        follows |= tape.steps[i].node == system->parameters.items[parameter].node;
    compiled_unlock(model);
    return follows;
}

int program_find_parameter(struct program *program, const char *name) {
    struct arena *scratch = arena_scratch(program->arena);
    const struct source source = {.text = in_model_case(scratch, &program->checked, name),
                                  .length = (int)strlen(name)};
    struct text spelling = {.arena = scratch};
    for (const char *at = unicode_fold(scratch, &source, 0).text; *at; at++)
        text_append(&spelling, at, *at != ' ');
    name = unicode_compose(scratch, text_string(&spelling), spelling.length);
    const struct model *model = program_model(program);
    int index = model->parameter_count - 1;
    while (index >= 0 && strcmp(model->parameters[index].name, name) != 0)
        index--;
    arena_destroy(scratch);
    return index;
}

void program_report(struct program *program, enum severity severity, struct model_place place,
                    const char *message) {
    pthread_mutex_lock(&program->lock);
    diagnostics_add(&program->diagnostics, severity,
                    (struct span){place.source, place.start, place.length}, "%s", message);
    diagnostics_flush(&program->diagnostics);
    pthread_mutex_unlock(&program->lock);
}
