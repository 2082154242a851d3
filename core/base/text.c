/* Of a number, only the decimal point follows the locale. So strtod gets numbers without one, and
 * what snprintf writes for it is replaced. */
#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"

#define DIGITS "0123456789"

/* ---- Reading ------------------------------------------------------------------------------- */

TextScanner text_scanner(const char *text)
{
    return text ? (TextScanner){text, text} : (TextScanner){"", ""};
}

long text_place(const TextScanner *scanner)
{
    long place = 1;
    for (const char *at = scanner->text; at < scanner->at; at++)
        place += ((unsigned char)*at & 0xC0) != 0x80;
    return place;
}

bool text_take(TextScanner *scanner, const char *literal)
{
    const size_t length = strlen(literal);
    if (strncmp(scanner->at, literal, length) != 0)
        return false;
    scanner->at += length;
    return true;
}

/* In bytes; 0 if there is none at `at`. */
static size_t space_length(const char *at)
{
    static const char wide[][4] = {"\u00A0", "\u1680", "\u2000", "\u2001", "\u2002",
                                   "\u2003", "\u2004", "\u2005", "\u2006", "\u2007",
                                   "\u2008", "\u2009", "\u200A", "\u2028", "\u2029",
                                   "\u202F", "\u205F", "\u3000", "\uFEFF"};
    if ((unsigned char)*at < 0x80)
        return *at == ' ' || (*at >= '\t' && *at <= '\r');
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++)
        if (strncmp(at, wide[i], strlen(wide[i])) == 0)
            return strlen(wide[i]);
    return 0;
}

bool text_take_space(TextScanner *scanner)
{
    const char *start = scanner->at;
    while (space_length(scanner->at))
        scanner->at += space_length(scanner->at);
    return scanner->at > start;
}

bool text_take_word(TextScanner *scanner)
{
    const char *start = scanner->at;
    while (*scanner->at && !space_length(scanner->at))
        scanner->at++;
    return scanner->at > start;
}

static bool is_among(char character, const char *set)
{
    return character && strchr(set, character);
}

bool text_take_int(TextScanner *scanner, int low, int high, int *value)
{
    if (!is_among(scanner->at[*scanner->at == '-'], DIGITS))
        return false;
    char *end;
    const long long number = strtoll(scanner->at, &end, 10);
    if (number < low || number > high)
        return false;
    *value = (int)number;
    scanner->at = end;
    return true;
}

typedef struct {
    const char *prefix, *digits, *exponent_marks;
    int step; /* of the exponent, for each digit */
} TextRadix;

static const TextRadix DECIMAL = {"", DIGITS, "eE", 1};
static const TextRadix HEXADECIMAL = {"0x", DIGITS "abcdefABCDEF", "pP", 4};

/* A tie between two doubles has at most 768 digits. Of later ones it only matters whether all are
 * 0. */
constexpr int MOST_DIGITS = 768;
constexpr int POINTLESS_SIZE = MOST_DIGITS + TEXT_NUMBER_SIZE;
/* Beyond it, so many digits overflow or vanish in any case. */
constexpr double MOST_EXPONENT = 9999;

/* Adds the exponent at `at`, if there is one, and returns its end. */
static const char *add_exponent(const char *at, const TextRadix *radix, double *sum)
{
    if (!is_among(*at, radix->exponent_marks) || !is_among(at[1 + is_among(at[1], "+-")], DIGITS))
        return at;
    char *end;
    *sum += (double)strtoll(at + 1, &end, 10);
    return end;
}

/* Copies the number at `at` without its point, as 1.25 to 1250e-3. Returns its end, or NULL. */
static const char *copy_pointless(const char *at, const TextRadix *radix, char copy[POINTLESS_SIZE])
{
    TextWriter writer = text_writer(copy, POINTLESS_SIZE);
    if (is_among(*at, "+-"))
        text_write_char(&writer, *at++);
    if (*radix->prefix && (at[0] != '0' || !is_among(at[1], "xX")))
        return nullptr;
    at += strlen(radix->prefix);
    text_write(&writer, radix->prefix);

    double shift = 0;
    int kept = 0;
    bool any = false, fraction = false, inexact = false;
    for (; is_among(*at, radix->digits) || (*at == '.' && !fraction); at++) {
        if (*at == '.') {
            fraction = true;
            continue;
        }
        any = true;
        shift -= fraction;
        if (kept == MOST_DIGITS) {
            shift++;
            inexact |= *at != '0';
        } else if (kept > 0 || *at != '0') {
            text_write_char(&writer, *at);
            kept++;
        }
    }
    double exponent = (shift - 1) * radix->step;
    at = add_exponent(at, radix, &exponent);
    snprintf(copy + writer.length, writer.size - writer.length, "%d%c%d", inexact,
             *radix->exponent_marks, (int)double_clamp(exponent, -MOST_EXPONENT, MOST_EXPONENT));
    return any ? at : nullptr;
}

static bool take_double(TextScanner *scanner, const TextRadix *radix, double *value)
{
    char copy[POINTLESS_SIZE];
    const char *end = copy_pointless(scanner->at, radix, copy);
    if (!end)
        return false;
    *value = strtod(copy, nullptr);
    scanner->at = end;
    return true;
}

bool text_take_decimal(TextScanner *scanner, double *value)
{
    return take_double(scanner, &DECIMAL, value);
}

bool text_take_hexadecimal(TextScanner *scanner, double *value)
{
    return take_double(scanner, &HEXADECIMAL, value);
}

bool text_take_scaled(TextScanner *scanner, float *value)
{
    char copy[POINTLESS_SIZE];
    const char *end = copy_pointless(scanner->at, &DECIMAL, copy);
    if (!end || scanner->at + strspn(scanner->at, DIGITS "e-") < end)
        return false;
    *value = strtof(copy, nullptr);
    scanner->at = end;
    return true;
}

/* ---- Writing ------------------------------------------------------------------------------- */

TextWriter text_writer(char *text, size_t size)
{
    if (text && size > 0)
        *text = '\0';
    return (TextWriter){text, size, 0};
}

void text_write_char(TextWriter *writer, char character)
{
    if (writer->text && writer->length + 1 < writer->size) {
        writer->text[writer->length] = character;
        writer->text[writer->length + 1] = '\0';
    }
    writer->length++;
}

void text_write(TextWriter *writer, const char *literal)
{
    while (*literal)
        text_write_char(writer, *literal++);
}

void text_write_int(TextWriter *writer, int value)
{
    char number[TEXT_NUMBER_SIZE];
    snprintf(number, sizeof number, "%d", value);
    text_write(writer, number);
}

void text_write_decimal(TextWriter *writer, double value, int digits)
{
    char number[2 * TEXT_NUMBER_SIZE]; /* a locale's point may be several bytes */
    snprintf(number, sizeof number, "%.*g", digits, value);
    const char *rest = number;
    while (is_among(*rest, DIGITS "-"))
        text_write_char(writer, *rest++);
    if (isfinite(value) && *rest && *rest != 'e') {
        text_write_char(writer, '.');
        rest += strcspn(rest, DIGITS);
    }
    text_write(writer, rest);
}

void text_write_fixed(TextWriter *writer, double value, int decimals)
{
    long long digits = llround(fabs(value) * pow(10, decimals));
    if (value < 0 && digits > 0)
        text_write_char(writer, '-');
    char reversed[TEXT_NUMBER_SIZE];
    int count = 0;
    for (; digits > 0 || count <= decimals; digits /= 10)
        reversed[count++] = (char)('0' + digits % 10);
    while (count-- > 0) {
        text_write_char(writer, reversed[count]);
        if (count == decimals)
            text_write_char(writer, '.');
    }
}

void text_write_scaled(TextWriter *writer, float value)
{
    char number[TEXT_NUMBER_SIZE] = "0";
    for (int digits = 1; strtof(number, nullptr) != value; digits++) {
        const int power = (int)floor(log10(fabs((double)value)) + 1e-7) + 1 - digits;
        snprintf(number, sizeof number, power ? "%.0fe%d" : "%.0f", value * pow(10, -power), power);
    }
    text_write(writer, number);
}
