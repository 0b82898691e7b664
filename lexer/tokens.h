/* From text to tokens, and from tokens to statements. */
#ifndef DDEC_TOKENS_H
#define DDEC_TOKENS_H

#include "lexer/unicode.h"

/* A token of one character has that character as its kind. */
enum token_kind {
    TOKEN_END,
    TOKEN_NUMBER = 258,
    TOKEN_NAME,
    TOKEN_STRING,
    TOKEN_STRAY,
    TOKEN_DOTS,
    TOKEN_LESS_EQUAL,
    TOKEN_GREATER_EQUAL,
    TOKEN_EQUAL,
    TOKEN_NOT_EQUAL,
    /* Words are names until their place in a statement says otherwise. */
    TOKEN_AND,
    TOKEN_OR,
    TOKEN_NOT,
    TOKEN_FOR,
    TOKEN_IN,
    TOKEN_FROM,
    TOKEN_PARAM,
    TOKEN_LET,
    TOKEN_HISTORY,
    TOKEN_INIT,
    TOKEN_GUESS,
    TOKEN_OUTPUT,
    TOKEN_AT,
    TOKEN_EVERY,
    TOKEN_WHEN,
};

struct token {
    int kind;
    bool touches_next; /* no space follows it */
    struct span span;
    const char *text; /* of a name, a string, a number or a stray character */
    double number;
};

struct tokens {
    struct token *items;
    int count;
};

/* Line ends are tokens of kind '\n', and an uncounted TOKEN_END follows the last. False, after an
 * error, if a limit is passed. */
bool tokens_scan(struct diagnostics *diagnostics, const struct excerpt *excerpt,
                 struct tokens *tokens);

/* Warns of numbers from a paper that read as arithmetic. tokens_scan calls it. */
void tokens_check_pasted(struct diagnostics *diagnostics, struct tokens tokens);

static inline bool token_is_name(const struct token *token, const char *name) {
    return token->kind == TOKEN_NAME && !strcmp(token->text, name);
}
/* Digits alone. */
static inline bool token_is_whole_number(const struct token *token) {
    return token->kind == TOKEN_NUMBER && !token->text[strspn(token->text, "0123456789")];
}

/* The tokens that are not yet split into statements. */
struct statements {
    struct tokens rest;
    bool have_words; /* an option's text has no statement word */
    bool not_is_name;
};
struct statements statements_of(struct tokens tokens, bool have_words);

/* Takes the next statement: joins its lines and tells its words from its names. Empty at the end.
 */
struct tokens statements_next(struct statements *statements);
bool token_ends_operand(int kind);
bool token_starts_operand(int kind);
static inline bool token_opens(int kind) {
    return kind == '(' || kind == '[' || kind == '{';
}
static inline bool token_closes(int kind) {
    return kind == ')' || kind == ']' || kind == '}';
}

/* The words from TOKEN_AND to TOKEN_WHEN. */
extern const char *const token_words[];

#endif
