#include "cli/report/article.h"

#include <string.h>

void article_add_section(struct article *article, const char *title) {
    LIST_PUSH(article->arena, article->passages, {.kind = PASSAGE_SECTION, .block.text = title});
}

void article_add(struct article *article, enum block_kind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const struct text_block block = {.kind = kind,
                                     .text = arena_vformat(article->arena, format, arguments)};
    va_end(arguments);
    LIST_PUSH(article->arena, article->passages, {.kind = PASSAGE_BLOCK, .block = block});
}

static bool has_said(const struct article *article, const struct text_block *block) {
    for (int k = 0; k < article->passages.count && block->kind == BLOCK_PARAGRAPH; k++) {
        const struct passage *passage = &article->passages.items[k];
        if (passage->kind == PASSAGE_BLOCK && passage->block.kind == BLOCK_PARAGRAPH &&
            strcmp(passage->block.text, block->text) == 0)
            return true;
    }
    return false;
}

static bool is_advice_alone(const struct text_block *block) {
    return block->advice && !*block->text;
}

void article_add_document(struct article *article, const struct document *document) {
    for (int k = 0; k < document->blocks.count; k++)
        if (!is_advice_alone(&document->blocks.items[k]) &&
            (k + 1 < document->blocks.count || k == 0 ||
             !has_said(article, &document->blocks.items[k])))
            LIST_PUSH(article->arena, article->passages,
                      {.kind = PASSAGE_BLOCK, .block = document->blocks.items[k]});
}

void article_add_line(struct article *article, struct markup left, struct markup right) {
    const int count = article->passages.count;
    if (!count || article->passages.items[count - 1].kind != PASSAGE_FORMULAS)
        LIST_PUSH(article->arena, article->passages, {.kind = PASSAGE_FORMULAS});
    LIST_PUSH(article->arena, article->passages.items[article->passages.count - 1].lines,
              {left, right});
}

void article_add_value(struct article *article, const char *left, struct markup right) {
    article_add_line(article, markup_format(article->arena, left),
                     markup_format(article->arena, "= %", right));
}

void article_add_figure(struct article *article, const struct figure *figure) {
    if (figure && figure->panels.count)
        LIST_PUSH(article->arena, article->passages, {.kind = PASSAGE_FIGURE, .figure = figure});
}

void article_add_code(struct article *article, const char *code) {
    LIST_PUSH(article->arena, article->passages, {.kind = PASSAGE_CODE, .block.text = code});
}
