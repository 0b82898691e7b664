#include "cli/help.h"

#include "cli/command.h"

enum { HELP_COLUMN = 26 };
enum flag_group { ACTIONS, OPTIONS };

static void write_flags(FILE *out, enum flag_group group) {
    for (const struct flag *flag = flag_after(NULL); flag; flag = flag_after(flag)) {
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

void help_write(FILE *out) {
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
