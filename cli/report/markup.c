#include "cli/report/article.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "runtime/base/numbers.h"

enum { DIGITS = 7, LARGEST_DENOMINATOR = 200 };

static const struct markup commands[] = {
    {"\\lambda", "<mi>λ</mi>"},
    {"\\omega", "<mi>ω</mi>"},
    {"\\theta", "<mi>θ</mi>"},
    {"\\delta", "<mi>δ</mi>"},
    {"\\mu", "<mi>μ</mi>"},
    {"\\beta", "<mi>β</mi>"},
    {"\\Delta", "<mi mathvariant=\"normal\">Δ</mi>"},
    {"\\det", "<mi>det</mi><mspace width=\"0.17em\"/>"},
    {"\\Re", "<mi>Re</mi><mspace width=\"0.17em\"/>"},
    {"\\Im", "<mi>Im</mi><mspace width=\"0.17em\"/>"},
    {"\\times", "<mo>×</mo>"},
    {"\\cdots", "<mo>⋯</mo>"},
    {"\\qquad", "<mspace width=\"2em\"/>"},
    {"\\,", "<mspace width=\"0.17em\"/>"},
    {"-", "<mo>−</mo>"},
    {"'", "<mo lspace=\"0\" rspace=\"0\">′</mo>"},
    {"(", "<mo stretchy=\"false\">(</mo>"},
    {")", "<mo stretchy=\"false\">)</mo>"},
    {"/", "<mo stretchy=\"false\" lspace=\"0\" rspace=\"0\">/</mo>"},
    {"|", "<mo stretchy=\"false\" lspace=\"0\" rspace=\"0\">|</mo>"},
};

struct pattern_reader {
    struct arena *arena;
    const char *at;
    va_list arguments;
};

static bool take(struct pattern_reader *reader, const char *word) {
    const bool there = strncmp(reader->at, word, strlen(word)) == 0;
    reader->at += there ? strlen(word) : 0;
    return there;
}

static const char *read_row(struct pattern_reader *reader);

static const char *read_atom(struct pattern_reader *reader) {
    struct arena *arena = reader->arena;
    if (take(reader, "%"))
        return arena_format(arena, "<mrow>%s</mrow>",
                            va_arg(reader->arguments, struct markup).mathml);
    if (take(reader, "{"))
        return arena_format(arena, "<mrow>%s</mrow>", read_row(reader));
    if (take(reader, "\\bar"))
        return arena_format(arena,
                            "<mover accent=\"false\">%s<mo stretchy=\"false\">¯</mo></mover>",
                            read_atom(reader));
    if (take(reader, "\\frac")) {
        const char *above = read_atom(reader);
        return arena_format(arena, "<mfrac>%s%s</mfrac>", above, read_atom(reader));
    }
    for (size_t k = 0; k < sizeof commands / sizeof *commands; k++)
        if (take(reader, commands[k].latex))
            return commands[k].mathml;
    const char *start = reader->at;
    const int digits = (int)strspn(start, "0123456789.");
    reader->at += digits ? digits : 1;
    const char *tag = digits ? "mn" : isalpha((unsigned char)*start) ? "mi" : "mo";
    return arena_format(arena, "<%s>%.*s</%s>", tag, (int)(reader->at - start), start, tag);
}

/* Up to the closing brace, or the end. */
static const char *read_row(struct pattern_reader *reader) {
    const char *row = "";
    while (*reader->at && !take(reader, "}")) {
        if (take(reader, " "))
            continue;
        const char *atom = read_atom(reader);
        if (take(reader, "_"))
            atom = arena_format(reader->arena, "<msub>%s%s</msub>", atom, read_atom(reader));
        if (take(reader, "^"))
            atom = arena_format(reader->arena, "<msup>%s%s</msup>", atom, read_atom(reader));
        row = arena_format(reader->arena, "%s%s", row, atom);
    }
    return row;
}

struct markup markup_format(struct arena *arena, const char *pattern, ...) {
    struct pattern_reader reader = {.arena = arena, .at = pattern};
    va_start(reader.arguments, pattern);
    struct markup formula = {"", read_row(&reader)};
    va_end(reader.arguments);
    va_start(reader.arguments, pattern);
    for (const char *at = pattern; *at;) {
        const int length = (int)strcspn(at, "%");
        formula.latex = at[length] ? arena_format(arena, "%s%.*s{%s}", formula.latex, length, at,
                                                  va_arg(reader.arguments, struct markup).latex)
                                   : arena_format(arena, "%s%s", formula.latex, at);
        at += length + (at[length] != '\0');
    }
    va_end(reader.arguments);
    return formula;
}

static const char *number_pattern(struct arena *arena, double number) {
    char text[40];
    snprintf(text, sizeof text, "%.*g", DIGITS, number + 0.0);
    const char *mark = strchr(text, 'e');
    return mark ? arena_format(arena, "%.*s\\times 10^{%ld}", (int)(mark - text), text,
                               strtol(mark + 1, NULL, 10))
                : arena_format(arena, "%s", text);
}

static const struct markup undefined = {"\\text{undefined}", "<mtext>undefined</mtext>"};

struct markup markup_number(struct arena *arena, double number) {
    return isfinite(number) ? markup_format(arena, number_pattern(arena, number)) : undefined;
}

struct markup markup_fraction(struct arena *arena, double number) {
    for (int below = 1; below <= LARGEST_DENOMINATOR && fabs(number) < 1e3; below++) {
        const double above = round(fabs(number) * below);
        if (fabs(fabs(number) * below - above) > SHOWN_AS_ZERO * above)
            continue;
        if (100000 % below == 0) /* its decimals end */
            break;
        return markup_format(
            arena, arena_format(arena, "%s\\frac{%.0f}{%d}", number < 0 ? "-" : "", above, below));
    }
    return markup_number(arena, number);
}

struct markup markup_complex(struct arena *arena, double complex number) {
    const double re = creal(document_tidy_complex(number)),
                 im = cimag(document_tidy_complex(number));
    if (!isfinite(re) || !isfinite(im))
        return undefined;
    if (im == 0)
        return markup_number(arena, re);
    return markup_format(arena,
                         arena_format(arena, "%s%s%s\\,i", re ? number_pattern(arena, re) : "",
                                      im < 0 ? "-"
                                      : re   ? "+"
                                             : "",
                                      number_pattern(arena, fabs(im))));
}

struct markup markup_matrix(struct arena *arena, int rows, int columns,
                            const struct markup *entries) {
    struct markup matrix = {"\\begin{pmatrix}", "<mrow><mo>(</mo><mtable>"};
    for (int k = 0; k < rows * columns; k++) {
        const bool opens = k % columns == 0, closes = k % columns == columns - 1;
        matrix.latex = arena_format(arena, "%s%s{%s}", matrix.latex,
                                    !k      ? ""
                                    : opens ? " \\\\[0.4ex] "
                                            : " & ",
                                    entries[k].latex);
        matrix.mathml =
            arena_format(arena, "%s%s<mtd>%s</mtd>%s", matrix.mathml, opens ? "<mtr>" : "",
                         entries[k].mathml, closes ? "</mtr>" : "");
    }
    return (struct markup){arena_format(arena, "%s\\end{pmatrix}", matrix.latex),
                           arena_format(arena, "%s</mtable><mo>)</mo></mrow>", matrix.mathml)};
}
