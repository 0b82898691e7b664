/* The grammar of one statement of a .dde file. */
%require "3.6"
%define api.pure full
%define api.prefix {grammar_}
%define api.token.prefix {GRAMMAR_}
%define api.value.type union
%define api.location.type {struct span}
%define parse.error custom
%define parse.lac full
%locations
%param {struct parser *parser}
%expect 0

%code top {
#include "lexer/limits.h"
#include "parser/parser.h"

#define YYMAXDEPTH (8 * LIMIT_NESTING)
#define YYINITDEPTH 64
#define YYLLOC_DEFAULT(whole, parts, count)                                                        \
    ((whole) = (count) ? span_join(YYRHSLOC(parts, 1), YYRHSLOC(parts, count)) : YYRHSLOC(parts, 0))
}

%code {
static int yylex(YYSTYPE *value, struct span *span, struct parser *parser);
static void yyerror(const struct span *span, struct parser *parser, const char *message);

#define REQUIRE(condition)                                                                         \
    if (!(condition))                                                                              \
    YYABORT
#define BINARY(left, op, right) ast_binary(parser->arena, left, op, right)
#define NO_ITEMS ((struct ast_list){0})
}

/* In the order of enum token_kind. */
%token <const struct token *> NUMBER NAME STRING
%token STRAY DOTS LESS_EQUAL GREATER_EQUAL EQUAL NOT_EQUAL AND OR NOT FOR IN FROM
%token PARAM LET HISTORY INIT GUESS OUTPUT AT EVERY WHEN
/* In the order of enum goal. */
%token START_STATEMENT START_DEFINITIONS START_EXPRESSION

%type <struct ast *> expression formula indexed primed reference argument range
%type <struct ast_list> indices arguments
%type <enum definition_kind> word
%type <enum op> comparison
%type <struct trigger> trigger

%left OR
%left AND
%precedence NOT
%nonassoc '<' '>' LESS_EQUAL GREATER_EQUAL EQUAL NOT_EQUAL
%left '+' '-'
%left '*' '/'
%precedence SIGN
%right '^'

%%

goal
    : START_STATEMENT statement
    | START_DEFINITIONS definitions
    | START_EXPRESSION expression     { parser->expression = $2; }
    ;

statement
    : word { parser->kind = $1; } definitions
    | trigger ':' { $1.span = @1; LIST_PUSH(parser->arena, parser->syntax->events, $1); }
      { parser->kind = DEFINE_JUMP; } definitions
    | equations
    ;

word
    : PARAM   { $$ = DEFINE_PARAMETER; }
    | LET     { $$ = DEFINE_LET; }
    | HISTORY { $$ = DEFINE_HISTORY; }
    | INIT    { $$ = DEFINE_INIT; }
    | GUESS   { $$ = DEFINE_GUESS; }
    | OUTPUT  { $$ = DEFINE_OUTPUT; }
    ;

trigger
    : AT expression                    { $$ = (struct trigger){TRIGGER_AT, .value = $2}; }
    | EVERY expression                 { $$ = (struct trigger){TRIGGER_EVERY, .value = $2}; }
    | EVERY expression FROM expression { $$ = (struct trigger){TRIGGER_EVERY, $2, .from = $4}; }
    | WHEN expression                  { $$ = (struct trigger){TRIGGER_WHEN, .value = $2}; }
    ;

/* A comma may end a statement, as it does in papers. */
definitions
    : definition
    | definitions FOR range { parser->ranges = ast_append(parser->ranges, $3); }
    | definitions ',' range { parser->ranges = ast_append(parser->ranges, $3); }
    | definitions ',' definition
    | definitions ','
    ;

definition: reference '=' expression { REQUIRE(parser_define(parser, $1, $3)); } ;

equations
    : equation
    | equations FOR range { parser->ranges = ast_append(parser->ranges, $3); }
    | equations ',' range { parser->ranges = ast_append(parser->ranges, $3); }
    | equations ',' equation
    | equations ','
    ;

equation
    : reference '=' expression          { REQUIRE(parser_equate(parser, $1, NULL, $3)); }
    | reference '/' NAME '=' expression { REQUIRE(parser_equate(parser, $1, $3, $5)); }
    ;

range
    : NAME IN expression DOTS expression { $$ = ast_range(parser->arena, @1, $1->text, $3, $5); }
    ;

expression
    : formula { $$ = $1; $$->span = @1; REQUIRE(parser_check_depth(parser->diagnostics, @1, $$->depth)); }
    ;

formula
    : NUMBER                        { $$ = ast_number(parser->arena, @1, $1->number); }
    | reference
    | '(' expression ')'            { $$ = $2; $$->span = @$; }
    | '[' expression ']'            { $$ = $2; $$->span = @$; }
    | '{' expression '}'            { $$ = $2; $$->span = @$; }
    | '+' formula %prec SIGN        { $$ = $2; }
    | '-' formula %prec SIGN        { $$ = ast_unary(parser->arena, @1, OP_NEGATE, $2); }
    | NOT formula                   { $$ = ast_unary(parser->arena, @1, OP_NOT, $2); }
    | formula '^' formula           { $$ = BINARY($1, OP_POWER, $3); }
    | formula '*' formula           { $$ = BINARY($1, OP_MULTIPLY, $3); }
    | formula '/' formula           { $$ = BINARY($1, OP_DIVIDE, $3); }
    | formula '+' formula           { $$ = BINARY($1, OP_ADD, $3); }
    | formula '-' formula           { $$ = BINARY($1, OP_SUBTRACT, $3); }
    | formula comparison formula %prec EQUAL { $$ = BINARY($1, $2, $3); }
    | formula AND formula           { $$ = BINARY($1, OP_AND, $3); }
    | formula OR formula            { $$ = BINARY($1, OP_OR, $3); }
    ;

comparison
    : '<'           { $$ = OP_LESS; }
    | '>'           { $$ = OP_GREATER; }
    | LESS_EQUAL    { $$ = OP_LESS_EQUAL; }
    | GREATER_EQUAL { $$ = OP_GREATER_EQUAL; }
    | EQUAL         { $$ = OP_EQUAL; }
    | NOT_EQUAL     { $$ = OP_NOT_EQUAL; }
    ;

reference
    : primed
    | primed '(' ')'           { $$ = ast_call($1, NO_ITEMS); $$->span = @$; }
    | primed '(' arguments ')' { $$ = ast_call($1, $3); $$->span = @$; }
    ;

primed
    : indexed
    | indexed '\'' { $$ = $1; $$->primed = true; $$->span = @$; }
    ;

indexed
    : NAME                    { $$ = ast_name(parser->arena, @1, $1->text); }
    | indexed '[' indices ']' { $$ = ast_index($1, $3); $$->span = @$; }
    ;

indices
    : expression             { $$ = ast_append(NO_ITEMS, $1); }
    | indices ',' expression { $$ = ast_append($1, $3); }
    ;

arguments
    : argument               { $$ = ast_append(NO_ITEMS, $1); }
    | arguments ',' argument { $$ = ast_append($1, $3); }
    ;

argument
    : expression
    | range
    | STRING { $$ = ast_name(parser->arena, @1, $1->text); $$->kind = AST_STRING; }
    ;

%%

_Static_assert((int)GRAMMAR_NUMBER == TOKEN_NUMBER && (int)GRAMMAR_WHEN == TOKEN_WHEN,
               "the grammar numbers its tokens as the scanner does");

static int yylex(YYSTYPE *value, struct span *span, struct parser *parser) {
    const int position = parser->position++;
    if (position >= parser->tokens.count)
        return TOKEN_END;
    value->GRAMMAR_NAME = &parser->tokens.items[position < 0 ? 0 : position];
    *span = value->GRAMMAR_NAME->span;
    return position < 0 ? GRAMMAR_START_STATEMENT + (int)parser->goal : value->GRAMMAR_NAME->kind;
}

static int yyreport_syntax_error(const yypcontext_t *context, struct parser *parser) {
    yysymbol_kind_t expected[YYNTOKENS];
    bool wanted[YYNTOKENS] = {0};
    const int count = yypcontext_expected_tokens(context, expected, YYNTOKENS);
    for (int k = 0; k < count; k++)
        wanted[expected[k]] = true;
    parser_explain(parser, wanted[YYSYMBOL_NUMBER], wanted[YYTRANSLATE('=')],
                   wanted[YYTRANSLATE(':')]);
    return 0;
}

/* Only a full stack comes here. */
static void yyerror(const struct span *span, struct parser *parser, const char *message) {
    (void)message;
    parser_check_depth(parser->diagnostics, *span, LIMIT_NESTING + 1);
}
