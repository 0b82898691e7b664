#include "cli/command.h"

const struct flag emit_flags[] = {{0}};
