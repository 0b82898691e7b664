#include <string.h>

#include "codegen/formula.h"
#include "lexer/unicode.h"

static void add_latex_greek(struct text *text, const struct greek *greek) {
    text_format(text, strcmp(greek->word, "omicron") ? "\\%s " : "o", greek->word);
}

/* pdflatex has no font for most scripts, so such a letter is shown by its number. */
static void add_latex_letter(struct text *text, const char **at) {
    static const char *const accents[] = {"grave",    "acute", "hat",  "tilde", "bar",
                                          NULL,       "breve", "dot",  "ddot",  NULL,
                                          "mathring", NULL,    "check"};
    const char *start = *at;
    const int code = unicode_next(at);
    const struct greek *greek = code < 0x80 ? NULL : greek_find(start, (size_t)(*at - start));
    int accent = 0;
    const int base = unicode_split_accent(code, &accent);
    accent -= 0x300;
    if (greek)
        add_latex_greek(text, greek);
    else if (code < 0x80 && (text_is_letter(*start) || text_is_digit(*start)))
        text_add_char(text, *start);
    else if (code == '_')
        text_add(text, "\\_");
    else if (base < 0x80 && text_is_letter((char)base) && accent >= 0 &&
             accent < (int)(sizeof accents / sizeof *accents) && accents[accent])
        text_format(text, "\\%s{%c}", accents[accent], base);
    else
        text_format(text, "{\\scriptstyle\\mathtt{[%04X]}}", code);
}

static void add_word(struct text *text, enum notation notation, const char *word, size_t length) {
    const struct greek *greek = greek_find(word, length);
    const char *end = word + length;
    const bool is_number = strspn(word, "0123456789") >= length;
    if (notation == NOTATION_MATHML) {
        text_add(text, is_number ? "<mn>" : "<mi>");
        for (const char *at = greek ? greek->letter : word; greek ? *at : at < end; at++)
            text_append(text, at, !strchr("<>&\"'", *at));
        text_add(text, is_number ? "</mn>" : "</mi>");
    } else if (greek) {
        add_latex_greek(text, greek);
    } else {
        const bool is_grouped = length > 1 && !is_number;
        text_add(text, is_grouped ? "\\mathit{" : "");
        while (word < end)
            add_latex_letter(text, &word);
        text_add(text, is_grouped ? "}" : "");
    }
}

void print_name(struct text *text, enum notation notation, const char *name, const char *indices) {
    if (notation == NOTATION_DDE) {
        /* Only a .ode file can have a name that starts with a digit. */
        text_add(text, text_is_digit(*name) ? "_" : "");
        text_add(text, name);
        if (*indices)
            text_format(text, "[%s]", indices);
        return;
    }
    const size_t length = strlen(name);
    size_t stem = strcspn(name, "_");
    if (stem == 0 || stem + 1 >= length)
        for (stem = length; stem > 1 && text_is_digit(name[stem - 1]);)
            stem--;
    const char *suffix = name + stem + (name[stem] == '_');
    const bool is_latex = notation == NOTATION_LATEX, has_subscript = *suffix || *indices;
    text_add(text, has_subscript && !is_latex ? "<msub>" : "");
    add_word(text, notation, name, stem);
    if (!has_subscript)
        return;
    text_add(text, is_latex ? "_{" : "<mrow>");
    if (*suffix)
        add_word(text, notation, suffix, strlen(suffix));
    text_add(text, !*suffix || !*indices ? "" : is_latex ? "," : "<mo>,</mo>");
    text_add(text, indices);
    text_add(text, is_latex ? "}" : "</mrow></msub>");
}
