#include "cli/analysis/actions.h"
#include "cli/dispatch.h"

const struct flag analysis_flags[] = {{.name = "equilibria",
                                       .help = "every equilibrium, with its stability",
                                       .run = equilibria_run,
                                       .needs_discrete_delays = true},
                                      {.name = "roots",
                                       .argument = "N",
                                       .help = "the N rightmost characteristic roots",
                                       .run = roots_run,
                                       .plots = true,
                                       .needs_discrete_delays = true},
                                      {.name = "hopf",
                                       .argument = "P[=A:B]",
                                       .help = "every Hopf point in P, with its normal form",
                                       .run = hopf_run,
                                       .plots = true,
                                       .needs_discrete_delays = true},
                                      {0}};

const struct flag overview_flag = {.name = "equilibria", .run = overview_run};
