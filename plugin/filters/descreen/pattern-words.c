#include "filters/descreen/pattern-words.h"

#include <math.h>

#include "filters/descreen/peak-edits.h"
#include "i18n.h"

/* A list names at most so many different numbers. */
enum {
    LISTED = 4
};

/* Rulings within this share of each other are those of one print. */
static const double ALIKE = 0.02;

typedef struct {
    int count;
    double values[REFIT_MAX_PEAKS];
} WordList;

static void note(WordList *list, double value, double slack)
{
    for (int i = 0; i < list->count; i++)
        if (fabs(list->values[i] - value) <= slack)
            return;
    list->values[list->count++] = value;
}

/* With slashes, as a comma may be the decimal sign. */
static char *joined(const WordList *list, int decimals, const char *unit)
{
    GString *text = g_string_new("");
    for (int i = 0; i < MIN(list->count, LISTED); i++)
        g_string_append_printf(text, "%s%.*f%s", i ? " / " : "", decimals, list->values[i], unit);
    return g_string_free(g_string_append(text, list->count > LISTED ? " / …" : ""), FALSE);
}

/* NULL if there is no peak of this kind. */
static char *kind_words(const RefitPattern *pattern, RefitPeakKind kind, double resolution)
{
    WordList rulings = {0}, angles = {0};
    for (const RefitPeak *peak = pattern->peaks; peak < pattern->peaks + pattern->count; peak++) {
        if (peak->kind != kind)
            continue;
        const RefitFrequency f = peak->frequency[0];
        const double ruling = resolution > 0 ? resolution * hypot(f.x, f.y) : 1 / hypot(f.x, f.y);
        note(&rulings, ruling, ALIKE * ruling);
        /* Of the rows of dots, anticlockwise from the horizontal. */
        const double degrees = rint(atan2(f.x, f.y) * 180 / G_PI) + 360;
        note(&angles, fmod(degrees, 180.0 / peak_frequencies(peak)), 0);
    }
    if (rulings.count == 0)
        return NULL;
    g_autofree char *size = joined(&rulings, resolution > 0 && rulings.values[0] >= 10 ? 0 : 1, "");
    g_autofree char *slant = joined(&angles, 0, "°");
    if (kind == REFIT_PEAK_SCREEN && resolution > 0)
        return g_strdup_printf(_("Printed screen: %s lines per inch, at %s."), size, slant);
    if (kind == REFIT_PEAK_SCREEN)
        return g_strdup_printf(_("Printed screen: every %s pixels, at %s."), size, slant);
    if (resolution > 0)
        return g_strdup_printf(_("Stripes: %s lines per inch, at %s."), size, slant);
    return g_strdup_printf(_("Stripes: every %s pixels, at %s."), size, slant);
}

char *pattern_words(const RefitPattern *pattern, double resolution)
{
    g_autofree char *screens = kind_words(pattern, REFIT_PEAK_SCREEN, resolution);
    g_autofree char *waves = kind_words(pattern, REFIT_PEAK_WAVE, resolution);
    return screens ? g_strjoin(" ", screens, waves, NULL) : g_steal_pointer(&waves);
}
