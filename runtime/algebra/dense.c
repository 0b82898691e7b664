#include "runtime/algebra/dense.h"

#include <float.h>
#include <gsl/gsl_eigen.h>

#include "runtime/base/numbers.h"

#define SCALAR double
#define NAME(name) dense_##name
#define MAGNITUDE(x) fabs(x)
#include "runtime/algebra/dense_lu.h"

#define SCALAR double complex
#define NAME(name) dense_complex_##name
#define MAGNITUDE(z) (fabs(creal(z)) + fabs(cimag(z)))
#include "runtime/algebra/dense_lu.h"

double dense_determinant(int size, const double *factors, const int *pivots) {
    double determinant = 1;
    for (long i = 0; i < size; i++)
        determinant /= pivots[i] == i ? factors[i * size + i] : -factors[i * size + i];
    return determinant;
}

double complex dense_complex_log_determinant(int size, const double complex *factors,
                                             const int *pivots) {
    struct product reciprocal = {1, 0};
    for (long i = 0; i < size; i++)
        product_multiply(&reciprocal, (pivots[i] == i ? 1 : -1) * factors[i * size + i]);
    return -product_logarithm(reciprocal);
}

void dense_complex_solve_transposed(int size, const double complex *factors, const int *pivots,
                                    double complex *vector) {
    const long n = size;
    for (int i = 0; i < n; i++) {
        vector[i] *= factors[i * n + i];
        dense_complex_subtract(vector + i + 1, vector[i], factors + i * n + i + 1, size - i - 1);
    }
    for (int i = size - 1; i > 0; i--)
        dense_complex_subtract(vector, vector[i], factors + i * n, i);
    for (int i = size - 1; i >= 0; i--)
        dense_complex_swap(vector + i, vector + pivots[i], 1);
}

bool dense_eigenvalues(int size, double *matrix, double complex *eigenvalues) {
    if (!vector_is_finite(size * size, matrix))
        return false;
    gsl_eigen_nonsymm_workspace *workspace = gsl_eigen_nonsymm_alloc((size_t)size);
    if (!workspace)
        return false;
    gsl_matrix_view view = gsl_matrix_view_array(matrix, (size_t)size, (size_t)size);
    gsl_vector_complex_view values =
        gsl_vector_complex_view_array((double *)eigenvalues, (size_t)size);
    gsl_eigen_nonsymm_params(0, 1, workspace); /* no Schur form; balance first */
    const int status = gsl_eigen_nonsymm(&view.matrix, &values.vector, workspace);
    gsl_eigen_nonsymm_free(workspace);
    return status == 0;
}
