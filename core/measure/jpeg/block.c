/* One path for all processors, with nothing fused, so that all of them find the same trace. */
#include "measure/jpeg/block.h"

#include <string.h>

#include "numeric/dct8.h"
#include "simd/quad.h"

/* A value this far from mid-grey was rounded to 0 or 255, and may have been cut. */
#define CLIPPED (0.5f - 0.5f / JPEG_LEVELS)
/* A restored value may overshoot 0..1, but not by half the range. */
#define FARTHEST_FROM_GREY 1.0f

static inline void convert_row(const float *restrict pixel, int depth, float *restrict luma,
                               float *restrict cb, float *restrict cr)
{
    for (int i = 0; i < JPEG_SIDE; i++, pixel += depth) {
        /* From differences, so that grey has exactly no chroma. */
        const float red = (pixel[0] - pixel[1]) * JPEG_LEVELS;
        const float blue = (pixel[2] - pixel[1]) * JPEG_LEVELS;
        const float over_green = JPEG_RED * red + JPEG_BLUE * blue;
        luma[i] = pixel[1] * JPEG_LEVELS - 128 + over_green;
        cb[i] = (blue - over_green) * (1 / JPEG_CB_SPAN);
        cr[i] = (red - over_green) * (1 / JPEG_CR_SPAN);
    }
}

static inline int read_layout(const RefitBuffer *image, int channels, bool alpha, int x, int y,
                              JpegPatch *patch, int left, int top)
{
    const int depth = channels + alpha;
    const ptrdiff_t stride = buffer_stride(image);
    const float *pixel = buffer_at(image, x, y);
    int clipped = 0, usable = 0;
    for (int j = top; j < top + JPEG_SIDE; j++, pixel += stride) {
        for (int i = 0; i < JPEG_SIDE * depth; i++) {
            const bool is_alpha = alpha && i % depth == channels;
            const float distance = fabsf(pixel[i] - 0.5f);
            clipped += !is_alpha & (distance > CLIPPED);
            usable += is_alpha ? pixel[i] > 0 : distance <= FARTHEST_FROM_GREY;
        }
        if (channels == 3)
            convert_row(pixel, depth, &patch->plane[0][j][left], &patch->plane[1][j][left],
                        &patch->plane[2][j][left]);
        for (int i = 0; i < JPEG_SIDE && channels == 1; i++)
            patch->plane[0][j][left + i] = pixel[i * depth] * JPEG_LEVELS - 128;
    }
    return usable == JPEG_FREQUENCIES * depth ? clipped : JPEG_UNUSABLE;
}

int jpeg_read_block(const RefitBuffer *image, int x, int y, JpegPatch *patch, int column, int row)
{
    if (!rect_contains(image->rect, (RefitRect){x, y, JPEG_SIDE, JPEG_SIDE}))
        return JPEG_UNUSABLE;
    const int left = column * JPEG_SIDE, top = row * JPEG_SIDE;
    /* With constants, the compiler makes vectors of the rows. */
    if (image->channels == 1)
        return image->alpha ? read_layout(image, 1, true, x, y, patch, left, top)
                            : read_layout(image, 1, false, x, y, patch, left, top);
    return image->alpha ? read_layout(image, 3, true, x, y, patch, left, top)
                        : read_layout(image, 3, false, x, y, patch, left, top);
}

int jpeg_read_patch(const RefitBuffer *image, int x, int y, JpegSampling sampling, JpegPatch *patch)
{
    int clipped = 0;
    for (int row = 0; row < sampling.height; row++)
        for (int column = 0; column < sampling.width; column++) {
            const int more = jpeg_read_block(image, x + column * JPEG_SIDE, y + row * JPEG_SIDE,
                                             patch, column, row);
            if (more == JPEG_UNUSABLE)
                return JPEG_UNUSABLE;
            clipped += more;
        }
    return clipped;
}

/* Where a sample was repeated, its pixels differ only by rounding. Otherwise they differ as much as
 * neighbours of two samples do. Every third line is enough to see that. */
JpegSampling jpeg_upsampling_of(const JpegPatch *patch, JpegSampling sampling)
{
    float within = 0, across = 0;
    for (int n = 0; n < 4; n++) {
        const bool down = n & 1;
        if ((down ? sampling.height : sampling.width) == 1)
            continue;
        const int along = down ? JPEG_PATCH_SIDE : 1, beside = down ? 1 : JPEG_PATCH_SIDE;
        const int lines = (down ? sampling.width : sampling.height) * JPEG_SIDE;
        for (int line = 0; line < lines; line += 3) {
            const float *p = (const float *)patch->plane[1 + n / 2] + line * beside;
            float inner = 0, outer = 0;
            for (int i = 1; i < JPEG_PATCH_SIDE; i++, p += along)
                *(i & 1 ? &inner : &outer) += (p[0] - p[along]) * (p[0] - p[along]);
            within += inner;
            across += outer;
        }
    }
    sampling.linear = 2 * within > across;
    return sampling;
}

/* The 8 samples s behind 16 pixels p. Linear upsampling gave the two pixels between s(i) and
 * s(i + 1) the values (3 s(i) + s(i + 1)) / 4 and (s(i) + 3 s(i + 1)) / 4, so each such pair gives
 * both samples back, and a block needs no pixel of its neighbours. */
static inline void halve(Quad *line, bool linear)
{
    Quad sample[JPEG_SIDE];
    for (int i = 0; i < JPEG_SIDE; i++) {
        const Quad *p = line + 2 * i;
        if (!linear)
            sample[i] = 0.5f * (p[0] + p[1]);
        else if (i == 0)
            sample[i] = 1.5f * p[1] - 0.5f * p[2];
        else if (i == JPEG_SIDE - 1)
            sample[i] = 1.5f * p[0] - 0.5f * p[-1];
        else
            sample[i] = 0.75f * (p[0] + p[1]) - 0.25f * (p[-1] + p[2]);
    }
    memcpy(line, sample, sizeof sample);
}

/* Down the columns, four at a time, and then along the rows. */
static inline JpegBlock transform(const float *first, ptrdiff_t stride, JpegSampling sampling,
                                  void (*along)(Quad *))
{
    Quad column[JPEG_PATCH_SIDE], rows[2][JPEG_PATCH_SIDE];
    for (int x = 0; x < sampling.width * JPEG_SIDE; x += 4) {
        for (int y = 0; y < sampling.height * JPEG_SIDE; y++)
            column[y] = quad_load(first + y * stride + x);
        if (sampling.height == 2)
            halve(column, sampling.linear);
        along(column);
        quad_transpose(column, rows[0] + x);
        quad_transpose(column + 4, rows[1] + x);
    }
    JpegBlock block;
    for (int half = 0; half < 2; half++) {
        if (sampling.width == 2)
            halve(rows[half], sampling.linear);
        along(rows[half]);
        for (int x = 0; x < JPEG_SIDE; x += 4) {
            quad_transpose(rows[half] + x, column);
            for (int y = 0; y < 4; y++)
                quad_store(block.at + (4 * half + y) * JPEG_SIDE + x, column[y]);
        }
    }
    return block;
}

__attribute__((flatten)) JpegBlock jpeg_transform(const JpegPatch *patch, int plane, int x, int y,
                                                  JpegSampling sampling)
{
    const float *first = (const float *)patch->plane[plane] + y * JPEG_PATCH_SIDE + x;
    if (sampling.width * sampling.height == 1)
        return transform(first, JPEG_PATCH_SIDE, JPEG_FULL_SAMPLING, dct8_forward);
    return transform(first, JPEG_PATCH_SIDE, sampling, dct8_forward);
}

__attribute__((flatten)) JpegBlock jpeg_transform_back(const JpegBlock *coefficients)
{
    return transform(coefficients->at, JPEG_SIDE, JPEG_FULL_SAMPLING, dct8_backward);
}
