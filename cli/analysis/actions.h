#ifndef DDEC_ANALYSIS_ACTIONS_H
#define DDEC_ANALYSIS_ACTIONS_H

#include "cli/session.h"

action overview_run, equilibria_run, roots_run, hopf_run;

#endif
