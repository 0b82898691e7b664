#include "cli/sweep/sweep.h"

const struct flag sweep_flags[] = {
    {"sweep", "P=A:B:N[,Q=C:D:M]", "repeat --roots, --simulate or --lyapunov over a grid",
     .needs = "roots simulate", .run = sweep_action, .absorbs = "roots simulate lyapunov",
     .plots = true, .opens_output = true},
    {.name = "resume", .help = "complete the -o file of an interrupted sweep", .needs = "sweep"},
    {.name = "jobs", .argument = "N", .help = "threads for a sweep (all cores)"},
    {0}};
