#include "cli/command.h"

const struct flag orbits_flags[] = {{0}};
