#include "cli/output/decimal.h"

#include <stdio.h>
#include <stdlib.h>

int decimal_format(double number, char text[DECIMAL_SIZE]) {
    int length = 0;
    for (int digits = 15; digits <= 17; digits++) {
        length = snprintf(text, DECIMAL_SIZE, "%.*g", digits, number + 0.0);
        if (strtod(text, NULL) == number)
            break;
    }
    return length;
}
