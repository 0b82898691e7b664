#include "cli/report/compose.h"

#include <string.h>

#include "cli/analysis/choice.h"
#include "cli/quadrature.h"
#include "cli/report/linear.h"
#include "cli/report/programme.h"
#include "cli/report/reduction.h"
#include "cli/report/symbols.h"
#include "config.h"
#include "runtime/hopf/hopf.h"

enum { MOST_PARAMETERS = 40, PARAMETERS_ON_A_LINE = 5, MOST_SOURCE_BYTES = 12000 };

static void write_parameters(struct article *article, const struct model *model) {
    struct arena *arena = article->arena;
    const int count =
        model->parameter_count < MOST_PARAMETERS ? model->parameter_count : MOST_PARAMETERS;
    const struct markup nothing = {"", ""};
    struct markup line = nothing;
    if (count)
        article_add(article, BLOCK_PARAGRAPH,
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

static void write_model(struct session *session, struct article *article) {
    const char *source = program_source_text(session->program);
    size_t length = strlen(source);
    const bool cut = length > MOST_SOURCE_BYTES;
    for (length = cut ? MOST_SOURCE_BYTES : length; cut && length && source[length] != '\n';)
        length--;
    article_add_section(article, "The model");
    symbols_write_equations(article, session->model);
    write_parameters(article, session->model);
    article_add(article, BLOCK_PARAGRAPH, cut ? "The model file begins:" : "The model file reads:");
    article_add_code(article, arena_format(session->arena, "%.*s", (int)length, source));
}

static const struct result *given_result(const struct session *session, const char *flag) {
    for (int k = 0; k < session->results.count; k++)
        if (strcmp(session->results.items[k]->flag->name, flag) == 0)
            return session->results.items[k];
    return NULL;
}

static void write_failure(struct article *article) {
    article_add(
        article, BLOCK_CAUTION,
        "This part of the analysis failed. The command at the end of the report prints why.");
}

/* Returns the steady at the equilibrium that the analysis works at, or NULL if there is none. */
static struct steady *write_equilibria(struct session *session, struct article *article) {
    const struct result *equilibria = given_result(session, "equilibria");
    if (!equilibria)
        equilibria = programme_run(session, "equilibria", "", NULL);
    article_add_section(article, "Equilibria");
    if (!equilibria) {
        write_failure(article);
        return NULL;
    }
    article_add_document(article, equilibria->prose);
    struct session own = *session;
    struct choice choice;
    own.quiet = true;
    own.model = quadrature_rough_model(session);
    if (!own.model || !value_get(equilibria->data, "equilibria")->members.count ||
        choice_make(&own, "report", SLOPE_KERNELS, NULL, 0, &choice))
        return NULL;
    if (linear_can_show(own.model)) {
        struct result *words = session_new_result(&own, NULL);
        choice_describe(&own, &choice, words);
        article_add_section(article, "The linearisation");
        article_add_document(article, words->prose);
        linear_write(article, choice.steady);
    } else {
        article_add(article, BLOCK_PARAGRAPH,
                    "The Jacobian and the characteristic equation are written out only for small "
                    "models with discrete delays.");
    }
    return choice.steady;
}

static const char *title_of(struct session *session, const struct result *result) {
    static const char *const titles[][2] = {
        {"roots", "Characteristic roots"}, {"verify", "The check against true orbits"},
        {"simulate", "Simulation"},        {"lyapunov", "Lyapunov exponents"},
        {"orbit", "Periodic orbits"},      {"branch", "The bifurcation diagram"},
        {"chart", "The stability chart"},  {"sweep", "The sweep"},
    };
    if (strcmp(result->flag->name, "hopf") == 0 && result->hopf)
        return arena_format(session->arena, "Hopf bifurcations in %s",
                            result->model->parameters[result->hopf->parameter].name);
    for (size_t k = 0; k < sizeof titles / sizeof *titles; k++)
        if (strcmp(result->flag->name, titles[k][0]) == 0)
            return titles[k][1];
    return NULL;
}

static chapter_list given_chapters(struct session *session) {
    chapter_list chapters = {0};
    for (int k = 0; k < session->results.count; k++) {
        const struct result *result = session->results.items[k];
        const char *title = title_of(session, result);
        if (title && (result->prose->blocks.count || result->figure))
            LIST_PUSH(session->arena, chapters, {title, result});
    }
    return chapters;
}

static bool is_hopf(const struct result *result) {
    return result && result->hopf && strcmp(result->flag->name, "hopf") == 0;
}

static void write_chapters(struct session *session, struct article *article,
                           chapter_list chapters) {
    bool conventions_given = false;
    for (int k = 0; k < chapters.count; k++) {
        const struct result *result = chapters.items[k].result;
        if (is_hopf(result) && result->hopf->points.count && !conventions_given) {
            article_add_section(article, "The normal form at a Hopf point");
            reduction_write_conventions(article);
            conventions_given = true;
        }
        article_add_section(article, chapters.items[k].title);
        if (!result) {
            write_failure(article);
            continue;
        }
        if (is_hopf(result))
            reduction_write_equation(article, result);
        article_add_document(article, result->prose);
        article_add_figure(article, result->figure);
        if (is_hopf(result))
            reduction_write(article, session, result, !given_result(session, "verify"));
    }
}

/* Each part's first answer again, with its cautions. */
static void write_conclusion(struct article *article, chapter_list chapters) {
    bool started = false;
    for (const struct chapter *chapter = chapters.items; chapter != chapters.items + chapters.count;
         chapter++) {
        bool answered = false;
        for (int k = 0; chapter->result && k < chapter->result->prose->blocks.count; k++) {
            const struct block *block = &chapter->result->prose->blocks.items[k];
            if (block->kind == BLOCK_ANSWER ? answered : block->kind != BLOCK_CAUTION || !answered)
                continue;
            if (!started)
                article_add_section(article, "Conclusion");
            if (answered)
                article_add(article, BLOCK_CAUTION, "%s", block->text);
            else
                article_add(article, BLOCK_PARAGRAPH, "%s. %s", chapter->title, block->text);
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

static void write_origin(const struct session *session, struct article *article) {
    const char *line = "ddec";
    for (int k = 1; k < session->command->word_count; k++)
        line = arena_format(session->arena, "%s %s", line,
                            quoted(session->arena, session->command->words[k]));
    article_add_section(article, "To reproduce this report");
    article_add(article, BLOCK_PARAGRAPH, "It was written by ddec %s, with the command",
                PACKAGE_VERSION);
    article_add_code(article, line);
}

static const char *model_name(const struct command *command) {
    const char *slash = strrchr(command->model_path, '/');
    return slash                                   ? slash + 1
           : strcmp(command->model_path, "-") == 0 ? "the model"
                                                   : command->model_path;
}

enum exit_status compose_article(struct session *session, struct article *article) {
    const bool by_programme = session->results.count == 0;
    article->title = arena_format(session->arena, "Analysis of %s", model_name(session->command));
    write_model(session, article);
    struct steady *steady = session->model->autonomous ? write_equilibria(session, article) : NULL;
    const chapter_list chapters =
        by_programme && steady ? programme_of_papers(session, steady) : given_chapters(session);
    if (by_programme && !chapters.count) {
        const char *advice =
            !session->model->autonomous
                ? "the model depends on time, so it has no equilibria to analyse; add --simulate T"
            : steady
                ? "no parameter is a delay; add --hopf P or --chart P=A:B,Q=C:D to analyse others"
                : "there is no equilibrium to analyse at these values; try --hopf P=A:B or "
                  "--simulate T";
        article_add(article, BLOCK_CAUTION, "The report ends here: %s.", advice);
        session_warn(session, "the report is short: %s", advice);
    }
    write_chapters(session, article, chapters);
    write_conclusion(article, chapters);
    write_origin(session, article);
    for (int k = 0; k < chapters.count; k++)
        if (!chapters.items[k].result)
            return EXIT_NO_RESULT;
    return EXIT_ANSWER;
}
