/* A model as it was written. The checker fills in what its names mean. */
#ifndef DDEC_AST_H
#define DDEC_AST_H

#include "lexer/diagnostics.h"
#include "parser/operations.h"

enum ast_kind {
    AST_NUMBER,
    AST_STRING,
    AST_NAME,  /* name[indices]'(operands), where all but the name may be missing */
    AST_UNARY, /* op operand */
    AST_CHAIN, /* operands of one precedence, so that a long sum is not a deep tree */
    AST_RANGE, /* name in operand..operand */
};

enum meaning {
    MEANING_UNKNOWN,
    MEANING_TIME,
    MEANING_CONSTANT, /* its value is in `number` */
    MEANING_FUNCTION, /* built in: `op` */
    MEANING_SUM,
    MEANING_INTEGRAL,
    MEANING_LOCAL,  /* `index` counts the arguments and loop variables outside it */
    MEANING_SYMBOL, /* `index` is among the model's symbols */
};

struct ast_list {
    struct ast *first, *last;
    int count;
};

struct ast {
    enum ast_kind kind;
    enum op op;
    enum op joint; /* in a chain: the operator before this operand */
    enum meaning meaning;
    int index, depth;
    bool primed, called;
    struct span span;
    double number;
    const char *text;
    struct ast_list indices, operands;
    struct ast *next;
};

/* NOLINTNEXTLINE(bugprone-macro-parentheses): `item` is declared here */
#define AST_EACH(item, list) for (struct ast *item = (list).first; (item); (item) = (item)->next)

enum definition_kind {
    DEFINE_PARAMETER,
    DEFINE_LET,
    DEFINE_EQUATION,
    DEFINE_OUTPUT,
    DEFINE_HISTORY,
    DEFINE_INIT,
    DEFINE_GUESS,
    DEFINE_JUMP, /* an assignment in an event */
};

struct data_table {
    const char *path;
    int row_count, column_count;
    const double *values; /* row by row */
};

/* target = value for ranges */
struct definition {
    enum definition_kind kind;
    struct ast *target, *value;
    struct ast_list ranges;
    int statement;                  /* definitions that were written together share it */
    int event;                      /* of a jump */
    bool overrides;                 /* it comes from the command line */
    const struct data_table *table; /* if the value is table("...") */
};

struct trigger {
    enum trigger_kind { TRIGGER_AT, TRIGGER_EVERY, TRIGGER_WHEN } kind;
    struct ast *value, *from;
    struct span span;
    struct ast_list ranges; /* it is an event of its own for each of their values */
};

struct syntax {
    LIST(struct definition) definitions;
    LIST(struct trigger) events;
    LIST(const char *) excused; /* names that a statement with an error may have defined */
    int statement_count;
};

struct ast *ast_number(struct arena *arena, struct span span, double number);
/* A negative number becomes a negation, as it is written. */
struct ast *ast_signed_number(struct arena *arena, struct span span, double number);
struct ast *ast_name(struct arena *arena, struct span span, const char *name);
struct ast *ast_unary(struct arena *arena, struct span span, enum op op, struct ast *operand);
/* May extend `left` in place. */
struct ast *ast_binary(struct arena *arena, struct ast *left, enum op op, struct ast *right);
struct ast *ast_range(struct arena *arena, struct span span, const char *name, struct ast *lower,
                      struct ast *upper);
/* These two return `name`. */
struct ast *ast_call(struct ast *name, struct ast_list arguments);
struct ast *ast_index(struct ast *name, struct ast_list indices);
struct ast *ast_copy(struct arena *arena, const struct ast *ast);
struct ast_list ast_append(struct ast_list list, struct ast *item);

int ast_size(const struct ast *ast);
enum precedence ast_precedence(const struct ast *ast);
/* A name with no index, prime or argument. */
bool ast_is_plain_name(const struct ast *ast);
bool ast_mentions(const struct ast *ast, const char *name);

#endif
