/* Orthogonalisation, and the operations on long vectors that it is made of. */
#ifndef DDEC_ORTHOGONAL_H
#define DDEC_ORTHOGONAL_H

/* vector_dot, for long vectors: 170 ns for 1000 entries, against 600 ns with GSL's CBLAS. */
double vector_long_dot(int size, const double *a, const double *b);
/* vector += factor * other. */
void vector_add(int size, double *restrict vector, double factor, const double *restrict other);
void vector_scale(int size, double *vector, double factor);

/* Removes a vector's components along `count` orthonormal (or zero) vectors, and stores them unless
 * `components` is NULL. Returns the length that is left. */
double orthogonalise(int size, double *const *basis, int count, double *vector, double *components);
/* The same, and scales what is left to length 1 unless it is zero. */
double orthonormalise(int size, double *const *basis, int count, double *vector,
                      double *components);

#endif
