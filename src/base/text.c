#include "base/text.h"

#include <string.h>
#include <strings.h>
#include <utf8proc.h>

enum { ESCAPE_SIZE = 12 };

size_t text_character(const char *text, size_t length, int32_t *code) {
    utf8proc_ssize_t size =
        utf8proc_iterate((const utf8proc_uint8_t *)text, (utf8proc_ssize_t)length, code);
    if (size > 0)
        return (size_t)size;
    *code = -1;
    return 1;
}

size_t text_ascii_length(const char *text, size_t length) {
    size_t at = 0;
    for (uint64_t word; at + sizeof word <= length; at += sizeof word) {
        memcpy(&word, text + at, sizeof word);
        if (word & 0x8080808080808080U)
            break;
    }
    while (at < length && (unsigned char)text[at] < 0x80)
        at++;
    return at;
}

size_t text_valid_length(const char *text, size_t length) {
    size_t at = 0;
    while ((at += text_ascii_length(text + at, length - at)) < length) {
        int32_t code;
        size_t size = text_character(text + at, length - at, &code);
        if (code < 0)
            break;
        at += size;
    }
    return at;
}

size_t text_count_lines(const char *text, size_t length) {
    size_t count = 0;
    for (const char *end = text + length; (text = memchr(text, '\n', (size_t)(end - text))); text++)
        count++;
    return count;
}

bool text_ends_with(const char *text, const char *ending) {
    size_t length = strlen(text);
    return length >= strlen(ending) && strcasecmp(text + length - strlen(ending), ending) == 0;
}

bool text_is_space(int32_t code) {
    if (code < 0x80)
        return code == ' ' || (code >= '\t' && code <= '\r');
    return utf8proc_category(code) == UTF8PROC_CATEGORY_ZS || code == 0x200B || code == 0x200E ||
           code == 0x200F || code == 0x2060 || code == 0xFEFF;
}

// The length of the space that `text` starts with, or 0.
static size_t space_length(const char *text, size_t length) {
    if (*text > ' ' && *text < 0x7F)
        return 0;
    int32_t code;
    size_t size = text_character(text, length, &code);
    return text_is_space(code) ? size : 0;
}

void text_trim(const char **text, size_t *length) {
    for (size_t size; *length > 0 && (size = space_length(*text, *length)); *length -= size)
        *text += size;
    while (*length > 0) {
        size_t last = *length - 1;
        while (last > 0 && ((unsigned char)(*text)[last] & 0xC0) == 0x80)
            last--;
        if (space_length(*text + last, *length - last) != *length - last)
            break;
        *length = last;
    }
}

size_t text_width(const char *text, size_t length) {
    size_t width = text_ascii_length(text, length);
    for (size_t at = width; at < length;) {
        int32_t code;
        at += text_character(text + at, length - at, &code);
        width += code < 0 ? 1 : (size_t)utf8proc_charwidth(code);
    }
    return width;
}

bool text_is_unsafe(int32_t code) {
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

// Returns the length of the safe run at the start. `escape` stands for the `*replaced` bytes
// after it.
static size_t safe_run(const char *text, size_t length, bool keep_lines, size_t *replaced,
                       char escape[ESCAPE_SIZE]) {
    for (size_t at = 0; at < length; at += *replaced) {
        int32_t code;
        *replaced = text_character(text + at, length - at, &code);
        bool is_layout = code == '\n' || code == '\t';
        if (!text_is_unsafe(code) || (is_layout && keep_lines))
            continue;
        if (is_layout || code == '\r')
            snprintf(escape, ESCAPE_SIZE, "\\%c", code == '\n' ? 'n' : code == '\t' ? 't' : 'r');
        else if (code < 0x80)
            snprintf(escape, ESCAPE_SIZE, "\\x%02x", (unsigned char)text[at]);
        else
            snprintf(escape, ESCAPE_SIZE, "\\u%04x", (unsigned)code);
        return at;
    }
    *replaced = 0;
    escape[0] = '\0';
    return length;
}

void text_add_safe(Buffer *buffer, const char *text, size_t length, bool keep_lines) {
    for (size_t at = 0, replaced; at < length; at += replaced) {
        char escape[ESCAPE_SIZE];
        size_t run = safe_run(text + at, length - at, keep_lines, &replaced, escape);
        buffer_add_bytes(buffer, text + at, run);
        buffer_add(buffer, escape);
        at += run;
    }
}

void text_write_safe(FILE *file, const char *text) {
    for (size_t at = 0, length = strlen(text), replaced; at < length; at += replaced) {
        char escape[ESCAPE_SIZE];
        size_t run = safe_run(text + at, length - at, true, &replaced, escape);
        fwrite(text + at, 1, run, file);
        fputs(escape, file);
        at += run;
    }
}
