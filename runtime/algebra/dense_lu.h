/* The body of the LU routines. dense.c includes it once for each SCALAR, with its own NAME and
 * MAGNITUDE; on its own it is empty. */
#ifdef SCALAR

static void NAME(swap)(SCALAR a[], SCALAR b[], int count) {
    for (int j = 0; j < count; j++) {
        const SCALAR kept = a[j];
        a[j] = b[j];
        b[j] = kept;
    }
}

static void NAME(subtract)(SCALAR to[restrict], SCALAR factor, const SCALAR from[restrict],
                           int count) {
    for (int j = 0; j < count; j++)
        to[j] -= factor * from[j];
}

/* The diagonal holds the pivots' reciprocals, so that solving never divides. */
bool NAME(factor)(int size, SCALAR *matrix, int *pivots) {
    const long n = size;
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k + 1; i < n; i++)
            if (MAGNITUDE(matrix[i * n + k]) > MAGNITUDE(matrix[best * n + k]))
                best = i;
        pivots[k] = best;
        const double magnitude = MAGNITUDE(matrix[best * n + k]);
        if (!(magnitude > DBL_MIN && magnitude <= DBL_MAX))
            return false;
        SCALAR *row = matrix + k * n;
        if (best != k)
            NAME(swap)(row, matrix + best * n, size);
        row[k] = 1 / row[k];
        for (SCALAR *below = row + n; below < matrix + n * n; below += n)
            if (below[k] != 0) {
                below[k] *= row[k];
                NAME(subtract)(below + k + 1, below[k], row + k + 1, size - k - 1);
            }
    }
    return true;
}

void NAME(solve)(int size, const SCALAR *factors, const int *pivots, SCALAR *vector) {
    const long n = size;
    for (int i = 0; i < n; i++) {
        SCALAR sum = vector[pivots[i]];
        vector[pivots[i]] = vector[i];
        for (int j = 0; j < i; j++)
            sum -= factors[i * n + j] * vector[j];
        vector[i] = sum;
    }
    for (int i = size - 1; i >= 0; i--) {
        SCALAR sum = vector[i];
        for (int j = i + 1; j < n; j++)
            sum -= factors[i * n + j] * vector[j];
        vector[i] = sum * factors[i * n + i];
    }
}

#undef SCALAR
#undef NAME
#undef MAGNITUDE
#endif
