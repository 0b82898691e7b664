/* The limits on a model. dde(5) lists them. */
#ifndef DDEC_INPUT_LIMITS_H
#define DDEC_INPUT_LIMITS_H

enum {
    LIMIT_FILE_BYTES = 32 << 20,
    LIMIT_TOKENS = 2000000,
    LIMIT_NAME_BYTES = 200,
    LIMIT_NESTING = 500,      /* of one expression */
    LIMIT_RECURSION = 3000,   /* of expressions, through all the definitions that they use */
    LIMIT_INDICES = 4,        /* on one name */
    LIMIT_LOCALS = 32,        /* arguments and loop variables in scope */
    LIMIT_ELEMENTS = 1000000, /* states, parameters and named expressions */
    LIMIT_TABLE_ENTRIES = 4000000,
    LIMIT_NODES = 4000000,   /* distinct operations, derivatives included */
    LIMIT_WORK = 40000000,   /* steps of expansion or differentiation */
    LIMIT_ENTRIES = 4000000, /* non-zeros of the Jacobian */
    LIMIT_KERNEL_ORDER = 150,
    LIMIT_ERRORS = 20,
};

#endif
