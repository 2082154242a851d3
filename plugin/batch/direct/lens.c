#include "batch/direct/lens.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define FLOAT_LEVELS 0x1p24 /* the integers that a float tells apart */

static int band_of(const Lens *lens, int component)
{
    return component < lens->layout.colours ? lens->subject.band + component : lens->layout.alpha;
}

/* A colour is missing only if all its bands say so: pure red is no hole among zeros. */
static bool is_nodata(const Lens *lens, const guint8 *pixel)
{
    for (int c = 0; c < lens->layout.colours; c++)
        if (!nodata_matches(&lens->subject.nodata,
                            sample_load(lens->layout.type, pixel, band_of(lens, c))))
            return false;
    return true;
}

void lens_show(const Lens *lens, const guint8 *pixel, float *shown)
{
    const Layout *layout = &lens->layout;
    const bool missing = lens->subject.nodata.count && is_nodata(lens, pixel);
    double alpha = 1;
    for (int c = lens->components - 1; c >= 0; c--) {
        double value =
            (sample_load(layout->type, pixel, band_of(lens, c)) - lens->black) / lens->span;
        if (c == layout->colours) {
            alpha = value;
        } else {
            value = layout->inverted ? 1 - value : value;
            value = layout->premultiplied && alpha > 0 ? value / alpha : value;
            const Curve *curve = lens->subject.colour.curves[c];
            value = missing ? NAN : curve ? curve_to_srgb(curve, value) : value;
        }
        shown[c] = (float)value;
    }
}

/* A result must not turn into a hole, so it takes the nearest value that is none. */
static void avoid_nodata(const Lens *lens, guint8 *pixel, double wanted)
{
    const SampleType type = lens->layout.type;
    const double value = sample_load(type, pixel, band_of(lens, 0));
    const double step = type.kind != SAMPLE_FLOAT ? 1
                        : type.bits == 16         ? MAX(fabs(value) * 0x1p-10, 0x1p-24)
                                                  : MAX(fabs(value) * FLT_EPSILON, FLT_MIN);
    static const int steps[] = {1, -1, 2, -2};
    for (size_t i = 0; i < G_N_ELEMENTS(steps) && is_nodata(lens, pixel); i++)
        sample_store(type, pixel, band_of(lens, 0),
                     value + steps[i] * (wanted < value ? -step : step));
}

/* A hole that a filter has moved here. */
static void store_hole(const Lens *lens, guint8 *pixel, int component)
{
    const Nodata *nodata = &lens->subject.nodata;
    if (nodata->count || lens->layout.type.kind == SAMPLE_FLOAT)
        sample_store(lens->layout.type, pixel, band_of(lens, component),
                     nodata->count ? nodata->values[0] : NAN);
}

void lens_take(const Lens *lens, const float *shown, guint8 *pixel)
{
    const Layout *layout = &lens->layout;
    float before[4] = {0};
    lens_show(lens, pixel, before);
    if (memcmp(before, shown, lens->components * sizeof *shown) == 0)
        return;
    const double alpha = layout->alpha ? shown[layout->colours] : 1;
    const bool all = layout->premultiplied && alpha != before[layout->colours];
    double first = NAN;
    for (int c = 0; c < lens->components; c++) {
        double value = shown[c];
        if (!isfinite(value) && isfinite(before[c]))
            store_hole(lens, pixel, c);
        if (!isfinite(value) || (shown[c] == before[c] && !all))
            continue;
        if (c < layout->colours) {
            const Curve *curve = lens->subject.colour.curves[c];
            value = curve ? curve_from_srgb(curve, value) : value;
            value = layout->premultiplied ? value * alpha : value;
            value = layout->inverted ? 1 - value : value;
        }
        value = lens->black + value * lens->span;
        sample_store(layout->type, pixel, band_of(lens, c), value);
        first = isnan(first) && c < layout->colours ? value : first;
    }
    if (!isnan(first) && lens->subject.nodata.count)
        avoid_nodata(lens, pixel, first);
}

/* Filters compute in floats. Counts or heights in a wide type use so little of its range that they
 * would all become one float, so these are shown by the range that they do use. */
static void fit_range(Lens *lens)
{
    const Layout *layout = &lens->layout;
    double low = INFINITY, high = -INFINITY;
    for (int y = 0; y < lens->subject.height && raster_goes_on(lens->subject.input); y++) {
        const guint8 *row = raster_row(lens->subject.input, lens->subject.top + y);
        for (size_t i = 0; i < (size_t)layout->width * layout->bands; i++) {
            const double value = sample_load(layout->type, row, i);
            const int component = (int)(i % layout->bands) - lens->subject.band;
            if (component >= 0 && component < layout->colours && isfinite(value) &&
                !nodata_matches(&lens->subject.nodata, value)) {
                low = MIN(low, value);
                high = MAX(high, value);
            }
        }
    }
    const double size = MAX(fabs(low), fabs(high)), range = high - low;
    if (!(range >= 0 && isfinite(range)))
        return;
    if (layout->type.kind != SAMPLE_FLOAT && range < lens->span / FLOAT_LEVELS * G_MAXUINT16) {
        /* As 16 bits would show them, where they fit those. */
        lens->black = low >= 0 && high <= G_MAXUINT16           ? 0
                      : low >= G_MININT16 && high <= G_MAXINT16 ? G_MININT16
                                                                : low;
        lens->span = MAX(range, G_MAXUINT16);
    } else if (layout->type.kind == SAMPLE_FLOAT && range > 0 &&
               (size > FLT_MAX || size < FLT_MIN || range < size / FLOAT_LEVELS * 4096)) {
        lens->black = low;
        lens->span = range;
    }
}

Lens lens_new(const ViewSubject *subject)
{
    Lens made = {0}, *lens = &made;
    const Layout *layout = &lens->layout;
    lens->subject = *subject;
    lens->layout = subject->input->layout;
    if (subject->band > 0) {
        lens->layout.colours = 1;
        lens->layout.alpha = 0;
        lens->layout.premultiplied = false;
    }
    const SampleType type = layout->type;
    lens->components = layout->colours + (layout->alpha > 0);
    lens->as_stored = layout->bands == lens->components && !layout->inverted &&
                      !layout->premultiplied && !subject->nodata.count &&
                      !subject->colour.curves[0] &&
                      (type.kind == SAMPLE_FLOAT
                           ? type.bits == 32
                           : type.kind == SAMPLE_UNSIGNED && (type.bits == 8 || type.bits == 16));
    lens->black = sample_black(type);
    lens->span = sample_white(type) - lens->black;
    if (type.bits > (type.kind == SAMPLE_FLOAT ? 32 : 16) && !layout->alpha)
        fit_range(lens);
    return made;
}
