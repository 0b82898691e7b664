/* The scanner. It sees text that unicode_fold has prepared, so any byte beyond ASCII is part of a
 * letter. */
%option reentrant prefix="scanner_" outfile="lex.yy.c" extra-type="struct arena *"
%option 8bit never-interactive nodefault warn
%option noyywrap noinput nounput noyyalloc noyyrealloc noyyfree

%{
#include <math.h>

#include "lexer/limits.h"
#include "lexer/tokens.h"
%}

LETTER   [A-Za-z_\x80-\xff]
DIGITS   [0-9]+
EXPONENT [eE][-+]?{DIGITS}

%%

[ \t]+|#[^\n]*                         /* nothing */
{DIGITS}/".."                          return TOKEN_NUMBER;
{DIGITS}("."[0-9]*)?{EXPONENT}?        |
"."{DIGITS}{EXPONENT}?                 return TOKEN_NUMBER;
{LETTER}({LETTER}|[0-9])*              return TOKEN_NAME;
\"[^"\n]*\"                            return TOKEN_STRING;
".."|"..."                             return TOKEN_DOTS;
"**"                                   return '^';
"<="                                   return TOKEN_LESS_EQUAL;
">="                                   return TOKEN_GREATER_EQUAL;
"=="                                   return TOKEN_EQUAL;
"!="                                   return TOKEN_NOT_EQUAL;
[-+*/^<>=()[\]{},:;'&|\n]              return yytext[0];
.                                      return TOKEN_STRAY;

%%

void *yyalloc(yy_size_t size, yyscan_t scanner) {
    return arena_allocate(yyget_extra(scanner), 1, size);
}

/* Only a scanner that reads files or stacks buffers would call this. */
void *yyrealloc(void *block, yy_size_t size, yyscan_t scanner) {
    (void)block, (void)size;
    yy_fatal_error("the scanner's buffer cannot grow", scanner);
}

void yyfree(void *block, yyscan_t scanner) {
    (void)block, (void)scanner;
}

/* False after an error. */
static bool read_value(struct diagnostics *diagnostics, struct token *token, const char *text,
                       size_t length) {
    if (token->kind == TOKEN_STRING) {
        token->text = text_copy(diagnostics->arena, text + 1, length - 2);
    } else if (token->kind == TOKEN_NAME) {
        if (length > LIMIT_NAME_BYTES) {
            diagnostics_error(diagnostics, token->span,
                              "this name is longer than the limit of %d bytes", LIMIT_NAME_BYTES);
            return false;
        }
        token->text = unicode_compose(diagnostics->arena, text, length);
    } else if (token->kind == TOKEN_STRAY) {
        token->text = text_copy(diagnostics->arena, text, length);
    } else if (token->kind == TOKEN_NUMBER) {
        token->text = text_copy(diagnostics->arena, text, length);
        token->number = text_to_number(text, NULL);
        if (isinf(token->number))
            diagnostics_error(diagnostics, token->span,
                              "this number is too large: the largest is about 1.8e308");
        else if (token->number == 0 && strcspn(text, "123456789") < strcspn(text, "eE"))
            diagnostics_error(diagnostics, token->span,
                              "this number is too small: the smallest is about 5e-324");
    }
    return true;
}

bool tokens_scan(struct diagnostics *diagnostics, const struct excerpt *excerpt,
                 struct tokens *tokens) {
    struct arena *arena = diagnostics->arena;
    const size_t size = (size_t)excerpt->length + 2;
    char *buffer = memcpy(ARENA_NEW(arena, char, size), excerpt->text, size - 2);
    yyscan_t scanner = NULL;
    yylex_init_extra(arena, &scanner);
    yy_scan_buffer(buffer, size, scanner);

    LIST(struct token) list = {0};
    for (int kind; (kind = yylex(scanner)) != TOKEN_END;) {
        if (kind == '\n' && list.count && list.items[list.count - 1].kind == '\n')
            continue;
        const char *text = yyget_text(scanner);
        const int length = yyget_leng(scanner);
        const int start = (int)(text - buffer);
        struct token token = {kind, !strchr(" \t\n", excerpt->text[start + length]),
                              .span = excerpt_span(excerpt, start, length)};
        if (list.count == LIMIT_TOKENS) {
            diagnostics_error(diagnostics, token.span,
                              "the model is longer than the limit of %d words and signs",
                              LIMIT_TOKENS);
            return false;
        }
        if (!read_value(diagnostics, &token, text, (size_t)length))
            return false;
        LIST_PUSH(arena, list, token);
    }
    LIST_PUSH(arena, list, {TOKEN_END, .span = excerpt_span(excerpt, excerpt->length, 0)});
    *tokens = (struct tokens){list.items, list.count - 1};
    if (excerpt->origins)
        tokens_check_pasted(diagnostics, *tokens);
    return true;
}
