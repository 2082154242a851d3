/* Resampling in float. Neighbouring pixels read from unrelated places, so the lanes here are the
 * channels or the samples of one pixel, straight from the caller's rows. */
#include "resample/weights.h"
#include "warp/quad.h"
#include "warp/sample.h"

/* A larger result may come of a value that is no sample. */
static const float TRUSTED = 1e9f;

enum {
    MAX_TAPS = 2 * RESAMPLE_CUBIC_RADIUS * WARP_MAX_SHRINK + 2 * MAX_LANES,
    /* Added before a conversion, so that it rounds down. */
    BIAS = 8 * WARP_MAX_SHRINK,
};

/* Constants of the template. */
typedef struct {
    int channels;
    bool alpha;
    bool clamps; /* the footprint may cross the image's edge */
} SampleKind;

typedef struct {
    const float *pixels;
    ptrdiff_t first, stride; /* the image's first pixel is pixels[first], if the input has it */
    int width, height;
} SampleGrid;

/* Each is still to be summed over its lanes, but for the colour of more than one channel. */
typedef struct {
    WarpQuad colour, weight;
    WarpQuad alpha, size; /* the sums of w a and of |w a| */
} SampleSums;

INLINE WarpQuad colour_of(SampleKind kind, const float *pixel)
{
    if (!kind.clamps || kind.channels + kind.alpha >= 4)
        return quad_load(pixel);
    return (WarpQuad){pixel[0], pixel[1], kind.channels > 2 ? pixel[2] : 0, 0};
}

INLINE WarpQuad channel_of(const float *const tap[4], int c)
{
    return (WarpQuad){tap[0][c], tap[1][c], tap[2][c], tap[3][c]};
}

/* Pixels x to x + 3 of row y. */
INLINE void add_four(SampleKind kind, const SampleGrid *grid, int x, int y, WarpQuad weights,
                     float of_row, SampleSums *sums)
{
    const int depth = kind.channels + kind.alpha;
    const ptrdiff_t row =
        grid->first + (kind.clamps ? int_min(int_max(y, 0), grid->height - 1) : y) * grid->stride;
    const float *tap[4];
    UNROLL
    for (int i = 0; i < 4; i++) {
        const ptrdiff_t column =
            kind.clamps ? int_min(int_max(x + i, 0), grid->width - 1) : (ptrdiff_t)x + i;
        tap[i] = grid->pixels + (row + column * depth);
    }
    const WarpQuad factor = quad_all(of_row);
    sums->weight = quad_fma(weights, factor, sums->weight);
    if (kind.alpha) {
        weights *= quad_confidence(channel_of(tap, kind.channels));
        sums->alpha = quad_fma(weights, factor, sums->alpha);
        sums->size += quad_abs(weights * factor);
    }
    WarpQuad colour;
    if (kind.channels == 1) {
        colour = weights * (depth == 1 && !kind.clamps ? quad_load(tap[0]) : channel_of(tap, 0));
    } else {
        colour = weights[0] * colour_of(kind, tap[0]);
        UNROLL
        for (int i = 1; i < 4; i++)
            colour = quad_fma(quad_all(weights[i]), colour_of(kind, tap[i]), colour);
    }
    sums->colour = quad_fma(colour, factor, sums->colour);
}

INLINE WarpQuad cubic_of_fraction(float t)
{
    WarpQuad weights = {0};
    UNROLL
    for (int power = 3; power >= 0; power--) {
        const WarpQuad term = {resample_cubic_terms[0][power], resample_cubic_terms[1][power],
                               resample_cubic_terms[2][power], resample_cubic_terms[3][power]};
        weights = power == 3 ? term : quad_fma(weights, quad_all(t), term);
    }
    return weights;
}

INLINE Vec polynomial(const float term[4], Vec t)
{
    return vec_fma(vec_fma(vec_fma(vec_all(term[3]), t, vec_all(term[2])), t, vec_all(term[1])), t,
                   vec_all(term[0]));
}

/* The weights at the distances (first + i) scale. */
INLINE void cubic_of_distances(float first, float scale, int count, float *weights)
{
    for (int i = 0; i < count; i += LANES) {
        const Vec d = vec_abs((vec_from_int(vec_lanes() + i) + first) * scale);
        /* Each piece is 0 at its end, and stays there. */
        const Vec inner = polynomial(resample_cubic_terms[1], vec_min(d, vec_all(1)));
        vec_store(weights + i, inner + polynomial(resample_cubic_terms[0], vec_clamp(d - 1, 0, 1)));
    }
}

/* The point lies at a fraction of a pixel to the right of and below pixel (x, y). */
typedef struct {
    int x, y;
    float right, below;
} SamplePlace;

INLINE SamplePlace place_of(SampleKind kind, WarpPoint at)
{
    const int x = (int)at.x - (kind.clamps && at.x < (int)at.x);
    const int y = (int)at.y - (kind.clamps && at.y < (int)at.y);
    return (SamplePlace){x, y, (float)(at.x - x), (float)(at.y - y)};
}

INLINE SampleSums sum_plain(SampleKind kind, const SampleGrid *grid, SamplePlace place)
{
    const WarpQuad across = cubic_of_fraction(place.right), down = cubic_of_fraction(place.below);
    SampleSums sums = {0};
    UNROLL
    for (int j = 0; j < 4; j++)
        add_four(kind, grid, place.x - 1, place.y - 1 + j, across, down[j], &sums);
    return sums;
}

/* A footprint as its loops need it. */
typedef struct {
    float across, down; /* the radii */
    float by_width, by_height, shear;
    int columns, rows;
} SampleWindow;

INLINE SampleWindow window_of(WarpFootprint footprint)
{
    const float across = RESAMPLE_CUBIC_RADIUS * footprint.width;
    const float down = RESAMPLE_CUBIC_RADIUS * footprint.height;
    /* The cubic ends flat, so the last hundredth of a pixel has no weight to speak of. */
    return (SampleWindow){across,
                          down,
                          1 / footprint.width,
                          1 / footprint.height,
                          footprint.shear,
                          (int)(2 * across + 0.999f),
                          (int)(2 * down + 0.999f)};
}

INLINE int next_above(float value)
{
    return (int)(value + BIAS) - (BIAS - 1);
}

INLINE SampleSums sum_wide(SampleKind kind, const SampleGrid *grid, SamplePlace place,
                           const SampleWindow *window)
{
    float of_row[MAX_TAPS], of_column[MAX_TAPS];
    const int top = next_above(place.below - window->down);
    cubic_of_distances(top - place.below, window->by_height, window->rows, of_row);
    SampleSums sums = {0};
    for (int j = 0; j < window->rows; j++) {
        const float centre = place.right + window->shear * (top + j - place.below);
        const int left = next_above(centre - window->across);
        cubic_of_distances(left - centre, window->by_width, window->columns, of_column);
        for (int i = 0; i < window->columns; i += 4)
            add_four(kind, grid, place.x + left + i, place.y + top + j, quad_load(of_column + i),
                     of_row[j], &sums);
    }
    return sums;
}

/* False if the pixel needs the reference. */
INLINE bool store(SampleKind kind, const SampleSums *sums, bool plain, float coverage, float *pixel)
{
    WarpQuad colour = kind.channels == 1 ? quad_all(quad_sum(sums->colour)) : sums->colour;
    if (kind.alpha) {
        const float alpha = quad_sum(sums->alpha), size = quad_sum(sums->size);
        if (alpha * (1 + WARP_NEGATIVE_SHARE) < size * (1 - WARP_NEGATIVE_SHARE))
            return false;
        colour /= alpha > 0 ? alpha : 1;
        pixel[kind.channels] = coverage * alpha_confidence(alpha / quad_sum(sums->weight));
    } else if (!plain) {
        colour /= quad_sum(sums->weight);
    }
    UNROLL
    for (int c = 0; c < kind.channels; c++)
        pixel[c] = colour[c];
    return quad_every(quad_abs(colour) <= TRUSTED, kind.channels);
}

INLINE bool sample_at_edge(SampleKind kind, const SampleGrid *grid, const WarpSpot *spot,
                           float coverage, float *pixel)
{
    const bool plain = warp_footprint_is_plain(spot->footprint);
    const SamplePlace place = place_of(kind, spot->at);
    SampleSums sums;
    if (plain) {
        sums = sum_plain(kind, grid, place);
    } else {
        const SampleWindow window = window_of(spot->footprint);
        sums = sum_wide(kind, grid, place, &window);
    }
    return store(kind, &sums, plain, coverage, pixel);
}

INLINE SampleGrid grid_of(const WarpSource *source)
{
    const RefitBuffer *input = source->input;
    const RefitRect image = source->image;
    const ptrdiff_t stride = buffer_stride(input);
    return (SampleGrid){input->pixels,
                        (image.y - input->rect.y) * stride +
                            (ptrdiff_t)(image.x - input->rect.x) * buffer_depth(input),
                        stride, image.width, image.height};
}

INLINE void edge_of_kind(int channels, bool alpha, const WarpSource *source, const WarpSpot *spot,
                         float *pixel)
{
    const SampleGrid grid = grid_of(source);
    const float coverage = source->fades ? spot->coverage : 1;
    if (coverage <= 0)
        memset(pixel, 0, (channels + alpha) * sizeof *pixel);
    else if (!sample_at_edge((SampleKind){channels, alpha, true}, &grid, spot, coverage, pixel))
        warp_reference_pixel(source, spot, pixel);
}

/* Apart, so that it does not take the registers of the common case. */
NOINLINE void sample_carefully(const WarpSource *source, const WarpInverse *inverse,
                               WarpPoint point, float *pixel)
{
    const WarpSpot spot = warp_spot_at(inverse, point, source->image);
    if (source->input->alpha)
        FOR_CHANNELS(source->input->channels, edge_of_kind, true, source, &spot, pixel);
    else
        FOR_CHANNELS(source->input->channels, edge_of_kind, false, source, &spot, pixel);
}

INLINE void sample_row(int channels, bool alpha, bool plain, const WarpSource *source,
                       const WarpInverse *shared, WarpPoint first, int count, float *pixels)
{
    const SampleKind kind = {channels, alpha, false};
    const WarpInverse inverse = *shared;
    const SampleGrid grid = grid_of(source);
    const SampleWindow window = window_of(inverse.footprint);
    const WarpPoint origin = {source->image.x + 0.5, source->image.y + 0.5};
    const WarpPoint low = inverse.radius;
    const WarpPoint high = {grid.width - 1 - low.x, grid.height - 1 - low.y};
    for (int i = 0; i < count; i++, pixels += channels + alpha) {
        const WarpPoint point = {first.x + i, first.y};
        const WarpPoint at = warp_minus(warp_inverse_at(&inverse, point), origin);
        if (at.x >= low.x && at.x <= high.x && at.y >= low.y && at.y <= high.y) {
            const SamplePlace place = place_of(kind, at);
            const SampleSums sums =
                plain ? sum_plain(kind, &grid, place) : sum_wide(kind, &grid, place, &window);
            if (store(kind, &sums, plain, 1, pixels))
                continue;
        }
        sample_carefully(source, shared, point, pixels);
    }
}

void KERNEL(warp_sample)(const WarpSource *source, const WarpInverse *inverse, WarpPoint first,
                         int count, float *pixels)
{
    const int channels = source->input->channels;
    const bool alpha = source->input->alpha, plain = warp_footprint_is_plain(inverse->footprint);
    if (alpha && plain)
        FOR_CHANNELS(channels, sample_row, true, true, source, inverse, first, count, pixels);
    else if (alpha)
        FOR_CHANNELS(channels, sample_row, true, false, source, inverse, first, count, pixels);
    else if (plain)
        FOR_CHANNELS(channels, sample_row, false, true, source, inverse, first, count, pixels);
    else
        FOR_CHANNELS(channels, sample_row, false, false, source, inverse, first, count, pixels);
}
