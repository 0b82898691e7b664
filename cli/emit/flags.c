#include <string.h>

#include "cli/emit/latex.h"
#include "cli/session.h"
#include "codegen/formula.h"
#include "codegen/program.h"

/* The model has loaded by now. Compiling its rates shows that nothing later can refuse it. */
static enum exit_status run_check(struct session *session, const char *argument,
                                  struct result *result) {
    (void)argument, (void)result;
    return session_prepare(session, KERNEL_BIT(KERNEL_RATES));
}

static enum exit_status run_emit(struct session *session, const char *argument,
                                 struct result *result) {
    static const struct {
        const char *name;
        const char *(*write)(struct arena *arena, const struct model *model);
    } forms[] = {{"c", c_listing}, {"latex", emit_latex}, {"dde", formula_model_file}};
    for (size_t k = 0; k < sizeof forms / sizeof *forms; k++) {
        if (strcasecmp(argument, forms[k].name) != 0)
            continue;
        const char *text = forms[k].write(session->arena, session->model);
        if (!text)
            return session_error(EXIT_NO_RESULT, "the model's derivatives pass the limit on size");
        fputs(text, session->out);
        result->streamed = true;
        return EXIT_ANSWER;
    }
    return session_error(EXIT_USAGE, "--emit takes c, latex or dde, not '%s'", argument);
}

const struct flag emit_flags[] = {
    {"check", NULL, "compile the model and report its errors", .run = run_check, .no_table = true},
    {"emit", "c|latex|dde", "write the generated C, the equations, or the model file",
     .run = run_emit, .no_table = true},
    {0}};
