/* Where statements end, and which names are words of the language. No word is reserved: there is
 * no implicit product, so a name that follows an operand can only be an operator. */
#include "lexer/tokens.h"

const char *const token_words[] = {"and",   "or",     "not", "for",     "in",
                                   "from",  "param",  "let", "history", "init",
                                   "guess", "output", "at",  "every",   "when"};

static int kind_at(struct tokens tokens, int index) {
    return index >= 0 && index < tokens.count ? tokens.items[index].kind : TOKEN_END;
}

static bool is_name(struct tokens tokens, int index, const char *name) {
    return kind_at(tokens, index) && token_is_name(&tokens.items[index], name);
}

/* The word that a token spells, among those from `first` to `last`; else TOKEN_END. */
static int word_at(struct tokens tokens, int index, int first, int last) {
    for (int kind = first; kind <= last; kind++)
        if (is_name(tokens, index, token_words[kind - TOKEN_AND]))
            return kind;
    return TOKEN_END;
}

static int infix_word_at(struct tokens tokens, int index) {
    const int word = word_at(tokens, index, TOKEN_AND, TOKEN_FROM);
    return word == TOKEN_NOT ? TOKEN_END : word;
}

bool token_ends_operand(int kind) {
    return kind == TOKEN_NUMBER || kind == TOKEN_NAME || kind == TOKEN_STRING || kind == '\'' ||
           token_closes(kind);
}

bool token_starts_operand(int kind) {
    return kind == TOKEN_NUMBER || kind == TOKEN_NAME || token_opens(kind);
}

static bool is_separator(int kind) {
    return kind == '\n' || kind == ';' || kind == TOKEN_END;
}

/* Whether the line starts as x' =, x'(t) = or dx/dt = do. */
static bool starts_equation(struct tokens tokens, int first) {
    if (kind_at(tokens, first) != TOKEN_NAME)
        return false;
    int at = first + 1;
    bool differentiated = false;
    for (int depth = 0;; at++) {
        const int kind = kind_at(tokens, at);
        if (is_separator(kind))
            return false;
        depth += token_opens(kind) - token_closes(kind);
        if (depth > 0 || token_closes(kind))
            continue;
        if (kind == '/' && is_name(tokens, at + 1, "dt"))
            at++;
        else if (kind != '\'')
            return kind == '=' && differentiated;
        differentiated = true;
    }
}

static bool starts_statement(struct tokens tokens, int first) {
    const int next = kind_at(tokens, first + 1);
    return starts_equation(tokens, first) ||
           (word_at(tokens, first, TOKEN_PARAM, TOKEN_WHEN) &&
            (next == TOKEN_NUMBER || (next == TOKEN_NAME && !infix_word_at(tokens, first + 1))));
}

/* Whether a statement whose last token is of kind `last` goes on to the line at `first`. */
static bool continues(struct tokens tokens, int first, int last, int depth) {
    const int kind = kind_at(tokens, first);
    if (is_separator(kind) || starts_statement(tokens, first))
        return false;
    if (depth > 0 || !(token_ends_operand(last) || last == TOKEN_STRAY))
        return true;
    return kind == TOKEN_NAME ? infix_word_at(tokens, first)
                              : !token_starts_operand(kind) && kind != TOKEN_STRAY;
}

static int classify(struct tokens tokens, int index, int last, bool not_is_name) {
    if (token_ends_operand(last) && infix_word_at(tokens, index))
        return infix_word_at(tokens, index);
    const bool negates = !not_is_name && is_name(tokens, index, "not") &&
                         token_starts_operand(kind_at(tokens, index + 1)) &&
                         !infix_word_at(tokens, index + 1);
    return negates ? TOKEN_NOT : tokens.items[index].kind;
}

static int statement_word(struct tokens tokens, int first) {
    const int next = kind_at(tokens, first + 1);
    if (next == '\'' || next == '=' || starts_equation(tokens, first))
        return TOKEN_END;
    return word_at(tokens, first, TOKEN_PARAM, TOKEN_WHEN);
}

/* not(x) could be the operator or a call. It is a call only if the model defines the name `not`. */
struct statements statements_of(struct tokens tokens, bool have_words) {
    struct statements statements = {tokens, have_words, false};
    for (int k = 0; k < tokens.count; k++)
        if (is_name(tokens, k, "not"))
            statements.not_is_name |=
                kind_at(tokens, k + 1) == '=' ||
                word_at(tokens, k - 1, TOKEN_PARAM, TOKEN_OUTPUT) ||
                ((!k || is_separator(kind_at(tokens, k - 1))) && starts_equation(tokens, k));
    return statements;
}

struct tokens statements_next(struct statements *statements) {
    struct tokens *rest = &statements->rest;
    int at = 0;
    while (at < rest->count && is_separator(rest->items[at].kind))
        at++;
    if (at == rest->count)
        return (struct tokens){0};
    struct tokens statement = {rest->items + at, 0};
    const int word = statements->have_words ? statement_word(*rest, at) : TOKEN_END;
    for (int depth = 0, last = TOKEN_END; at < rest->count; at++) {
        struct token token = rest->items[at];
        if (token.kind == '\n' && continues(*rest, at + 1, last, depth))
            continue;
        if (is_separator(token.kind))
            break;
        token.kind = word && !last ? word : classify(*rest, at, last, statements->not_is_name);
        depth += token_opens(token.kind) - token_closes(token.kind);
        last = token.kind;
        statement.items[statement.count++] = token;
    }
    *rest = (struct tokens){rest->items + at, rest->count - at};
    return statement;
}
