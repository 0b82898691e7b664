/* The small cycles near a Hopf point, as its normal form predicts them. */
#ifndef DDEC_PERIODIC_SMALL_CYCLES_H
#define DDEC_PERIODIC_SMALL_CYCLES_H

#include "runtime/normal_form/normal_form.h"
#include "runtime/periodic/collocation.h"

/* The amplitude epsilon at which the cycle stops being small, in any of several senses. */
double small_cycle_amplitude(const struct orbit_problem *problem, const struct hopf_point *hopf);
/* The swing of each state at that amplitude. */
double *small_cycle_swings(struct arena *arena, const struct orbit_problem *problem,
                           const struct hopf_point *hopf);
/* A guess whose tangent points the way of growing amplitude. */
struct orbit small_cycle_guess(struct arena *arena, const struct orbit_problem *problem,
                               const struct hopf_point *hopf, double amplitude, int intervals);

/* The coefficients of a Hopf point, measured on small true orbits. */
enum hopf_coefficient { COEFFICIENT_MU2, COEFFICIENT_T2, COEFFICIENT_BETA2, COEFFICIENT_COUNT };

struct hopf_measurement {
    double values[COEFFICIENT_COUNT], errors[COEFFICIENT_COUNT];
    double value, period; /* of the parameter and the orbits, at zero amplitude */
    int orbit_count;
    double smallest, largest; /* amplitudes, as epsilon */
};

/* The parameter, the period and the Floquet exponent of each orbit are extrapolated against the
 * square of its first harmonic. The normal form only supplies the first guesses. */
bool orbit_measure_hopf(const struct arena *like, const struct model *model, int parameter,
                        const struct hopf_point *hopf, struct hopf_measurement *measurement);

#endif
