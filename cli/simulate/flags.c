#include "cli/command.h"

const struct flag simulate_flags[] = {{0}};
