#include "lexer/unicode.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

enum { LONGEST_DECOMPOSITION = 18, REPLACEMENT = 0xFFFD };

struct span excerpt_span(const struct excerpt *excerpt, int start, int length) {
    if (!excerpt->origins)
        return (struct span){excerpt->source, start, length};
    /* One character may fold into several bytes: extend the span to the end of its last one. */
    const int *origins = excerpt->origins;
    int end = start + length;
    for (int k = 0; k < 64 && length && end < excerpt->length && origins[end] == origins[end - 1];
         k++)
        end++;
    const int extent = origins[end] - origins[start];
    return (struct span){excerpt->source, origins[start], extent > 0 ? extent : 0};
}

int unicode_next(const char **text) {
    if (!(**text & 0x80))
        return *(*text)++;
    utf8proc_int32_t code = 0;
    const utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)*text,
                                                   (utf8proc_ssize_t)strnlen(*text, 4), &code);
    *text += size > 0 ? size : 1;
    return size > 0 ? code : REPLACEMENT;
}

int unicode_split_accent(int code, int *accent) {
    utf8proc_int32_t parts[2];
    if (utf8proc_decompose_char(code, parts, 2, UTF8PROC_DECOMPOSE, NULL) != 2)
        return code;
    *accent = parts[1];
    return parts[0];
}

static void add_character(struct text *out, int code) {
    utf8proc_uint8_t bytes[4];
    text_append(out, (const char *)bytes, (size_t)utf8proc_encode_char(code, bytes));
}

int unicode_show(struct text *out, const char *start, const char *end) {
    int width = 0;
    while (start < end) {
        int code = unicode_next(&start);
        if (utf8proc_category(code) == UTF8PROC_CATEGORY_CF)
            continue;
        if (utf8proc_category(code) == UTF8PROC_CATEGORY_CC)
            code = code == '\t' ? ' ' : REPLACEMENT;
        add_character(out, code);
        width += utf8proc_charwidth(code);
    }
    return width;
}

/* The signs of mathematics, which Unicode does not relate to ASCII. */
static const char *operator_spelling(int code) {
    static const struct {
        const char *signs, *spelling;
    } operators[] = {{"−", "-"},    {"·×∗⋅∙•⨯\u2062", "*"}, {"÷⁄∕", "/"}, {"′’‘´ʹʼ", "'"},
                     {"≤⩽≦", "<="}, {"≥⩾≧", ">="},          {"≠", "!="},  {"∞", " inf "},
                     {"∈", " in "}, {"“”„", "\""},          {"…", ".."},  {"ˆ", "^"}};
    for (size_t k = 0; k < sizeof operators / sizeof *operators; k++)
        for (const char *sign = operators[k].signs; *sign;)
            if (unicode_next(&sign) == code)
                return operators[k].spelling;
    return NULL;
}

static void add_plain(struct text *out, int code) {
    const utf8proc_category_t category = utf8proc_category(code);
    const char *spelling = operator_spelling(code);
    if (spelling)
        text_add(out, spelling);
    else if (code < 0x80 || (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_MC))
        add_character(out, code);
    else if (category == UTF8PROC_CATEGORY_ZS)
        text_add_char(out, ' ');
    else if (category == UTF8PROC_CATEGORY_PD)
        text_add_char(out, '-');
    else if (category != UTF8PROC_CATEGORY_CF)
        text_add_char(out, UNICODE_STRAY);
}

static void add_decomposed(struct text *out, int code) {
    utf8proc_int32_t parts[LONGEST_DECOMPOSITION];
    const utf8proc_ssize_t count = utf8proc_decompose_char(
        code, parts, LONGEST_DECOMPOSITION, UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT, NULL);
    for (int k = 0; k < count && k < LONGEST_DECOMPOSITION; k++)
        add_plain(out, parts[k]);
}

struct folder {
    struct text out;
    LIST(int) origins;
    bool raised, in_name, in_comment, in_quotes;
};

static void fold_character(struct folder *folder, int code) {
    struct text *out = &folder->out;
    const int form = code < 0x80 ? 0 : utf8proc_get_property(code)->decomp_type;
    const bool raised = form == UTF8PROC_DECOMP_TYPE_SUPER;
    if (raised && !folder->raised)
        text_add(out, "^(");
    folder->raised = raised;
    if (code < 0x80 || operator_spelling(code)) {
        add_plain(out, code);
    } else if (form == UTF8PROC_DECOMP_TYPE_FRACTION) {
        text_add_char(out, '(');
        add_decomposed(out, code);
        text_add_char(out, ')');
    } else if (form == UTF8PROC_DECOMP_TYPE_SUB && !folder->in_name) {
        text_add_char(out, UNICODE_STRAY); /* 2₁ is not 21 */
    } else {
        add_decomposed(out, code);
    }
}

static void follow_context(struct folder *folder, char last) {
    folder->in_name = text_is_letter(last) || last == '_' || (last & 0x80) ||
                      (folder->in_name && text_is_digit(last));
    if (last == '\n')
        folder->in_comment = folder->in_quotes = false;
    else if (last == '"' && !folder->in_comment)
        folder->in_quotes = !folder->in_quotes;
    else if (last == '#' && !folder->in_quotes)
        folder->in_comment = true;
}

static void record_origin(struct folder *folder, int origin, size_t up_to) {
    while ((size_t)folder->origins.count < up_to)
        LIST_PUSH(folder->out.arena, folder->origins, origin);
}

static bool needs_folding(const char *text) {
    for (bool in_comment = false, quoted = false; *text; text++) {
        quoted = *text != '\n' && (quoted || *text == '"');
        in_comment = *text != '\n' && (in_comment || (*text == '#' && !quoted));
        if (*text & 0x80 && !in_comment)
            return true;
    }
    return false;
}

struct excerpt unicode_fold(struct arena *arena, const struct source *source, int source_index) {
    if (!needs_folding(source->text))
        return (struct excerpt){source->text, source->length, source_index, NULL};
    struct folder folder = {.out.arena = arena};
    struct text *out = &folder.out;
    int origin = 0;
    for (const char *at = source->text;;) {
        const int previous = origin;
        origin = (int)(at - source->text);
        const int code = unicode_next(&at);
        if (folder.raised &&
            utf8proc_get_property(code)->decomp_type != UTF8PROC_DECOMP_TYPE_SUPER) {
            text_add_char(out, ')');
            folder.raised = false;
            record_origin(&folder, previous, out->length);
        }
        if (!code)
            break;
        const char *spelling = code < 0x80 ? NULL : operator_spelling(code);
        if (folder.in_comment || (folder.in_quotes && !(spelling && *spelling == '"')))
            add_character(out, code);
        else
            fold_character(&folder, code);
        if (out->length > (size_t)folder.origins.count)
            follow_context(&folder, out->bytes[out->length - 1]);
        record_origin(&folder, origin, out->length);
    }
    record_origin(&folder, origin, out->length + 1);
    return (struct excerpt){text_string(out), (int)out->length, source_index, folder.origins.items};
}

const char *unicode_compose(struct arena *arena, const char *name, size_t length) {
    const char *copy = text_copy(arena, name, length);
    if (!needs_folding(copy))
        return copy;
    char *composed = (char *)utf8proc_NFC((const utf8proc_uint8_t *)copy);
    if (composed)
        copy = text_copy(arena, composed, strlen(composed));
    free(composed);
    return copy;
}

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
