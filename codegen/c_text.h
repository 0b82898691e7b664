/* Kernels as C. No name or other text from a model gets into it, but through `struct c_names`. */
#ifndef DDEC_C_TEXT_H
#define DDEC_C_TEXT_H

#include "codegen/layout.h"
#include "lexer/text.h"

/* Identifiers for the elements of u and p, in code that people are to read. */
struct c_names {
    const char *const *inputs, *const *constants;
};

struct c_unit {
    struct text functions;
    const struct c_names *names; /* NULL for the short form, which only compilers read */
    bool calls[OP_COUNT];        /* the operations whose library function is called */
    bool uses_non_finite;
    bool overflowed; /* a kernel needs more stack than a thread can be trusted to have */
};

/* False if the function has nothing to do. */
bool c_text_add_kernel(struct c_unit *unit, struct layout *layout, enum kernel kernel);
/* What must stand before the functions. */
void c_text_add_declarations(const struct c_unit *unit, struct text *text);
/* A literal that has exactly this value. */
void c_text_add_number(struct c_unit *unit, struct text *text, double value);

/* Compiles the wanted kernels in memory, by libtcc. Their code lives as long as the arena. */
bool jit_compile(struct arena *arena, const struct c_unit *unit, kernel_set wanted,
                 model_kernel **kernels, struct failure *failure);

#endif
