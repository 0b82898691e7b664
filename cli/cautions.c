/* The driver's failures and cautions as messages, prose, JSON and exit status. */
#include "cli/session.h"

enum { MOST_TOLD_OF_A_KIND = 12 };

/* NULL if there is none. */
static const char *advice_for(struct arena *arena, struct remedy remedy) {
    const char *name = remedy.subject;
    switch (remedy.kind) {
    case REMEDY_SIMULATE:
        return "--simulate takes the model as it is";
    case REMEDY_SIMULATE_NEAR:
        return "--simulate shows what happens near it";
    case REMEDY_GIVE_RANGE:
        return arena_format(arena, "give a range, as in --hopf %s=0:10", name);
    case REMEDY_SMALLER_RANGE:
        return "try a smaller range, and check with --roots";
    case REMEDY_START_INSIDE:
        return "use --set to start inside it";
    case REMEDY_GIVE_GUESS:
        return arena_format(arena, "if you know roughly where one is, say so with --at %s=VALUE",
                            name);
    case REMEDY_OTHER_GUESS:
        return "--at looks near a state of your choice";
    case REMEDY_GIVE_HISTORY:
        return arena_format(arena, "add a line such as 'history %s = 1', or give --history %s=1",
                            name, name);
    case REMEDY_DIAGRAM:
        return "--branch follows it round";
    case REMEDY_EQUILIBRIA:
        return "--equilibria checks any one value";
    default:
        return NULL;
    }
}

static void print(const struct job *job, enum severity severity, const char *message,
                  struct remedy remedy, const struct model_place *place) {
    const char *advice = advice_for(job->arena, remedy);
    message = advice ? arena_format(job->arena, "%s; %s", message, advice) : message;
    progress_bar_clear();
    fflush(stdout);
    if (place)
        program_report(job->program, severity, *place, message);
    else if (severity == SEVERITY_ERROR)
        session_error(EXIT_NO_RESULT, "%s", message);
    else
        session_warn("%s", message);
}

enum exit_status result_accept(struct result *result, bool succeeded,
                               const struct outcome *outcome) {
    for (int k = result->cautions.count; k < outcome->cautions.count; k++) {
        const struct caution *caution = &outcome->cautions.items[k];
        LIST_PUSH(result->job.arena, result->cautions, *caution);
        if (caution->kind == CAUTION_MODEL && !result->is_quiet)
            print(&result->job, SEVERITY_WARNING, caution->message, caution->remedy,
                  caution->place);
    }
    const struct failure *failure = &outcome->failure;
    if (succeeded)
        return EXIT_ANSWER;
    if (*failure->message)
        print(&result->job, SEVERITY_ERROR, failure->message, failure->remedy, failure->place);
    return failure->kind == FAILURE_BAD_MODEL     ? EXIT_BAD_FILE
           : failure->kind == FAILURE_BAD_REQUEST ? EXIT_USAGE
                                                  : EXIT_NO_RESULT;
}

static const char *as_sentence(struct arena *arena, const char *message) {
    return arena_format(arena, "%c%s.",
                        *message >= 'a' && *message <= 'z' ? *message - 'a' + 'A' : *message,
                        message + 1);
}

void result_tell_cautions(struct result *result, enum caution_kind last) {
    struct document *prose = result->prose;
    for (; result->untold <= last; result->untold++) {
        int count = 0;
        for (int k = 0; k < result->cautions.count; k++) {
            const struct caution *caution = &result->cautions.items[k];
            if (caution->kind != result->untold || ++count > MOST_TOLD_OF_A_KIND)
                continue;
            const char *advice = advice_for(prose->arena, caution->remedy);
            document_add(prose, BLOCK_CAUTION, "%s", as_sentence(prose->arena, caution->message));
            if (advice)
                document_advise(prose, "%s", as_sentence(prose->arena, advice));
        }
        if (count > MOST_TOLD_OF_A_KIND)
            document_add(prose, BLOCK_CAUTION,
                         "There are %d more such cautions; --json gives them all.",
                         count - MOST_TOLD_OF_A_KIND);
    }
}

enum exit_status result_settle_cautions(struct result *result, bool shows_prose,
                                        struct value *records) {
    static const char *const keys[] = {
        [CAUTION_INCOMPLETE] = "incomplete", [CAUTION_CUT_SHORT] = "cut-short",
        [CAUTION_UNDECIDED] = "undecided",   [CAUTION_INACCURATE] = "inaccurate",
        [CAUTION_MODEL] = "model",           [CAUTION_FAILED] = "failed"};
    int counts[CAUTION_FAILED + 1] = {0};
    for (int k = 0; k < result->cautions.count; k++) {
        const struct caution *caution = &result->cautions.items[k];
        struct value *record = value_add_object(records, NULL);
        value_put_string(record, "action", result->flag->name);
        value_put_string(record, "kind", keys[caution->kind]);
        value_put_string(record, "message", caution->message);
        const bool failed = caution->kind == CAUTION_FAILED;
        if (++counts[caution->kind] <= MOST_TOLD_OF_A_KIND &&
            (failed || (!shows_prose && caution->kind != CAUTION_MODEL)))
            print(&result->job, failed ? SEVERITY_ERROR : SEVERITY_WARNING, caution->message,
                  caution->remedy, caution->place);
    }
    return counts[CAUTION_FAILED] ? EXIT_NO_RESULT : EXIT_ANSWER;
}

bool result_is_complete(const struct result *result) {
    return !cautions_include(&result->cautions, CAUTION_INCOMPLETE);
}
