/* "Did you mean ...?" */
#include <stdlib.h>
#include <sys/param.h>

#include "lexer/unicode.h"

enum { LONGEST = 48, CASE_COST = 1, SWAP_COST = 3, EDIT_COST = 4 };

struct word {
    int length;
    int letters[LONGEST];
};

/* The length is 0 for a word too long to compare. */
static struct word spell(const char *text) {
    struct word word = {0};
    while (*text && word.length < LONGEST)
        word.letters[word.length++] = unicode_next(&text);
    return *text ? (struct word){0} : word;
}

static int replacement_cost(int a, int b) {
    if (a == b)
        return 0;
    return a < 128 && text_is_letter((char)a) && (a ^ b) == ('a' ^ 'A') ? CASE_COST : EDIT_COST;
}

/* Damerau-Levenshtein distance, weighted by how likely each slip is. */
static int distance(const struct word *a, const struct word *b) {
    int cost[LONGEST + 1][LONGEST + 1];
    for (int i = 0; i <= a->length; i++)
        for (int j = 0; j <= b->length; j++) {
            if (!i || !j) {
                cost[i][j] = (i + j) * EDIT_COST;
                continue;
            }
            const int *x = &a->letters[i - 1], *y = &b->letters[j - 1];
            cost[i][j] = MIN(MIN(cost[i - 1][j], cost[i][j - 1]) + EDIT_COST,
                             cost[i - 1][j - 1] + replacement_cost(*x, *y));
            if (i > 1 && j > 1 && x[0] == y[-1] && x[-1] == y[0])
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + SWAP_COST);
        }
    return cost[a->length][b->length];
}

const char *suggest_nearest(const char *word, const char *const *candidates, int count) {
    const struct word typed = spell(word);
    const char *nearest = NULL;
    int nearest_cost = 0;
    for (int k = 0; typed.length && k < count; k++) {
        const struct word known = spell(candidates[k]);
        const int longer = MAX(typed.length, known.length);
        const int allowed = longer == 1 ? CASE_COST : (longer + 4) / 5 * EDIT_COST + CASE_COST;
        if (!known.length || abs(known.length - typed.length) * EDIT_COST > allowed)
            continue;
        const int cost = distance(&typed, &known);
        if (cost <= allowed && (!nearest || cost < nearest_cost)) {
            nearest = candidates[k];
            nearest_cost = cost;
        }
    }
    return nearest;
}
