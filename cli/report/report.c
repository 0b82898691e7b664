#include <string.h>
#include <strings.h>

#include "cli/output/file.h"
#include "cli/report/report.h"

static bool ends_with(const char *path, const char *ending) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, ending) == 0;
}

enum exit_status report_run(struct session *session, struct result *result) {
    const char *path = command_argument(session->command, "report");
    const bool is_latex = ends_with(path, ".tex");
    if (!is_latex && !ends_with(path, ".html") && !ends_with(path, ".htm"))
        return session_error(EXIT_USAGE, "--report writes .html or .tex files, not '%s'%s", path,
                             ends_with(path, ".pdf") ? "; pdflatex makes a PDF of the .tex" : "");
    struct article article = {.arena = session->arena};
    const enum exit_status status = compose_article(session, &article);
    struct output_file file;
    if (!output_file_open(session->arena, path, &file))
        return EXIT_BAD_FILE;
    const char *trouble = NULL;
    if (is_latex)
        article_write_latex(file.stream, &article);
    else
        trouble = article_write_html(file.stream, &article);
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
