#include "cli/command.h"

const struct flag chart_flags[] = {{0}};
