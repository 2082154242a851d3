#include "filters/descreen/pattern-text.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    PATTERN_VERSION = 1,
    HEAD_FIELDS = 4,
    PEAK_FIELDS = 6 + REFIT_MAX_CHANNELS
};

/* Shows that nothing was cut off. */
static const char LAST_PART[] = "end";

/* With the digits that give a double back, or a float if it is one. */
static void append_part(GString *text, const double *fields, int count)
{
    for (int i = 0; i < count; i++) {
        char number[G_ASCII_DTOSTR_BUF_SIZE];
        const bool precise = count == PEAK_FIELDS && i >= 2 && i < 6;
        g_string_append(
            text, g_ascii_formatd(number, sizeof number, precise ? "%.17g" : "%.9g", fields[i]));
        g_string_append(text, i + 1 < count ? " " : "; ");
    }
}

char *pattern_to_text(const RefitPattern *pattern)
{
    GString *text = g_string_new("");
    append_part(
        text, (double[]){PATTERN_VERSION, pattern->channels, pattern->darkest, pattern->brightest},
        HEAD_FIELDS);
    for (int i = 0; i < pattern->count; i++) {
        const RefitPeak *peak = &pattern->peaks[i];
        const RefitFrequency *f = peak->frequency;
        const float *a = peak->amplitude;
        append_part(text,
                    (double[]){peak->kind, peak->doubt, f[0].x, f[0].y, f[1].x, f[1].y, a[0], a[1],
                               a[2], a[3]},
                    PEAK_FIELDS);
    }
    return g_string_free(g_string_append(text, LAST_PART), FALSE);
}

static const char *after_spaces(const char *at)
{
    while (g_ascii_isspace(*at))
        at++;
    return at;
}

/* Moves *at past the semicolon that ends the part. */
static bool read_part(const char **at, double *fields, int count)
{
    for (int i = 0; i < count; i++) {
        char *end;
        fields[i] = g_ascii_strtod(*at, &end);
        if (end == *at || !(fabs(fields[i]) <= FLT_MAX) || !(g_ascii_isspace(*end) || *end == ';'))
            return false;
        *at = after_spaces(end);
    }
    if (**at != ';')
        return false;
    *at = after_spaces(*at + 1);
    return true;
}

static bool is_small_number(double value)
{
    return value >= 0 && value <= REFIT_MAX_CHANNELS && value == floor(value);
}

bool pattern_from_text(const char *text, RefitPattern *pattern)
{
    double v[PEAK_FIELDS];
    refit_pattern_init(pattern, sizeof *pattern);
    if (!read_part(&text, v, HEAD_FIELDS) || v[0] != PATTERN_VERSION || !is_small_number(v[1]))
        return false;
    pattern->channels = (int)v[1];
    pattern->darkest = v[2];
    pattern->brightest = v[3];
    while (!g_str_has_prefix(text, LAST_PART)) {
        if (pattern->count == REFIT_MAX_PEAKS || !read_part(&text, v, PEAK_FIELDS) ||
            !is_small_number(v[0]))
            return false;
        pattern->peaks[pattern->count++] = (RefitPeak){
            (RefitPeakKind)v[0], {{v[2], v[3]}, {v[4], v[5]}}, {v[6], v[7], v[8], v[9]}, v[1]};
    }
    RefitDescreenOptions options;
    refit_descreen_options_init(&options, sizeof options);
    return *after_spaces(text + strlen(LAST_PART)) == '\0' &&
           refit_descreen_margin(&options, pattern) >= 0;
}
