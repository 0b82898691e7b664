#include "cli/report/article.h"

#include <string.h>

static bool has_said(const struct document *article, const struct text_block *block) {
    for (int k = 0; k < article->blocks.count && block->kind == BLOCK_PARAGRAPH; k++) {
        const struct text_block *passage = &article->blocks.items[k];
        if (passage->kind == BLOCK_PARAGRAPH && strcmp(passage->text, block->text) == 0)
            return true;
    }
    return false;
}

static bool is_for_terminal(const struct text_block *block) {
    return block->is_for_terminal || (block->advice && !*block->text);
}

void article_add_document(struct document *article, const struct document *document) {
    for (int k = 0; k < document->blocks.count; k++)
        if (!is_for_terminal(&document->blocks.items[k]) &&
            (k + 1 < document->blocks.count || k == 0 ||
             !has_said(article, &document->blocks.items[k])))
            LIST_PUSH(article->arena, article->blocks, document->blocks.items[k]);
}

void article_add_line(struct document *article, struct markup left, struct markup right) {
    const int count = article->blocks.count;
    if (!count || article->blocks.items[count - 1].kind != BLOCK_FORMULAS)
        LIST_PUSH(article->arena, article->blocks, {.kind = BLOCK_FORMULAS});
    LIST_PUSH(article->arena, article->blocks.items[article->blocks.count - 1].lines,
              {left, right});
}

void article_add_value(struct document *article, const char *left, struct markup right) {
    article_add_line(article, markup_format(article->arena, left),
                     markup_format(article->arena, "= %", right));
}

void article_add_figure(struct document *article, const struct figure *figure) {
    if (figure && figure->panels.count)
        LIST_PUSH(article->arena, article->blocks, {.kind = BLOCK_FIGURE, .figure = figure});
}
