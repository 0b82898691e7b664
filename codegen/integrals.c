#include "codegen/system.h"

bool system_reduce_integrals(struct system *system, int quadrature_nodes) {
    (void)quadrature_nodes;
    const root_list roots = system_roots(system);
    for (int k = 0; k < roots.count; k++)
        if ((*roots.items[k])->traits & HAS_INTEGRAL) {
            diagnostics_error(system->diagnostics, (*roots.items[k])->place,
                              "integrals are not supported yet");
            return false;
        }
    return true;
}
