#include <string.h>

#include "cli/report/report.h"

static const char *model_name(const struct command_line *command) {
    const char *slash = strrchr(command->model_path, '/');
    return slash                                   ? slash + 1
           : strcmp(command->model_path, "-") == 0 ? "the model"
                                                   : command->model_path;
}

enum exit_status report_run(struct session *session, struct result *result) {
    const char *path = command_argument(session->command, "report");
    struct document article = {.arena = session->arena};
    const char *title =
        arena_format(session->arena, "Analysis of %s", model_name(session->command));
    const enum exit_status status = compose_article(session, &article);
    struct output_file file;
    if (!output_file_open(session->arena, path, &file))
        return EXIT_BAD_FILE;
    const char *trouble = NULL;
    progress_bar_start("drawing");
    if (path_has_ending(path, ".tex"))
        article_write_latex(file.stream, title, session->model, &article);
    else
        trouble = article_write_html(file.stream, title, session->model, &article);
    if (!output_file_commit(&file))
        return EXIT_BAD_FILE;
    if (trouble)
        session_warn("the report lacks figures: %s", trouble);
    value_put_string(value_add_object(result->data, "report"), "file", path);
    /* Results that were streamed out, such as a simulation's CSV, must stay alone there. */
    bool streamed = false;
    for (int k = 0; k < session->results.count; k++)
        streamed |= session->results.items[k]->streamed;
    if (!streamed)
        document_add(result->prose, BLOCK_PARAGRAPH, "The report is in %s%s.", path,
                     status ? ", but for the parts that failed" : "");
    return status;
}
