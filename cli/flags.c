/* Every flag, and the summary that --help prints. */
#include <string.h>

#include "cli/command.h"

#define SIMULATING "simulate orbit branch report"

const struct flag flags[] = {
    {"check", NULL, "compile the model and report its errors", .run = check_run, .no_table = true},
    {"emit", "c|latex|dde", "write the generated C, the equations, or the model file",
     .run = emit_run, .no_table = true},
    {"equilibria", NULL, "every equilibrium, with its stability", .run = equilibria_run},
    {"roots", "N", "the N rightmost characteristic roots", .run = roots_run,
     .title = "Characteristic roots", .plots = true},
    {"hopf", "P[=A:B]", "every Hopf point in P, with its normal form", .run = hopf_run,
     .title = "Hopf bifurcations", .plots = true},
    {"simulate", "T", "the solution up to time T, as CSV", .run = simulate_run,
     .title = "Simulation", .activity = "simulating", .plots = true},
    {"lyapunov", "K", "the K largest Lyapunov exponents", .needs = "simulate", .run = lyapunov_run,
     .absorbs = "simulate", .title = "Lyapunov exponents", .activity = "simulating", .plots = true},
    {"start", "T0", "the start time (0)", .needs = SIMULATING},
    {"step", "H", "the spacing of the rows", .needs = "simulate orbit"},
    {"rtol", "R", "the relative tolerance of each step (1e-8)", .needs = SIMULATING},
    {"atol", "A", "an error below A always passes (none by default)", .needs = SIMULATING},
    {"method", "NAME", "auto, explicit or stiff", .needs = SIMULATING},
    {"max-step", "H", "the longest step, so that a brief pulse is not missed", .needs = SIMULATING},
    {"compiler", "NAME", "auto, tcc (starts at once) or cc (runs faster)", .needs = "simulate"},
    {"verify", NULL, "check each normal form of --hopf against small true orbits", .needs = "hopf",
     .run = verify_run, .title = "The check against true orbits", .no_table = true},
    {"orbit", NULL,
     "the periodic orbit that the history tends to; with --branch, all on the diagram",
     .run = orbit_run, .title = "Periodic orbits", .plots = true},
    {"branch", "P=A:B", "the bifurcation diagram: equilibria, cycles and special points",
     .run = branch_run, .absorbs = "orbit", .title = "The bifurcation diagram", .plots = true},
    {"mesh", "N", "put each orbit on N intervals, in place of as many as it needs",
     .needs = "orbit"},
    {"chart", "P=A:B,Q=C:D", "the stability chart in two parameters", .run = chart_run,
     .title = "The stability chart", .plots = true},
    {"all", NULL, "chart every equilibrium, and name each region by what attracts",
     .needs = "chart"},
    {"sweep", "P=A:B:N[,Q=C:D:M]", "repeat --roots, --simulate or --lyapunov over a grid",
     .needs = "roots simulate", .run = sweep_action, .absorbs = "roots simulate lyapunov",
     .title = "The sweep", .activity = "sweeping", .plots = true, .opens_output = true},
    {"resume", .help = "complete the -o file of an interrupted sweep", .needs = "sweep"},
    {"jobs", "N", .help = "threads for a sweep (all cores)"},
    {"report", "FILE", "the analysis written out, as .html or .tex", .run = report_run,
     .no_table = true},
    {"set", "a=2,b=a", "redefine parameters", .repeatable = true},
    {"at", "x=1,y=2", "work at the equilibrium nearest this state", .repeatable = true},
    {"history", "x=1,y=2", "replace the model's history", .repeatable = true},
    {"verbose", .help = "leave nothing out of the text and the pictures"},
    {"json", .help = "write JSON"},
    {"csv", .help = "write CSV"},
    {"output", "FILE", .help = "write to FILE, not standard output (also -o)"},
    {"plot", "FILE", .help = "draw the result as .svg, .png or .pdf"},
    {"help", .help = "show this summary (also -h)"},
    {"version", .help = "show the version"},
    {0}};

const struct flag *flag_find(const char *name) {
    for (const struct flag *flag = flags; flag->name; flag++)
        if (strcmp(flag->name, name) == 0)
            return flag;
    return NULL;
}

enum { HELP_COLUMN = 26 };
enum flag_group { ACTIONS, OPTIONS };

static void write_flags(FILE *out, enum flag_group group) {
    for (const struct flag *flag = flags; flag->name; flag++) {
        if ((flag->run ? ACTIONS : OPTIONS) != group)
            continue;
        int used = fprintf(out, "  --%s", flag->name);
        if (flag->argument)
            used += fprintf(out, " %s", flag->argument);
        if (used >= HELP_COLUMN - 1) {
            fputc('\n', out);
            used = 0;
        }
        fprintf(out, "%*s%s\n", HELP_COLUMN - used, "", flag->help);
    }
}

void flags_write_help(FILE *out) {
    fputs("usage: ddec MODEL [ACTION...] [OPTION...]\n\n"
          "Analyses and simulates the delay differential equations in MODEL (- for standard\n"
          "input). With no action, shows the model as understood and its equilibria.\n\n"
          "Actions:\n",
          out);
    write_flags(out, ACTIONS);
    fputs("\nOptions:\n", out);
    write_flags(out, OPTIONS);
    fputs("\nA first model, logistic.dde:\n"
          "  param r = 1, tau = 1\n"
          "  x' = r*x*(1 - x(t - tau))\n"
          "  history x = 0.5\n"
          "and the delay at which it starts to oscillate:\n"
          "  ddec logistic.dde --hopf tau\n\n"
          "'man 5 dde' teaches the language, and 'man ddec' the command.\n",
          out);
}
