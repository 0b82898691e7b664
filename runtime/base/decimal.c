/* The shortest decimal that reads back as the same double, by Giulietti's "Schubfach" method. It is
 * laid out like printf's %g, at about a thirtieth of the cost. */
#include "runtime/base/decimal.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { LEAST_POWER = -292, MOST_POWER = 324, LIMBS = 32, DIGITS = 17 };

struct uint128 {
    uint64_t high, low;
};

struct decimal {
    uint64_t digits;
    int exponent;
};

static struct uint128 multiply(uint64_t a, uint64_t b) {
#ifdef __SIZEOF_INT128__
    const unsigned __int128 product = (unsigned __int128)a * b;
    return (struct uint128){(uint64_t)(product >> 64), (uint64_t)product};
#else
    const uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    const uint64_t inner = a1 * b0 + (a0 * b0 >> 32), outer = a0 * b1 + (uint32_t)inner;
    return (struct uint128){a1 * b1 + (inner >> 32) + (outer >> 32), a * b};
#endif
}

/* The first 128 bits of 10^power, rounded up. A power of two changes no bit, so 5 will do. */
static struct uint128 compute_power(int power) {
    uint32_t limbs[LIMBS] = {0};
    limbs[power < 0 ? LIMBS - 1 : 4] = 1;
    for (int round = 0; round < power; round++)
        for (uint64_t i = 0, carry = 0; i < LIMBS; i++, carry >>= 32)
            limbs[i] = (uint32_t)(carry += 5 * (uint64_t)limbs[i]);
    for (int round = 0; round > power; round--)
        for (uint64_t i = LIMBS, rest = 0; i-- > 0; rest %= 5)
            limbs[i] = (uint32_t)((rest = rest << 32 | limbs[i]) / 5);
    struct uint128 bits = {0, 0};
    for (int bit = 32 * LIMBS - 1; !(bits.high >> 63); bit--) {
        bit -= !bits.low && !bits.high && !limbs[bit / 32] ? 31 : 0;
        bits.high = bits.high << 1 | bits.low >> 63;
        bits.low = bits.low << 1 | (limbs[bit / 32] >> bit % 32 & 1);
    }
    bits.low += power < 0 || power > 55; /* 5^55 is the last that fits */
    return bits;
}

/* A run meets few of the powers, so each is worked out when first needed. */
static struct uint128 power_of_ten(int power) {
    static _Thread_local struct uint128 known[MOST_POWER - LEAST_POWER + 1];
    struct uint128 *entry = &known[power - LEAST_POWER];
    if (!entry->high)
        *entry = compute_power(power);
    return *entry;
}

/* The top 64 bits of the product, made odd if it is not exact. */
static uint64_t scale(struct uint128 power, uint64_t factor) {
    const struct uint128 upper = multiply(power.high, factor);
    const uint64_t middle = upper.low + multiply(power.low, factor).high;
    return (upper.high + (middle < upper.low)) | (middle > 1);
}

static struct decimal shortest(uint64_t fraction, int biased_exponent) {
    const uint64_t whole = biased_exponent ? fraction | (uint64_t)1 << 52 : fraction;
    const int binary = (biased_exponent ? biased_exponent : 1) - 1075;
    const bool lopsided = fraction == 0 && biased_exponent > 1;
    /* Fixed-point log10(2), log10(4/3) and log2(10). */
    const int exponent = (binary * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    const int shift = binary + ((-exponent * 1741647) >> 19) + 1;
    const struct uint128 power = power_of_ten(-exponent);

    /* In quarters of the last digit: the number, and the ends of what rounds to it. */
    const uint64_t centre = scale(power, 4 * whole << shift);
    const uint64_t lower = scale(power, (4 * whole - 2 + lopsided) << shift) + whole % 2;
    const uint64_t upper = scale(power, (4 * whole + 2) << shift) - whole % 2;
    const uint64_t digits = centre / 4, tens = digits / 10;
    const bool short_below = lower <= 40 * tens, short_above = 40 * tens + 40 <= upper;
    const bool below = lower <= 4 * digits, above = 4 * digits + 4 <= upper;
    const bool nearer_above = centre % 4 + digits % 2 > 2;
    const bool is_short = (digits >= 10) & (short_below != short_above);
    return (struct decimal){is_short ? 10 * (tens + short_above)
                                     : digits + (below != above ? above : nearer_above),
                            exponent};
}

/* Eight digits, one to a byte with the first lowest, split three times in all parts at once. */
static uint64_t spread_digits(uint64_t number) {
    const uint64_t fours = number / 10000 | (number % 10000) << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
    const uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000f;
    return tens | (twos - 10 * tens) << 8;
}

static void store_digits(char *text, uint64_t spread) {
    spread += 0x3030303030303030;
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    spread = __builtin_bswap64(spread);
#endif
    memcpy(text, &spread, sizeof spread);
}

/* Writes all 17 digits; returns how many come before the final zeros. */
static int write_digits(char *text, uint64_t digits) {
    const uint64_t first = spread_digits(digits / 100000000 % 100000000);
    const uint64_t second = spread_digits(digits % 100000000);
    text[0] = (char)('0' + digits / 10000000000000000);
    store_digits(text + 1, first);
    store_digits(text + 9, second);
    return second  ? DIGITS - __builtin_clzll(second) / 8
           : first ? 9 - __builtin_clzll(first) / 8
                   : 1;
}

static char *write_exponent(char *at, int exponent) {
    *at++ = 'e';
    *at++ = exponent < 0 ? '-' : '+';
    exponent = exponent < 0 ? -exponent : exponent;
    if (exponent >= 100)
        *at++ = (char)('0' + exponent / 100);
    *at++ = (char)('0' + exponent / 10 % 10);
    *at++ = (char)('0' + exponent % 10);
    return at;
}

static char *lay_out(char *at, struct decimal decimal) {
    for (; decimal.digits < 1000000000000000; decimal.exponent--)
        decimal.digits *= 10;
    const bool one_short = decimal.digits < 10000000000000000;
    const uint64_t digits = one_short ? 10 * decimal.digits : decimal.digits;
    const int exponent = decimal.exponent + DIGITS - 1 - one_short;
    if (exponent < 0 && exponent >= -4) {
        memcpy(at, "0.000", sizeof "0.000");
        return at + 1 - exponent + write_digits(at + 1 - exponent, digits);
    }
    const bool plain = exponent >= 0 && exponent < 15;
    const int before_point = plain ? exponent + 1 : 1;
    const int count = write_digits(at + 1, digits);
    for (int i = 0; i < before_point; i++) {
        at[i] = at[i + 1];
        at[i + 1] = '.';
    }
    at += count > before_point ? count + 1 : before_point;
    return plain ? at : write_exponent(at, exponent);
}

int decimal_format(double number, char text[DECIMAL_SIZE]) {
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    text[0] = number == 0 ? '0' : '-';
    char *end = text + 1;
    if (number != 0)
        end = lay_out(text + (number < 0),
                      shortest(bits & (((uint64_t)1 << 52) - 1), (int)(bits >> 52 & 0x7ff)));
    *end = '\0';
    return (int)(end - text);
}
