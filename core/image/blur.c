#include "image/blur.h"

#include <stdlib.h>

BlurTaps blur_gaussian(float sigma, int radius)
{
    BlurTaps taps = {.radius = radius};
    float total = -1;
    for (int r = 0; r <= radius; r++) {
        taps.weight[r] = expf(-0.5f * r * r / (sigma * sigma));
        total += 2 * taps.weight[r];
    }
    for (int r = 0; r <= radius; r++)
        taps.weight[r] /= total;
    return taps;
}

BlurTaps blur_hann(int radius)
{
    BlurTaps taps = {.radius = radius};
    for (int r = 0; r <= radius; r++)
        taps.weight[r] = (float)((1 + cos(M_PI * r / (radius + 1))) / (2 * radius + 2));
    return taps;
}

/* Opposite taps share one product. */
static void blur_pairs(const float *restrict from, ptrdiff_t step, const BlurTaps *taps, int count,
                       float *restrict to)
{
    for (int i = 0; i < count; i++)
        to[i] = from[i] * taps->weight[0];
    for (int r = 1; r <= taps->radius; r++)
        for (int i = 0; i < count; i++)
            to[i] += (from[i - r * step] + from[i + r * step]) * taps->weight[r];
}

void blur_with_margin(const BlurTaps *taps, BlurArea area)
{
    for (ptrdiff_t y = -taps->radius; y < area.height + taps->radius; y++)
        blur_pairs(area.from + y * area.stride, 1, taps, area.width, area.spare + y * area.stride);
    for (ptrdiff_t y = 0; y < area.height; y++)
        blur_pairs(area.spare + y * area.stride, area.stride, taps, area.width,
                   area.to + y * area.stride);
}

static void add_scaled(float *restrict to, const float *restrict from, float factor, int count)
{
    for (int i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* Adds the row as it lies `step` floats further on, as far as that is inside. */
static void add_shifted(float *to, const float *from, int step, float factor, int count)
{
    if (abs(step) < count)
        add_scaled(to + int_max(-step, 0), from + int_max(step, 0), factor, count - abs(step));
}

static void blur_down(const BlurTaps *taps, const float *from, float *to, const BlurArea *area)
{
    for (int y = 0; y < area->height; y++) {
        float *row = memset(to + y * area->stride, 0, area->width * sizeof *row);
        for (int near = int_max(y - taps->radius, 0);
             near <= int_min(y + taps->radius, area->height - 1); near++)
            add_scaled(row, from + near * area->stride, taps->weight[abs(near - y)], area->width);
    }
}

void blur_within(const BlurTaps *taps, BlurArea area)
{
    blur_down(taps, area.from, area.spare, &area);
    for (int y = 0; y < area.height; y++) {
        float *row = memset(area.to + y * area.stride, 0, area.width * sizeof *row);
        for (int step = -taps->radius; step <= taps->radius; step++)
            add_shifted(row, area.spare + y * area.stride, step, taps->weight[abs(step)],
                        area.width);
    }
}

/* Running sums would leave rounding errors where there should be 0. */
void blur_box(const Pixmap *pixmap, int radius, Quad *spare)
{
    const int depth = sizeof(Quad) / sizeof(float), width = depth * pixmap->rect.width;
    float *pixels = (float *)pixmap->pixels;
    const BlurArea area = {pixels, (float *)spare, pixels, width, pixmap->rect.height, width};
    for (int y = 0; y < area.height; y++) {
        const float *row = area.from + y * area.stride;
        float *sums = memcpy(area.spare + y * area.stride, row, width * sizeof *sums);
        for (int step = depth; step <= depth * radius; step += depth) {
            add_shifted(sums, row, -step, 1, width);
            add_shifted(sums, row, step, 1, width);
        }
    }
    BlurTaps shares = {.radius = radius};
    for (int r = 0; r <= radius; r++)
        shares.weight[r] = 1.0f / (float)((2 * radius + 1) * (2 * radius + 1));
    blur_down(&shares, area.spare, area.to, &area);
}
