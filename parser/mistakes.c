/* Syntax errors, worded for the mistakes that people make. */
#include <string.h>

#include "lexer/limits.h"
#include "parser/parser.h"

bool parser_check_depth(struct diagnostics *diagnostics, struct span span, int depth) {
    if (depth <= LIMIT_NESTING)
        return true;
    diagnostics_error(diagnostics, span, "this is nested deeper than the limit of %d levels",
                      LIMIT_NESTING);
    diagnostics_hint(diagnostics, "give its inner parts names with let");
    return false;
}

bool parser_hint_decimal_comma(struct diagnostics *diagnostics, int source, int offset) {
    const char *text = diagnostics->sources.items[source].text;
    if (offset < 1 || text[offset] != ',' || !text_is_digit(text[offset - 1]) ||
        !text_is_digit(text[offset + 1]))
        return false;
    int first = offset;
    while (first && text_is_digit(text[first - 1]))
        first--;
    const char *whole =
        diagnostics_quote(diagnostics, (struct span){source, first, offset - first});
    const int digits = (int)strspn(text + offset + 1, "0123456789");
    const char *part = diagnostics_quote(diagnostics, (struct span){source, offset + 1, digits});
    const char *rest = text + offset + 1 + digits;
    if (digits == 3 && rest[0] == ',' && strspn(rest + 1, "0123456789") == 3)
        diagnostics_hint(diagnostics, "numbers have no commas: a million is 1000000 or 1e6");
    else if (digits == 3 && *whole != '0')
        diagnostics_hint(diagnostics, "numbers have no commas: write %s%s or %s.%s", whole, part,
                         whole, part);
    else
        diagnostics_hint(diagnostics, "decimals are written with a point: %s.%s", whole, part);
    return true;
}

static const struct text_pair stray_hints[] = {
    {"%", "comments start with #, and a remainder is mod(a, b)"},
    {"&", "write 'and'"},
    {"|", "write 'or', or abs(x) for an absolute value"},
    {"!", "write 'not'; the factorial of n is gamma(n + 1)"},
    {"~", "write 'not', or != for 'is not equal to'"},
    {"\"", "this quotation mark is not closed on its line"},
    {"\\", "write plain text, not LaTeX; a line continues after an operator or inside brackets"},
    {".", "a statement ends without a full stop, and a product is written with * alone"},
    {"?", "a choice is written if(condition, a, b)"},
    {"`", "a derivative is written with an apostrophe: x'"},
    {"√", "write sqrt(...)"},
    {"∫", "write integral(s in a..b, ...)"},
    {"∑", "write sum(j in 1..N, ...)"},
    {"∂", "write x' or dx/dt"},
    {"\uFFFD", "a character was lost when the file was saved; type it again, and save as UTF-8"},
    {0}};

static void report_stray(struct diagnostics *diagnostics, struct span span) {
    const char *text = diagnostics_quote(diagnostics, span), *rest = text;
    const int code = unicode_next(&rest);
    if (code > ' ' && code < 0x7F)
        diagnostics_error(diagnostics, span, "'%s' has no meaning here", text);
    else
        diagnostics_error(diagnostics, span, "'%s' (U+%04X) has no meaning here", text, code);
    if (text_look_up(stray_hints, text))
        diagnostics_hint(diagnostics, "%s", text_look_up(stray_hints, text));
}

static int closer_of(int opener) {
    return opener == '(' ? ')' : opener == '[' ? ']' : '}';
}

bool parser_check_tokens(struct diagnostics *diagnostics, struct tokens tokens) {
    int open[LIMIT_NESTING], depth = 0;
    for (int k = 0; k < tokens.count; k++) {
        const struct token *token = &tokens.items[k];
        if (token->kind == TOKEN_STRAY) {
            report_stray(diagnostics, token->span);
            return false;
        }
        if (token_opens(token->kind)) {
            if (!parser_check_depth(diagnostics, token->span, depth + 1))
                return false;
            open[depth++] = k;
        } else if (token_closes(token->kind)) {
            const struct token *opener = depth ? &tokens.items[open[--depth]] : NULL;
            if (opener && closer_of(opener->kind) == token->kind)
                continue;
            if (!opener) {
                diagnostics_error(diagnostics, token->span, "this '%c' closes nothing",
                                  token->kind);
                return false;
            }
            diagnostics_error(diagnostics, token->span, "expected '%c', not '%c'",
                              closer_of(opener->kind), token->kind);
            diagnostics_note(diagnostics, opener->span, "the bracket opens here");
            return false;
        }
    }
    if (depth) {
        const struct token *opener = &tokens.items[open[depth - 1]];
        diagnostics_error(diagnostics, opener->span, "this '%c' is never closed", opener->kind);
    }
    return !depth;
}

static const char *likely_statement_word(const char *word) {
    static const char *const synonyms[][2] = {
        {"par", "param"},      {"parameter", "param"}, {"parameters", "param"}, {"const", "param"},
        {"constant", "param"}, {"initial", "init"},    {"hist", "history"},     {"aux", "output"},
        {"def", "let"},        {"function", "let"},    {"var", "let"},          {"if", "when"}};
    for (size_t k = 0; k < sizeof synonyms / sizeof *synonyms; k++)
        if (!strcasecmp(word, synonyms[k][0]))
            return synonyms[k][1];
    return suggest_nearest(word, token_words + (TOKEN_PARAM - TOKEN_AND),
                           TOKEN_WHEN - TOKEN_PARAM + 1);
}

static void explain_start(struct diagnostics *diagnostics, const struct token *first) {
    const char *text = diagnostics_quote(diagnostics, first->span);
    const char *word = first->kind == TOKEN_NAME ? likely_statement_word(first->text) : NULL;
    diagnostics_error(diagnostics, first->span, "a statement cannot start with '%s'", text);
    if (first->kind == TOKEN_NAME && !strcmp(first->text, "for"))
        diagnostics_hint(diagnostics, "a range follows its definition: x[i]' = ... for i in 1..N");
    else if (word)
        diagnostics_hint(diagnostics, "did you mean '%s'?", word);
    else if (first->kind == '/')
        diagnostics_hint(diagnostics, "comments start with #");
    else
        diagnostics_hint(diagnostics,
                         "a statement is an equation (x' = ...), or starts with param, "
                         "let, history, init, guess, output, at, every or when; "
                         "comments start with #");
}

static void explain_adjacent(struct parser *parser, const struct token *token) {
    struct diagnostics *diagnostics = parser->diagnostics;
    const struct token *before = token - 1, *end = parser->tokens.items + parser->tokens.count;
    const char *left = diagnostics_quote(diagnostics, before->span);
    const char *right = diagnostics_quote(diagnostics, token->span);
    if (token + 1 < end && token[1].kind == '=') {
        diagnostics_error(diagnostics, token->span, "expected a comma before '%s'", right);
        return;
    }
    diagnostics_error(diagnostics, token->span, "an operator is missing before '%s'", right);
    const int position = (int)(token - parser->tokens.items);
    if (position >= 3 && token->kind == '(' && token[-2].kind == '^' &&
        token[-3].kind == TOKEN_NAME)
        diagnostics_hint(diagnostics, "write %s(...)^%s, or %s^%s*(...) for a product",
                         token[-3].text, left, token[-3].text, left);
    else if (position >= 2 && token[-2].kind == TOKEN_DOTS)
        diagnostics_hint(diagnostics, "a comma follows the range in sum(...) and integral(...)");
    else if (before->kind == TOKEN_NUMBER && !strcasecmp(right, "x10") && token + 1 < end &&
             token[1].kind == '^')
        diagnostics_hint(diagnostics, "a power of ten is written %s*10^..., or as in %se-3", left,
                         left);
    else if (before->kind == TOKEN_NUMBER && token->kind == TOKEN_NUMBER)
        diagnostics_hint(diagnostics, "a number has no spaces, and one point at most");
    else if (before->kind == TOKEN_NAME && operation_find_function(before->text) != OP_COUNT &&
             strcmp(before->text, "gamma") != 0)
        diagnostics_hint(diagnostics, "a function needs brackets: %s(%s)", left, right);
    else
        diagnostics_hint(diagnostics, "a product needs a *: %s%s*%s%s",
                         token_closes(before->kind) ? "..." : "", left, right,
                         token_opens(token->kind) ? "..." : "");
}

static const char *misplaced_hint(const struct token *token, const struct token *before) {
    const int kind = token->kind;
    if (before->kind == TOKEN_NAME && kind == TOKEN_NAME && !strcmp(before->text, "dt"))
        return "the left side of an equation is written x' or dx/dt";
    if (kind == TOKEN_DOTS)
        return "a range names its variable: s in 0..tau";
    if (kind == '\'' && before->kind == '\'')
        return "for a second derivative add a state: x' = v and v' = ...";
    if (kind == '\'')
        return "a delayed derivative is written x'(t - tau)";
    if (kind == '/' && before->kind == '/')
        return "comments start with #";
    if (kind == '=')
        return "a comparison is written ==, <= or >=, and each statement has a line of its own";
    if (kind == ':')
        return "a range is written 1..N, and a definition with = alone";
    if (kind == '<' || kind == '>' || (kind >= TOKEN_LESS_EQUAL && kind <= TOKEN_NOT_EQUAL))
        return token_ends_operand(before->kind) ? "write a < b and b < c for a < b < c" : NULL;
    if (kind == '&' || kind == '|')
        return text_look_up(stray_hints, kind == '&' ? "&" : "|");
    return NULL;
}

static void explain_end(struct parser *parser, bool wants_operand, bool wants_equals,
                        bool wants_colon) {
    struct diagnostics *diagnostics = parser->diagnostics;
    const struct span last = parser->tokens.items[parser->tokens.count - 1].span;
    diagnostics_error(diagnostics, (struct span){last.source, last.start + last.length, 0},
                      "expected %s after '%s'",
                      wants_operand  ? "a value"
                      : wants_equals ? "'=' and a value"
                      : wants_colon  ? "':' and what the event does"
                                     : "more",
                      diagnostics_quote(diagnostics, last));
}

void parser_explain(struct parser *parser, bool wants_operand, bool wants_equals,
                    bool wants_colon) {
    struct diagnostics *diagnostics = parser->diagnostics;
    const struct token *tokens = parser->tokens.items;
    const int position = parser->position - 1;
    if (parser->goal == GOAL_STATEMENT &&
        (position == 0 || (position == 1 && tokens[0].kind == TOKEN_NAME))) {
        explain_start(diagnostics, tokens);
        return;
    }
    if (position >= parser->tokens.count) {
        explain_end(parser, wants_operand, wants_equals, wants_colon);
        return;
    }
    const struct token *token = &tokens[position], *before = position ? token - 1 : token;
    const char *text = diagnostics_quote(diagnostics, token->span);
    if (position >= 2 && tokens[position - 2].kind == TOKEN_FOR && before->kind == TOKEN_NAME) {
        diagnostics_error(diagnostics, token->span, "expected 'in', not '%s'", text);
        diagnostics_hint(
            diagnostics,
            strcmp(before->text, "t")
                ? "a range is written: for i in 1..N"
                : "leave out the times: a history holds up to the start, and an equation after it");
    } else if (wants_colon && (token->kind == '=' || token->kind == TOKEN_NAME)) {
        diagnostics_error(diagnostics, token->span, "expected ':' before what the event does");
        diagnostics_hint(diagnostics, "events are written like this: when x > 2: x = x/2");
    } else if (position && !wants_equals && token_ends_operand(before->kind) &&
               token_starts_operand(token->kind)) {
        explain_adjacent(parser, token);
    } else {
        diagnostics_error(diagnostics, token->span,
                          wants_operand  ? "expected a value, not '%s'"
                          : wants_equals ? "expected '=', not '%s'"
                                         : "'%s' cannot stand here",
                          text);
        const struct span comma = token->kind == ',' ? token->span : before->span;
        if (parser->goal == GOAL_DEFINITIONS && position == 0)
            diagnostics_hint(diagnostics, "each value needs its name, as in x=0.5,y=0.7");
        else if (parser->goal == GOAL_EXPRESSION && token->kind == ':')
            diagnostics_hint(diagnostics, "this takes one value, not a range");
        else if (token->kind == TOKEN_FOR && wants_colon)
            diagnostics_hint(diagnostics,
                             "the range ends the statement: when v[i] > 1: v[i] = 0 for i in 1..N");
        else if (!parser_hint_decimal_comma(diagnostics, comma.source, comma.start) &&
                 misplaced_hint(token, before))
            diagnostics_hint(diagnostics, "%s", misplaced_hint(token, before));
    }
}
