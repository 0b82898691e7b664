
#include <string.h>

#include "cli/session.h"
#include "lexer/text.h"

bool flag_list_has(const char *list, const char *name) {
    while (list && *list) {
        const size_t length = strcspn(list, " ");
        if (length == strlen(name) && strncmp(list, name, length) == 0)
            return true;
        list += length + strspn(list + length, " ");
    }
    return false;
}

bool path_has_ending(const char *path, const char *endings) {
    const char *dot = path ? strrchr(path, '.') : NULL,
               *found = dot ? strcasestr(endings, dot) : NULL;
    return found && strcspn(found, " ") == strlen(dot);
}

const char *command_argument(const struct command_line *command, const char *name) {
    for (int i = 0; i < command->given.count; i++)
        if (strcmp(command->given.items[i].flag->name, name) == 0)
            return command->given.items[i].argument;
    return NULL;
}

struct overrides command_arguments(struct arena *arena, const struct command_line *command,
                                   const char *name) {
    LIST(const char *) texts = {0};
    for (int i = 0; i < command->given.count; i++)
        if (strcmp(command->given.items[i].flag->name, name) == 0)
            LIST_PUSH(arena, texts, command->given.items[i].argument);
    return (struct overrides){texts.items, texts.count};
}

static void report_unknown(struct arena *arena, const char *word, const char *name) {
    LIST(const char *) names = {0};
    const char *likely = NULL;
    for (const struct flag *flag = flags; flag->name; flag++) {
        LIST_PUSH(arena, names, flag->name);
        if (!likely && strlen(name) > 1 && strncmp(flag->name, name, strlen(name)) == 0)
            likely = flag->name;
    }
    if (!likely)
        likely = suggest_nearest(name, names.items, names.count);
    if (likely)
        session_error(EXIT_USAGE, "unknown option '%s'; did you mean '--%s'?", word, likely);
    else
        session_error(EXIT_USAGE, "unknown option '%s'; 'ddec --help' lists them", word);
}

/* Takes the flag at words[*at], and its argument. */
static bool parse_flag(struct arena *arena, struct command_line *command, int *at) {
    const char *word = command->words[*at];
    const bool is_long = word[1] == '-';
    const char *name = word + (is_long ? 2 : 1), *equals = strchr(name, '=');
    const char *argument = equals ? equals + 1 : NULL;
    if (equals)
        name = arena_format(arena, "%.*s", (int)(equals - name), name);
    const struct flag *flag = is_long                  ? flag_find(name)
                              : strcmp(name, "o") == 0 ? flag_find("output")
                              : strcmp(name, "h") == 0 ? flag_find("help")
                                                       : NULL;
    if (!flag) {
        report_unknown(arena, word, name);
        return false;
    }
    if (argument && !flag->argument)
        return !session_error(EXIT_USAGE, "--%s takes no argument", flag->name);
    if (!argument && flag->argument && *at + 1 < command->word_count &&
        strncmp(command->words[*at + 1], "--", 2) != 0)
        argument = command->words[++*at];
    if (flag->argument && (!argument || !*argument))
        return !session_error(EXIT_USAGE, "--%s needs an argument: --%s %s", flag->name, flag->name,
                              flag->argument);
    if (!flag->repeatable && command_argument(command, flag->name))
        return !session_error(EXIT_USAGE, "--%s is given twice", flag->name);
    LIST_PUSH(arena, command->given, {flag, argument ? argument : ""});
    return true;
}

static bool take_model(struct arena *arena, struct command_line *command, const char *word) {
    if (!command->model_path) {
        command->model_path = word;
        return true;
    }
    const char *hint = "";
    if (flag_find(word))
        hint = arena_format(arena, "; did you mean '--%s'?", word);
    else if (strpbrk(word, "=,:") || strpbrk(command->model_path, "=,:"))
        hint = "; an option's argument has no spaces, and commas between its parts: a=1,b=2";
    else if (strncmp(word, "\u2013", 3) == 0 || strncmp(word, "\u2014", 3) == 0)
        hint = "; an option starts with two hyphens, which a word processor turns into a dash";
    return !session_error(EXIT_USAGE, "unexpected '%s' after the model '%s'%s", word,
                          command->model_path, hint);
}

static bool needs_are_met(struct arena *arena, const struct command_line *command,
                          const struct flag *flag) {
    const char *others = NULL;
    for (const struct flag *other = flags; other->name; other++) {
        if (!flag_list_has(flag->needs, other->name))
            continue;
        if (command_argument(command, other->name))
            return true;
        others = document_join(arena, others, " or --", other->name);
    }
    return !others || !session_error(EXIT_USAGE, "--%s goes with --%s", flag->name, others);
}

bool command_parse(struct arena *arena, int word_count, char *const *words,
                   struct command_line *command) {
    *command = (struct command_line){.word_count = word_count, .words = words};
    bool flags_ended = false;
    for (int at = 1; at < word_count; at++) {
        const char *word = words[at];
        if (!flags_ended && strcmp(word, "--") == 0)
            flags_ended = true;
        else if (!(!flags_ended && word[0] == '-' && word[1] ? parse_flag(arena, command, &at)
                                                             : take_model(arena, command, word)))
            return false;
    }
    const char *output = command_argument(command, "output");
    command->output_path = output && strcmp(output, "-") != 0 ? output : NULL;
    if (command_argument(command, "help") || command_argument(command, "version"))
        return true;
    if (!command->model_path)
        return !session_error(EXIT_USAGE, "no model is given\n"
                                          "usage: ddec MODEL [ACTION...] [OPTION...]; "
                                          "'ddec --help' says more");
    if (command_argument(command, "json") && command_argument(command, "csv"))
        return !session_error(EXIT_USAGE, "give --json or --csv, not both");
    for (int i = 0; i < command->given.count; i++)
        if (!needs_are_met(arena, command, command->given.items[i].flag))
            return false;
    return true;
}
