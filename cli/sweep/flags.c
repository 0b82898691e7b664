#include "cli/command.h"

const struct flag sweep_flags[] = {{0}};
