#include "cli/report/report.h"
#include "config.h"
#include <string.h>

enum { MOST_PARAMETERS = 40, PARAMETERS_ON_A_LINE = 5, MOST_SOURCE_BYTES = 12000 };

static void write_parameters(struct document *article, const struct model *model) {
    struct arena *arena = article->arena;
    const int count =
        model->parameter_count < MOST_PARAMETERS ? model->parameter_count : MOST_PARAMETERS;
    const struct markup nothing = {"", ""};
    struct markup line = nothing;
    if (count)
        document_add(article, BLOCK_PARAGRAPH,
                     "Unless a section says otherwise, the %sparameters are",
                     count < model->parameter_count ? "first " : "");
    for (int k = 0; k < count; k++) {
        const bool closes = k + 1 == count || (k + 1) % PARAMETERS_ON_A_LINE == 0;
        line = markup_format(arena, closes ? "%% = %" : "%% = %, \\qquad", line,
                             symbols_parameter(arena, model, k),
                             markup_number(arena, model->constants[k]));
        if (closes) {
            article_add_line(article, nothing, line);
            line = nothing;
        }
    }
}

static void write_model(struct session *session, struct document *article) {
    const char *source = program_input(session->program, 0)->text;
    size_t length = strlen(source);
    const bool cut = length > MOST_SOURCE_BYTES;
    for (length = cut ? MOST_SOURCE_BYTES : length; cut && length && source[length] != '\n';)
        length--;
    document_add(article, BLOCK_SECTION, "The model");
    symbols_write_definitions(article, session->model, DEFINE_EQUATION, "The equations are");
    symbols_write_definitions(article, session->model, DEFINE_LET, "where");
    write_parameters(article, session->model);
    document_add(article, BLOCK_PARAGRAPH,
                 cut ? "The model file begins:" : "The model file reads:");
    document_add(article, BLOCK_CODE, "%.*s", (int)length, source);
}

static void write_failure(struct document *article) {
    document_add(
        article, BLOCK_CAUTION,
        "This part of the analysis failed. The command at the end of the report prints why.");
}

/* Returns whether there is an equilibrium for the analysis to work at. */
static bool write_equilibria(struct session *session, struct document *article,
                             struct choice *choice) {
    const struct result *equilibria = session_find_result(session, "equilibria");
    struct result *own = report_new_result(session, "equilibria", NULL);
    document_add(article, BLOCK_SECTION, "Equilibria");
    if (!equilibria && equilibria_run(session, own) != EXIT_ANSWER) {
        write_failure(article);
        return false;
    }
    result_tell_cautions(own, CAUTION_INACCURATE);
    article_add_document(article, (equilibria ? equilibria : own)->prose);
    if (!driver_choose_roughly(&own->job, SLOPE_KERNELS, choice))
        return false;
    if (linear_can_show(choice->steady->model)) {
        own->prose = document_create(session->arena);
        choice_describe(choice, own);
        document_add(article, BLOCK_SECTION, "The linearisation");
        article_add_document(article, own->prose);
        linear_write(article, choice->steady);
    } else {
        document_add(article, BLOCK_PARAGRAPH,
                     "The Jacobian and the characteristic equation are written out only for small "
                     "models with discrete delays.");
    }
    return true;
}

static chapter_list given_chapters(struct session *session) {
    chapter_list chapters = {0};
    for (int k = 0; k < session->results.count; k++) {
        const struct result *result = session->results.items[k];
        const char *title = result->flag->title;
        if (result->hopf)
            title = arena_format(session->arena, "%s in %s", title,
                                 session->model->parameters[result->hopf->asked.parameter].name);
        if (title && (result->prose->blocks.count || result->figure))
            LIST_PUSH(session->arena, chapters, {title, result});
    }
    return chapters;
}

static void write_chapters(struct session *session, struct document *article,
                           chapter_list chapters) {
    bool conventions_given = false;
    for (int k = 0; k < chapters.count; k++) {
        const struct result *result = chapters.items[k].result;
        if (result && result->hopf && result->hopf->feasible.points.count && !conventions_given) {
            document_add(article, BLOCK_SECTION, "The normal form at a Hopf point");
            reduction_write_conventions(article);
            conventions_given = true;
        }
        document_add(article, BLOCK_SECTION, "%s", chapters.items[k].title);
        if (!result) {
            write_failure(article);
            continue;
        }
        if (result->hopf)
            reduction_write_equation(article, result->hopf);
        article_add_document(article, result->prose);
        article_add_figure(article, result->figure);
        if (result->hopf)
            reduction_write(article, session, result->hopf);
    }
}

/* Each part's first answer again, with its cautions. */
static void write_conclusion(struct document *article, chapter_list chapters) {
    bool started = false;
    for (const struct chapter *chapter = chapters.items; chapter != chapters.items + chapters.count;
         chapter++) {
        bool answered = false;
        for (int k = 0; chapter->result && k < chapter->result->prose->blocks.count; k++) {
            const struct text_block *block = &chapter->result->prose->blocks.items[k];
            if (block->kind == BLOCK_ANSWER ? answered : block->kind != BLOCK_CAUTION || !answered)
                continue;
            if (!started)
                document_add(article, BLOCK_SECTION, "Conclusion");
            if (answered)
                document_add(article, BLOCK_CAUTION, "%s", block->text);
            else
                document_add(article, BLOCK_PARAGRAPH, "%s. %s", chapter->title, block->text);
            started = answered = true;
        }
    }
}

/* As a shell would need it. */
static const char *quoted(struct arena *arena, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=+:,./";
    if (*word && !word[strspn(word, plain)])
        return word;
    const char *text = "'";
    for (const char *quote; (quote = strchr(word, '\'')); word = quote + 1)
        text = arena_format(arena, "%s%.*s'\\''", text, (int)(quote - word), word);
    return arena_format(arena, "%s%s'", text, word);
}

static void write_origin(const struct session *session, struct document *article) {
    const char *line = "ddec";
    for (int k = 1; k < session->command->word_count; k++)
        line = arena_format(session->arena, "%s %s", line,
                            quoted(session->arena, session->command->words[k]));
    document_add(article, BLOCK_SECTION, "To reproduce this report");
    document_add(article, BLOCK_PARAGRAPH, "It was written by ddec %s, with the command",
                 PACKAGE_VERSION);
    document_add(article, BLOCK_CODE, "%s", line);
}

enum exit_status compose_article(struct session *session, struct document *article) {
    const bool is_standard = session->results.count == 0;
    write_model(session, article);
    struct choice choice;
    const bool has_equilibrium =
        session->model->autonomous && write_equilibria(session, article, &choice);
    const chapter_list chapters = is_standard && has_equilibrium
                                      ? report_standard_cases(session, &choice)
                                      : given_chapters(session);
    if (is_standard && !chapters.count) {
        const char *advice =
            !session->model->autonomous
                ? "the model depends on time, so it has no equilibria to analyse; add --simulate T"
            : has_equilibrium
                ? "no parameter is a delay; add --hopf P or --chart P=A:B,Q=C:D to analyse others"
                : "there is no equilibrium to analyse at these values; try --hopf P=A:B or "
                  "--simulate T";
        document_add(article, BLOCK_CAUTION, "The report ends here: %s.", advice);
        session_warn("the report is short: %s", advice);
    }
    write_chapters(session, article, chapters);
    write_conclusion(article, chapters);
    write_origin(session, article);
    for (int k = 0; k < chapters.count; k++)
        if (!chapters.items[k].result)
            return EXIT_NO_RESULT;
    return EXIT_ANSWER;
}
