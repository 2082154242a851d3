#include <math.h>
#include <string.h>

#include "batch/failure.h"
#include "batch/files/fits-file.h"

GPtrArray *fits_header_new(void)
{
    return g_ptr_array_new_with_free_func(g_free);
}

static bool has_key(const char *card, const char *key)
{
    const size_t length = strlen(key);
    return strncmp(card, key, length) == 0 && length + strspn(card + length, " ") >= FITS_KEYWORD;
}

GPtrArray *fits_header_read(Stream *file, guint64 *offset, GError **error)
{
    g_autoptr(GPtrArray) header = fits_header_new();
    char card[FITS_CARD + 1] = "";
    for (guint64 at = *offset; stream_read(file, at, card, FITS_CARD); at += FITS_CARD) {
        if (has_key(card, "END")) {
            *offset = (at / FITS_BLOCK + 1) * FITS_BLOCK;
            return g_steal_pointer(&header);
        }
        if (at - *offset > DOCUMENT_MAX_METADATA) {
            fail(error, "it is too large: a header takes more than %d MB",
                 DOCUMENT_MAX_METADATA / 1000000);
            return nullptr;
        }
        g_ptr_array_add(header, g_memdup2(card, sizeof card));
    }
    fail(error, STREAM_CUT_SHORT);
    return nullptr;
}

guint64 fits_header_write(const GPtrArray *header, Stream *output, guint64 offset)
{
    char blank[FITS_CARD];
    memset(blank, ' ', sizeof blank);
    const guint per_block = FITS_BLOCK / FITS_CARD;
    const guint count = (header->len / per_block + 1) * per_block;
    for (guint i = 0; i < count; i++)
        stream_write(output, offset + (guint64)i * FITS_CARD,
                     i < header->len ? header->pdata[i] : blank, FITS_CARD);
    stream_write(output, offset + (guint64)header->len * FITS_CARD, "END", strlen("END"));
    return offset + (guint64)count * FITS_CARD;
}

char *fits_card_key(const char *card)
{
    return g_strchomp(g_strndup(card, FITS_KEYWORD));
}

char *fits_header_find(const GPtrArray *header, const char *key)
{
    for (guint i = 0; i < header->len; i++)
        if (has_key(header->pdata[i], key))
            return header->pdata[i];
    return nullptr;
}

/* Empty if the card has none. */
static const char *value_of(const char *card)
{
    const char *start = card && card[FITS_KEYWORD] == '=' ? card + FITS_KEYWORD + 1 : "";
    return start + strspn(start, " ");
}

char *fits_header_text(const GPtrArray *header, const char *key)
{
    const char *value = value_of(fits_header_find(header, key));
    return *value == '\'' ? g_strchomp(g_strndup(value + 1, strcspn(value + 1, "'"))) : nullptr;
}

double fits_header_number(const GPtrArray *header, const char *key, double otherwise)
{
    const char *card = fits_header_find(header, key);
    if (!card)
        return otherwise;
    g_autofree char *text = g_strdup(value_of(card));
    char *end = nullptr;
    const double number = g_ascii_strtod(g_strdelimit(text, "Dd", 'E'), &end);
    return end != text && isfinite(number) ? number : NAN;
}

double fits_header_nth(const GPtrArray *header, const char *stem, int index, double otherwise)
{
    g_autofree char *key = g_strdup_printf("%s%d", stem, index);
    return fits_header_number(header, key, otherwise);
}

bool fits_header_says(const GPtrArray *header, const char *key, const char *start)
{
    return g_str_has_prefix(value_of(fits_header_find(header, key)), start);
}

void fits_header_set(GPtrArray *header, const char *key, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *value = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    char *card = fits_header_find(header, key);
    if (!card)
        g_ptr_array_add(header, card = g_malloc(FITS_CARD + 1));
    /* In the fixed format a string begins in column 11, and any other value ends in column 30. */
    g_snprintf(card, FITS_CARD + 1, "%-8s= %*s%*s", key, *value == '\'' ? 0 : 20, value, FITS_CARD,
               "");
}

GPtrArray *fits_header_new_table(int row_size, guint64 rows, guint64 heap, int columns)
{
    GPtrArray *header = fits_header_new();
    fits_header_set(header, "XTENSION", "'BINTABLE'");
    fits_header_set(header, "BITPIX", "8");
    fits_header_set(header, "NAXIS", "2");
    fits_header_set(header, "NAXIS1", "%d", row_size);
    fits_header_set(header, "NAXIS2", "%" G_GUINT64_FORMAT, rows);
    fits_header_set(header, "PCOUNT", "%" G_GUINT64_FORMAT, heap);
    fits_header_set(header, "GCOUNT", "1");
    fits_header_set(header, "TFIELDS", "%d", columns);
    fits_header_set(header, "TTYPE1", "'COMPRESSED_DATA'");
    fits_header_set(header, "TFORM1", "'1PB'");
    fits_header_set(header, "ZIMAGE", "T");
    return header;
}

void fits_write_empty_primary(Stream *output)
{
    g_autoptr(GPtrArray) header = fits_header_new();
    fits_header_set(header, "SIMPLE", "T");
    fits_header_set(header, "BITPIX", "8");
    fits_header_set(header, "NAXIS", "0");
    fits_header_set(header, "EXTEND", "T");
    fits_header_write(header, output, 0);
}
