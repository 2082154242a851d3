#include "batch/direct/lens.h"

#include <float.h>
#include <math.h>
#include <string.h>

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

static double alpha_of(const Lens *lens, const guint8 *pixel)
{
    const Layout *layout = &lens->layout;
    return layout->alpha ? (sample_load(layout->type, pixel, layout->alpha) - lens->nominal.black) /
                               lens->nominal.span
                         : 1;
}

/* Multiplies a colour's distance from the sample that premultiplying by 0 gives. */
static double multiplied(const Lens *lens, double sample, double factor)
{
    if (!lens->layout.premultiplied || factor == 1)
        return sample;
    const double clear = lens->nominal.black + lens->layout.inverted * lens->nominal.span;
    return clear + (sample - clear) * factor;
}

/* In the samples' unit, and not premultiplied. */
static double straight(const Lens *lens, const guint8 *pixel, int component, double alpha)
{
    const double sample = sample_load(lens->layout.type, pixel, band_of(lens, component));
    return lens->layout.premultiplied && alpha > 0 ? multiplied(lens, sample, 1 / alpha) : sample;
}

void lens_show(const Lens *lens, const guint8 *pixel, float *shown)
{
    const Layout *layout = &lens->layout;
    const SampleScale scale = lens->subject.scale;
    const bool missing = lens->subject.nodata.count && is_nodata(lens, pixel);
    const double alpha = alpha_of(lens, pixel);
    if (layout->alpha)
        shown[layout->colours] = (float)alpha;
    for (int c = 0; c < layout->colours; c++) {
        const double sample = straight(lens, pixel, c, alpha);
        double value = (sample - scale.black) / scale.span;
        value = layout->inverted ? 1 - value : value;
        const Curve *curve = lens->subject.colour.curves[c];
        value = missing ? NAN : curve ? curve_to_srgb(curve, value) : value;
        /* An infinity would count as missing. */
        shown[c] = (float)(isfinite(sample) ? CLAMP(value, -scale.limit, scale.limit) : value);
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

bool lens_take(const Lens *lens, const float *shown, guint8 *pixel)
{
    const Layout *layout = &lens->layout;
    float before[4] = {0};
    lens_show(lens, pixel, before);
    if (memcmp(before, shown, lens->components * sizeof *shown) == 0)
        return false;
    const double alpha = layout->alpha ? shown[layout->colours] : 1;
    const bool all = layout->premultiplied && alpha != before[layout->colours];
    double first = NAN;
    for (int c = 0; c < lens->components; c++) {
        double value = shown[c];
        if (!isfinite(value) && isfinite(before[c]))
            store_hole(lens, pixel, c);
        if (!isfinite(value) || (shown[c] == before[c] && !all))
            continue;
        const SampleScale scale = c < layout->colours ? lens->subject.scale : lens->nominal;
        if (c < layout->colours) {
            const Curve *curve = lens->subject.colour.curves[c];
            value = curve ? curve_from_srgb(curve, value) : value;
            value = layout->inverted ? 1 - value : value;
        }
        value = CLAMP(scale.black + value * scale.span, -DBL_MAX, DBL_MAX);
        value = c < layout->colours ? multiplied(lens, value, alpha) : value;
        sample_store(layout->type, pixel, band_of(lens, c), value);
        first = isnan(first) && c < layout->colours ? value : first;
    }
    if (!isnan(first) && lens->subject.nodata.count)
        avoid_nodata(lens, pixel, first);
    return true;
}

Census *lens_census(const ViewSubject *subject)
{
    const Lens lens = lens_new(subject);
    const size_t size = layout_pixel_size(&lens.layout);
    Census *census = census_new();
    for (int y = 0; y < subject->height && raster_goes_on(subject->input); y++) {
        const guint8 *pixel = raster_row(subject->input, subject->top + y);
        for (int x = 0; x < lens.layout.width; x++, pixel += size) {
            const double alpha = alpha_of(&lens, pixel);
            if (!(alpha > 0) || (subject->nodata.count && is_nodata(&lens, pixel)))
                continue;
            for (int c = 0; c < lens.layout.colours; c++)
                census_add(census, straight(&lens, pixel, c, alpha));
        }
    }
    return census;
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
    lens->nominal = scaling_nominal(type);
    if (subject->scale.span == 0)
        lens->subject.scale = lens->nominal;
    lens->as_stored = layout->bands == lens->components &&
                      scaling_equal(lens->subject.scale, lens->nominal) && !layout->inverted &&
                      !layout->premultiplied && !subject->nodata.count &&
                      !subject->colour.curves[0] &&
                      (type.kind == SAMPLE_FLOAT
                           ? type.bits == 32
                           : type.kind == SAMPLE_UNSIGNED && (type.bits == 8 || type.bits == 16));
    return made;
}
