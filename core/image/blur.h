/* Separable blurs. Each adds its taps in an order of its own, on which released results depend. */
#pragma once

#include "image/pixmap.h"

#define BLUR_MOST_RADIUS 15

/* By distance. Over both sides they add up to 1. */
typedef struct {
    int radius;
    float weight[BLUR_MOST_RADIUS + 1];
} BlurTaps;

BlurTaps blur_gaussian(float sigma, int radius);

/* A raised cosine that reaches 0 one past the radius. */
BlurTaps blur_hann(int radius);

/* A rectangle of three planes that are laid out alike, by its first float in each. `from` may be
 * `to`. */
typedef struct {
    const float *from;
    float *spare, *to;
    int width, height;
    ptrdiff_t stride;
} BlurArea;

/* Reads as far as the radius around the area, and uses as many rows of `spare` above and below. */
void blur_with_margin(const BlurTaps *taps, BlurArea area);

/* What lies outside the area counts as 0. */
void blur_within(const BlurTaps *taps, BlurArea area);

/* Replaces all four floats by their means over a square, where what lies outside counts as 0.
 * `spare` has room for the pixels. */
void blur_box(const Pixmap *pixmap, int radius, Quad *spare);
