#include "parser/table.h"

const struct table *table_read(struct diagnostics *diagnostics, const char *path,
                               struct span named_at) {
    diagnostics_error(diagnostics, named_at, "cannot read %s: tables are not supported yet", path);
    return NULL;
}
