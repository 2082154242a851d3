#include "printing.h"

RefitFrequency frequency_at(double period, double degrees)
{
    const double angle = FREQUENCY_TURN * degrees / 360;
    return (RefitFrequency){cos(angle) / period, sin(angle) / period};
}

RefitBuffer plain_picture(RefitRect rect, int channels, bool alpha)
{
    const RefitBuffer image = image_new(rect, channels, alpha);
    FOR_PIXELS (rect) {
        const double u = (double)(x - rect.x) / rect.width, v = (double)(y - rect.y) / rect.height;
        const double discs =
            0.3 * (hypot(u - 0.35, v - 0.4) < 0.23) - 0.15 * (hypot(u - 0.7, v - 0.7) < 0.13);
        for (int c = 0; c < channels; c++)
            buffer_at(&image, x, y)[c] = 0.3 + 0.2 * (c % 2 ? u : v) + 0.03 * c + discs;
    }
    return image;
}

/* The share of a cell that lies nearer to the dot's middle than this point. */
static double threshold_at(Press press, RefitFrequency f, double x, double y)
{
    const double u = x * f.x + y * f.y, v = y * f.x - x * f.y;
    const double along = fabs(u - floor(u) - 0.5), far = along + fabs(v - floor(v) - 0.5);
    return press.lines ? 2 * along : far < 0.5 ? 2 * far * far : 1 - 2 * (1 - far) * (1 - far);
}

void print_part(const RefitBuffer *image, RefitRect part, Press press)
{
    /* The scanner sees so many points of a pixel, on a golden lattice under a tent. */
    enum {
        POINTS = 34
    };
    double offsets[POINTS][2];
    for (int i = 0; i < 2 * POINTS; i++) {
        const double share = ((i % 2 ? i / 2 * 21 % POINTS : i / 2) + 0.5) / POINTS;
        offsets[i / 2][i % 2] = 1.3 * (share < 0.5 ? sqrt(2 * share) - 1 : 1 - sqrt(2 - 2 * share));
    }
    for (int c = 0; c < image->channels; c++) {
        const RefitFrequency f = frequency_at(press.period, press.degrees + 30 * c);
        FOR_PIXELS (part) {
            const double u = x + press.bend * sin(y / 70.0), v = y + press.bend * sin(x / 90.0);
            float *value = buffer_at(image, x, y) + c;
            double light = 0;
            /* A soft rim keeps the few points from making a pattern of their own. */
            for (int i = 0; i < POINTS; i++) {
                const double rim = 0.5 + 6 * (*value - threshold_at(press, f, u + offsets[i][0],
                                                                    v + offsets[i][1]));
                light += rim < 0 ? 0 : rim > 1 ? 1 : rim;
            }
            *value = light / POINTS;
        }
    }
}

void add_wave_to(const RefitBuffer *image, RefitFrequency frequency, double amplitude, double drift)
{
    FOR_PIXELS (image->rect) {
        const double phase =
            FREQUENCY_TURN * (frequency.x * x + frequency.y * y) + 0.7 + 2 * drift * sin(y / 80.0);
        for (int c = 0; c < image->channels; c++)
            buffer_at(image, x, y)[c] += amplitude * (1 + drift * sin(x / 60.0)) * cos(phase);
    }
}

void write_text(const RefitBuffer *image, int pitch)
{
    const RefitRect all = image->rect;
    Random random = {7};
    FOR_PIXELS (all)
        for (int c = 0; c < image->channels; c++)
            buffer_at(image, x, y)[c] = 0.95f;
    for (int top = all.y + 2; top < all.y + all.height; top += pitch)
        for (int left = all.x; left < all.x + all.width; left += random_int(&random, 3, 8)) {
            const RefitRect stem = {left, top, random_int(&random, 1, 2), pitch * 3 / 5};
            const RefitRect bar = {left, top + random_int(&random, 0, 2) * pitch / 4, 5, 1};
            const RefitRect stroke = rect_intersect(random_int(&random, 0, 2) ? stem : bar, all);
            FOR_PIXELS (stroke)
                for (int c = 0; c < image->channels; c++)
                    buffer_at(image, x, y)[c] = 0.1f;
        }
}

void pattern_add(RefitPattern *pattern, RefitPeakKind kind, RefitFrequency frequency)
{
    pattern->peaks[pattern->count++] = (RefitPeak){.kind = kind, .frequency = {frequency}};
}

RefitPattern pattern_of_press(Press press, int channels)
{
    RefitPattern pattern;
    refit_pattern_init(&pattern, sizeof pattern);
    pattern.channels = channels;
    for (int c = 0; c < channels && press.period > 0; c++) {
        pattern_add(&pattern, REFIT_PEAK_SCREEN,
                    frequency_at(press.period, press.degrees + 30 * c));
        pattern.peaks[c].amplitude[c] = 0.3f;
        if (!press.lines)
            pattern.peaks[c].frequency[1] = frequency_at(press.period, press.degrees + 30 * c + 90);
    }
    return pattern;
}

RefitPattern measured_pattern(const RefitBuffer *image)
{
    RefitPattern pattern;
    refit_pattern_init(&pattern, sizeof pattern);
    const RefitSource source = refit_buffer_source(image);
    assert_int_equal(refit_pattern_measure(&pattern, NULL, &source, NULL), REFIT_OK);
    return pattern;
}

Descreening descreening_of(const RefitPattern *pattern)
{
    Descreening descreening = {.pattern = pattern};
    refit_descreen_options_init(&descreening.options, sizeof descreening.options);
    return descreening;
}

static RefitStatus apply_descreening(const void *options, const RefitBuffer *image,
                                     const RefitBuffer *input, const RefitBuffer *output,
                                     RefitRun *run)
{
    (void)image;
    const Descreening *descreening = options;
    return refit_descreen(&descreening->options, descreening->pattern, input, output, run);
}

Filter descreen_filter(const Descreening *descreening)
{
    return (Filter){apply_descreening, descreening,
                    refit_descreen_margin(&descreening->options, descreening->pattern)};
}

RefitBuffer descreened(const RefitBuffer *image, const RefitPattern *pattern)
{
    const Descreening descreening = descreening_of(pattern);
    const Filter filter = descreen_filter(&descreening);
    return filter_image(&filter, image);
}
