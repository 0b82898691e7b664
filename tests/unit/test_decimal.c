#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/base/decimal.h"
#include "tests/unit/unit.h"

static int significant_digits(const char *text) {
    int count = 0, zeros = 0;
    for (; *text && *text != 'e'; text++)
        if (*text >= '1' && *text <= '9') {
            count += zeros + 1;
            zeros = 0;
        } else {
            zeros += *text == '0' && count > 0;
        }
    return count;
}

static void check_shortest(double number) {
    char text[DECIMAL_SIZE], shorter[64];
    CHECK(decimal_format(number, text) == (int)strlen(text));
    CHECK(strtod(text, NULL) == number);
    const int digits = significant_digits(text);
    snprintf(shorter, sizeof shorter, "%.*e", digits > 1 ? digits - 2 : 0, number);
    CHECK(digits == 1 || strtod(shorter, NULL) != number);
}

TEST(decimal_is_the_shortest_text_that_reads_back) {
    for (int exponent = -1074; exponent < 1024; exponent++) {
        check_shortest(ldexp(1, exponent));
        for (int i = 0; i < 10; i++)
            check_shortest(ldexp(unit_random(1, 2), exponent) * (i % 2 ? -1 : 1));
    }
}

TEST(decimal_is_laid_out_as_printf_would) {
    char text[DECIMAL_SIZE], expected[64];
    for (int power = -25; power <= 25; power++)
        for (int digits = -1; digits < 100000000; digits = 7 * abs(digits) + 3) {
            snprintf(expected, sizeof expected, "%de%d", digits, power);
            const double number = strtod(expected, NULL);
            snprintf(expected, sizeof expected, "%.15g", number);
            decimal_format(number, text);
            CHECK(strcmp(text, expected) == 0);
        }
    decimal_format(-0.0, text);
    CHECK(strcmp(text, "0") == 0);
}
