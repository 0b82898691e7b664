/* Files in any usual encoding, read into UTF-8. */
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <unistd.h>

#include "lexer/diagnostics.h"
#include "lexer/limits.h"
#include "lexer/unicode.h"

struct file_bytes {
    const char *start;
    size_t length;
};

static bool starts_with(struct file_bytes bytes, const char *mark, size_t length) {
    return bytes.length >= length && !memcmp(bytes.start, mark, length);
}

/* NULL for UTF-8. */
static const char *detect_encoding(struct file_bytes bytes) {
    if (starts_with(bytes, "\xFF\xFE\0\0", 4) || starts_with(bytes, "\0\0\xFE\xFF", 4))
        return "UTF-32";
    if (starts_with(bytes, "\xFF\xFE", 2) || starts_with(bytes, "\xFE\xFF", 2))
        return "UTF-16";
    /* Without a mark, UTF-16 shows in the zero half of each ASCII character. */
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < bytes.length; i++)
        zeros[i % 2] += !bytes.start[i];
    if (4 * zeros[1] > bytes.length && 8 * zeros[0] < zeros[1])
        return "UTF-16LE";
    return 4 * zeros[0] > bytes.length && 8 * zeros[1] < zeros[0] ? "UTF-16BE" : NULL;
}

static bool convert(struct arena *arena, const char *encoding, struct file_bytes bytes,
                    struct text *out) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((long)converter == -1)
        return false;
    size_t room = 3 * bytes.length + 4;
    char *const first = ARENA_NEW(arena, char, room);
    char *from = (char *)bytes.start, *to = first;
    const bool converted = iconv(converter, &from, &bytes.length, &to, &room) != (size_t)-1;
    iconv_close(converter);
    text_append(out, first, (size_t)(to - first));
    return converted;
}

/* Text from two editors may be mixed, so each byte that is no part of UTF-8 is taken alone. */
static void convert_stray_bytes(struct file_bytes bytes, struct text *out) {
    const char *spellings[128] = {0};
    const char *end = bytes.start + bytes.length, *valid = bytes.start;
    for (const char *at = valid; at < end;) {
        const struct file_bytes stray = {at, 1};
        unicode_next(&at);
        if (!(*stray.start & 0x80) || at > stray.start + 1)
            continue;
        const char **spelling = &spellings[*stray.start & 0x7F];
        struct text one = {.arena = out->arena};
        if (!*spelling)
            *spelling = convert(out->arena, "WINDOWS-1252", stray, &one) ? one.bytes : "\uFFFD";
        text_append(out, valid, (size_t)(stray.start - valid));
        text_add(out, *spelling);
        valid = at;
    }
    text_append(out, valid, (size_t)(end - valid));
}

/* The length of the line end at `text`, or 0. */
static size_t line_end_length(const char *text) {
    if (*text == '\r')
        return text[1] == '\n' ? 2 : text[1] == '\r' && text[2] == '\n' ? 3 : 1;
    if (!(*text & 0x80))
        return *text == '\f' || *text == '\v';
    if (!strncmp(text, "\u2028", 3) || !strncmp(text, "\u2029", 3))
        return 3;
    return strncmp(text, "\xC2\x85", 2) ? 0 : 2;
}

/* Also drops the byte-order mark, and the padding and the Ctrl-Z that some programs end with. */
static size_t normalise_lines(char *text, size_t length) {
    while (length && (!text[length - 1] || text[length - 1] == '\x1A'))
        length--;
    size_t kept = 0;
    for (size_t i = strncmp(text, "\uFEFF", 3) ? 0 : 3; i < length;) {
        const size_t end = line_end_length(text + i);
        text[kept++] = (char)(end ? '\n' : text[i]);
        i += end ? end : 1;
    }
    text[kept] = '\0';
    return kept;
}

static const char *foreign_format(struct file_bytes bytes) {
    if (starts_with(bytes, "PK\3\4", 4) || starts_with(bytes, "\xD0\xCF\x11\xE0", 4))
        return "a word processor's or spreadsheet's own format";
    if (starts_with(bytes, "{\\rtf", 5))
        return "rich text (RTF)";
    if (starts_with(bytes, "\x1F\x8B", 2))
        return "compressed";
    return starts_with(bytes, "%PDF", 4) ? "a PDF" : NULL;
}

static struct span whole_file(struct diagnostics *diagnostics, const char *name, bool is_option) {
    LIST_PUSH(diagnostics->arena, diagnostics->sources, {name, "", 0, is_option});
    return (struct span){diagnostics->sources.count - 1, -1, 0};
}

int source_decode(struct diagnostics *diagnostics, const char *name, const char *bytes,
                  size_t length, bool is_option) {
    const struct file_bytes raw = {bytes, length};
    const char *encoding = detect_encoding(raw), *format = foreign_format(raw);
    struct text text = {.arena = diagnostics->arena};
    text_add(&text, "");
    if (!encoding)
        convert_stray_bytes(raw, &text);
    else if (!convert(diagnostics->arena, encoding, raw, &text))
        format = arena_format(diagnostics->arena, "damaged %s", encoding);
    text.length = normalise_lines(text.bytes, text.length);
    if (!format && strlen(text.bytes) < text.length)
        format = "binary";
    if (format) {
        diagnostics_error(diagnostics, whole_file(diagnostics, name, is_option),
                          "this file is %s, not plain text", format);
        diagnostics_hint(diagnostics, "save it as plain text (a table as CSV) in UTF-8");
        return -1;
    }
    LIST_PUSH(text.arena, diagnostics->sources, {name, text.bytes, (int)text.length, is_option});
    return diagnostics->sources.count - 1;
}

/* Returns what went wrong, or NULL. */
static const char *read_all(int descriptor, struct text *bytes) {
    char block[4096];
    for (;;) {
        const ssize_t count = read(descriptor, block, sizeof block);
        if (count < 0 && errno == EINTR)
            continue;
        if (count <= 0)
            return count ? strerror(errno) : NULL;
        if (bytes->length + (size_t)count > LIMIT_FILE_BYTES)
            return arena_format(bytes->arena, "it is larger than the limit of %d MB",
                                LIMIT_FILE_BYTES >> 20);
        text_append(bytes, block, (size_t)count);
    }
}

int source_read(struct diagnostics *diagnostics, const char *path, const struct span *named_at) {
    const bool is_input = !named_at && !strcmp(path, "-");
    const char *name = is_input ? "<stdin>" : path;
    /* A model must not be able to hang its reader by naming a pipe as its table. */
    const int flags = O_RDONLY | O_CLOEXEC | (named_at ? O_NONBLOCK : 0);
    const int descriptor = is_input ? STDIN_FILENO : open(path, flags);
    struct text bytes = {.arena = diagnostics->arena};
    const char *trouble = descriptor < 0 ? strerror(errno) : read_all(descriptor, &bytes);
    if (descriptor >= 0 && !is_input)
        close(descriptor);
    if (!trouble)
        return source_decode(diagnostics, name, text_string(&bytes), bytes.length, false);
    if (named_at)
        diagnostics_error(diagnostics, *named_at, "cannot read %s: %s", path, trouble);
    else
        diagnostics_error(diagnostics, whole_file(diagnostics, name, false),
                          "cannot read this file: %s", trouble);
    const char *completed = arena_format(diagnostics->arena, "%s.dde", path);
    if (!named_at && access(completed, F_OK) == 0)
        diagnostics_hint(diagnostics, "did you mean '%s'?", completed);
    return -1;
}

const char *source_path_beside(struct arena *arena, const char *base, const char *path) {
    const char *slash = *path == '/' ? NULL : strrchr(base, '/');
    return arena_format(arena, "%.*s%s", slash ? (int)(slash + 1 - base) : 0, base, path);
}
