// Users' bytes as valid UTF-8 with LF line ends and no byte-order mark or NUL. Reads UTF-8,
// UTF-16 (marked or not), marked UTF-32, and Windows-1252. Anything else, such as a workbook,
// is refused with a message that starts with `name` and says what to do.
#pragma once

#include "base/buffer.h"

#include <stdio.h>

// Adds the text of bytes at hand to `text`.
bool decode_bytes(const char *name, const char *bytes, size_t size, Buffer *text, Error *error);

typedef struct Decoder Decoder;

// `file` must be seekable, since only all its bytes tell UTF-8 from Windows-1252. It and `name`
// stay the caller's, and must outlive the decoder.
Decoder *decoder_open(FILE *file, const char *name, Error *error);

// The next piece, of whole characters, valid until the next call. A length of 0 is the end.
bool decoder_read(Decoder *decoder, const char **text, size_t *length, Error *error);

bool decoder_rewind(Decoder *decoder, Error *error);

// Nothing in a file marks a code page, so reading it as Windows-1252 is an assumption.
bool decoder_assumed_code_page(const Decoder *decoder);

void decoder_close(Decoder *decoder); // accepts NULL
