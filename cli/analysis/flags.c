#include "cli/dispatch.h"

const struct flag analysis_flags[] = {{0}};
const struct flag overview_flag = {0};
