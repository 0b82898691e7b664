/* What the grammar shares with the code around it. The grammar reads one statement at a time, so
 * an error never spoils the next. */
#ifndef DDEC_PARSER_H
#define DDEC_PARSER_H

#include "lexer/tokens.h"
#include "parser/check.h"

enum goal { GOAL_STATEMENT, GOAL_DEFINITIONS, GOAL_EXPRESSION };

struct parser {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct syntax *syntax;
    enum goal goal;
    enum definition_kind kind; /* of the definitions being read */

    struct tokens tokens;
    int position;           /* of the next token; -1 before the goal is announced */
    int group_start;        /* the first definition that a `for` would apply to */
    struct ast_list ranges; /* of that `for` */
    struct ast *expression;
};

int grammar_parse(struct parser *parser);

/* The grammar's actions. Those that return false have reported an error. */
bool parser_define(struct parser *parser, struct ast *target, struct ast *value);
bool parser_equate(struct parser *parser, struct ast *target, const struct token *denominator,
                   struct ast *value);

/* Reports that the last token read cannot stand where it does. */
void parser_explain(struct parser *parser, bool wants_operand, bool wants_equals, bool wants_colon);
/* False, after an error, if the depth is beyond the limit. */
bool parser_check_depth(struct diagnostics *diagnostics, struct span span, int depth);
/* False, after an error, if a statement has a stray character or brackets that do not pair. */
bool parser_check_tokens(struct diagnostics *diagnostics, struct tokens tokens);
/* Joins what XPPAUT takes as one name, such as 5ht or k.1, with _ for its signs. */
void ode_join_names(struct arena *arena, struct tokens *tokens);
/* Adds a hint, if the comma at `offset` stands between two digits. */
bool parser_hint_decimal_comma(struct diagnostics *diagnostics, int source, int offset);

#endif
