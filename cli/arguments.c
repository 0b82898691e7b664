#include "cli/session.h"

#include <math.h>
#include <string.h>

#include "lexer/text.h"

enum { MAX_GRID_SIDE = 100000000, MOST_NAMES_LISTED = 12 };

static bool evaluate(struct session *session, const char *flag, const char *text, double *value) {
    if (!program_evaluate(session->program, arena_format(session->arena, "--%s", flag), text,
                          value))
        return false;
    return isfinite(*value) ||
           !session_error(EXIT_USAGE, "--%s needs a finite number, not '%s'", flag, text);
}

static bool evaluate_count(struct session *session, const char *flag, const char *text, int most,
                           int *count) {
    double value = 0;
    if (!evaluate(session, flag, text, &value))
        return false;
    if (value < 1 || value > most || value != floor(value))
        return !session_error(EXIT_USAGE, "--%s needs a whole number from 1 to %d, not '%s'", flag,
                              most, text);
    *count = (int)value;
    return true;
}

bool argument_number(struct session *session, const char *flag, double *value) {
    const char *text = command_argument(session->command, flag);
    return !text || evaluate(session, flag, text, value);
}

bool argument_positive(struct session *session, const char *flag, double *value) {
    const char *text = command_argument(session->command, flag);
    return !text ||
           (evaluate(session, flag, text, value) &&
            (*value > 0 ||
             !session_error(EXIT_USAGE, "--%s needs a positive number, not '%s'", flag, text)));
}

bool argument_count(struct session *session, const char *flag, int most, int *value) {
    const char *text = command_argument(session->command, flag);
    return !text || evaluate_count(session, flag, text, most, value);
}

bool argument_choice(struct session *session, const char *flag, const char *const *names,
                     int *index) {
    const char *text = command_argument(session->command, flag), *list = NULL;
    for (*index = 0; names[*index]; ++*index) {
        if (!text || strcmp(text, names[*index]) == 0)
            return true;
        list =
            document_join(session->arena, list, names[*index + 1] ? ", " : " or ", names[*index]);
    }
    return !session_error(EXIT_USAGE, "--%s is %s, not '%s'", flag, list, text);
}

/* Cuts the next piece off *text at a separator outside brackets; *text is NULL after the last. */
static char *next_piece(char **text, char separator) {
    char *piece = *text + strspn(*text, " "), *end = piece;
    for (int depth = 0; *end && (*end != separator || depth > 0); end++)
        depth += (*end == '(' || *end == '[') - (*end == ')' || *end == ']');
    *text = *end ? end + 1 : NULL;
    while (end > piece && end[-1] == ' ')
        end--;
    *end = '\0';
    return piece;
}

static const char *parameter_hint(struct session *session, const char *name) {
    const struct model *model = session->model;
    for (int i = 0; i < model->visible_count; i++)
        if (strcmp(model->state_names[i], name) == 0)
            return "it is a state";
    if (model->parameter_count == 0)
        return "the model has none: give the number a name with a line such as 'param tau = 1'";
    const char **names = ARENA_NEW(session->arena, const char *, model->parameter_count);
    for (int i = 0; i < model->parameter_count; i++)
        names[i] = model->parameters[i].name;
    const char *likely = suggest_nearest(name, names, model->parameter_count);
    if (likely)
        return arena_format(session->arena, "did you mean '%s'?", likely);
    const char *list = names[0];
    for (int i = 1; i < model->parameter_count && i < MOST_NAMES_LISTED; i++)
        list = arena_format(session->arena, "%s, %s", list, names[i]);
    return arena_format(session->arena, "the model has %s%s", list,
                        model->parameter_count > MOST_NAMES_LISTED ? " and more" : "");
}

static bool find_parameter(struct session *session, const char *flag, const char *name,
                           int *parameter) {
    *parameter = program_find_parameter(session->program, name);
    if (*parameter < 0)
        return !session_error(EXIT_USAGE, "--%s: '%s' is not a parameter; %s", flag, name,
                              parameter_hint(session, name));
    if (session->model->parameters[*parameter].role == ROLE_STRUCTURAL)
        return !session_error(EXIT_USAGE,
                              "--%s: '%s' fixes the model's size or the order of a kernel, so it "
                              "cannot vary; give it one value at a time with --set",
                              flag, name);
    return true;
}

static bool parse_range(struct session *session, const char *flag, enum range_form form, char *text,
                        struct parameter_range *range) {
    const char *whole = arena_format(session->arena, "%s", text);
    const char *name = next_piece(&text, '=');
    *range = (struct parameter_range){.bounded = text != NULL};
    if (!find_parameter(session, flag, name, &range->parameter))
        return false;
    if (!text && form == RANGE_OPTIONAL)
        return true;

    const char *fields[3] = {"", "", ""};
    const int wanted = form == RANGE_GRID ? 3 : 2;
    for (int i = 0; i < wanted && text; i++)
        fields[i] = next_piece(&text, ':');
    if (text || !*fields[0] || !*fields[1] || !*fields[wanted - 1])
        return !session_error(EXIT_USAGE, "--%s: write %s=FROM:TO%s, not '%s'", flag, name,
                              form == RANGE_GRID ? ":POINTS" : "", whole);
    if (!evaluate(session, flag, fields[0], &range->lower) ||
        !evaluate(session, flag, fields[1], &range->upper))
        return false;
    if (form == RANGE_GRID)
        return evaluate_count(session, flag, fields[2], MAX_GRID_SIDE, &range->count);
    if (range->lower == range->upper)
        return !session_error(EXIT_USAGE, "--%s: the range '%s' is empty", flag, whole);
    if (range->lower > range->upper)
        return !session_error(EXIT_USAGE, "--%s: put the lower end first: %s=%s:%s", flag, name,
                              fields[1], fields[0]);
    return true;
}

int argument_ranges(struct session *session, const char *flag, enum range_form form, int fewest,
                    int most, struct parameter_range *ranges) {
    char *text = arena_format(session->arena, "%s", command_argument(session->command, flag));
    int count = 0;
    for (; text && count < most; count++) {
        if (!parse_range(session, flag, form, next_piece(&text, ','), &ranges[count]))
            return 0;
        if (count > 0 && ranges[count].parameter == ranges[0].parameter)
            return !session_error(EXIT_USAGE, "--%s needs different parameters", flag);
    }
    if (!text && count >= fewest)
        return count;
    return !session_error(EXIT_USAGE, "--%s takes %s%s", flag,
                          most == 1     ? "one parameter"
                          : fewest == 1 ? "one or two parameters"
                                        : "two parameters, separated by a comma",
                          text ? " (numbers have a decimal point: 0.5, not 0,5)" : "");
}
