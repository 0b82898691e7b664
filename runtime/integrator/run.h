/* What the parts of the integrator share. A step is planned, attempted and concluded, as often as
 * it takes; lanes.c does the middle part for several runs at once. */
#ifndef DDEC_RUN_H
#define DDEC_RUN_H

#include <float.h>

#include "runtime/base/numbers.h"
#include "runtime/enclosure.h"
#include "runtime/integrator/dormand_prince_tableau.h"
#include "runtime/integrator/past.h"

/* A method of taking one step, as in GSL's odeiv2. method_choice.c picks among them. */
struct stepper {
    /* It solves for its own dense output, so a step that is longer than a delay needs one pass. */
    bool is_implicit;
    /* Before its first step; false if that ends the run. NULL if there is nothing to do. */
    bool (*prepare)(struct integrator *run);
    /* Fills the newest segment of the past, and the trial's error, growth, state and slope. */
    void (*attempt)(struct integrator *run);
    /* How fast a step damps an error in one state. NULL if it does not. */
    double (*damping_rate)(const struct integrator *run, int state);
};

extern const struct stepper stepper_dormand_prince, stepper_bogacki_shampine, stepper_radau;

/* A row holds a kernel's inputs, room for its extras or for one tangent, then each tangent's
 * inputs. */
struct row_layout {
    int length;
    int width;   /* states, those of the tangents included */
    int copies;  /* 1 + the tangents */
    int *blocks; /* where each copy's inputs start */
    int *places; /* where each state is */
};

struct stages {
    const struct row_layout *layout;
    int lanes;
    /* Fills the stage's slopes from its row. If it is NULL, the kernel alone does. */
    void (*evaluate)(struct stages *stages, int stage);
    model_kernel *single_kernel;
    lane_kernel *lane_kernel;
    const double *constants;

    double rtol;
    double *start, *length; /* of the step */
    double *floors;         /* [state]: the absolute tolerance */
    double *rows;           /* [stage][place]; row 0 has the state at the start */
    double *slopes;         /* [stage][state]; those of stage 0 are given */

    double *times;        /* [stage] */
    double *coefficients; /* [state][term] */
    double *error;        /* in tolerances; NaN if a stage was not finite */
    double *growth;       /* the next length, as a multiple of this one */
    double *stiffness;    /* roughly the step's length times the fastest rate */
};

static inline double *stages_row(const struct stages *stages, int stage) {
    return stages->rows + (size_t)stage * stages->layout->length * stages->lanes;
}

static inline double *stages_slopes(const struct stages *stages, int stage) {
    return stages->slopes + (size_t)stage * stages->layout->width * stages->lanes;
}

/* A delayed value of the solution or of a tangent. */
struct delayed_input {
    int state; /* among the past's polynomials */
    int place; /* in a row */
    bool neutral;
};

/* A model's lag, in one run. */
struct delay {
    double length; /* the latest, if it varies */
    const struct delayed_input *inputs, *inputs_end;
    int cursor;            /* the segment last read */
    int passed;            /* if it varies: how many breakpoints lie before the delayed time */
    bool prefetched;       /* constant and in the equations, so read for all stages at once */
    bool neutral;          /* some input is a derivative */
    bool reads_logarithms; /* or may */
    /* Far shorter than the step, and read as x(t - d) = x(t) - (P(t) - P(t - d)), with the stage's
     * own x(t). That depends so little on the dense output P that two passes suffice. */
    bool relative;

    double oldest, newest; /* the times that the trial step has read, unless they are prefetched */
    int detail_cursor;
};

/* A time where the derivative of this order jumps; order 0 is the solution itself. */
struct breakpoint {
    double time;
    int order;
};

#define SMALLEST_FLOOR 1e-200  /* of the absolute tolerance */
#define HISTORY_ACCURACY 1e-13 /* of its fit, relative to its size */

/* A step that reads no more segments than this meets them all with its stages. */
enum { FEWEST_FINE_SEGMENTS = 4 };
enum { NO_JUMP = 99 }; /* the order where nothing jumps */

struct breakpoints {
    LIST(struct breakpoint) ahead;  /* a heap */
    LIST(struct breakpoint) behind; /* in time order, for variable delays to cross */
    LIST(struct breakpoint) lags;   /* each constant delay, and the orders that it adds */
    int highest_order;              /* of those that are followed */
    double untracked_until;         /* kinks that no step ends on may come up to this time */
};

/* The step being tried. */
struct trial {
    double length, end;
    bool at_stop;      /* it ends at a breakpoint, an event or the end */
    bool reads_ahead;  /* a delay reaches into the step itself, so it takes several passes */
    bool reads_detail; /* it may read many segments; see past_detail.c */
    bool relaxed;      /* a last resort: errors count against each state's peak */
    int passes, rejections;
    double change, last_change; /* from pass to pass, in tolerances */
    double error, growth, stiffness;
    double *state, *slope; /* at the end */
};

struct tolerance {
    double *floors; /* absolute: `steady`, plus rounding noise where that matters */
    double *steady;
    double *peaks, *noise;
    double *peak_slopes; /* NULL unless a neutral delay varies */

    int emerging; /* states whose floor is raised because they start from zero */
    bool noisy, has_many_states;
};

/* The evidence for a change of stepper, and how much of it is needed. */
struct method_choice {
    int stiff_votes, stiff_patience;
    bool holds_slopes; /* a neutral delay has become shorter than the steps; Radau stays */
    long kink_rejections, kink_patience;
    double low_order_from, low_order_until; /* the latest spell of Bogacki-Shampine */
    double first_length;                    /* of a step when that began */
};

/* A state that is followed by its logarithm, which is kept here while a kernel reads the row. */
struct crashed_state {
    int state;
    double logarithm;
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
    bool prefetches;     /* no delay in the equations varies, and there is no integral */
    bool varies;         /* some delay does, perhaps in an output */
    bool restarted;      /* the solution may not be smooth at the present time */
    bool ended;
    const struct stepper *stepper;
    struct tolerance tolerance;
    struct integrator_counts counts;
    struct row_layout layout;
    const struct vector_unit *unit;
    struct locator *locator; /* NULL if nothing can switch */
    struct forcing *forcing; /* NULL if no function of t can hide anything */
    const bool *logarithmic; /* for each state; NULL while none is followed by its logarithm */
    struct crashed_state *crashed; /* the same as a list, which ends with state -1 */
    struct breakpoints breakpoints;
    struct method_choice choice;

    struct arena *arena;
    struct arena *home; /* holds this structure alone, so that the rest can start afresh */
    struct problem problem;
    const struct model *model;
    double *constants; /* "p, dp" for the solution, with dp zero, and then for each tangent */
    model_kernel *kernels[KERNEL_COUNT];
    enum kernel rates_kernel; /* KERNEL_HELD_RATES where switches are held */
    double *held;
    struct stages stages;
    struct radau *radau;
    struct quadrature *quadrature;
    struct event_schedule *schedule;
    struct saltation *saltation;
    struct past_detail *detail;
    struct logarithms *logarithms;
    struct sliding *sliding;
    int sliding_count; /* of switches whose thresholds the solution is on */
    struct slide first_slide;
    struct extinction extinction;

    int deepest_lag;
    int history_width; /* states with a history: those of tangents too, if parameters move them */

    bool has_underflowed;     /* see inputs_flush */
    bool instant_neutral;     /* a constant neutral delay is zero */
    int unsettled_lag;        /* such a delay whose slope did not converge, or -1 */
    bool history_is_constant; /* and stays in history_values */
    bool keeps_all;           /* the past is never dropped */
    bool missed_past;         /* a delay has reached what was dropped */
    struct enclosure_scan
        history_scan; /* with no enclosure if the history is constant or a caller's */
    const double *noisy_history_peaks; /* NULL unless some of the fit is only good against these */
    double pace_time;                  /* the time a million steps ago */
    double *row, *pair_row, *lags, *lag_slopes, *history_values, *work; /* scratch */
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

/* How far a delayed time may be from the breakpoint that it stands for. */
static inline double run_slack(const struct integrator *run, double t, double delay) {
    return 2 * run_resolution(run, fabs(t) + delay);
}

/* The segments that a constant delay reads during the trial step. Each end looks inwards, so a
 * step between two breakpoints sees neither jump. */
struct segment_range {
    int first, last;
};

static inline struct segment_range delay_segments(const struct integrator *run,
                                                  struct delay *delay) {
    const double slack = run_slack(run, run->trial.end, delay->length);
    const double from = run->time - delay->length + slack;
    const double to = larger(from, run->trial.end - delay->length - slack);
    int first = past_find(&run->past, delay->cursor, from);
    first = first < 0 ? 0 : first;
    const int last = past_find(&run->past, first, to);
    delay->cursor = last;
    return (struct segment_range){first, last < first ? first : last};
}

/* The reciprocal of the error that is allowed in state i. */
static inline double run_weight(const struct integrator *run, int i, double other_value) {
    const double size = larger(fabs(run->state[i]), fabs(other_value));
    return 1 / (run->tolerance.floors[i] + run->problem.rtol * size);
}

static inline bool run_is_logarithmic(const struct integrator *run, int i) {
    return run->logarithmic && run->logarithmic[i];
}

/* The error that is allowed in a state itself, where it has this value. */
static inline double run_allowed_change(const struct integrator *run, int i, double value) {
    return run_is_logarithmic(run, i) ? run->problem.rtol * value : 1 / run_weight(run, i, value);
}

/* For how much of a duration an error in a state's rate goes on adding up. */
static inline double run_error_memory(const struct integrator *run, int i, double duration) {
    return run->stepper->damping_rate ? smaller(duration, 1 / run->stepper->damping_rate(run, i))
                                      : duration;
}

/* The polynomial of a state in the trial step, or after it in the last step. */
static inline double *run_polynomial(const struct integrator *run, int state) {
    return past_polynomial(&run->past, run->past.count - 1, state);
}

static inline double *run_constants(const struct integrator *run, int copy) {
    return run->constants + (size_t)2 * copy * run->model->constant_count;
}

/* setup.c */
void run_start(struct integrator *run, const struct arena *like, const struct problem *problem,
               bool keeps_all);
void run_release(struct integrator *run);
bool run_prepare(struct integrator *run, kernel_set kernels);
/* Those that only give helper states their start values do not count. */
bool run_has_variable_delays(const struct model *model);
bool run_has_jumps(const struct model *model);
/* Held switches are those that steps end at; with very many kinks and no jump, none is held. */
bool run_holds_switches(const struct model *model);

/* step_control.c */
void run_plan(struct integrator *run);

/* True if the step was taken. */
bool run_conclude(struct integrator *run);
/* Deals with all that happens at the present time. `order` is that of a jump already known. */
void run_restart(struct integrator *run, int order);

/* inputs.c */
enum purpose {
    FOR_STAGE,    /* the equations' inputs, kept on the smooth piece that the step started on */
    FOR_LOCATION, /* all inputs, kept likewise, to locate events */
    FOR_RECORD,   /* all inputs, as they are */
};

/* Fills a row's delayed values and integrals from its states. */
void inputs_read(struct integrator *run, double t, enum purpose purpose, double *row);
/* The delayed values of one lag at this delay. */
void inputs_read_delay(struct integrator *run, int lag, double length, double t,
                       enum purpose purpose, double *row);
/* Fills run->row for a time in the newest segment, or for the present. */
void inputs_read_within(struct integrator *run, double t, enum purpose purpose);
void inputs_read_now(struct integrator *run, enum purpose purpose);
/* A decay ends among numbers so small that not even their signs are kept. This makes zeros of
 * those that are negative, and returns whether there were any. */
bool inputs_flush(const struct integrator *run, double *row);
/* The slopes of the solution and its tangents, from a whole row. */
void inputs_apply(struct integrator *run, double t, double *row, double *slopes);
/* The derivative of each switch's argument, as time passes and the first `count` inputs move along
 * `direction`. */
void inputs_switch_slopes(struct integrator *run, double t, const double *row,
                          const double *direction, int count, double *slopes);
/* inputs_read and inputs_apply, for a stage. */
void inputs_evaluate(struct integrator *run, double t, double *row, double *slopes);

/* history.c */
void history_read(const struct integrator *run, double t, double *state);
/* `slopes` has room for twice the states. */
void history_read_slopes(struct integrator *run, double t, double *slopes);
void history_start(struct integrator *run);
/* Times that part any pulses, jumps and kinks between two others; see enclosure_partition. */
int history_partition(const struct integrator *run, double from, double to, double *cuts, int most);
/* Puts the history from `from` on into the past, and its jumps and kinks among the breakpoints. */
bool history_store(struct integrator *run, double from);

/* forcing.c */
struct forcing *forcing_create(struct integrator *run);
/* How far towards `end` the next step may go. */
double forcing_reach(struct integrator *run, double end);

/* past_detail.c. The part of the trial step at which it reads something that it missed, or NaN. */
double past_detail_missed(struct integrator *run);

/* logarithms.c */
/* Now and then: takes those that pay, and gives up any that the rates cannot do without. */
void logarithms_review(struct integrator *run);
bool logarithms_has_factor(struct integrator *run, int i);
/* The rest are for a run that has some. */
void logarithms_after_step(struct integrator *run);
void logarithms_leave_all(struct integrator *run);
/* Whether the trial step takes one far beyond where it should be given up. */
bool logarithms_overshoot(const struct integrator *run);
/* An event gives such a state a value; logarithms_refresh follows. */
void logarithms_assign(struct integrator *run, int i, double value);
void logarithms_refresh(struct integrator *run);

const double *logarithms_values(const struct integrator *run);

/* A row's logarithms become states; and back again, with the rates turned into their slopes. The
 * arrays may be one lane among several. */
static inline void logarithms_expand(const struct integrator *run, double *row, size_t lanes) {
    for (struct crashed_state *own = run->crashed; own->state >= 0; own++) {
        own->logarithm = row[own->state * lanes];
        row[own->state * lanes] = population_of(own->logarithm);
    }
}

static inline void logarithms_contract(const struct integrator *run, double *row, double *slopes,
                                       size_t lanes) {
    for (const struct crashed_state *own = run->crashed; own->state >= 0; own++) {
        slopes[own->state * lanes] /= row[own->state * lanes];
        row[own->state * lanes] = own->logarithm;
    }
}

/* quadrature.c */
struct quadrature *quadrature_create(struct integrator *run);
void quadrature_fill(struct integrator *run, double t, enum purpose purpose, double *row);
/* The start values of a gamma kernel's helper states. */
bool quadrature_start_helpers(struct integrator *run);
/* Has the kernels examined afresh, in case their weights have changed. */
void quadrature_review(struct integrator *run);
/* Lets the windows' ends pass breakpoints on. */
void quadrature_add_lags(struct integrator *run);
/* Sets the trouble, and returns false, if an integral in the row is not finite. */
bool quadrature_explain(struct integrator *run, double t, const double *row);

/* breakpoints.c */
void breakpoints_create(struct integrator *run);
void breakpoints_add_lag(struct integrator *run, double delay, int added_orders);
void breakpoints_add(struct integrator *run, struct breakpoint point);
/* Notes a jump, and schedules those that the delays will make of it. */
void breakpoints_propagate(struct integrator *run, struct breakpoint point);
/* Removes those that are due, and returns the lowest order among them. */
int breakpoints_take_due(struct integrator *run);
double breakpoints_next(const struct breakpoints *breakpoints);

/* events.c */
struct event_schedule *events_create(struct integrator *run);
double events_next(const struct integrator *run);
/* Fires all that are due. True if the state changed. */
bool events_fire(struct integrator *run);
bool events_condition_holds(const struct integrator *run, int event);

/* crossing.c */
struct crossing_search {
    void (*measure)(struct crossing_search *self, double t, double *values);
    int count;
    double *lower, *upper; /* both belong to the interval; NaN is always inside */
    double *first;         /* the values where the step starts */
    double *samples, *low, *high, *middle;

    int culprit;     /* the quantity that left */
    bool unresolved; /* one wiggles so much that a longer step could hide a crossing */
};

void crossing_search_create(struct arena *arena, struct crossing_search *search, int count);

/* If one leaves, *end becomes a time just after that. If none does, `first` moves on to the end.
 * A search that is not `thorough` trusts what it finds at the end. */
bool crossing_find(struct crossing_search *search, double start, double *end, bool thorough);

/* event_location.c */
struct locator *locator_create(struct integrator *run);
/* Takes up the present side of every switch and breakpoint. Returns the order of the jump that
 * makes. */
int locator_settle(struct integrator *run);
/* Follows locator_settle, once that jump has its breakpoint. */
void locator_arm(struct integrator *run);
/* Whether something switches in the trial step; if so, *when is just after the first. Limits the
 * trial's growth to what the sampled quantities allow. */
bool locator_find(struct integrator *run, double *when);

/* Forgets what it found, because the step is to be taken again. */
void locator_withdraw(struct integrator *run);
double switch_side(const struct model_switch *which, double argument);

/* sliding.c. The first two work on run->row, filled for the present. */
bool sliding_begin(struct integrator *run, int which);
/* Lets go of the culprit, and of any switch that no longer holds. True if it did. */
bool sliding_review(struct integrator *run, int culprit);
bool sliding_includes(const struct integrator *run, int which);
/* Replaces each sliding switch's argument with what is positive while both sides push back. */
void sliding_margins(struct integrator *run, double t, double *row, double *margins);
void sliding_rates(struct integrator *run, double t, double *row, double *slopes);

/* tangents.c */
/* Sets each tangent's change of the constants. */
bool tangents_start(struct integrator *run);
/* Extends the values of KERNEL_HISTORY or KERNEL_INITIAL by their derivatives, from this kernel. */
void tangents_read(const struct integrator *run, enum kernel kernel, double t, double *state);
/* The derivative of rates and lags along one tangent of a whole row. It is scratch. */
const double *tangents_apply(struct integrator *run, double t, double *row, int copy);
/* Adds the effect of their own variation to what the variable delays of this depth have read, or
 * with depth -1 the constant ones. */
void tangents_vary_delays(struct integrator *run, double t, int depth, double *row);
/* At a switch: before the step is cut, and then once the new slope is known. */
void tangents_note_crossing(struct integrator *run, int which, double when);
void tangents_forget_crossing(struct integrator *run);
bool tangents_must_jump(const struct integrator *run);
void tangents_jump(struct integrator *run);

/* tolerance.c */
void tolerance_create(struct integrator *run);
void tolerance_restart(struct integrator *run);
void tolerance_after_step(struct integrator *run);
/* Raises the floors to what rounding allows for a step of this length. */
void tolerance_measure_noise(struct integrator *run, double length);
/* The error allowed in a slope that a variable neutral delay reads. */
double tolerance_of_slope(const struct integrator *run, int state);
void tolerance_relax(struct integrator *run);

/* method_choice.c */
void method_start(struct integrator *run);
void method_after_rejection(struct integrator *run);
#define STIFF_ABOVE 1.3      /* in step length times fastest rate */
#define THROTTLED_GROWTH 2.5 /* that the error would allow a step which a delay holds back */
/* Whether method_after_step has nothing to do, as after nearly every step. */
static inline bool method_is_settled(const struct integrator *run) {
    return run->stepper == &stepper_dormand_prince && !run->choice.stiff_votes &&
           !run->tolerance.peak_slopes && run->trial.stiffness <= STIFF_ABOVE &&
           run->trial.growth <= THROTTLED_GROWTH;
}
/* `is_whole` if the step ended where the error control wanted it to. */
void method_after_step(struct integrator *run, bool is_whole);

/* radau.c. An estimate of the Jacobian's spectral radius, for a step of this length. */
double radau_fastest_rate(struct integrator *run, double length);

/* trouble.c; all return false. */
bool trouble_set(struct integrator *run, enum trouble_kind kind, const struct model_place *place,
                 const char *format, ...) __attribute__((format(printf, 4, 5)));
bool trouble_undefined(struct integrator *run, enum kernel kernel, double t, const double *row,
                       const struct model_place *place, const char *what);
/* For slopes that are not all finite. */
bool trouble_in_rates(struct integrator *run, double t, const double *row, const double *slopes);
bool trouble_at_pole(struct integrator *run, int state);
/* Finds out why the step cannot go on. */
bool trouble_diagnose(struct integrator *run);

#endif
