/* One page that needs nothing else: MathML for formulas, inline SVG for figures, no script. */
#include "cli/report/article.h"

static const char style[] =
    "body { font: 17px/1.5 Georgia, 'Times New Roman', serif; color: #1a1a1a; background: #fff;\n"
    "  max-width: 50em; margin: 2.5em auto; padding: 0 1em; }\n"
    "h1 { font-size: 1.7em; line-height: 1.25; overflow-wrap: anywhere; }\n"
    "h2 { font-size: 1.3em; margin-top: 2em; border-bottom: 1px solid #ccc; }\n"
    "h3 { font-size: 1.05em; margin-top: 1.6em; }\n"
    "nav ol { columns: 2; padding-left: 2em; } a { color: #0060a0; text-decoration: none; }\n"
    ".answer { border-left: 3px solid #0072b2; padding-left: 0.8em; }\n"
    ".caution { border-left: 3px solid #d55e00; padding-left: 0.8em; font-style: italic; }\n"
    ".wide { overflow-x: auto; margin: 1em 0; padding: 0.2em 0; }\n"
    "math { font-family: 'Latin Modern Math', 'STIX Two Math', 'Cambria Math', math;\n"
    "  font-size: 1.05em; }\n"
    "mtd.left { text-align: right; text-align: -webkit-right; padding: 0.25em 0; }\n"
    "mtd.right { text-align: left; text-align: -webkit-left; padding: 0.25em 0; }\n"
    "table { border-collapse: collapse; margin: auto; font: 14px/1.4 system-ui, sans-serif;\n"
    "  border-top: 2px solid #444; border-bottom: 2px solid #444;\n"
    "  font-variant-numeric: tabular-nums; }\n"
    "th { border-bottom: 1px solid #444; }\n"
    "th, td { padding: 0.15em 0.6em; text-align: left; white-space: nowrap; }\n"
    ".number { text-align: right; }\n"
    "pre { background: #f5f5f5; padding: 0.8em; font-size: 13px; white-space: pre-wrap;\n"
    "  overflow-wrap: anywhere; }\n"
    "figure { margin: 1.5em 0; text-align: center; break-inside: avoid; }\n"
    "figure svg { max-width: 100%; height: auto; } figcaption { font-size: 0.9em; }\n";

struct html_page {
    FILE *out;
    struct arena *arena;
    const struct model *model; /* whose names are typeset; NULL for text as it is */
};

static void write_element(struct html_page page, const char *tag, const char *attributes,
                          const char *text) {
    fprintf(page.out, "<%s%s>%s</%s>\n", tag, attributes,
            typeset_text(page.arena, page.model, NOTATION_MATHML, text), tag);
}

static void write_table(struct html_page page, const struct text_table *table) {
    FILE *out = page.out;
    fputs("<div class=\"wide\"><table>\n", out);
    for (int row = 0; row < table->row_count; row++) {
        fputs("<tr>", out);
        for (int column = 0; column < table->column_count; column++)
            write_element(page, row ? "td" : "th",
                          table->numeric[column] ? " class=\"number\"" : "",
                          table->cells[row * table->column_count + column]);
        fputs("</tr>\n", out);
    }
    fputs("</table></div>\n", out);
}

static void write_formulas(FILE *out, const struct text_block *block) {
    fputs("<div class=\"wide\"><math display=\"block\"><mtable displaystyle=\"true\">\n", out);
    /* The empty row makes a leading sign a binary one, with room after it. */
    for (int k = 0; k < block->lines.count; k++)
        fprintf(out,
                "<mtr><mtd class=\"left\">%s</mtd><mtd class=\"right\"><mrow/>%s</mtd></mtr>\n",
                block->lines.items[k].left.mathml, block->lines.items[k].right.mathml);
    fputs("</mtable></math></div>\n", out);
}

static const char *write_figure(struct html_page page, const struct figure *figure, int number) {
    FILE *out = page.out;
    const char *reason = NULL;
    const char *svg = figure_svg(typeset_figure(page.model, figure),
                                 arena_format(figure->arena, "figure%d", number), &reason);
    fprintf(out, "<figure>%s\n", svg ? svg : "");
    write_element(page, "figcaption", "",
                  arena_format(figure->arena, "Figure %d%s%s. %s", number,
                               svg ? "" : " is missing: ", svg ? "" : reason,
                               figure->caption ? figure->caption : ""));
    fputs("</figure>\n", out);
    return reason;
}

static void write_head(struct html_page page, const char *title, const struct document *article) {
    FILE *out = page.out;
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
          out);
    fprintf(out, "<title>%s</title>\n<style>\n%s</style>\n</head>\n<body>\n<h1>%s</h1>\n", title,
            style, title);
    fputs("<nav><ol>\n", out);
    for (int k = 0, section = 0; k < article->blocks.count; k++)
        if (article->blocks.items[k].kind == BLOCK_SECTION) {
            fprintf(out, "<li><a href=\"#section%d\">", ++section);
            fputs(typeset_text(page.arena, page.model, NOTATION_MATHML,
                               article->blocks.items[k].text),
                  out);
            fputs("</a></li>\n", out);
        }
    fputs("</ol></nav>\n", out);
}

const char *article_write_html(FILE *out, const char *title, const struct model *model,
                               const struct document *article) {
    const struct html_page page = {out, article->arena, model},
                           verbatim = {out, article->arena, NULL};
    static const char *const elements[][2] = {[BLOCK_HEADING] = {"h3", ""},
                                              [BLOCK_ANSWER] = {"p", " class=\"answer\""},
                                              [BLOCK_PARAGRAPH] = {"p", ""},
                                              [BLOCK_CAUTION] = {"p", " class=\"caution\""},
                                              [BLOCK_CODE] = {"pre", ""}};
    const char *trouble = NULL;
    write_head(page, typeset_text(page.arena, NULL, NOTATION_MATHML, title), article);
    for (int k = 0, section = 0, figure = 0; k < article->blocks.count; k++) {
        const struct text_block *block = &article->blocks.items[k];
        switch (block->kind) {
        case BLOCK_SECTION:
            section++;
            write_element(page, "h2", arena_format(article->arena, " id=\"section%d\"", section),
                          arena_format(article->arena, "%d. %s", section, block->text));
            break;
        case BLOCK_TABLE:
            write_table(page, &block->table);
            break;
        case BLOCK_FORMULAS:
            write_formulas(out, block);
            break;
        case BLOCK_FIGURE: {
            const char *reason = write_figure(page, block->figure, ++figure);
            trouble = reason ? reason : trouble;
            break;
        }
        default:
            write_element(block->kind == BLOCK_CODE ? verbatim : page, elements[block->kind][0],
                          elements[block->kind][1], block->text);
        }
    }
    fputs("</body>\n</html>\n", out);
    return trouble;
}
