/* Greek letters, which people write both as letters and as words. */
#ifndef DDEC_GREEK_H
#define DDEC_GREEK_H

#include <stddef.h>

struct greek {
    const char *word, *letter;
};

/* By either spelling; NULL for anything else. Capitals that look Latin are left out. */
const struct greek *greek_find(const char *text, size_t length);

#endif
