/* The command line. Each topic declares its own flags; parsing, --help and dispatch read them. */
#ifndef DDEC_COMMAND_H
#define DDEC_COMMAND_H

#include <stdbool.h>

#include "runtime/base/arena.h"

enum exit_status { EXIT_ANSWER, EXIT_BAD_FILE, EXIT_USAGE, EXIT_NO_RESULT };

struct session;
struct result;
typedef enum exit_status action(struct session *session, const char *argument,
                                struct result *result);

/* Lists of flags are names separated by spaces: "simulate orbit". */
struct flag {
    const char *name;     /* without the dashes */
    const char *argument; /* its name in --help; NULL if the flag takes none */
    const char *help;
    const char *needs; /* it is wrong usage unless one of these is given too */

    /* For actions only. */
    action *run;
    const char *absorbs; /* actions that it carries out itself */
    bool plots;          /* it can give --plot a figure */
    bool opens_output;   /* it sets session->out itself, where -o is given */
    bool no_table;       /* it gives --csv nothing, so it can stand beside an action that does */
    /* It works on discrete delays. A model's integrals become quadrature sums, and the action is
     * run again with twice the nodes until result->fingerprint settles. */
    bool needs_discrete_delays;

    bool repeatable; /* for options only */
};

/* Each ends with an entry that has no name. Actions run in this order. */
extern const struct flag emit_flags[], analysis_flags[], simulate_flags[], orbits_flags[],
    chart_flags[], sweep_flags[], report_flags[], general_flags[];

struct given_flag {
    const struct flag *flag;
    const char *argument; /* "" for a flag that takes none */
};

struct command {
    int word_count;
    char *const *words; /* argv */
    const char *model_path;
    LIST(struct given_flag) given;
};

/* Every flag in turn, from NULL to NULL. */
const struct flag *flag_after(const struct flag *flag);
bool flag_list_has(const char *list, const char *name);

/* Reports wrong usage itself. */
bool command_parse(struct arena *arena, int word_count, char *const *words,
                   struct command *command);
/* The argument of a flag, or NULL if it was not given. */
const char *command_argument(const struct command *command, const char *name);

#endif
