#include "noise/spikes.h"

#include "base/buffer.h"

/* One channel of the samples around a pixel. */
typedef struct {
    float beside[4], near[8], all[24];
    size_t besides, nears, count;
} Around;

/* Returns whether there are enough samples to judge by. */
static bool look_around(const RefitBuffer *image, int x, int y, int c, Around *around)
{
    around->besides = around->nears = around->count = 0;
    const RefitRect window =
        rect_intersect(rect_grow((RefitRect){x, y, 1, 1}, SPIKE_MARGIN), image->rect);
    for (int j = window.y; j < window.y + window.height; j++)
        for (int i = window.x; i < window.x + window.width; i++) {
            const float *pixel = buffer_at(image, i, j);
            const int square = (i - x) * (i - x) + (j - y) * (j - y);
            if (square == 0 || pixel_confidence(pixel, image->channels, image->alpha) == 0)
                continue;
            around->all[around->count++] = pixel[c];
            if (square <= 2)
                around->near[around->nears++] = pixel[c];
            if (square == 1)
                around->beside[around->besides++] = pixel[c];
        }
    return around->besides >= 2 && around->count >= 8;
}

/* A lens puts at least a tenth of a point's height into the pixels beside it. */
static bool has_halo(const Around *around, float level, float height)
{
    float sum = 0, least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < around->besides; i++) {
        const float share = (around->beside[i] - level) / height;
        sum += share;
        least = fminf(least, share);
        most = fmaxf(most, share);
    }
    /* Without the least, as a star may lie off its pixel's centre; with the most at no more than
     * a part, as that may be another impulse. */
    return (sum - least - most + fminf(most, 0.15f)) / (float)(around->besides - 1) > 0.08f;
}

static bool stands_out(Around *around, float value, float threshold)
{
    const float level = quantile(around->all, around->count, 0.5), height = value - level;
    if (fabsf(height) <= threshold)
        return false;
    /* A neighbour that goes along makes it part of a line or a spot. */
    for (size_t i = 0; i < around->nears; i++)
        if ((around->near[i] - level) / height > 1.0f / 3)
            return false;
    /* Most of the window is calm, though other impulses may lie in it. */
    size_t calm = 0;
    for (size_t i = 0; i < around->count; i++)
        calm += fabsf(around->all[i] - level) < 0.15f * fabsf(height);
    return 2 * calm > around->count && !has_halo(around, level, height);
}

static Spike classify(const RefitBuffer *image, int x, int y)
{
    const float *pixel = buffer_at(image, x, y);
    float least = INFINITY, most = -INFINITY;
    bool white = true;
    for (int c = 0; c < image->channels; c++) {
        Around around;
        look_around(image, x, y, c, &around);
        const float height = pixel[c] - quantile(around.near, around.nears, 0.5);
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

static Spike spike_in_channel(const RefitBuffer *image, int x, int y, int c, float threshold)
{
    const float *pixel = buffer_at(image, x, y);
    Around around;
    if (pixel_confidence(pixel, image->channels, image->alpha) == 0 ||
        !look_around(image, x, y, c, &around) || !stands_out(&around, pixel[c], threshold))
        return SPIKE_NONE;
    return classify(image, x, y);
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
            *kind = spike_in_channel(image, x, y, c, threshold);
            if (*kind != SPIKE_NONE)
                return x;
        }
    }
    return end;
}

bool is_glowing(const RefitBuffer *image, int x, int y)
{
    int glowing = 0;
    for (int c = 0; c < image->channels; c++) {
        Around around;
        if (!look_around(image, x, y, c, &around))
            return false;
        const float level = quantile(around.all, around.count, 0.35);
        const float height = buffer_at(image, x, y)[c] - level;
        glowing += height > 0 && has_halo(&around, level, height);
    }
    return glowing == image->channels;
}
