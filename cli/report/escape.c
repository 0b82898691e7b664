#include "cli/report/article.h"

#include <stdbool.h>
#include <string.h>

#include "lexer/unicode.h"

static const struct {
    int character;
    const char *math;
} symbols[] = {
    {'<', "<"},         {'>', ">"},
    {'|', "|"},         {'\\', "\\backslash"},
    {'{', "\\{"},       {'}', "\\}"},
    {u'°', "^\\circ"},  {u'±', "\\pm"},
    {u'²', "^2"},       {u'³', "^3"},
    {u'¹', "^1"},       {u'µ', "\\mu"},
    {u'·', "\\cdot"},   {u'×', "\\times"},
    {u'÷', "\\div"},    {u'ϑ', "\\vartheta"},
    {u'ϕ', "\\phi"},    {u'ϵ', "\\epsilon"},
    {u'′', "'"},        {u'⁰', "^0"},
    {u'⁻', "^-"},       {u'ℓ', "\\ell"},
    {u'→', "\\to"},     {u'∂', "\\partial"},
    {u'−', "-"},        {u'√', "\\surd"},
    {u'∞', "\\infty"},  {u'≈', "\\approx"},
    {u'≠', "\\neq"},    {u'≤', "\\leq"},
    {u'≥', "\\geq"},    {u'⋅', "\\cdot"},
    {u'…', "\\ldots"},  {u'ε', "\\varepsilon"},
    {u'φ', "\\varphi"}, {u'ο', "o"},
};

static const char *as_math(struct arena *arena, const char *bytes, int character) {
    /* A Greek capital that looks like a Latin one has no command. */
    static const char twins[] = "ΑΒΕΖΗΙΚΜΝΟΡΤΧ", latin[] = "ABEZHIKMNOPTX";
    const struct greek *greek = character >= u'Α' ? greek_find(bytes, strlen(bytes)) : NULL;
    if (character >= u'Α' && strstr(twins, bytes))
        return arena_format(arena, "\\mathrm{%c}", latin[(strstr(twins, bytes) - twins) / 2]);
    if (character >= u'₀' && character <= u'₉')
        return arena_format(arena, "_%d", character - u'₀');
    if (character >= u'⁴' && character <= u'⁹')
        return arena_format(arena, "^%d", character - u'⁴' + 4);
    for (size_t k = 0; k < sizeof symbols / sizeof *symbols; k++)
        if (symbols[k].character == character)
            return symbols[k].math;
    return greek ? arena_format(arena, "\\%s", greek->word) : NULL;
}

/* The Latin letters and the punctuation that LaTeX reads as they are, with no further fonts. */
static bool is_native(const char *bytes, int character) {
    if (character >= u'À' && character <= u'ž')
        return !strstr("ÐðÞþĄąĐđĘęĦħĮįĲĳĸĿŀŉŊŋŦŧŲų", bytes);
    return character >= u'–' && character <= u'”' && strstr("–—‘’“”", bytes);
}

static const char *escape_ascii(struct arena *arena, char character, bool is_code) {
    if (character < ' ' || character == 0x7F || character == ' ')
        return is_code ? "\\ " : " ";
    if (character == '`' || (is_code && character == '\''))
        return character == '`' ? "{\\char18}" : "{\\char13}";
    if (is_code && strchr(",+*/=)", character))
        return arena_format(arena, "%c\\allowbreak{}", character);
    if (is_code)
        return strchr("#$%&\\^_{}~\"", character) ? arena_format(arena, "{\\char%d}", character)
                                                  : NULL;
    if (strchr("\"^~_", character))
        return arena_format(arena, "\\texttt{\\char%d}", character);
    return strchr("#$%&", character) ? arena_format(arena, "{\\char%d}", character) : NULL;
}

static const char *escape(struct arena *arena, const char *text, bool is_code) {
    LIST(char) out = {0};
    while (*text) {
        const char *start = text;
        const int character = unicode_next(&text);
        char bytes[8] = "";
        memcpy(bytes, start, (size_t)(text - start));
        const char *math = character < 0x80 && is_code ? NULL : as_math(arena, bytes, character);
        const char *piece = math ? arena_format(arena, "$%s$", math) : NULL;
        if (character == '-' && *text == '-')
            piece = "-{}";
        else if (character == '-' && !is_code && *text >= '0' && *text <= '9' &&
                 (!out.count || strchr(" (", start[-1])))
            piece = "$-$";
        else if (character == 0xA0)
            piece = "~";
        else if (!piece && character < 0x80)
            piece = escape_ascii(arena, (char)character, is_code);
        else if (!piece && !is_native(bytes, character))
            piece = arena_format(arena, "[U+%04X]\\allowbreak{}", character);
        for (const char *c = piece ? piece : bytes; *c; c++)
            LIST_PUSH(arena, out, *c);
    }
    LIST_PUSH(arena, out, '\0');
    return out.items;
}

const char *latex_escape(struct arena *arena, const char *text) {
    return escape(arena, text, false);
}

const char *latex_escape_code(struct arena *arena, const char *text) {
    return escape(arena, text, true);
}
