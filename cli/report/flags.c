#include "cli/command.h"

const struct flag report_flags[] = {{0}};
