/* XPPAUT's networks, which are weighted sums over an array with the weights in a table w:
 *
 *     special k=conv(ENDS,n,m,w,u0)   k(j) = sum of w[m + i] u[j + i] for i = -m..m
 *     special k=mmult(m,n,w,u0)       k(j) = sum of w[m j + i] u[i] for i = 0..m - 1
 *
 * for j = 0..n - 1. With an f before the word and v0,f after u0, u[...] becomes f(u[...], v[j]). */
#include <math.h>
#include <stdlib.h>

#include "parser/ode.h"

struct network {
    bool convolves;
    char ends; /* e: mirrored, p: periodic, and else zero */
    int size, reach;
    const char *weights, *from, *to, *function; /* the last two may be NULL */
};

static const char *read_argument(struct ode_reader *reader) {
    ode_expect(reader, ',', "','");
    return ode_name(reader)->text;
}

static int read_count(struct ode_reader *reader) {
    const struct token *token = ode_expect(reader, TOKEN_NUMBER, "a number");
    return ode_spend(reader, token->span, (int)fmin(token->number, LIMIT_TOKENS + 1))
               ? (int)token->number
               : 0;
}

static struct network read_network(struct ode_reader *reader) {
    const struct ast *word = ode_name(reader);
    const bool has_function = *word->text == 'f';
    struct network network = {.convolves = !strcmp(word->text + has_function, "conv")};
    if (!network.convolves && strcmp(word->text + has_function, "mmult") != 0)
        ode_refuse(reader, word->span, "networks other than conv, fconv, mmult and fmmult");
    ode_expect(reader, '(', "'('");
    if (network.convolves) {
        const char *ends = ode_peek(reader)->text;
        if (!ode_accept(reader, TOKEN_NUMBER))
            ode_expect(reader, TOKEN_NAME, "even, periodic or 0");
        network.ends = (char)(reader->failed ? 0 : *ends);
        ode_expect(reader, ',', "','");
    }
    *(network.convolves ? &network.size : &network.reach) = read_count(reader);
    ode_expect(reader, ',', "','");
    *(network.convolves ? &network.reach : &network.size) = read_count(reader);
    network.weights = read_argument(reader);
    network.from = read_argument(reader);
    network.to = has_function ? read_argument(reader) : NULL;
    network.function = has_function ? read_argument(reader) : NULL;
    ode_expect(reader, ')', "')'");
    return network;
}

/* Which member a convolution reads at a place that may lie beyond the ends; -1 for none. */
static int member_at(const struct network *network, int place) {
    const int n = network->size;
    if (network->ends == 'p')
        return (place % n + n) % n;
    if (network->ends == 'e' && abs(place) < 2 * n)
        return abs(place) < n ? abs(place) : abs(2 * n - 2 - abs(place));
    return place < n ? place : -1;
}

static void add_sum(struct text *text, const struct network *network, int j) {
    const int count = network->convolves ? 2 * network->reach + 1 : network->reach;
    for (int i = 0; i < count; i++) {
        const int member = network->convolves ? member_at(network, j + i - network->reach) : i;
        if (member < 0)
            continue;
        text_format(text, "+%s_entry(%ld)*", network->weights,
                    network->convolves ? i : (long)j * count + i);
        if (network->function)
            text_format(text, "%s(shift(%s,%d),shift(%s,%d))", network->function, network->from,
                        member, network->to, j);
        else
            text_format(text, "shift(%s,%d)", network->from, member);
    }
}

void ode_read_network(struct ode_reader *reader) {
    struct arena *arena = reader->arena;
    const struct ast *name = ode_name(reader);
    ode_expect(reader, '=', "'='");
    const struct network network = read_network(reader);
    if (!network.size)
        ode_refuse(reader, name->span, "networks with no members");
    LIST(struct ast *) sums = {0};
    for (int j = 0; j < network.size && !reader->failed; j++) {
        const char *sum = arena_format(arena, "%s_sum%d", name->text, j);
        struct text text = {.arena = arena};
        text_format(&text, "%s=0", sum);
        add_sum(&text, &network, j);
        ode_read_text(reader, name->span, text.bytes);
        LIST_PUSH(arena, sums, ast_name(arena, name->span, sum));
    }
    if (!reader->failed)
        ode_define_choice(reader, name->text, name->span, sums.items, sums.count);
}
