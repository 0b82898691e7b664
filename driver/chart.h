/* The stability chart in two parameters. */
#ifndef DDEC_DRIVER_CHART_H
#define DDEC_DRIVER_CHART_H

#include "driver/equilibria.h"
#include "runtime/chart/chart.h"

struct chart_result {
    struct outcome outcome;
    struct choice choice;
    struct chart_request request;
    struct chart chart;
};

bool driver_chart(const struct job *job, const struct parameter_range ranges[2],
                  struct chart_result *result);

#endif
