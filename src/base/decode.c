#include "base/decode.h"

#include "base/array.h"
#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE_SIZE = 1 << 16, MOST_GROWTH = 3 };

static const char CODE_PAGE[] = "WINDOWS-1252";

struct Decoder {
    FILE *file;
    const char *name;
    const char *encoding; // NULL for UTF-8
    iconv_t converter;
    bool converts;
    long mark_size;
    size_t line;
    bool after_return;
    size_t held; // bytes of a character that the last piece cut short
    char raw[PIECE_SIZE];
    char text[MOST_GROWTH * PIECE_SIZE];
};

typedef struct {
    const char *bytes;
    size_t size;
    const char *meaning;
} Signature;

#define SIGNATURE(bytes, meaning)                                                                  \
    { bytes, sizeof(bytes) - 1, meaning }

static const Signature MARKS[] = {
    SIGNATURE("\xEF\xBB\xBF", NULL),       SIGNATURE("\xFF\xFE\0\0", "UTF-32LE"),
    SIGNATURE("\0\0\xFE\xFF", "UTF-32BE"), SIGNATURE("\xFF\xFE", "UTF-16LE"),
    SIGNATURE("\xFE\xFF", "UTF-16BE"),
};

static const Signature OTHER_FORMATS[] = {
    SIGNATURE("PK\3\4", "an Excel workbook (.xlsx) or another zip archive, not text; open it and "
                        "use Save As with the type 'CSV UTF-8', or plain text"),
    SIGNATURE("\xD0\xCF\x11\xE0", "an Excel (.xls) or Word file, not text; open it and use Save "
                                  "As with the type 'CSV UTF-8', or plain text"),
    SIGNATURE("\x1F\x8B", "compressed; unpack it with gunzip"),
    SIGNATURE("SQLite format 3\0", "an SQLite database, not text"),
    SIGNATURE("%PDF-", "a PDF document, not text"),
    SIGNATURE("{\\rtf", "rich text (.rtf); save it as plain text"),
};

static const Signature *find_signature(const Signature *list, size_t count, const char *bytes,
                                       size_t size) {
    for (size_t i = 0; i < count; i++)
        if (size >= list[i].size && memcmp(bytes, list[i].bytes, list[i].size) == 0)
            return &list[i];
    return NULL;
}

static bool cannot_read(const Decoder *decoder, Error *error) {
    return error_set(error, errno == EISDIR ? ERROR_INPUT : ERROR_SYSTEM, "cannot read %s: %s",
                     decoder->name, strerror(errno));
}

static bool fill(Decoder *decoder, size_t *size, Error *error) {
    *size = decoder->held +
            fread(decoder->raw + decoder->held, 1, PIECE_SIZE - decoder->held, decoder->file);
    return !ferror(decoder->file) || cannot_read(decoder, error);
}

static void hold_rest(Decoder *decoder, size_t used, size_t size) {
    decoder->held = size - used;
    memmove(decoder->raw, decoder->raw + used, decoder->held);
}

// Digits, separators and line ends are ASCII, so in UTF-16 every other byte of them is zero.
static const char *unmarked_utf16(const char *bytes, size_t size) {
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (zeros[1] > size / 8 && zeros[1] > 8 * zeros[0])
        return "UTF-16LE";
    return zeros[0] > size / 8 && zeros[0] > 8 * zeros[1] ? "UTF-16BE" : NULL;
}

// Text in a code page is seldom valid UTF-8 by chance. A file that is mostly valid is damaged
// UTF-8, which reading will report by line.
static bool choose_by_content(Decoder *decoder, size_t size, Error *error) {
    size_t valid = 0;
    size_t invalid = 0;
    for (;;) {
        bool last = size < PIECE_SIZE;
        size_t end = last ? size : size - UTF8_LONGEST;
        size_t at = 0;
        while ((at += text_ascii_length(decoder->raw + at, size - at)) < end) {
            int32_t code;
            at += text_character(decoder->raw + at, size - at, &code);
            *(code < 0 ? &invalid : &valid) += 1;
        }
        if (last)
            break;
        hold_rest(decoder, at, size);
        if (!fill(decoder, &size, error))
            return false;
    }
    if (invalid > 0 && invalid >= valid)
        decoder->encoding = CODE_PAGE;
    return true;
}

static bool choose_encoding(Decoder *decoder, Error *error) {
    size_t size;
    if (!decoder_rewind(decoder, error) || !fill(decoder, &size, error))
        return false;
    const char *raw = decoder->raw;
    const Signature *found = find_signature(OTHER_FORMATS, COUNT_OF(OTHER_FORMATS), raw, size);
    if (found)
        return error_set(error, ERROR_INPUT, "%s is %s", decoder->name, found->meaning);
    found = find_signature(MARKS, COUNT_OF(MARKS), raw, size);
    decoder->encoding = found ? found->meaning : unmarked_utf16(raw, size);
    decoder->mark_size = found ? (long)found->size : 0;
    // A zero byte will be refused, so the rest of what may be a huge file does not matter.
    return found || memchr(raw, 0, size) || choose_by_content(decoder, size, error);
}

static bool start_converter(Decoder *decoder, Error *error) {
    if (!decoder->encoding)
        return true;
    decoder->converter = iconv_open("UTF-8", decoder->encoding);
    decoder->converts = (intptr_t)decoder->converter != -1;
    return decoder->converts || error_set(error, ERROR_SYSTEM, "cannot convert %s from %s: %s",
                                          decoder->name, decoder->encoding, strerror(errno));
}

Decoder *decoder_open(FILE *file, const char *name, Error *error) {
    Decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder) {
        error_memory(error);
        return NULL;
    }
    decoder->file = file;
    decoder->name = name;
    if (choose_encoding(decoder, error) && start_converter(decoder, error) &&
        decoder_rewind(decoder, error))
        return decoder;
    decoder_close(decoder);
    return NULL;
}

bool decoder_rewind(Decoder *decoder, Error *error) {
    decoder->held = 0;
    decoder->line = 1;
    decoder->after_return = false;
    return fseek(decoder->file, decoder->mark_size, SEEK_SET) == 0 || cannot_read(decoder, error);
}

// Converts as much as is valid, and returns how many raw bytes that was.
static size_t convert(Decoder *decoder, size_t size, size_t *length) {
    if (!decoder->converts) {
        *length = text_valid_length(decoder->raw, size);
        memcpy(decoder->text, decoder->raw, *length);
        return *length;
    }
    char *from = decoder->raw;
    char *to = decoder->text;
    size_t room = sizeof decoder->text;
    iconv(decoder->converter, &from, &size, &to, &room); // how far it got tells of failure
    *length = (size_t)(to - decoder->text);
    return (size_t)(from - decoder->raw);
}

static size_t unify_line_ends(Decoder *decoder, size_t length) {
    char *text = decoder->text;
    if (!decoder->after_return && !memchr(text, '\r', length))
        return length;
    size_t kept = 0;
    for (size_t i = 0; i < length; i++) {
        char byte = text[i];
        if (byte != '\n' || !decoder->after_return)
            text[kept++] = (char)(byte == '\r' ? '\n' : byte);
        decoder->after_return = byte == '\r';
    }
    return kept;
}

bool decoder_read(Decoder *decoder, const char **text, size_t *length, Error *error) {
    size_t size;
    if (!fill(decoder, &size, error))
        return false;
    hold_rest(decoder, convert(decoder, size, length), size);
    *length = unify_line_ends(decoder, *length);
    *text = decoder->text;
    const char *zero = memchr(*text, 0, *length);
    decoder->line += text_count_lines(*text, zero ? (size_t)(zero - *text) : *length);
    if (zero)
        return error_set(error, ERROR_INPUT,
                         "%s:%zu: a zero byte; the file is damaged or is not text", decoder->name,
                         decoder->line);
    if (decoder->held >= (size < PIECE_SIZE ? 1 : UTF8_LONGEST))
        return error_set(error, ERROR_INPUT,
                         "%s:%zu: the byte 0x%02X is not %s text; save the file as UTF-8",
                         decoder->name, decoder->line, (unsigned char)decoder->raw[0],
                         decoder->encoding ? decoder->encoding : "UTF-8");
    return true;
}

bool decoder_assumed_code_page(const Decoder *decoder) {
    return decoder->encoding == CODE_PAGE;
}

void decoder_close(Decoder *decoder) {
    if (decoder && decoder->converts)
        iconv_close(decoder->converter);
    free(decoder);
}

bool decode_bytes(const char *name, const char *bytes, size_t size, Buffer *text, Error *error) {
    if (size == 0)
        return true;
    FILE *file = fmemopen((void *)bytes, size, "rb");
    if (!file)
        return error_memory(error);
    Decoder *decoder = decoder_open(file, name, error);
    bool ok = decoder != NULL;
    const char *piece;
    size_t length;
    while (ok && (ok = decoder_read(decoder, &piece, &length, error)) && length > 0)
        buffer_add_bytes(text, piece, length);
    decoder_close(decoder);
    fclose(file);
    return ok && (!text->failed || error_memory(error));
}
