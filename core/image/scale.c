#include "image/scale.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "numeric/quantile.h"

/* These are enough to tell the scale. */
#define PIECE_SIDE 32
#define PROBES 4096
/* The share of the probes beyond each end of the usual values. */
#define OUTLIERS 0.005

/* An ordinary picture reaches above the first, as 13 bits stored in 16 do not. Noise and ringing
 * may take it past 1, up to the second. */
#define DARKEST_WHITE 0.125f
#define BRIGHTEST_WHITE 2
/* A picture uses much of a range if its usual values span this share of it. */
#define WIDE_SHARE 0.25f
/* Times the usual values. Anything brighter is a stray number. */
#define BRIGHTEST_HIGHLIGHT 1024
/* Squares of differences, times small weights, stay normal floats between this and its inverse. */
#define LARGEST_PLAIN 1e6
/* Smaller values have lost digits to underflow, and the inverse of a unit must be a float. */
#define LEAST_UNIT 1e-33f

typedef struct {
    float low, high;
} ValueEnds;

typedef struct {
    ValueEnds usual, all;
    bool eight_bits; /* levels of 0 to 255, which have their white however dark they are */
} ValueExtent;

static float size_of(ValueEnds ends)
{
    return float_max(-ends.low, ends.high);
}

static bool is_level(float value)
{
    const float level = value * 255;
    return (level == 0 || level > 0.5f) && value <= 1 && fabsf(level - rintf(level)) < 1e-3f;
}

/* Widens extent->all by every `step`th pixel. Lists values in `probes`, unless that is NULL. */
static size_t probe(const Samples *samples, size_t step, float *probes, ValueExtent *extent)
{
    size_t count = 0, seen = 0;
    for (const RefitBuffer *piece = samples->piece; piece < samples->piece + samples->count;
         piece++)
        for (size_t i = 0; i < rect_area(piece->rect); i += step) {
            const float *pixel = piece->pixels + i * buffer_depth(piece);
            if (pixel_confidence(pixel, piece->channels, piece->alpha) == 0)
                continue;
            for (int c = 0; c < piece->channels; c++) {
                extent->all.low = float_min(extent->all.low, pixel[c]);
                extent->all.high = float_max(extent->all.high, pixel[c]);
            }
            if (probes && count < PROBES) {
                probes[count] = pixel[seen++ % piece->channels];
                extent->eight_bits &= is_level(probes[count++]);
            }
        }
    return count;
}

static bool has_ordinary_size(const ValueExtent *extent)
{
    const float usual = size_of(extent->usual), all = size_of(extent->all);
    return (usual > DARKEST_WHITE && usual <= BRIGHTEST_WHITE) ||
           (all > DARKEST_WHITE && all <= 1) || all == 0;
}

/* Dead pixels do not count, but highlights do. */
static bool is_narrow(const ValueExtent *extent)
{
    return extent->all.high - extent->usual.low < DARKEST_WHITE;
}

/* All 0 without a sample. */
static ValueExtent extent_of(const Samples *samples)
{
    size_t area = 0;
    for (int i = 0; i < samples->count; i++)
        area += rect_area(samples->piece[i].rect);
    float probes[PROBES];
    ValueExtent extent = {.all = {INFINITY, -INFINITY}, .eight_bits = true};
    /* Odd, so that the probes do not line up in columns. */
    size_t count = probe(samples, (area / PROBES + 1) | 1, probes, &extent);
    if (count == 0)
        count = probe(samples, 1, probes, &extent);
    if (count == 0)
        return (ValueExtent){};
    extent.usual =
        (ValueEnds){quantile(probes, count, OUTLIERS), quantile(probes, count, 1 - OUTLIERS)};
    /* White may show in a few pixels only. */
    if (!has_ordinary_size(&extent) || is_narrow(&extent))
        probe(samples, 1, nullptr, &extent);
    return extent;
}

static bool is_wide(const ValueExtent *extent, float range)
{
    return extent->usual.high - extent->usual.low >= WIDE_SHARE * range;
}

/* A dark picture may show its white in a few highlights. Above 1 such pictures are mostly light
 * without a limit, or heights with a spike. */
static bool has_white(const ValueExtent *extent)
{
    const float usual = size_of(extent->usual), all = size_of(extent->all);
    const bool highlights = all > 2 * extent->usual.low && all < BRIGHTEST_HIGHLIGHT * usual;
    return is_wide(extent, all) || (highlights && (all < 1 || usual > LARGEST_PLAIN));
}

static float unit_of(const ValueExtent *extent)
{
    if (has_ordinary_size(extent) ||
        (extent->eight_bits && size_of(extent->all) <= 1 && extent->usual.high > 0))
        return 1;
    const float usual = size_of(extent->usual), all = size_of(extent->all);
    const float unit = has_white(extent) ? all : ldexpf(1, ilogbf(usual > 0 ? usual : all) - 2);
    return float_max(unit, LEAST_UNIT);
}

float scale_unit_of(const Samples *samples)
{
    const ValueExtent extent = extent_of(samples);
    return unit_of(&extent);
}

/* Over all values, or over the usual ones if a few lie far out. */
static ValueScale stretched(const ValueExtent *extent)
{
    const ValueEnds ends =
        is_wide(extent, extent->all.high - extent->all.low) ? extent->all : extent->usual;
    return (ValueScale){ends.low, ends.high - ends.low};
}

RefitStatus scale_measure(Job *job, const RefitSource *image, ValueScale *scale)
{
    Samples samples;
    const RefitStatus status = samples_read(job, image, PIECE_SIDE, SAMPLES_MAX, &samples);
    if (status == REFIT_OK) {
        const ValueExtent extent = extent_of(&samples);
        *scale = (ValueScale){0, unit_of(&extent)};
        const bool narrow =
            scale->span == 1 ? !extent.eight_bits && is_narrow(&extent) : !has_white(&extent);
        const ValueScale tight = stretched(&extent);
        if (narrow && tight.span >= LEAST_UNIT)
            *scale = tight;
    }
    memory_free(samples.memory);
    return status;
}

float scale_unit_near(double size)
{
    if (size == 0 || (size >= 1 / LARGEST_PLAIN && size <= LARGEST_PLAIN))
        return 1;
    return (float)ldexp(1, ilogb(double_clamp(size, LEAST_UNIT, LARGEST_SAMPLE)));
}

/* A division, so that white comes to exactly 1. */
static inline float scaled_in(ValueScale scale, float value)
{
    return fabsf(value) <= LARGEST_SAMPLE ? (value - scale.low) / scale.span : NAN;
}

void scale_in(ValueScale scale, const RefitBuffer *pixels)
{
    const RefitRect rect = pixels->rect;
    for (int y = rect.y; y < rect.y + rect.height && !scale_is_ordinary(scale); y++) {
        float *pixel = buffer_at(pixels, rect.x, y);
        for (int x = 0; x < rect.width; x++, pixel += buffer_depth(pixels))
            for (int c = 0; c < pixels->channels; c++)
                pixel[c] = scaled_in(scale, pixel[c]);
    }
}

void scale_samples_in(ValueScale scale, const Samples *samples)
{
    for (int i = 0; i < samples->count; i++)
        scale_in(scale, &samples->piece[i]);
}

static bool read_scaled(void *user, const RefitBuffer *piece)
{
    const ScaledImage *scaled = user;
    if (!scaled->image->read(scaled->image->user, piece))
        return false;
    scale_in(scaled->scale, piece);
    return true;
}

RefitSource scale_source(const ScaledImage *scaled)
{
    RefitSource source = *scaled->image;
    source.read = read_scaled;
    source.user = (void *)scaled;
    return source;
}

static void scale_out(float unit, const RefitBuffer *input, const RefitBuffer *output)
{
    const RefitRect rect = output->rect;
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        const float *before = buffer_at(input, rect.x, y);
        float *after = buffer_at(output, rect.x, y);
        for (int x = 0; x < rect.width;
             x++, before += buffer_depth(input), after += buffer_depth(input))
            for (int c = 0; c < output->channels; c++) {
                const float seen = scaled_in((ValueScale){0, unit}, before[c]);
                after[c] = isnan(seen) || after[c] == seen ? before[c] : after[c] * unit;
            }
    }
}

RefitStatus scale_filter(Job *job, float unit, int margin, ScaledFilter *filter,
                         const void *context, const RefitBuffer *input, const RefitBuffer *output)
{
    if (unit == 1)
        return filter(job, context, input, output);
    RefitBuffer copy;
    TRY(buffer_new(job, rect_intersect(rect_grow(output->rect, margin), input->rect),
                   input->channels, input->alpha, &copy));
    buffer_copy(input, &copy);
    scale_in((ValueScale){0, unit}, &copy);
    const RefitStatus status = filter(job, context, &copy, output);
    if (status == REFIT_OK)
        scale_out(unit, input, output);
    memory_free(copy.pixels);
    return status;
}
