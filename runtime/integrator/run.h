/* What the parts of the integrator share. A step is planned, attempted and concluded, as often as
 * it takes; lanes.c does the middle part for several runs at once. */
#ifndef DDEC_RUN_H
#define DDEC_RUN_H

#include <float.h>

#include "runtime/base/numbers.h"
#include "runtime/integrator/stages.h"

/* A delayed value of the solution or of a tangent. */
struct probe {
    int state; /* among the past's polynomials */
    int place; /* in a row */
    bool neutral;
};

/* A model's lag, in one run. */
struct delay {
    double length; /* the latest, if it varies */
    const struct probe *probes, *probes_end;
    int cursor;  /* the segment last read */
    int region;  /* if it varies: how many marks lie before its argument */
    bool tabled; /* constant and in the equations, so its delayed values are known before the stages
                    are */
    bool neutral; /* some delayed value is */
    /* Far shorter than the step. A delayed value is then the stage's own state, less what the dense
     * output changes over the delay, which depends so little on the guess that two passes suffice.
     */
    bool relative;
};

/* A time where the derivative of this order jumps; order 0 is the solution itself. */
struct mark {
    double time;
    int order;
};

#define SMALLEST_FLOOR 1e-200  /* of the absolute tolerance */
#define HISTORY_ACCURACY 1e-13 /* of its fit */

enum { SMOOTH = 99 }; /* the order where nothing jumps */

struct breaks {
    LIST(struct mark) ahead;  /* a heap */
    LIST(struct mark) behind; /* in time order, for variable delays to cross */
    LIST(struct mark) echoes; /* each constant delay, and the orders that it adds */
    int highest_order;        /* of those that are followed */
};

/* The step being tried. */
struct trial {
    double length, end;
    bool at_stop;     /* it ends at a break, an event or the end */
    bool reads_ahead; /* a delay reaches into the step itself, so it takes several passes */
    bool relaxed;     /* a last resort: errors count against each state's peak */
    int passes, rejections;
    double change, last_change; /* from pass to pass, in tolerances */
    double error, growth, stiffness;
    double *state, *slope; /* at the end */
};

struct tolerance {
    double *floors; /* absolute: `steady`, plus rounding noise where that matters */
    double *steady;
    double *peaks, *noise;
    int emerging; /* states whose floor is raised because they start from zero */
    bool noisy, crowded;
};

/* See rough.c. */
struct roughness {
    bool is_on;
    double until; /* kinks that no step ends on may come up to this time */
    double first_length;
    long rejections, patience;
};

struct integrator {
    double time, next_length, next_stop;
    double *state, *slope;
    struct trial trial;
    struct past past;
    struct delay *delays;
    int delay_count;
    int relative_count;
    double shortest_delay, longest_delay; /* the shortest is constant and positive */
    double longest_step;
    double usual_passes; /* what a step longer than a delay has lately cost, with its rejections */
    double time_scale;   /* with the time itself, it sets the resolution */
    bool tabled;         /* no delay in the equations varies, and there is no integral */
    bool varies;         /* some delay does, perhaps in an output */
    bool restarted;      /* the solution may not be smooth at the present time */
    bool stiff, ended;
    int stiff_votes, stiff_patience;
    struct tolerance tolerance;
    struct integrator_counts counts;
    struct row_layout layout;
    const struct vector_unit *unit;
    struct watch *watch; /* NULL if nothing can switch */
    struct breaks breaks;
    struct roughness roughness;

    struct arena *arena;
    struct arena *home; /* holds this structure alone, so that the rest can start afresh */
    struct problem problem;
    const struct model *model;
    double *constants; /* "p, dp", with dp zero */
    model_kernel *kernels[KERNEL_COUNT];
    enum kernel rates_kernel; /* KERNEL_HELD_RATES where switches are held */
    double *held;
    struct stages stages;
    struct radau *radau;
    struct quadrature *quadrature;
    struct schedule *schedule;
    struct switching *switching;
    struct sliding *sliding;
    int sliding_count; /* of switches whose thresholds the solution is on */
    struct slide first_slide;

    int deepest_lag;
    bool has_pulses;                   /* so far */
    bool has_underflowed;              /* see inputs_flush */
    bool instant_neutral;              /* an equation reads a present derivative */
    bool history_is_constant;          /* and stays in history_values */
    bool keeps_all;                    /* the past is never dropped */
    bool missed_past;                  /* a delay has reached what was dropped */
    const double *noisy_history_peaks; /* NULL unless some of the fit is only good against these */
    double pace_time;                  /* the time a million steps ago */
    double *row, *lags, *lag_slopes, *history_values, *work, *pulse_signs; /* scratch */
    bool troubled;
    struct trouble trouble;
};

static inline double run_resolution(const struct integrator *run, double t) {
    return 32 * DBL_EPSILON * larger(fabs(t), run->time_scale);
}

/* What counts as a long time, also for a run with no end. */
static inline double run_span(const struct integrator *run) {
    const double span = run->problem.end - run->problem.start;
    return isfinite(span) ? span : run->longest_delay > 0 ? 1000 * run->longest_delay : 1000;
}

/* How far a delayed time may be from the break that it stands for. */
static inline double run_slack(const struct integrator *run, double t, double delay) {
    return 2 * run_resolution(run, fabs(t) + delay);
}

/* The segments that a constant delay reads during the trial step. Each end looks inwards, so a
 * step between two breaks sees neither jump. */
struct reach {
    int first, last;
};

static inline struct reach delay_reach(const struct integrator *run, struct delay *delay) {
    const double slack = run_slack(run, run->trial.end, delay->length);
    const double from = run->time - delay->length + slack;
    const double to = larger(from, run->trial.end - delay->length - slack);
    int first = past_find(&run->past, delay->cursor, from);
    first = first < 0 ? 0 : first;
    const int last = past_find(&run->past, first, to);
    delay->cursor = last;
    return (struct reach){first, last < first ? first : last};
}

static inline double run_weight(const struct integrator *run, int i, double other_value) {
    const double size = larger(fabs(run->state[i]), fabs(other_value));
    return 1 / (run->tolerance.floors[i] + run->problem.rtol * size);
}

/* setup.c */
void run_start(struct integrator *run, const struct arena *like, const struct problem *problem,
               bool keeps_all);
void run_release(struct integrator *run);
bool run_prepare(struct integrator *run, kernel_set kernels);
/* Those that only give helper states their start values do not count. */
bool run_has_variable_delays(const struct model *model);
/* Held switches are those that steps end at; with very many kinks and no jump, none is held. */
bool run_holds_switches(const struct model *model);

/* integrator.c */
void run_plan(struct integrator *run);
void run_attempt(struct integrator *run);
/* True if the step was taken. */
bool run_conclude(struct integrator *run);
/* Deals with all that happens at the present time. `order` is that of a jump already known. */
void run_restart(struct integrator *run, int order);

/* inputs.c */
enum purpose {
    FOR_STAGE,  /* the equations' inputs, kept on the smooth piece that the step started on */
    FOR_WATCH,  /* all inputs, kept likewise */
    FOR_RECORD, /* all inputs, as they are */
};

/* Fills a row's delayed values and integrals from its states. */
void inputs_read(struct integrator *run, double t, enum purpose purpose, double *row);
/* The delayed values of one lag at this delay. */
void inputs_read_delay(struct integrator *run, int lag, double length, double t,
                       enum purpose purpose, double *row);
void inputs_set_state(const struct integrator *run, const double *state, double *row);
/* From the newest segment. */
void inputs_interpolate_state(const struct integrator *run, double t, double *row);
/* A decay ends among numbers so small that not even their signs are kept. This makes zeros of
 * those that are negative, and returns whether there were any. */
bool inputs_flush(const struct integrator *run, double *row);
/* The slopes of the solution and its tangents, from a whole row. */
void inputs_apply(struct integrator *run, double t, double *row, double *slopes);
/* inputs_read and inputs_apply, for a stage. */
void inputs_evaluate(struct integrator *run, double t, double *row, double *slopes);

/* history.c */
void history_read(const struct integrator *run, double t, double *state);
void history_note_if_constant(struct integrator *run);
static inline bool history_has_marks(const struct model *model) {
    return model->history_switch_count || model->history_pulse_count;
}
/* The first jump, kink or part of a pulse between two times; `to` if there is none. `sides` is
 * room for twice the history's switches. */
struct mark history_next_mark(const struct integrator *run, double from, double to, double spacing,
                              double *sides);
/* Puts the history from `from` on into the past, and its jumps and kinks into `marks`. */
bool history_store(struct integrator *run, double from);

/* pulses.c */
void pulses_create(struct integrator *run);
/* The first foot, flank or peak between two times of a pulse that is too brief for steps of this
 * length, or INFINITY. The kernel is KERNEL_HISTORY_PULSES, or KERNEL_PULSES with its extras in
 * run->row. */
double pulses_next(const struct integrator *run, enum kernel kernel, double from, double to,
                   double step);
/* Brings the next stop forward to a pulse in the trial step, if there is one. */
bool pulses_set_stop(struct integrator *run);
/* After watch_find. True if the trial step has been withdrawn, to be taken up to the crossing. */
bool pulses_retake(struct integrator *run, double crossing);

/* quadrature.c */
struct quadrature *quadrature_create(struct integrator *run);
void quadrature_fill(struct integrator *run, double t, enum purpose purpose, double *row);
/* The start values of a gamma kernel's helper states. */
bool quadrature_start_helpers(struct integrator *run);
/* Places the first panels so that a narrow kernel cannot slip between their nodes. */
void quadrature_survey(struct integrator *run);
/* Lets the windows' ends pass breaks on. */
void quadrature_add_echoes(struct integrator *run);
/* Sets the trouble, and returns false, if an integral in the row is not finite. */
bool quadrature_explain(struct integrator *run, double t, const double *row);

/* breaks.c */
void breaks_create(struct integrator *run);
void breaks_add_echo(struct integrator *run, double delay, int added_orders);
void breaks_add(struct integrator *run, struct mark mark);
/* Notes a jump, and schedules those that the delays will make of it. */
void breaks_spread(struct integrator *run, struct mark mark);
/* Removes those that are due, and returns the lowest order among them. */
int breaks_take_due(struct integrator *run);
double breaks_next(const struct breaks *breaks);

/* events.c */
struct schedule *events_create(struct integrator *run);
double events_next(const struct integrator *run);
/* Fires all that are due. True if the state changed. */
bool events_fire(struct integrator *run);
bool events_condition_holds(const struct integrator *run, int event);

/* watch.c */
struct watch *watch_create(struct integrator *run);
/* Takes up the present side of every switch and mark. Returns the order of the jump that makes. */
int watch_settle(struct integrator *run);
/* Follows watch_settle, once that jump has its mark. */
void watch_arm(struct integrator *run);
/* Whether something switches in the trial step; if so, *when is just after the first. Limits the
 * trial's growth to what the watched quantities allow. */
bool watch_find(struct integrator *run, double *when);
/* Whether what it found is a variable delay at a mark. */
bool watch_met_mark(const struct integrator *run);
double watch_classify(const struct model_switch *which, double argument);

/* sliding.c. The first two work on run->row, filled for the present. */
bool sliding_begin(struct integrator *run, int which);
/* Lets go of the culprit, and of any switch that no longer holds. True if it did. */
bool sliding_review(struct integrator *run, int culprit);
bool sliding_includes(const struct integrator *run, int which);
/* Replaces each sliding switch's argument with what is positive while both sides push back. */
void sliding_margins(struct integrator *run, double t, double *row, double *margins);
void sliding_rates(struct integrator *run, double t, double *row, double *slopes);

/* switching.c */
/* The derivative of each switch's argument, as time passes and the first `count` inputs move along
 * `direction`. */
void switching_slopes(struct integrator *run, double t, const double *row, const double *direction,
                      int count, double *slopes);
/* For a run with tangents: before the step is cut, and then once the new slope is known. */
void switching_note_crossing(struct integrator *run, int which, double when);
bool switching_has_crossed(const struct integrator *run);
void switching_move_tangents(struct integrator *run);

/* tolerance.c */
void tolerance_create(struct integrator *run);
void tolerance_restart(struct integrator *run);
void tolerance_after_step(struct integrator *run);
/* Raises the floors to what rounding allows for a step of this length. */
void tolerance_measure_noise(struct integrator *run, double length);
void tolerance_relax(struct integrator *run);

/* rough.c */
void rough_note_rejection(struct integrator *run);
/* After each of its steps. */
void rough_review(struct integrator *run);
void rough_attempt(struct integrator *run);

/* radau.c */
bool radau_create(struct integrator *run);
void radau_attempt(struct integrator *run);
/* An estimate of the Jacobian's spectral radius, for a step of this length. */
double radau_fastest_rate(struct integrator *run, double length);
/* How fast a state returns by itself, from the latest Jacobian. */
double radau_own_rate(const struct radau *radau, int state);

/* trouble.c; all return false. */
bool trouble_set(struct integrator *run, enum trouble_kind kind, const struct model_place *place,
                 const char *format, ...) __attribute__((format(printf, 4, 5)));
bool trouble_undefined(struct integrator *run, enum kernel kernel, double t, const double *row,
                       const struct model_place *place, const char *what);
/* For slopes that are not all finite. */
bool trouble_in_rates(struct integrator *run, double t, const double *row, const double *slopes);
/* Finds out why the step cannot go on. */
bool trouble_diagnose(struct integrator *run);

#endif
