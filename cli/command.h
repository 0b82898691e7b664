/* The command line. Parsing, --help, completion and dispatch all read one table of flags. */
#ifndef DDEC_COMMAND_H
#define DDEC_COMMAND_H

#include <stdbool.h>
#include <stdio.h>

#include "codegen/program.h"

enum exit_status { EXIT_ANSWER, EXIT_BAD_FILE, EXIT_USAGE, EXIT_NO_RESULT };

struct session;
struct result;
typedef enum exit_status action(struct session *session, struct result *result);

action check_run, emit_run, overview_run, equilibria_run, roots_run, hopf_run, verify_run,
    simulate_run, lyapunov_run, orbit_run, branch_run, chart_run, sweep_action, report_run;

/* Lists of flags are names separated by spaces: "simulate orbit". */
struct flag {
    const char *name;     /* without the dashes */
    const char *argument; /* its name in --help; NULL if the flag takes none */
    const char *help;
    const char *needs; /* it is wrong usage unless one of these is given too */

    /* For actions only. */
    action *run;
    const char *absorbs;  /* actions that it carries out itself */
    const char *title;    /* of its section in a report; NULL if it has none */
    const char *activity; /* the label of its progress bar, if that is not its name */
    bool plots;           /* it can give --plot a figure */
    bool opens_output;    /* it sets session->out itself, where -o is given */
    bool no_table;        /* it gives --csv nothing, so it can stand beside an action that does */

    bool repeatable; /* for options only */
};

/* It ends with an entry that has no name. Actions run in this order. */
extern const struct flag flags[];

struct given_flag {
    const struct flag *flag;
    const char *argument; /* "" for a flag that takes none */
};

struct command_line {
    int word_count;
    char *const *words; /* argv */
    const char *model_path;
    const char *output_path; /* NULL for standard output */
    LIST(struct given_flag) given;
};

/* NULL if there is none of that name. */
const struct flag *flag_find(const char *name);
void flags_write_help(FILE *out);
/* Whether a path, which may be NULL, has one of the endings in a list, in any case. */
bool path_has_ending(const char *path, const char *endings);
bool flag_list_has(const char *list, const char *name);

/* Reports wrong usage itself. */
bool command_parse(struct arena *arena, int word_count, char *const *words,
                   struct command_line *command);
/* The argument of a flag, or NULL if it was not given. */
const char *command_argument(const struct command_line *command, const char *name);
/* All those of a repeatable one. */
struct overrides command_arguments(struct arena *arena, const struct command_line *command,
                                   const char *name);

#endif
