/* The model's names within a report's text, set as they are in its formulas. */
#include <string.h>

#include "cli/report/article.h"
#include "codegen/formula.h"
#include "lexer/unicode.h"

/* What the tables call the numbers of a normal form. */
static const char SYMBOLS[] =
    "omega omega1 omega2 theta delta lambda mu2 beta2 T2 l1 l2 c1 g20 g11 g02 g21";

static bool is_in_name(char c) {
    return text_is_letter(c) || text_is_digit(c) || c == '_' || c & 0x80;
}

static bool is_known(const struct model *model, const char *name) {
    bool known = flag_list_has(SYMBOLS, name);
    for (int k = 0; k < model->parameter_count && !known; k++)
        known = strcmp(model->parameters[k].name, name) == 0;
    for (int i = 0; i < model->visible_count && !known; i++)
        known = strcmp(model->state_names[i], name) == 0;
    return known;
}

/* A name that is also a word, such as "a" or "delay", counts only where it stands alone or is
 * given a value. */
static bool is_symbol(const struct model *model, const char *name, bool stands_apart) {
    const bool may_be_word = !strpbrk(name, "0123456789_") && !(*name & 0x80) &&
                             !greek_find(name, strlen(name)) && (name[1] || strchr("aAI", *name));
    return (stands_apart || !may_be_word) && is_known(model, name);
}

/* For a picture, which has only Unicode: a Greek letter, and digits as a subscript. */
static const char *plain_name(struct arena *arena, const char *name) {
    const size_t stem = strcspn(name, "0123456789_[");
    const struct greek *greek = greek_find(name, stem);
    if (name[stem + strspn(name + stem, "0123456789_[]")])
        return name;
    const char *text = greek ? greek->letter : text_copy(arena, name, stem);
    for (name += stem; *name; name++)
        if (text_is_digit(*name))
            text = arena_format(arena, "%s%.3s", text, &"₀₁₂₃₄₅₆₇₈₉"[3 * (*name - '0')]);
    return text;
}

static const char *html_escape(struct arena *arena, const char *text) {
    struct text out = {.arena = arena};
    for (const char *c = text; *c; c++)
        if (*c == '<' || *c == '>' || *c == '&')
            text_add(&out, *c == '<' ? "&lt;" : *c == '>' ? "&gt;" : "&amp;");
        else
            text_add_char(&out,
                          (char)((unsigned char)*c < ' ' && *c != '\n' && *c != '\t' ? ' ' : *c));
    return text_string(&out);
}

static void add_plain(struct text *out, enum notation notation, const char *from, const char *to) {
    const char *text = text_copy(out->arena, from, (size_t)(to - from));
    text_add(out, notation == NOTATION_LATEX    ? latex_escape(out->arena, text)
                  : notation == NOTATION_MATHML ? html_escape(out->arena, text)
                                                : text);
}

static const char *replaced(struct arena *arena, const char *text, const char *old,
                            const char *new) {
    const char *at = strstr(text, old);
    return at ? arena_format(arena, "%.*s%s%s", (int)(at - text), text, new,
                             replaced(arena, at + strlen(old), old, new))
              : text;
}

const char *typeset_text(struct arena *arena, const struct model *model, enum notation notation,
                         const char *text) {
    struct text out = {.arena = arena};
    text = model ? replaced(arena, replaced(arena, text, "*sqrt(", " √("), " - ", " − ") : text;
    const char *done = text, *end = text;
    for (const char *at = text; *at && model; at = end + (end == at)) {
        for (end = at; is_in_name(*end);)
            end++;
        if (end == at || (at > text && at[-1] == '\''))
            continue;
        if (*end == '[' && end[strspn(end, "[0123456789,")] == ']')
            end += strspn(end, "[0123456789,") + 1;
        const char *name = text_copy(arena, at, (size_t)(end - at));
        if (!is_symbol(model, name, (at == text && !*end) || strncmp(end, " =", 2) == 0))
            continue;
        add_plain(&out, notation, done, at);
        if (notation == NOTATION_DDE)
            text_add(&out, plain_name(arena, name));
        else
            text_format(&out, notation == NOTATION_LATEX ? "$%s$" : "<math>%s</math>",
                        formula_name(arena, notation, name));
        done = end;
    }
    add_plain(&out, notation, done, done + strlen(done));
    return text_string(&out);
}

static const char *plain_text(struct arena *arena, const struct model *model, const char *text) {
    return text ? typeset_text(arena, model, NOTATION_DDE, text) : NULL;
}

const struct figure *typeset_figure(const struct model *model, const struct figure *figure) {
    struct arena *arena = figure->arena;
    struct figure *copy = figure_create(arena, figure->caption);
    for (int k = 0; k < figure->panels.count; k++) {
        struct plot_panel *panel = ARENA_COPY(arena, struct plot_panel, figure->panels.items[k], 1);
        LIST_PUSH(arena, copy->panels, panel);
        panel->x.label = plain_text(arena, model, panel->x.label);
        panel->y.label = plain_text(arena, model, panel->y.label);
        panel->z.label = plain_text(arena, model, panel->z.label);
        panel->traces.items =
            ARENA_COPY(arena, struct trace *, panel->traces.items, panel->traces.count);
        for (struct trace **trace = panel->traces.items;
             trace < panel->traces.items + panel->traces.count; trace++) {
            *trace = ARENA_COPY(arena, struct trace, *trace, 1);
            (*trace)->title = plain_text(arena, model, (*trace)->title);
        }
    }
    return copy;
}
