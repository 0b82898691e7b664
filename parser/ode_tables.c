/* XPPAUT's tables: functions given at evenly spaced points, by a formula or in a file. Each becomes
 * a few functions of the model, which find the cell of an argument and interpolate in it. */
#include <math.h>
#include <string.h>

#include "parser/ode.h"

struct function_table {
    struct ast *name;
    double count, low, high;
    char method; /* i for steps, s for cubics, and else straight lines */
};

static const char *bracketed(struct arena *arena, double number) {
    return arena_format(arena, "(%s)", text_of_number(arena, number));
}

/* name(t) = value */
static void define_function(struct ode_reader *reader, const char *name, struct span span,
                            struct ast *value) {
    const struct ast_list arguments =
        ast_append((struct ast_list){0}, ast_name(reader->arena, span, ODE_ARGUMENT_T));
    ode_define(reader, DEFINE_LET, ast_call(ast_name(reader->arena, span, name), arguments), value);
}

/* Reads a statement in which @ stands for the table's name. */
static void read_template(struct ode_reader *reader, const struct function_table *table,
                          const char *template) {
    struct text text = {.arena = reader->arena};
    for (; *template; template ++)
        text_append(&text, *template == '@' ? table->name->text : template,
                    *template == '@' ? strlen(table->name->text) : 1);
    ode_read_text(reader, table->name->span, text.bytes);
}

/* From @_entry(k), the kth value. Beyond its ends a table goes on along the line of its last cell.
 * The cell is found by rounding down from the middle of one, so that it never sits on a jump. */
static void define_interpolation(struct ode_reader *reader, const struct function_table *table) {
    struct arena *arena = reader->arena;
    const char *last = bracketed(arena, table->count - 1);
    const char *inside = "@_line(k,s)";
    read_template(reader, table, "@_line(k,s)=@_entry(k)+(@_entry(k+1)-@_entry(k))*s");
    if (table->method == 'i')
        inside = "if(s<1)then(@_entry(k))else(@_line(k,s))";
    if (table->method == 's')
        inside = arena_format(arena,
                              "if((k>0)&(k<(%s-1)))then(@_line(k,s)+s*(s-1)/6*("
                              "(2-s)*(@_entry(k-1)-2*@_entry(k)+@_entry(k+1))+"
                              "(1+s)*(@_entry(k)-2*@_entry(k+1)+@_entry(k+2))))else(@_line(k,s))",
                              last);
    read_template(reader, table, "@_cell(k,u)=@_within(k,u-k)");
    read_template(reader, table,
                  arena_format(arena, "@_within(k,s)=if(s>(-1))then(%s)else(@_line(k,s))", inside));
    read_template(reader, table,
                  arena_format(arena, "@_place(u)=@_cell(flr(max(0.5,min(%s-0.5,u))),u)", last));
    read_template(reader, table,
                  arena_format(arena, "@(t)=@_place((t-%s)/%s)", bracketed(arena, table->low),
                               bracketed(arena, (table->high - table->low) / (table->count - 1))));
}

/* The value whose number is t, by bisection among those from `first` up to `end`. */
static struct ast *choose_entry(struct arena *arena, struct span span, struct ast *const *entries,
                                int first, int end) {
    if (end - first == 1)
        return entries[first];
    const int middle = (first + end) / 2;
    struct ast_list arguments = ast_append(
        (struct ast_list){0}, ast_binary(arena, ast_name(arena, span, ODE_ARGUMENT_T), OP_LESS,
                                         ast_number(arena, span, middle - 0.5)));
    arguments = ast_append(arguments, choose_entry(arena, span, entries, first, middle));
    arguments = ast_append(arguments, choose_entry(arena, span, entries, middle, end));
    return ast_call(ast_name(arena, span, "if"), arguments);
}

void ode_define_choice(struct ode_reader *reader, const char *name, struct span span,
                       struct ast *const *entries, int count) {
    define_function(reader, name, span, choose_entry(reader->arena, span, entries, 0, count));
}

static bool has_shape(struct ode_reader *reader, const struct function_table *table,
                      struct span span) {
    if (table->count >= 2 && table->count == floor(table->count) && table->low < table->high &&
        isfinite(table->count + table->high - table->low))
        return true;
    diagnostics_error(reader->diagnostics, span,
                      "a table starts with three plain numbers: how many points it has (2 or "
                      "more), the first, and a greater last");
    reader->failed = true;
    return false;
}

/* The number that starts the line at *at, which moves on to the next line. NaN if there is none. */
static double read_line_number(const char **at) {
    char *end = NULL;
    const double number = text_to_number(*at, &end);
    const bool is_number = end > *at && (!*end || strchr(" \t\n#", *end)) && isfinite(number);
    if (is_number)
        *at = end + strcspn(end, "\n");
    return is_number ? number : NAN;
}

static void read_file(struct ode_reader *reader, struct function_table *table) {
    struct diagnostics *diagnostics = reader->diagnostics;
    const int source = ode_read_named_file(diagnostics, ode_peek(reader)->span);
    reader->failed = source < 0;
    if (reader->failed)
        return;
    const char *text = diagnostics->sources.items[source].text, *at = text + strspn(text, "is");
    table->method = *text;
    table->count = read_line_number(&at);
    table->low = read_line_number(&at);
    table->high = read_line_number(&at);
    if (!has_shape(reader, table, (struct span){source, 0, 1}))
        return;
    LIST(struct ast *) values = {0};
    for (double value; values.count < table->count && !isnan(value = read_line_number(&at)) &&
                       ode_spend(reader, table->name->span, 5);)
        LIST_PUSH(reader->arena, values,
                  ast_signed_number(reader->arena, table->name->span, value));
    if (reader->failed)
        return;
    if (values.count < table->count) {
        diagnostics_error(
            diagnostics, (struct span){source, (int)(at - text + strspn(at, "\n")), 0},
            "expected a number here: the table has %d of its %.0f values, one to a line",
            values.count, table->count);
        reader->failed = true;
    } else {
        ode_define_choice(reader, arena_format(reader->arena, "%s_entry", table->name->text),
                          table->name->span, values.items, values.count);
    }
}

static void read_formula(struct ode_reader *reader, struct function_table *table) {
    const struct span span = reader->tokens.items[reader->position++].span;
    table->count = ode_number(reader);
    table->low = ode_number(reader);
    table->high = ode_number(reader);
    if (!has_shape(reader, table, span))
        return;
    reader->hides_time = true;
    define_function(reader, arena_format(reader->arena, "%s_formula", table->name->text),
                    table->name->span, ode_last_expression(reader));
    read_template(
        reader, table,
        arena_format(reader->arena, "@_entry(k)=@_formula(%s+k*%s)",
                     bracketed(reader->arena, table->low),
                     bracketed(reader->arena, (table->high - table->low) / (table->count - 1))));
}

/* table NAME % COUNT LOW HIGH FORMULA, or table NAME FILE */
void ode_read_table(struct ode_reader *reader) {
    struct function_table table = {.name = ode_name(reader)};
    const struct token *next = ode_peek(reader);
    if (next->kind == TOKEN_END)
        ode_expect(reader, TOKEN_NAME, "a file, or % and a formula");
    else if (next->kind == TOKEN_STRAY && *next->text == '@')
        ode_refuse(reader, next->span, "tables of two variables");
    else if (next->kind == TOKEN_STRAY && *next->text == '%')
        read_formula(reader, &table);
    else
        read_file(reader, &table);
    if (!reader->failed)
        define_interpolation(reader, &table);
}
