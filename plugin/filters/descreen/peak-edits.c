#include "filters/descreen/peak-edits.h"

#include <math.h>

#include "base/text.h"
#include "i18n.h"

/* In cycles a pixel: two steps of the spectrum, which is the width of a peak. */
static const double PEAK_WIDTH = 2.0 / REFIT_SPECTRUM_SIDE;

static const char *const VERBS[] = {"add:", "spare:"};

static char *read_edit(const char *word, PeakEdit *edit)
{
    TextScanner scanner = text_scanner(word);
    RefitFrequency *f = &edit->frequency;
    edit->spare = text_take(&scanner, VERBS[true]);
    if (!(edit->spare || text_take(&scanner, VERBS[false])) ||
        !text_take_decimal(&scanner, &f->x) || !text_take(&scanner, ",") ||
        !text_take_decimal(&scanner, &f->y) || !text_at_end(&scanner))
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
    TextScanner scanner = text_scanner(text);
    char *fault = NULL;
    edits->count = 0;
    for (text_take_space(&scanner); !text_at_end(&scanner) && !fault; text_take_space(&scanner)) {
        const char *start = scanner.at;
        text_take_word(&scanner);
        g_autofree char *word = g_utf8_make_valid(start, scanner.at - start);
        fault =
            edits->count < PEAK_MAX_EDITS
                ? read_edit(word, &edits->edits[edits->count++])
                : g_strdup_printf(_("At most %d peaks can be added or spared."), PEAK_MAX_EDITS);
    }
    if (fault)
        edits->count = 0;
    return fault;
}

char *peak_edits_to_text(const PeakEdits *edits)
{
    const size_t size = TEXT_NUMBER_SIZE * 2 * edits->count + 1;
    TextWriter writer = text_writer(g_malloc(size), size);
    for (int i = 0; i < edits->count; i++) {
        const PeakEdit *edit = &edits->edits[i];
        text_write(&writer, i ? " " : "");
        text_write(&writer, VERBS[edit->spare]);
        text_write_decimal(&writer, edit->frequency.x + 0.0, 15);
        text_write_char(&writer, ',');
        text_write_decimal(&writer, edit->frequency.y + 0.0, 15);
    }
    return writer.text;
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
