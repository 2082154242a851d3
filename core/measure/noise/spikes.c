/* A switching median, after Sun and Neuvo: a spike's height h is its distance from the median of
 * the other pixels of its window. It must exceed a threshold, and the others, as shares of h, must
 * show no line, no texture and no star. Stored effects depend on every constant here. */
#include "measure/noise/spikes.h"

#include "base/buffer.h"
#include "numeric/quantile.h"

#define SPIKE_SIDE (2 * SPIKE_MARGIN + 1)
#define CENTRE (SPIKE_SIDE * SPIKE_SIDE / 2)

/* Normal noise passes this many sigmas in one value of two million. */
#define SIGMAS 5
/* The share of the range below which a speck is detail, however clean the picture. */
#define LEAST_HEIGHT 0.15f
/* A corner of the image has this many others in its window. */
#define LEAST_SAMPLES 8
/* A neighbour with this share of the height goes along with the pixel. */
#define FOLLOWS (1.0f / 3)
/* So one that is nearer than this share of the threshold does, which is quick to see. */
#define CLOSE 0.66f
/* Half of the window lies within this share of the height: for normal noise, h is 4.5 sigma. */
#define CALM 0.15f
/* A lens spreads a point of light along both axes: even a sharp one gives the pixels beside it a
 * tenth of its height over those beyond them. This is for both sides, less some for noise. */
#define STAR_HALO 0.14f
/* A spike is grey if each channel has this share of the height of the highest. */
#define GREY 0.25f

/* One channel of the pixels around one. */
typedef struct {
    float height; /* of the pixel over the median of the others */
    /* Theirs, row by row, as a share of that; NaN where there is no sample. */
    float share[SPIKE_SIDE * SPIKE_SIDE];
    size_t count; /* of the others that are samples */
} SpikeSurroundings;

static const int neighbours[8] = {-SPIKE_SIDE - 1, -SPIKE_SIDE, -SPIKE_SIDE + 1, -1, 1,
                                  SPIKE_SIDE - 1,  SPIKE_SIDE,  SPIKE_SIDE + 1};

/* With too few samples to judge by, the height is 0. */
static SpikeSurroundings look_around(const RefitBuffer *image, ImpulseScale scale, int x, int y,
                                     int c)
{
    SpikeSurroundings around = {0};
    float others[SPIKE_SIDE * SPIKE_SIDE];
    for (int n = 0; n < SPIKE_SIDE * SPIKE_SIDE; n++) {
        const int i = x + n % SPIKE_SIDE - SPIKE_MARGIN, j = y + n / SPIKE_SIDE - SPIKE_MARGIN;
        const bool sample =
            rect_has_pixel(image->rect, i, j) &&
            pixel_confidence(buffer_at(image, i, j), image->channels, image->alpha) > 0;
        around.share[n] = sample ? impulse_value(scale, buffer_at(image, i, j)[c]) : NAN;
        if (sample && n != CENTRE)
            others[around.count++] = around.share[n];
    }
    if (around.count < LEAST_SAMPLES)
        return around;
    const float level = quantile(others, around.count, 0.5);
    around.height = around.share[CENTRE] - level;
    for (int n = 0; n < SPIKE_SIDE * SPIKE_SIDE; n++)
        around.share[n] = (around.share[n] - level) / around.height;
    return around;
}

static bool has_halo(const SpikeSurroundings *around)
{
    const float *share = around->share + CENTRE;
    return around->height > 0 && share[-1] + share[1] - share[-2] - share[2] > STAR_HALO &&
           share[-SPIKE_SIDE] + share[SPIKE_SIDE] - share[-2 * SPIKE_SIDE] - share[2 * SPIKE_SIDE] >
               STAR_HALO;
}

/* The neighbours that go along with the pixel, as in a line or a spot. */
static int count_followers(const SpikeSurroundings *around)
{
    int count = 0;
    for (int n = 0; n < 8; n++)
        count += around->share[CENTRE + neighbours[n]] > FOLLOWS;
    return count;
}

/* Whether most of the window is flat, though other impulses may lie in it. */
static bool is_calm(const SpikeSurroundings *around)
{
    size_t calm = 0;
    for (int n = 0; n < SPIKE_SIDE * SPIKE_SIDE; n++)
        calm += fabsf(around->share[n]) < CALM;
    return 2 * calm > around->count;
}

static Spike classify(const RefitBuffer *image, ImpulseScale scale, int x, int y)
{
    const float *pixel = buffer_at(image, x, y);
    float least = INFINITY, most = -INFINITY;
    bool white = true;
    for (int c = 0; c < image->channels; c++) {
        const float height = look_around(image, scale, x, y, c).height;
        least = fminf(least, height);
        most = fmaxf(most, height);
        white &= impulse_value(scale, pixel[c]) == 1;
    }
    if (white)
        return SPIKE_WHITE;
    if (least > GREY * most)
        return SPIKE_LIGHT;
    return most < GREY * least ? SPIKE_DARK : SPIKE_COLOURED;
}

static bool is_spike(const RefitBuffer *image, int x, int y, int c, SpikeTest test)
{
    const SpikeSurroundings around = look_around(image, test.scale, x, y, c);
    return fabsf(around.height) > test.threshold && count_followers(&around) == 0 &&
           is_calm(&around) && !has_halo(&around);
}

SpikeTest spike_test(const RefitNoise *noise, float sigma)
{
    const ImpulseScale scale = impulse_scale(noise);
    return (SpikeTest){scale, fmaxf(SIGMAS * sigma, LEAST_HEIGHT * scale.range)};
}

/* Whether a neighbour, `step` floats from the value in channel c, is a sample that rules a spike
 * out by coming near it. */
static inline bool is_close(const RefitBuffer *image, const float *value, int c, ptrdiff_t step,
                            float gap)
{
    return fabsf(*value - value[step]) <= gap &&
           (!image->alpha || value[step - c + image->channels] > 0);
}

int spike_next(const RefitBuffer *image, int x, int end, int y, SpikeTest test, Spike *kind)
{
    const RefitRect rect = image->rect;
    if (rect.width < 2 || rect.height < 2)
        return end;
    const int depth = buffer_depth(image);
    const ptrdiff_t down =
        y + 1 < rect.y + rect.height ? buffer_stride(image) : -buffer_stride(image);
    const ptrdiff_t up = y > rect.y ? -buffer_stride(image) : down;
    const float gap = test.threshold * CLOSE;
    for (const float *pixel = buffer_at(image, x, y); x < end; x++, pixel += depth) {
        const int left = x > rect.x ? -depth : depth;
        const int right = x + 1 < rect.x + rect.width ? depth : left;
        for (int c = 0; c < image->channels; c++) {
            const float *value = pixel + c;
            if (is_close(image, value, c, left, gap) || is_close(image, value, c, up, gap) ||
                is_close(image, value, c, right, gap) || is_close(image, value, c, down, gap))
                continue;
            if (is_spike(image, x, y, c, test)) {
                *kind = classify(image, test.scale, x, y);
                return x;
            }
        }
    }
    return end;
}

Spike outlier_kind(const RefitBuffer *image, int x, int y, SpikeTest test)
{
    SpikeSurroundings highest = look_around(image, test.scale, x, y, 0);
    for (int c = 1; c < image->channels; c++) {
        const SpikeSurroundings around = look_around(image, test.scale, x, y, c);
        highest = fabsf(around.height) > fabsf(highest.height) ? around : highest;
    }
    /* One follower may be another impulse, and several may be texture. */
    const bool apart = fabsf(highest.height) > test.threshold &&
                       (count_followers(&highest) < 2 || !is_calm(&highest)) && !has_halo(&highest);
    return apart ? classify(image, test.scale, x, y) : SPIKE_NONE;
}
