#include "filters/fill/guide.h"

#include "simd/vector.h"

static void count_votes(const Planes *knots, const Planes *votes, const float *trust,
                        bool keep_known, RefitRect area, const Planes *estimate)
{
    for (int y = area.y; y < area.y + area.height; y++) {
        const ptrdiff_t first = planes_index(knots, area.x, y);
        for (ptrdiff_t at = first; at < first + area.width; at += LANES) {
            const Vec weight = vec_load(votes->confidence + at), per_weight = 1 / weight;
            const Vec share = trust ? vec_load(trust + at) : vec_all(1);
            VecInt changes = weight > 0;
            if (keep_known)
                changes &= vec_load(knots->confidence + at) < 1;
            for (int c = 0; c < knots->channels; c++) {
                const Vec prior = vec_load(knots->value[c] + at);
                const Vec mean = vec_load(votes->value[c] + at) * per_weight;
                vec_store(estimate->value[c] + at,
                          vec_select(changes, vec_fma(share, mean - prior, prior), prior));
            }
        }
    }
}

/* Central differences, smoothed across by 1 3 1. */
INLINE void gradient(const float *at, ptrdiff_t stride, Vec *x, Vec *y)
{
    const float q = 0.2f;
    const Vec falling = vec_load(at + stride + 1) - vec_load(at - stride - 1);
    const Vec rising = vec_load(at - stride + 1) - vec_load(at + stride - 1);
    *x = (vec_load(at + 1) - vec_load(at - 1)) * (0.5f - q) + (falling + rising) * (q / 2);
    *y =
        (vec_load(at + stride) - vec_load(at - stride)) * (0.5f - q) + (falling - rising) * (q / 2);
}

/* Adds the products at the pixels from x, y on to `sum`. */
INLINE void add_products(int channels, const FillGradients *gradients, int x, int y, Vec *sum)
{
    const Planes *guide = gradients->guide;
    const ptrdiff_t at = planes_index(guide, x, y);
    Vec gx[REFIT_MAX_CHANNELS], gy[REFIT_MAX_CHANNELS], mean_x = {0}, mean_y = {0};
    UNROLL
    for (int c = 0; c < channels; c++) {
        gradient(guide->value[c] + at, guide->stride, &gx[c], &gy[c]);
        mean_x += gx[c] * (1.0f / channels);
        mean_y += gy[c] * (1.0f / channels);
    }
    const RefitRect image = gradients->image;
    const VecInt column = vec_lanes() + x;
    const VecInt inside = (column > image.x) & (column < image.x + image.width - 1);
    const Vec weight = (1 + (gradients->known_weight - 1) * vec_load(gradients->confidence + at)) *
                       (1.0f / (FILL_BLOCK * FILL_BLOCK * channels));
    UNROLL
    for (int c = 0; c < channels; c++) {
        const Vec u =
            vec_select(inside, mean_x + (gx[c] - mean_x) * gradients->colour_gain, (Vec){0});
        const Vec v =
            vec_select(inside, mean_y + (gy[c] - mean_y) * gradients->colour_gain, (Vec){0});
        sum[0] = vec_fma(u * weight, u, sum[0]);
        sum[1] = vec_fma(u * weight, v, sum[1]);
        sum[2] = vec_fma(v * weight, v, sum[2]);
    }
}

INLINE void sum_columns(int channels, const FillGradients *gradients, RefitRect pixels)
{
    const RefitRect image = gradients->image;
    const int top = int_max(pixels.y, image.y + 1);
    const int bottom = int_min(pixels.y + pixels.height, image.y + image.height - 1);
    for (int i = 0; i < pixels.width; i += LANES) {
        Vec sum[3] = {0};
        for (int y = top; y < bottom; y++)
            add_products(channels, gradients, pixels.x + i, y, sum);
        for (int t = 0; t < 3; t++)
            vec_store(gradients->row[t] + i, sum[t]);
    }
}

static void structure(const FillGradients *gradients, RefitRect blocks, float *const tensor[3])
{
    FOR_CHANNELS(gradients->guide->channels, sum_columns, gradients, fill_blocks_pixels(blocks));
    for (int t = 0; t < 3; t++) {
        const float *column = gradients->row[t];
        /* Upright and level edges are the most common, so a slant is taken a little less. */
        const float gain = t == 1 ? 0.9f : 1;
        for (int i = 0; i < blocks.width; i++, column += FILL_BLOCK)
            tensor[t][i] = (column[0] + column[1] + column[2]) * gain;
    }
}

const FillGuideKernels KERNEL(fill_guide_kernels) = {count_votes, structure};
