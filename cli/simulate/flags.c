#include "cli/simulate/actions.h"

#define SIMULATING "simulate orbit branch report"

const struct flag simulate_flags[] = {
    {"simulate", "T", "the solution up to time T, as CSV", .run = simulate_action, .plots = true},
    {"lyapunov", "K", "the K largest Lyapunov exponents", .needs = "simulate",
     .run = exponents_action, .absorbs = "simulate", .plots = true},
    {"start", "T0", "the start time (0)", .needs = SIMULATING},
    {"step", "H", "the spacing of the rows", .needs = "simulate orbit"},
    {"rtol", "R", "the relative tolerance of each step (1e-8)", .needs = SIMULATING},
    {"atol", "A", "an error below A always passes (none by default)", .needs = SIMULATING},
    {"method", "NAME", "auto, explicit or stiff", .needs = SIMULATING},
    {"max-step", "H", "the longest step, so that a brief pulse is not missed", .needs = SIMULATING},
    {"compiler", "NAME", "auto, tcc (starts at once) or cc (runs faster)", .needs = "simulate"},
    {0}};
