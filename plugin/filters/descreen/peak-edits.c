#include "filters/descreen/peak-edits.h"

#include <math.h>
#include <string.h>

#include "i18n.h"

/* In cycles a pixel: two steps of the spectrum, which is the width of a peak. */
static const double PEAK_WIDTH = 2.0 / REFIT_SPECTRUM_SIDE;

static const char *const VERBS[] = {"add:", "spare:"};

/* A decimal number that fills the text; strtod alone would also take "nan" and "0x1". */
static bool read_decimal(const char *text, double *value)
{
    char *end;
    *value = g_ascii_strtod(text, &end);
    return end != text && strspn(text, "0123456789+-.eE") == strlen(text) && *end == '\0';
}

static char *read_edit(const char *word, PeakEdit *edit)
{
    edit->spare = g_str_has_prefix(word, VERBS[1]);
    const char *verb = VERBS[edit->spare];
    g_auto(GStrv) numbers =
        g_strsplit(g_str_has_prefix(word, verb) ? word + strlen(verb) : "", ",", 0);
    RefitFrequency *f = &edit->frequency;
    if (g_strv_length(numbers) != 2 || !read_decimal(numbers[0], &f->x) ||
        !read_decimal(numbers[1], &f->y))
        return g_strdup_printf(
            _("“%s” is no peak. Write add:X,Y or spare:X,Y, in cycles per pixel, "
              "with spaces between the peaks."),
            word);
    if (fabs(f->x) > 0.5 || fabs(f->y) > 0.5)
        return g_strdup_printf(_("“%s” is finer than the pixels: X and Y go from -0.5 to 0.5."),
                               word);
    if (1 / sqrt(f->x * f->x + f->y * f->y) > REFIT_MAX_PERIOD)
        return g_strdup_printf(_("“%s” is too coarse: a period can be at most %d pixels."), word,
                               REFIT_MAX_PERIOD);
    return NULL;
}

char *peak_edits_read(const char *text, PeakEdits *edits)
{
    /* Pasted text may bring any kind of space, and a byte order mark. */
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    for (char *at = valid, *next; *at; at = next) {
        next = g_utf8_next_char(at);
        const gunichar c = g_utf8_get_char(at);
        if (c == 0xFEFF || c == '\v' || g_unichar_isspace(c))
            memset(at, ' ', next - at);
    }
    g_auto(GStrv) words = g_strsplit(valid, " ", 0);
    char *fault = NULL;
    edits->count = 0;
    for (char **word = words; *word && !fault; word++)
        if (**word && edits->count == PEAK_MAX_EDITS)
            fault = g_strdup_printf(_("At most %d peaks can be added or spared."), PEAK_MAX_EDITS);
        else if (**word)
            fault = read_edit(*word, &edits->edits[edits->count++]);
    if (fault)
        edits->count = 0;
    return fault;
}

char *peak_edits_to_text(const PeakEdits *edits)
{
    GString *text = g_string_new("");
    for (int i = 0; i < edits->count; i++) {
        const PeakEdit *edit = &edits->edits[i];
        char x[G_ASCII_DTOSTR_BUF_SIZE], y[G_ASCII_DTOSTR_BUF_SIZE];
        g_string_append_printf(text, "%s%s%s,%s", i ? " " : "", VERBS[edit->spare],
                               g_ascii_formatd(x, sizeof x, "%.15g", edit->frequency.x + 0.0),
                               g_ascii_formatd(y, sizeof y, "%.15g", edit->frequency.y + 0.0));
    }
    return g_string_free(text, FALSE);
}

int peak_frequencies(const RefitPeak *peak)
{
    return peak->frequency[1].x != 0 || peak->frequency[1].y != 0 ? 2 : 1;
}

bool peak_lies_at(const RefitPeak *peak, RefitFrequency frequency)
{
    for (int i = 0; i < peak_frequencies(peak); i++)
        for (int sign = -1; sign <= 1; sign += 2)
            if (hypot(remainder(peak->frequency[i].x + sign * frequency.x, 1),
                      remainder(peak->frequency[i].y + sign * frequency.y, 1)) < PEAK_WIDTH)
                return true;
    return false;
}

static bool is_edited(const RefitPeak *peak, const PeakEdits *edits, bool spare)
{
    for (int i = 0; i < edits->count; i++)
        if (edits->edits[i].spare == spare && peak_lies_at(peak, edits->edits[i].frequency))
            return true;
    return false;
}

bool peak_is_spared(const RefitPeak *peak, const PeakEdits *edits)
{
    return is_edited(peak, edits, true);
}

RefitPattern peaks_chosen(const RefitPattern *found, const PeakEdits *edits, double sensitivity,
                          bool sparing)
{
    RefitPattern chosen = *found;
    chosen.count = 0;
    for (int i = 0; i < found->count; i++)
        if (found->peaks[i].kind != REFIT_PEAK_BEAT &&
            (found->peaks[i].doubt <= sensitivity || is_edited(&found->peaks[i], edits, false)))
            chosen.peaks[chosen.count++] = found->peaks[i];
    for (int i = 0; i < edits->count && chosen.count < REFIT_MAX_PEAKS; i++) {
        bool known = edits->edits[i].spare;
        for (int j = 0; j < chosen.count; j++)
            known |= peak_lies_at(&chosen.peaks[j], edits->edits[i].frequency);
        if (!known)
            chosen.peaks[chosen.count++] = (RefitPeak){.frequency = {edits->edits[i].frequency}};
    }
    const int count = chosen.count;
    chosen.count = 0;
    for (int i = 0; i < count; i++) {
        chosen.peaks[i].doubt = 0;
        if (!sparing || !peak_is_spared(&chosen.peaks[i], edits))
            chosen.peaks[chosen.count++] = chosen.peaks[i];
    }
    bool printed = false;
    for (int i = 0; i < chosen.count && sparing; i++)
        printed |= chosen.peaks[i].kind == REFIT_PEAK_SCREEN;
    for (int i = 0; i < found->count && printed && chosen.count < REFIT_MAX_PEAKS; i++)
        if (found->peaks[i].kind == REFIT_PEAK_BEAT)
            chosen.peaks[chosen.count++] = found->peaks[i];
    return chosen;
}
