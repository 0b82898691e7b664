/* One file for pdflatex, with the figures drawn in it. It asks only for the fonts of plain TeX. */
#include <string.h>

#include "cli/report/article.h"

/* Longer displays and tables are cut into pieces, between which a page can break. */
enum { LINES_TOGETHER = 8, ROWS_TOGETHER = 40 };

static const char preamble[] =
    "\\documentclass[11pt,a4paper]{article}\n"
    "\\usepackage[margin=25mm]{geometry}\n"
    "\\usepackage{amsmath,amssymb,booktabs,graphicx,tikz}\n"
    "\\setlength{\\parindent}{0pt}\n"
    "\\setlength{\\parskip}{0.7ex plus 0.3ex}\n"
    "\\setlength{\\emergencystretch}{3em}\n"
    "\\raggedbottom\n"
    "\\renewcommand{\\Re}{\\operatorname{Re}}\n"
    "\\renewcommand{\\Im}{\\operatorname{Im}}\n"
    "% Formulas stay with the words that introduce them.\n"
    "\\makeatletter\n"
    "\\newenvironment{formulas}{\\@beginparpenalty=10000 \\center}{\\endcenter}\n"
    "\\makeatother\n"
    "% Shrinks what is wider than the text.\n"
    "\\newsavebox{\\fitbox}\n"
    "\\newcommand{\\fit}[1]{\\sbox{\\fitbox}{#1}\\ifdim\\wd\\fitbox>\\linewidth\n"
    "  \\resizebox{\\linewidth}{!}{\\usebox{\\fitbox}}\\else\\usebox{\\fitbox}\\fi}\n";

/* A number's minus sign is not a hyphen. */
static void write_cell(FILE *out, struct arena *arena, const struct model *model,
                       const char *text) {
    const bool is_number = *text && strspn(text, "0123456789.+-ei ") == strlen(text) &&
                           strpbrk(text, "0123456789") && !strchr("ei", *text);
    if (!is_number) {
        fprintf(out, "{%s}", typeset_text(arena, model, NOTATION_LATEX, text));
        return;
    }
    fputc('$', out);
    for (const char *c = text; *c; c++) {
        if (*c == 'e' && c[1])
            fprintf(out, "\\mathrm{e}{%c}", *++c);
        else
            fputc(*c, out);
    }
    fputc('$', out);
}

static void write_row(FILE *out, struct arena *arena, const struct model *model,
                      const struct text_table *table, int row) {
    for (int column = 0; column < table->column_count; column++) {
        write_cell(out, arena, model, table->cells[row * table->column_count + column]);
        fputs(column + 1 < table->column_count ? " & " : " \\\\\n", out);
    }
}

static void write_table(FILE *out, struct arena *arena, const struct model *model,
                        const struct text_table *table) {
    for (int first = 1; first < table->row_count; first += ROWS_TOGETHER) {
        fputs("\\begin{center}\\small\\fit{\\begin{tabular}{", out);
        for (int column = 0; column < table->column_count; column++)
            fputc(table->numeric[column] ? 'r' : 'l', out);
        fputs("}\n\\toprule\n", out);
        write_row(out, arena, model, table, 0);
        fputs("\\midrule\n", out);
        for (int row = first; row < table->row_count && row < first + ROWS_TOGETHER; row++)
            write_row(out, arena, model, table, row);
        fputs("\\bottomrule\n\\end{tabular}}\\end{center}\n\n", out);
    }
}

static void write_formulas(FILE *out, const struct text_block *block) {
    for (int k = 0; k < block->lines.count; k++) {
        const struct markup_line *line = &block->lines.items[k];
        const bool closes = k + 1 == block->lines.count || (k + 1) % LINES_TOGETHER == 0;
        fprintf(out, "%s{%s} &%s%s\n",
                k % LINES_TOGETHER ? "" : "\\begin{formulas}\\fit{$\\begin{aligned}\n",
                line->left.latex, line->right.latex,
                closes ? "\n\\end{aligned}$}\\end{formulas}\n" : " \\\\");
    }
}

/* Not verbatim, which the text could end, and which knows no Greek. */
static void write_code(FILE *out, struct arena *arena, const char *code) {
    fputs("\\begin{flushleft}\\ttfamily\\footnotesize\\setlength{\\parskip}{0pt}\n", out);
    while (*code) {
        const int length = (int)strcspn(code, "\n"), indent = (int)strspn(code, " \t");
        fprintf(
            out, "\\hangindent=2em\\mbox{}\\hspace*{%gem}%s\\par\n",
            indent < 40 ? indent * 0.525 : 20,
            latex_escape_code(arena, arena_format(arena, "%.*s", length - indent, code + indent)));
        code += length + (code[length] != '\0');
    }
    fputs("\\end{flushleft}\n\n", out);
}

static void write_figure(FILE *out, const struct model *model, const struct figure *figure,
                         int number) {
    fputs("\\begin{center}\\begin{minipage}{\\linewidth}\\centering\n", out);
    tikz_write_figure(out, typeset_figure(model, figure));
    fprintf(
        out, "\n\\small Figure %d. %s\n\\end{minipage}\\end{center}\n\n", number,
        typeset_text(figure->arena, model, NOTATION_LATEX, figure->caption ? figure->caption : ""));
}

void article_write_latex(FILE *out, const char *title, const struct model *model,
                         const struct document *article) {
    static const char *const openings[] = {[BLOCK_SECTION] = "\\section{",
                                           [BLOCK_HEADING] = "\\subsection*{",
                                           [BLOCK_CAUTION] = "\\textbf{Caution.} {",
                                           [BLOCK_ANSWER] = "",
                                           [BLOCK_PARAGRAPH] = ""};
    struct arena *arena = article->arena;
    fprintf(out, "%s%s\\begin{document}\n\\begin{center}\\LARGE %s\\end{center}\n\n", preamble,
            tikz_preamble, latex_escape(arena, title));
    for (int k = 0, figure = 0; k < article->blocks.count; k++) {
        const struct text_block *block = &article->blocks.items[k];
        switch (block->kind) {
        case BLOCK_TABLE:
            write_table(out, arena, model, &block->table);
            break;
        case BLOCK_FORMULAS:
            write_formulas(out, block);
            break;
        case BLOCK_FIGURE:
            write_figure(out, model, block->figure, ++figure);
            break;
        case BLOCK_CODE:
            write_code(out, arena, block->text);
            break;
        default:
            fprintf(out, "%s%s%s\n\n", openings[block->kind],
                    typeset_text(arena, model, NOTATION_LATEX, block->text),
                    *openings[block->kind] ? "}" : "");
        }
    }
    fputs("\\end{document}\n", out);
}
