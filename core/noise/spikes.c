#include "noise/spikes.h"

#include "base/buffer.h"

#define SIDE (2 * SPIKE_MARGIN + 1)
#define CENTRE (SIDE * SIDE / 2)

/* One channel of the pixels around one. */
typedef struct {
    float height; /* of the pixel over the median of the others */
    /* Theirs, row by row, as a share of that; NaN where there is no sample. */
    float share[SIDE * SIDE];
    size_t count; /* of the others that are samples */
} Around;

static const int neighbours[8] = {-SIDE - 1, -SIDE, -SIDE + 1, -1, 1, SIDE - 1, SIDE, SIDE + 1};

/* With too few samples to judge by, the height is 0. */
static Around look_around(const RefitBuffer *image, int x, int y, int c)
{
    Around around = {0};
    float others[SIDE * SIDE];
    for (int n = 0; n < SIDE * SIDE; n++) {
        const int i = x + n % SIDE - SPIKE_MARGIN, j = y + n / SIDE - SPIKE_MARGIN;
        const bool sample =
            rect_has_pixel(image->rect, i, j) &&
            pixel_confidence(buffer_at(image, i, j), image->channels, image->alpha) > 0;
        around.share[n] = sample ? buffer_at(image, i, j)[c] : NAN;
        if (sample && n != CENTRE)
            others[around.count++] = around.share[n];
    }
    if (around.count < 8)
        return around;
    const float level = quantile(others, around.count, 0.5);
    around.height = around.share[CENTRE] - level;
    for (int n = 0; n < SIDE * SIDE; n++)
        around.share[n] = (around.share[n] - level) / around.height;
    return around;
}

/* A lens spreads a point of light along both axes: even a sharp one gives the pixels beside it a
 * tenth of its height over those beyond them. */
static bool has_halo(const Around *around)
{
    const float *share = around->share + CENTRE;
    return around->height > 0 && share[-1] + share[1] - share[-2] - share[2] > 0.14f &&
           share[-SIDE] + share[SIDE] - share[-2 * SIDE] - share[2 * SIDE] > 0.14f;
}

/* The neighbours that go along with the pixel, as in a line or a spot. */
static int count_followers(const Around *around)
{
    int count = 0;
    for (int n = 0; n < 8; n++)
        count += around->share[CENTRE + neighbours[n]] > 1.0f / 3;
    return count;
}

/* Whether most of the window is flat, though other impulses may lie in it. */
static bool is_calm(const Around *around)
{
    size_t calm = 0;
    for (int n = 0; n < SIDE * SIDE; n++)
        calm += fabsf(around->share[n]) < 0.15f;
    return 2 * calm > around->count;
}

static Spike classify(const RefitBuffer *image, int x, int y)
{
    const float *pixel = buffer_at(image, x, y);
    float least = INFINITY, most = -INFINITY;
    bool white = true;
    for (int c = 0; c < image->channels; c++) {
        const float height = look_around(image, x, y, c).height;
        least = fminf(least, height);
        most = fmaxf(most, height);
        white &= pixel[c] == 1;
    }
    if (white)
        return SPIKE_WHITE;
    if (least > 0.25f * most)
        return SPIKE_LIGHT;
    return most < 0.25f * least ? SPIKE_DARK : SPIKE_COLOURED;
}

static bool is_spike(const RefitBuffer *image, int x, int y, int c, float threshold)
{
    const Around around = look_around(image, x, y, c);
    return fabsf(around.height) > threshold && count_followers(&around) == 0 && is_calm(&around) &&
           !has_halo(&around);
}

float spike_threshold(const RefitNoise *noise, float sigma)
{
    return fmaxf(5 * sigma, 0.15f * noise_range(noise));
}

/* Whether a neighbour, `step` floats from the value in channel c, is a sample that rules a spike
 * out by coming near it. */
static inline bool is_close(const RefitBuffer *image, const float *value, int c, ptrdiff_t step,
                            float gap)
{
    return fabsf(*value - value[step]) <= gap &&
           (!image->alpha || value[step - c + image->channels] > 0);
}

int spike_next(const RefitBuffer *image, int x, int end, int y, float threshold, Spike *kind)
{
    const RefitRect rect = image->rect;
    if (rect.width < 2 || rect.height < 2)
        return end;
    const int depth = buffer_depth(image);
    const ptrdiff_t down =
        y + 1 < rect.y + rect.height ? buffer_stride(image) : -buffer_stride(image);
    const ptrdiff_t up = y > rect.y ? -buffer_stride(image) : down;
    const float gap = threshold * 0.66f;
    for (const float *pixel = buffer_at(image, x, y); x < end; x++, pixel += depth) {
        const int left = x > rect.x ? -depth : depth;
        const int right = x + 1 < rect.x + rect.width ? depth : left;
        for (int c = 0; c < image->channels; c++) {
            const float *value = pixel + c;
            if (is_close(image, value, c, left, gap) || is_close(image, value, c, up, gap) ||
                is_close(image, value, c, right, gap) || is_close(image, value, c, down, gap))
                continue;
            if (is_spike(image, x, y, c, threshold)) {
                *kind = classify(image, x, y);
                return x;
            }
        }
    }
    return end;
}

Spike outlier_kind(const RefitBuffer *image, int x, int y, float threshold)
{
    Around highest = look_around(image, x, y, 0);
    for (int c = 1; c < image->channels; c++) {
        const Around around = look_around(image, x, y, c);
        highest = fabsf(around.height) > fabsf(highest.height) ? around : highest;
    }
    /* One follower may be another impulse, and several may be texture. */
    const bool apart = fabsf(highest.height) > threshold &&
                       (count_followers(&highest) < 2 || !is_calm(&highest)) && !has_halo(&highest);
    return apart ? classify(image, x, y) : SPIKE_NONE;
}
