/* The coefficients of a Hopf point, measured on small true orbits. */
#ifndef DDEC_PERIODIC_MEASURE_H
#define DDEC_PERIODIC_MEASURE_H

#include "runtime/normal_form/normal_form.h"
#include "runtime/periodic/problem.h"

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
