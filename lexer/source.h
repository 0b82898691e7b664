/* Files as people save them, read into UTF-8 with \n line ends. Each function returns the index
 * of the new source, or -1 after an error. */
#ifndef DDEC_SOURCE_H
#define DDEC_SOURCE_H

#include "lexer/diagnostics.h"

/* "-" is standard input. A file that cannot be read is blamed on `named_at`, if that is given. */
int source_read(struct diagnostics *diagnostics, const char *path, const struct span *named_at);
int source_decode(struct diagnostics *diagnostics, const char *name, const char *bytes,
                  size_t length, bool is_option);

#endif
