/* The Greek alphabet. */
#include <string.h>

#include "lexer/unicode.h"

static const struct greek alphabet[] = {
    {"alpha", "α"},   {"beta", "β"},    {"gamma", "γ"},  {"delta", "δ"},    {"epsilon", "ε"},
    {"zeta", "ζ"},    {"eta", "η"},     {"theta", "θ"},  {"iota", "ι"},     {"kappa", "κ"},
    {"lambda", "λ"},  {"mu", "μ"},      {"nu", "ν"},     {"xi", "ξ"},       {"pi", "π"},
    {"rho", "ρ"},     {"sigma", "σ"},   {"tau", "τ"},    {"upsilon", "υ"},  {"phi", "φ"},
    {"chi", "χ"},     {"psi", "ψ"},     {"omega", "ω"},  {"varsigma", "ς"}, {"Gamma", "Γ"},
    {"Delta", "Δ"},   {"Theta", "Θ"},   {"Lambda", "Λ"}, {"Xi", "Ξ"},       {"Pi", "Π"},
    {"Sigma", "Σ"},   {"Upsilon", "Υ"}, {"Phi", "Φ"},    {"Psi", "Ψ"},      {"Omega", "Ω"},
    {"omicron", "ο"},
};

const struct greek *greek_find(const char *text, size_t length) {
    for (size_t k = 0; k < sizeof alphabet / sizeof *alphabet; k++) {
        const char *spelling = *text & 0x80 ? alphabet[k].letter : alphabet[k].word;
        if (strlen(spelling) == length && !memcmp(spelling, text, length))
            return &alphabet[k];
    }
    return NULL;
}
