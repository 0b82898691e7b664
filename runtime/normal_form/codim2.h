/* Normal-form coefficients at points of codimension two, for eigenvectors of length 1. The steady
 * must be linearised at the point. What cannot be computed is NaN. */
#ifndef DDEC_NORMAL_FORM_CODIM2_H
#define DDEC_NORMAL_FORM_CODIM2_H

#include "runtime/chart/chart.h"

/* Re c2 / omega in z' = i omega z + c1 z |z|^2 + c2 z |z|^4, where Re c1 = 0. Needs
 * KERNEL_SERIES_5. */
double normal_form_second_lyapunov(const struct arena *like, struct steady *steady, double omega);
struct double_hopf normal_form_double_hopf(const struct arena *like, struct steady *steady,
                                           const double omega[2]);

#endif
