#include "filters/descreen/peak-handles.h"

#include <math.h>

#include "i18n.h"

enum {
    SIDE = REFIT_SPECTRUM_SIDE,
    /* The chart ends at 0.5 cycles a pixel on both sides, so that frequency 0 is its middle. */
    CHART_SIDE = SIDE + 1,
    /* A click finds a peak so many steps of the spectrum away. */
    SNAP = 3
};

/* The chart's black lies at this share of the frequencies, and its white at most so many powers of
 * ten above that. */
static const double CHART_DARK_SHARE = 0.1;
static const double CHART_DECADES = 6;

PeakEdits peak_edits_of(const Settings *settings)
{
    PeakEdits edits;
    g_free(peak_edits_read(settings_get_text(settings, peak_handles.parameter), &edits));
    return edits;
}

static void set_edits(Settings *settings, const PeakEdits *edits)
{
    g_autofree char *text = peak_edits_to_text(edits);
    settings_set_text(settings, peak_handles.parameter, text);
}

/* The logarithm of the power, at a pixel of the chart. */
static double level_at(const PatternFindings *pattern, int x, int y)
{
    return log10(pattern->spectrum[(y + SIDE) % SIDE * SIDE + (x + SIDE) % SIDE] + 1e-37);
}

static HandleChart chart(const Findings *findings)
{
    enum {
        STEPS_IN_A_DECADE = 8,
        LOWEST_DECADE = -37,
        STEPS = 76 * STEPS_IN_A_DECADE
    };
    const HandleChart chart = {CHART_SIDE, CHART_SIDE, g_new0(guint8, CHART_SIDE * CHART_SIDE)};
    if (!findings)
        return chart;
    int counts[STEPS] = {0}, dark = 0, bright = STEPS - 1;
    for (int at = 0; at < SIDE * SIDE; at++) {
        const double decades = level_at(findings->data, at % SIDE, at / SIDE) - LOWEST_DECADE;
        counts[CLAMP((int)(decades * STEPS_IN_A_DECADE), 0, STEPS - 1)]++;
    }
    for (int below = counts[0]; below < CHART_DARK_SHARE * SIDE * SIDE;)
        below += counts[++dark];
    while (counts[bright] == 0)
        bright--;
    const double black = LOWEST_DECADE + (double)dark / STEPS_IN_A_DECADE;
    const double span = CLAMP((double)(bright - dark) / STEPS_IN_A_DECADE, 2, CHART_DECADES);
    for (int at = 0; at < CHART_SIDE * CHART_SIDE; at++) {
        const double share =
            (level_at(findings->data, at % CHART_SIDE, at / CHART_SIDE) - black) / span;
        chart.levels[at] = (guint8)lrint(255 * CLAMP(share, 0, 1));
    }
    return chart;
}

/* Also those that are spared. */
static RefitPattern shown_peaks(const Settings *settings, const Findings *findings)
{
    RefitPattern none;
    refit_pattern_init(&none, sizeof none);
    const PeakEdits edits = peak_edits_of(settings);
    return peaks_chosen(findings ? &((const PatternFindings *)findings->data)->found : &none,
                        &edits, settings_get_double(settings, "sensitivity"), false);
}

/* The spectrum shows each frequency twice, on opposite sides of the middle. */
static void list(const Settings *settings, const Findings *findings, GArray *handles)
{
    const RefitPattern shown = shown_peaks(settings, findings);
    const PeakEdits edits = peak_edits_of(settings);
    for (const RefitPeak *peak = shown.peaks; peak < shown.peaks + shown.count; peak++)
        for (int i = 0; i < 2 * peak_frequencies(peak); i++) {
            const double scale = i % 2 ? -SIDE : SIDE;
            const HandlePoint at = {CHART_SIDE / 2.0 + scale * peak->frequency[i / 2].x,
                                    CHART_SIDE / 2.0 + scale * peak->frequency[i / 2].y};
            const Handle handle = {at, at, peak_is_spared(peak, &edits)};
            g_array_append_val(handles, handle);
        }
}

/* From a step of the spectrum to a frequency with few digits. The peak lies at the top of the
 * parabola through three levels. */
static double between_steps(int step, double before, double own, double after)
{
    const double bend = 2 * own - before - after;
    const double offset = bend > 0 ? CLAMP((after - before) / (2 * bend), -0.5, 0.5) : 0;
    return rint(1e5 * remainder((step + offset) / SIDE - 0.5, 1)) / 1e5;
}

static RefitFrequency summit_near(const PatternFindings *pattern, HandlePoint at)
{
    const int column = (int)at.x, row = (int)at.y;
    int x = column, y = row;
    for (int v = row - SNAP; v <= row + SNAP; v++)
        for (int u = column - SNAP; u <= column + SNAP; u++)
            if (level_at(pattern, u, v) > level_at(pattern, x, y)) {
                x = u;
                y = v;
            }
    const double own = level_at(pattern, x, y);
    return (RefitFrequency){
        between_steps(x, level_at(pattern, x - 1, y), own, level_at(pattern, x + 1, y)),
        between_steps(y, level_at(pattern, x, y - 1), own, level_at(pattern, x, y + 1))};
}

static int nearest_handle(const Settings *settings, const Findings *findings, HandlePoint to)
{
    g_autoptr(GArray) handles = g_array_new(FALSE, FALSE, sizeof(Handle));
    list(settings, findings, handles);
    int nearest = -1;
    double least = INFINITY;
    for (guint i = 0; i < handles->len; i++) {
        const HandlePoint at = g_array_index(handles, Handle, i).at;
        if (hypot(at.x - to.x, at.y - to.y) < least) {
            least = hypot(at.x - to.x, at.y - to.y);
            nearest = (int)i;
        }
    }
    return nearest;
}

/* Takes away the edits of this kind that concern the peak. False if there are none. */
static bool undo_edits(PeakEdits *edits, const RefitPeak *peak, bool spare)
{
    const int count = edits->count;
    edits->count = 0;
    for (int i = 0; i < count; i++)
        if (edits->edits[i].spare != spare || !peak_lies_at(peak, edits->edits[i].frequency))
            edits->edits[edits->count++] = edits->edits[i];
    return edits->count < count;
}

static int add(Settings *settings, const Findings *findings, HandlePoint at)
{
    PeakEdits edits = peak_edits_of(settings);
    const RefitPattern shown = shown_peaks(settings, findings);
    if (!findings || !(at.x >= 0 && at.x < CHART_SIDE && at.y >= 0 && at.y < CHART_SIDE) ||
        edits.count == PEAK_MAX_EDITS || shown.count == REFIT_MAX_PEAKS)
        return -1;
    const RefitFrequency frequency = summit_near(findings->data, at);
    if (hypot(frequency.x, frequency.y) * REFIT_MAX_PERIOD <= 1)
        return -1;
    for (int i = 0; i < shown.count; i++)
        if (peak_lies_at(&shown.peaks[i], frequency))
            return -1;
    undo_edits(&edits, &(RefitPeak){.frequency = {frequency}}, true);
    edits.edits[edits.count++] = (PeakEdit){frequency, false};
    set_edits(settings, &edits);
    return nearest_handle(settings, findings, at);
}

static void toggle(Settings *settings, const Findings *findings, int index)
{
    const RefitPattern shown = shown_peaks(settings, findings);
    const RefitPeak *peak = shown.peaks;
    for (; peak < shown.peaks + shown.count && index >= 2 * peak_frequencies(peak); peak++)
        index -= 2 * peak_frequencies(peak);
    if (index < 0 || peak == shown.peaks + shown.count)
        return;
    PeakEdits edits = peak_edits_of(settings);
    if (!undo_edits(&edits, peak, true) && !undo_edits(&edits, peak, false) &&
        edits.count < PEAK_MAX_EDITS) {
        /* Rounded away from 0, so that the period stays within bounds. */
        const RefitFrequency f = peak->frequency[0];
        const RefitFrequency brief = {copysign(ceil(1e4 * fabs(f.x) - 1e-3), f.x) / 1e4,
                                      copysign(ceil(1e4 * fabs(f.y) - 1e-3), f.y) / 1e4};
        edits.edits[edits.count++] = (PeakEdit){brief, true};
    }
    set_edits(settings, &edits);
}

const Handles peak_handles = {
    .parameter = "peaks",
    .hint = N_("Click a marked peak to spare it, or another bright spot to remove it too"),
    .view = N_("Spectrum"),
    .chart = chart,
    .list = list,
    .add = add,
    .remove = toggle,
};
