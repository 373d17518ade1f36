// UTF-8 text, which may be invalid when it comes from a database or the command line.
#pragma once

#include "base/buffer.h"

#include <stdint.h>
#include <stdio.h>

enum { UTF8_LONGEST = 4 };

// Reads the first character and returns its length. An invalid byte is one, with the code -1.
size_t text_character(const char *text, size_t length, int32_t *code);

// How many bytes at the start are ASCII, and how many are whole, valid characters.
size_t text_ascii_length(const char *text, size_t length);
size_t text_valid_length(const char *text, size_t length);

size_t text_count_lines(const char *text, size_t length); // the LFs

bool text_ends_with(const char *text, const char *ending); // whatever the case of A to Z

// Spaces of every kind, the invisible ones included, and line ends.
bool text_is_space(int32_t code);
void text_trim(const char **text, size_t *length);

// The columns that a terminal gives to safe text.
size_t text_width(const char *text, size_t length);

// Control characters, overrides of the writing direction, and invalid bytes.
bool text_is_unsafe(int32_t code);

// Adds text in a form that is safe on a terminal, with escapes such as \x1b for what is not.
// With `keep_lines`, LF and tab stay.
void text_add_safe(Buffer *buffer, const char *text, size_t length, bool keep_lines);

// Writes a message in that form, keeping its lines. It allocates nothing.
void text_write_safe(FILE *file, const char *text);
