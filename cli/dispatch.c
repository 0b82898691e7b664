#include "cli/session.h"

#include <string.h>
#include <sys/stat.h>

#include "cli/plot/figure.h"

/* What runs when no action is named. */
static const struct flag overview_flag = {.name = "equilibria", .run = overview_run};

struct action_plan {
    LIST(const struct flag *) actions;
    const char *plot_path, *output_path;
};

static bool is_absorbed(const struct command_line *command, const struct flag *flag) {
    for (int i = 0; i < command->given.count; i++)
        if (flag_list_has(command->given.items[i].flag->absorbs, flag->name))
            return true;
    return false;
}

static struct action_plan make_plan(struct session *session) {
    const struct command_line *command = session->command;
    struct action_plan plan = {.plot_path = command_argument(command, "plot"),
                               .output_path = command->output_path};
    for (const struct flag *flag = flags; flag->name; flag++)
        if (flag->run && command_argument(command, flag->name) && !is_absorbed(command, flag))
            LIST_PUSH(session->arena, plan.actions, flag);
    if (plan.actions.count == 0)
        LIST_PUSH(session->arena, plan.actions, &overview_flag);
    return plan;
}

static bool same_file(const char *a, const char *b) {
    struct stat first, second;
    if (stat(a, &first) != 0 || stat(b, &second) != 0)
        return strcmp(a, b) == 0;
    return S_ISREG(first.st_mode) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

/* NULL if the path is none of the files that were read. */
static const char *role_as_input(const struct session *session, const char *path) {
    const char *model = session->command->model_path;
    if (same_file(path, strcmp(model, "-") == 0 ? "/dev/stdin" : model))
        return "the model";
    for (int k = 1; program_input(session->program, k); k++)
        if (same_file(path, program_input(session->program, k)->name))
            return "the model's table";
    return NULL;
}

static enum exit_status check_destinations(const struct session *session) {
    static const char *const names[] = {"output", "plot", "report"};
    const struct command_line *command = session->command;
    const char *const paths[] = {command->output_path, command_argument(command, "plot"),
                                 command_argument(command, "report")};
    for (int i = 0; i < 3; i++) {
        const char *role = paths[i] ? role_as_input(session, paths[i]) : NULL;
        if (role)
            return session_error(EXIT_USAGE, "--%s would overwrite %s '%s'", names[i], role,
                                 paths[i]);
        for (int j = 0; j < i && paths[i]; j++)
            if (paths[j] && same_file(paths[i], paths[j]))
                return session_error(EXIT_USAGE, "--%s and --%s name the same file", names[j],
                                     names[i]);
    }
    if (paths[2] && !path_has_ending(paths[2], ".tex .html .htm"))
        return session_error(
            EXIT_USAGE, "--report writes .html or .tex files, not '%s'%s", paths[2],
            path_has_ending(paths[2], ".pdf") ? "; pdflatex makes a PDF of the .tex" : "");
    const enum exit_status status = paths[1] ? figure_check_path(paths[1]) : EXIT_ANSWER;
    for (int i = 1; i < 3 && !status; i++) /* -o is opened before the work anyway */
        if (paths[i] && !output_file_check(session->arena, paths[i]))
            return EXIT_BAD_FILE;
    return status;
}

static enum exit_status check_plan(const struct session *session, const struct action_plan *plan) {
    int tables = 0, figures = 0;
    for (int i = 0; i < plan->actions.count; i++) {
        tables += !plan->actions.items[i]->no_table;
        figures += plan->actions.items[i]->plots;
    }
    if (session->format == FORMAT_CSV && tables > 1)
        return session_error(EXIT_USAGE, "CSV holds one table: give one action, or use --json");
    if (plan->plot_path && figures == 0)
        return session_error(EXIT_USAGE, "--plot needs an action that has a picture, such as "
                                         "--simulate, --roots, --hopf, --branch or --chart");
    if (path_has_ending(plan->output_path, ".svg .png .pdf"))
        return session_error(EXIT_USAGE, "-o writes text; for a picture, give --plot %s",
                             plan->output_path);
    return check_destinations(session);
}

/* Before the work, since it may take long. A simulation uses no roots, and no matrix unless it is
 * stiff. */
static void warn_of_missing_libraries(const struct session *session,
                                      const struct action_plan *plan) {
    const char *method = command_argument(session->command, "method");
    bool finds_roots = command_argument(session->command, "roots"), simulates = false;
    for (int i = 0; i < plan->actions.count; i++) {
        const char *name = plan->actions.items[i]->name;
        finds_roots |= flag_list_has("hopf branch chart report", name);
        simulates |= !flag_list_has("check emit", name);
    }
    if ((finds_roots || (simulates && !(method && strcmp(method, "explicit") == 0))) &&
        model_lacks_library(session->model, LIBRARY_KLU))
        session_warn(
            "KLU is not installed (on Debian or Ubuntu: libsuitesparse-dev), so matrices are "
            "dense: with %d states, analyses and stiff runs are slow",
            session->model->state_count);
    if (finds_roots && model_lacks_library(session->model, LIBRARY_ARPACK))
        session_warn(
            "ARPACK is not installed (on Debian or Ubuntu: libarpack2), so the roots of %d "
            "states are slow to find, and the search may fail",
            session->model->state_count);
}

static bool has_content(const struct result *result) {
    return result->streamed || result->data->members.count > 0 || result->prose->blocks.count > 0;
}

static bool any_content(const struct session *session) {
    for (int i = 0; i < session->results.count; i++)
        if (has_content(session->results.items[i]))
            return true;
    return false;
}

static void write_result(struct session *session, const struct result *result) {
    if (result->streamed)
        return;
    if (session->format == FORMAT_CSV && result->rows) {
        csv_write_records(session->out, result->rows, result->empty_header);
    } else if (session->format == FORMAT_TEXT && result->prose->blocks.count > 0) {
        if (any_content(session))
            fputc('\n', session->out);
        document_write_text(session->out, result->prose, stream_takes_colour(session->out));
    }
}

static void write_json(struct session *session, const struct value *cautions) {
    struct value *all = value_object(session->arena);
    for (int i = 0; i < session->results.count; i++) {
        const struct result *result = session->results.items[i];
        if (result->streamed)
            return;
        for (int k = 0; k < result->data->members.count; k++) {
            const struct value_member *member = &result->data->members.items[k];
            if (!value_get(all, member->key))
                value_put(all, member->key, member->value);
        }
    }
    if (cautions->members.count)
        value_put(all, "cautions", cautions);
    json_write(session->out, all, 0);
    fputc('\n', session->out);
}

static enum exit_status run_actions(struct session *session, const struct action_plan *plan) {
    enum exit_status status = EXIT_ANSWER;
    struct value *cautions = value_array(session->arena);
    for (int i = 0; i < plan->actions.count && !status; i++) {
        struct result *result = session_new_result(session, plan->actions.items[i]);
        status = result->flag->run(session, result);
        progress_bar_start(NULL);
        result_tell_cautions(result, CAUTION_INACCURATE);
        write_result(session, result);
        const enum exit_status settled = result_settle_cautions(
            result, session->format == FORMAT_TEXT && !result->streamed, cautions);
        status = status ? status : settled;
        LIST_PUSH(session->arena, session->results, result);
    }
    if (session->format == FORMAT_JSON && (!status || any_content(session)))
        write_json(session, cautions);
    return status;
}

/* The panels of all the actions go into one picture. */
static enum exit_status save_plot(struct session *session, const char *path) {
    struct figure *all = NULL;
    for (int i = 0; i < session->results.count; i++) {
        const struct figure *figure = session->results.items[i]->figure;
        if (figure && !all)
            all = figure_create(session->arena, figure->caption);
        for (int k = 0; figure && k < figure->panels.count; k++)
            LIST_PUSH(session->arena, all->panels, figure->panels.items[k]);
    }
    if (!all) {
        session_warn("there is nothing to draw, so '%s' was not written", path);
        return EXIT_ANSWER;
    }
    fflush(stdout);
    progress_bar_start("drawing");
    const enum exit_status status = figure_save(all, path);
    progress_bar_start(NULL);
    return status;
}

enum exit_status session_dispatch(struct session *session) {
    const struct action_plan plan = make_plan(session);
    enum exit_status status = check_plan(session, &plan);
    if (status)
        return status;
    warn_of_missing_libraries(session, &plan);
    session->is_verbose = command_argument(session->command, "verbose");
    session->wants_figures = plan.plot_path || command_argument(session->command, "report");

    bool opens_output = plan.output_path != NULL;
    for (int i = 0; i < plan.actions.count; i++)
        opens_output &= !plan.actions.items[i]->opens_output;
    struct output_file file;
    if (opens_output) {
        if (!output_file_open(session->arena, plan.output_path, &file))
            return EXIT_BAD_FILE;
        session->out = file.stream;
    }
    status = run_actions(session, &plan);
    const bool has_result = !status || (status == EXIT_NO_RESULT && any_content(session));
    if (opens_output && !has_result && !ferror(file.stream))
        output_file_discard(&file);
    else if (opens_output && !output_file_commit(&file))
        return EXIT_BAD_FILE;
    const enum exit_status drawn =
        plan.plot_path && has_result ? save_plot(session, plan.plot_path) : EXIT_ANSWER;
    return status ? status : drawn;
}
