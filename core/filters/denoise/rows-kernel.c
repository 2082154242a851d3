/* The steps of Denoise that go pixel by pixel. */
#include "base/buffer.h"
#include "filters/denoise/field.h"
#include "simd/vector.h"

static Planes planes_rows(const Planes *planes, int y, int end)
{
    Planes rows = *planes;
    const ptrdiff_t at = planes_index(planes, planes->rect.x, y);
    for (int c = 0; c < planes->channels; c++)
        rows.value[c] += at;
    rows.confidence += at;
    rows.rect.y = y;
    rows.rect.height = end - y;
    return rows;
}

/* From the image's channels in `planes` to those of the plan. */
INLINE void to_opponent(const DenoisePlan *plan, const Planes *planes, ptrdiff_t at, Vec *opponent)
{
    Vec value[REFIT_MAX_CHANNELS] = {0};
    for (int c = 0; c < planes->channels; c++)
        value[c] = vec_load(planes->value[c] + at);
    if (plan->channels < planes->channels) {
        /* The mean, in a form that is exact for equal channels. */
        Vec excess = {0};
        for (int c = 1; c < planes->channels; c++)
            excess += value[c] - value[0];
        value[0] += excess / (float)planes->channels;
    }
    for (int k = 0; k < plan->channels; k++) {
        Vec sum = {0};
        for (int c = 0; c < plan->channels; c++)
            sum += value[c] * plan->channel[k].from_pixel[c];
        opponent[k] = vec_clamp(sum, -FIELD_LARGEST, FIELD_LARGEST);
    }
}

static void load(const DenoiseField *field, const RefitBuffer *samples, int y, int end)
{
    const Planes rows = planes_rows(&field->noisy, y, end);
    KERNEL(planes_kernels).load(&rows, samples, 1);
    FIELD_FOR_VECTORS (&field->noisy, y, end) {
        Vec opponent[REFIT_MAX_CHANNELS];
        to_opponent(field->plan, &field->noisy, at, opponent);
        for (int k = 0; k < field->plan->channels; k++) {
            vec_store(field->noisy.value[k] + at, opponent[k]);
            vec_store(field->guide[k] + at, opponent[k]);
            vec_store(field->found.value[k] + at, vec_all(0));
        }
        vec_store(field->variance + at, vec_all(1));
        vec_store(field->unusable + at, vec_all(INFINITY));
    }
}

/* As noise_factor. */
INLINE Vec factor_at(const RefitNoise *noise, Vec brightness)
{
    const float scale = (REFIT_NOISE_LEVELS - 1) / fmaxf(noise->brightest - noise->darkest, 1e-30f);
    const Vec place = (brightness - noise->darkest) * scale;
    const float *by_level = noise->by_brightness;
    Vec factor = vec_all(by_level[0]);
    UNROLL
    for (int level = 0; level < REFIT_NOISE_LEVELS - 1; level++)
        factor += vec_clamp(place - (float)level, 0, 1) * (by_level[level + 1] - by_level[level]);
    return factor;
}

/* The image's channels, averaged over the samples of 3x3 pixels. */
INLINE void local_colour(const DenoiseField *field, ptrdiff_t at, Vec *colour)
{
    const DenoisePlan *plan = field->plan;
    Vec total = vec_all(1e-30f), sum[REFIT_MAX_CHANNELS] = {0};
    UNROLL
    for (int n = 0; n < 9; n++) {
        const ptrdiff_t other = at + (n / 3 - 1) * field->noisy.stride + n % 3 - 1;
        const Vec weight = vec_load(field->noisy.confidence + other);
        total += weight;
        for (int k = 0; k < plan->channels; k++)
            sum[k] += weight * vec_load(field->noisy.value[k] + other);
    }
    for (int c = 0; c < plan->channels; c++) {
        colour[c] = vec_all(0);
        for (int k = 0; k < plan->channels; k++)
            colour[c] += sum[k] * plan->channel[k].to_pixel[c];
        colour[c] /= total;
    }
}

INLINE Vec variance_at(const DenoiseField *field, ptrdiff_t at)
{
    const DenoisePlan *plan = field->plan;
    Vec colour[REFIT_MAX_CHANNELS], brightness = {0}, lost = {0};
    local_colour(field, at, colour);
    for (int c = 0; c < plan->channels; c++)
        brightness += colour[c];
    const Vec factor = factor_at(&plan->noise, brightness / (float)plan->channels);
    if (plan->declip == 0)
        return factor * factor;
    /* Clipped noise whose mean lies t sigma from the limit has lost about (1 - t / 2.2)^2 of its
     * variance. */
    const Vec scale = 1 / (factor * (2.2f * plan->noise.sigma) + 1e-30f);
    for (int c = 0; c < plan->channels; c++) {
        const Vec near = vec_clamp(1 - vec_min(colour[c], 1 - colour[c]) * scale, 0, 0.8f);
        lost += near * near;
    }
    return factor * factor * (1 - lost * (plan->noise.clipping / (float)plan->channels));
}

static void weigh(const DenoiseField *field, int y, int end)
{
    FIELD_FOR_VECTORS (&field->noisy, y, end)
        vec_store(field->variance + at, variance_at(field, at));
}

/* Noise that is cut off at a limit moves the mean away from it. This is how far, for a mean that
 * lies `distance` from the limit, within 0.02 sigma. */
INLINE Vec clipping_bias(Vec distance, Vec sigma)
{
    const Vec near = vec_clamp((2.9f - distance / sigma) * 0.4f, 0, 1), square = near * near;
    return 0.399f * sigma * square * square * near;
}

INLINE void declip(const DenoisePlan *plan, const Planes *planes, Vec *value)
{
    Vec brightness = {0};
    for (int c = 0; c < plan->channels; c++)
        brightness += value[c];
    const Vec factor = factor_at(&plan->noise, brightness / (float)plan->channels);
    for (int c = 0; c < planes->channels; c++) {
        const Vec sigma =
            vec_min(factor, factor_at(&plan->noise, value[c])) * plan->noise.sigma + 1e-30f;
        value[c] +=
            plan->declip * (clipping_bias(1 - value[c], sigma) - clipping_bias(value[c], sigma));
    }
}

/* An image within 0..1 stays there, but for pixels that the measurement did not see. */
INLINE Vec bounded_like(Vec original, Vec value)
{
    return vec_select((original >= 0) & (original <= 1), vec_clamp(value, 0, 1), value);
}

/* Takes the noise from the pixels, rather than storing the estimate: what the planes could not
 * hold, or the plan leaves out, then stays as it was. */
INLINE void finish(const DenoiseField *field, ptrdiff_t at)
{
    const DenoisePlan *plan = field->plan;
    const Planes *pixels = &field->found;
    Vec opponent[REFIT_MAX_CHANNELS], original[REFIT_MAX_CHANNELS], value[REFIT_MAX_CHANNELS] = {0};
    to_opponent(plan, pixels, at, opponent);
    for (int c = 0; c < pixels->channels; c++) {
        value[c] = original[c] = vec_load(pixels->value[c] + at);
        for (int k = 0; k < plan->channels; k++) {
            const DenoiseChannel *channel = &plan->channel[k];
            value[c] -= (opponent[k] - vec_load(field->guide[k] + at)) *
                        (channel->share * channel->to_pixel[plan->channels > 1 ? c : 0]);
        }
    }
    if (plan->declip > 0)
        declip(plan, pixels, value);
    for (int c = 0; c < pixels->channels; c++)
        vec_store(pixels->value[c] + at,
                  plan->noise.bounded ? bounded_like(original[c], value[c]) : value[c]);
}

static void store(const DenoiseField *field, const RefitBuffer *output)
{
    const int y = output->rect.y, end = y + output->rect.height;
    const Planes rows = planes_rows(&field->found, y, end);
    KERNEL(planes_kernels).load(&rows, field->input, 1);
    FIELD_FOR_VECTORS (&field->found, y, end)
        finish(field, at);
    KERNEL(planes_kernels).store(&rows, 1, field->input, output);
}

/* A value that stays keeps its bits, which for a copied pixel include the sign of a zero. */
INLINE void bound_floats(const float *before, float *after, int count)
{
    Vec original = {0}, value = {0};
    memcpy(&original, before, count * sizeof(float));
    memcpy(&value, after, count * sizeof(float));
    const Vec bounded = bounded_like(original, value);
    value = vec_select(bounded == value, value, bounded);
    memcpy(after, &value, count * sizeof(float));
}

static void keep_bounded(const RefitBuffer *input, const RefitBuffer *output)
{
    const RefitRect rect = output->rect;
    const int count = rect.width * buffer_depth(output), whole = count - count % LANES;
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        const float *before = buffer_at(input, rect.x, y);
        float *after = buffer_at(output, rect.x, y);
        for (int i = 0; i < whole; i += LANES)
            bound_floats(before + i, after + i, LANES);
        bound_floats(before + whole, after + whole, count - whole);
    }
}

const FieldKernels KERNEL(field_kernels) = {load, weigh, store, keep_bounded};
