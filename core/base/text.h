/* Reads and writes the texts that are typed or stored, alike in every locale. */
#pragma once

#include <stddef.h>

/* ---- Reading ------------------------------------------------------------------------------- */

/* A call that takes something moves `at` past it. If that is not there, it returns false and
 * leaves `at` at the place of the error. */
typedef struct {
    const char *text, *at;
} TextScanner;

/* NULL is an empty text. */
TextScanner text_scanner(const char *text);

/* Of `at`, in characters of UTF-8; the first is 1. */
long text_place(const TextScanner *scanner);

static inline bool text_at_end(const TextScanner *scanner)
{
    return *scanner->at == '\0';
}

/* All white space of Unicode, and byte order marks, as pasted text may bring them. */
bool text_take_space(TextScanner *scanner);

/* All up to such a space, or the end. */
bool text_take_word(TextScanner *scanner);

bool text_take(TextScanner *scanner, const char *literal);

/* As -12, from `low` to `high`. */
bool text_take_int(TextScanner *scanner, int low, int high, int *value);

/* As 12, +.5 or -1.25E3, correctly rounded. It may overflow to infinity, but "inf" and "nan" are no
 * numbers. */
bool text_take_decimal(TextScanner *scanner, double *value);

/* Likewise as -0x1.8p3. */
bool text_take_hexadecimal(TextScanner *scanner, double *value);

/* Likewise digits with an optional power of ten, as -392e-4. */
bool text_take_scaled(TextScanner *scanner, float *value);

/* ---- Writing ------------------------------------------------------------------------------- */

/* As with snprintf, the text always ends in a zero, and what has no room is only counted. */
typedef struct {
    char *text;
    size_t size, length;
} TextWriter;

/* Holds any number of up to 17 digits, and a separator of a few characters. */
constexpr size_t TEXT_NUMBER_SIZE = 32;

/* `text` may be NULL. */
TextWriter text_writer(char *text, size_t size);

void text_write_char(TextWriter *writer, char character);
void text_write(TextWriter *writer, const char *literal);
void text_write_int(TextWriter *writer, int value);

/* As "%.*g", with up to 17 digits. */
void text_write_decimal(TextWriter *writer, double value, int digits);

/* With 1 to 9 decimals, rounded half away from 0, and no sign before 0. |value| < 1e9. */
void text_write_fixed(TextWriter *writer, double value, int decimals);

/* The fewest digits that text_take_scaled reads back as this finite value. */
void text_write_scaled(TextWriter *writer, float value);
