/* Numbers pasted from a paper that read as arithmetic: 1·5 for 1.5, or 1×10−3, whose raised
 * exponent was flattened. They keep their meaning as arithmetic, and draw a warning. */
#include <string.h>

#include "lexer/tokens.h"

struct lookahead {
    struct diagnostics *diagnostics;
    const struct token *at; /* TOKEN_END follows the last */
    int before;             /* the kind of the token before it */
};

/* Whether the tokens have this shape: n a number, d one of digits alone, and else that sign. */
static bool has_shape(const struct token *token, const char *shape) {
    for (; *shape; shape++, token++)
        if (token->kind != (*shape == 'n' || *shape == 'd' ? TOKEN_NUMBER : *shape) ||
            (*shape == 'd' && !token_is_whole_number(token)))
            return false;
    return true;
}

/* Whether a sign was written as one of these characters. */
static bool is_written(const struct lookahead *window, int k, const char *characters) {
    const char *text = diagnostics_quote(window->diagnostics, window->at[k].span);
    return *text && strstr(characters, text);
}

static bool is_tight(const struct lookahead *window, int first, int last) {
    for (int k = first; k < last; k++)
        if (!window->at[k].touches_next)
            return false;
    return true;
}

/* About the tokens up to `last`; `reading` says what they are read as. */
static void warn(const struct lookahead *window, int last, const char *reading) {
    const struct span span = span_join(window->at->span, window->at[last].span);
    diagnostics_add(window->diagnostics, SEVERITY_WARNING, span, "'%s' is read as %s",
                    diagnostics_quote(window->diagnostics, span), reading);
}

#define TIMES "×⨯·⋅∙•"
#define RAISED_DOTS "·⋅∙•"
#define DASHES "−–‐‑‒"

static void check_number(const struct lookahead *window) {
    struct diagnostics *diagnostics = window->diagnostics;
    const struct token *at = window->at;
    const bool is_scaled =
        has_shape(at, "n*d") && is_written(window, 1, TIMES) && at[3].kind != '^';
    const bool starts_term =
        window->before != '^' && window->before != '*' && window->before != '/';
    if (has_shape(at, "n*d-d") && at[2].number == 10 &&
        (is_scaled || is_written(window, 3, DASHES))) {
        warn(window, 4, "a product and a subtraction");
        diagnostics_hint(diagnostics, "for a power of ten write %se-%s", at->text, at[4].text);
    } else if (is_scaled && !strncmp(at[2].text, "10", 2) && at[2].text[2] > '0' &&
               strlen(at[2].text) <= 4) {
        warn(window, 2, "a plain product");
        diagnostics_hint(diagnostics, "for a power of ten write %se%s", at->text, at[2].text + 2);
    } else if (has_shape(at, "d*n") && is_written(window, 1, RAISED_DOTS) &&
               is_tight(window, 0, 2) && !strchr(at[2].text, '.') &&
               !(at[2].number == 10 && at[3].kind == '^')) {
        warn(window, 2, "a product");
        diagnostics_hint(diagnostics, "for a decimal write %s.%s, and for a product %s*%s",
                         at->text, at[2].text, at->text, at[2].text);
    } else if (has_shape(at, "d-d") && at->number == 10 && window->before != '^' &&
               is_written(window, 1, DASHES) && is_tight(window, 0, 2)) {
        warn(window, 2, "a subtraction");
        diagnostics_hint(diagnostics, "for a power of ten write 1e-%s", at[2].text);
    } else if (has_shape(at, "n-n") && starts_term && is_written(window, 1, "–") &&
               is_tight(window, 0, 2) && at->number < at[2].number) {
        warn(window, 2, "a subtraction");
        diagnostics_hint(diagnostics, "if it is a range, choose one value from it");
    }
}

void tokens_check_pasted(struct diagnostics *diagnostics, struct tokens tokens) {
    bool defines_e = false;
    for (int k = 0; k < tokens.count; k++)
        defines_e |= token_is_name(&tokens.items[k], "e") &&
                     (tokens.items[k + 1].kind == '=' || tokens.items[k + 1].kind == '\'');
    for (int k = 0; k < tokens.count; k++) {
        const struct lookahead window = {diagnostics, &tokens.items[k],
                                         k ? tokens.items[k - 1].kind : TOKEN_END};
        const struct diagnostic *last = diagnostics->last;
        if (window.at->kind == TOKEN_NUMBER)
            check_number(&window);
        if (!defines_e && token_is_name(window.at, "e") && window.at[1].kind == '-' &&
            is_written(&window, 1, DASHES) && is_tight(&window, 0, 2)) {
            warn(&window, 2, "a subtraction from Euler's number");
            diagnostics_hint(diagnostics, "for the exponential function write exp(-...)");
        }
        /* The 10−3 of 1×10−3 needs no warning of its own. */
        if (diagnostics->last != last && has_shape(window.at, "n*d-d"))
            k += 2;
    }
}
