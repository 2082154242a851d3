#include "filters/descreen/pattern-text.h"

#include <float.h>
#include <math.h>

#include "base/text.h"

enum {
    PATTERN_VERSION = 1,
    HEAD_FIELDS = 4,
    PEAK_FIELDS = 6 + REFIT_MAX_CHANNELS
};

/* Shows that nothing was cut off. */
static const char LAST_PART[] = "end";

/* With the digits that give a double back, or a float if it is one. */
static void write_part(TextWriter *writer, const double *fields, int count)
{
    for (int i = 0; i < count; i++) {
        const bool precise = count == PEAK_FIELDS && i >= 2 && i < 6;
        text_write_decimal(writer, fields[i], precise ? DBL_DECIMAL_DIG : FLT_DECIMAL_DIG);
        text_write(writer, i + 1 < count ? " " : "; ");
    }
}

char *pattern_to_text(const RefitPattern *pattern)
{
    const size_t size =
        TEXT_NUMBER_SIZE * (HEAD_FIELDS + PEAK_FIELDS * pattern->count) + sizeof LAST_PART;
    TextWriter writer = text_writer(g_malloc(size), size);
    write_part(&writer,
               (double[]){PATTERN_VERSION, pattern->channels, pattern->darkest, pattern->brightest},
               HEAD_FIELDS);
    for (int i = 0; i < pattern->count; i++) {
        const RefitPeak *peak = &pattern->peaks[i];
        const RefitFrequency *f = peak->frequency;
        const float *a = peak->amplitude;
        write_part(&writer,
                   (double[]){peak->kind, peak->doubt, f[0].x, f[0].y, f[1].x, f[1].y, a[0], a[1],
                              a[2], a[3]},
                   PEAK_FIELDS);
    }
    text_write(&writer, LAST_PART);
    return writer.text;
}

/* Takes the semicolon that ends the part too, and the space after it. */
static bool read_part(TextScanner *scanner, double *fields, int count)
{
    for (int i = 0; i < count; i++) {
        if (!text_take_hexadecimal(scanner, &fields[i]) && !text_take_decimal(scanner, &fields[i]))
            return false;
        const bool apart = text_take_space(scanner);
        if (fabs(fields[i]) > FLT_MAX || !(i + 1 < count ? apart : text_take(scanner, ";")))
            return false;
    }
    text_take_space(scanner);
    return true;
}

static bool is_small_number(double value)
{
    return value >= 0 && value <= REFIT_MAX_CHANNELS && value == floor(value);
}

bool pattern_from_text(const char *text, RefitPattern *pattern)
{
    TextScanner scanner = text_scanner(text);
    text_take_space(&scanner);
    double v[PEAK_FIELDS];
    refit_pattern_init(pattern, sizeof *pattern);
    if (!read_part(&scanner, v, HEAD_FIELDS) || v[0] != PATTERN_VERSION || !is_small_number(v[1]))
        return false;
    pattern->channels = (int)v[1];
    pattern->darkest = v[2];
    pattern->brightest = v[3];
    while (!text_take(&scanner, LAST_PART)) {
        if (pattern->count == REFIT_MAX_PEAKS || !read_part(&scanner, v, PEAK_FIELDS) ||
            !is_small_number(v[0]))
            return false;
        pattern->peaks[pattern->count++] = (RefitPeak){
            (RefitPeakKind)v[0], {{v[2], v[3]}, {v[4], v[5]}}, {v[6], v[7], v[8], v[9]}, v[1]};
    }
    RefitDescreenOptions options;
    refit_descreen_options_init(&options, sizeof options);
    text_take_space(&scanner);
    return text_at_end(&scanner) && refit_descreen_margin(&options, pattern) >= 0;
}
