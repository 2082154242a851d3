/* Each round predicts every pixel from its neighbours along the calmest direction, judges the
 * residual against those around it, and trusts the pixel by the odds that it is no impulse.
 *
 * Nothing here is fused or approximated, so all instruction sets find the same pixels. */
#include "noise/impulses.h"

#include "base/buffer.h"
#include "simd/vector.h"

#define DIRECTIONS 4

typedef struct {
    Planes pixel; /* luma and chroma in units of the range; confidence is 0 or 1 */
    Planes fit;   /* its confidence is the trust in the pixel */
    Planes clean; /* between pixel and fit, by the trust */
    Planes miss;  /* the size of the residual, times the trust */
    Planes work;  /* the error of each direction; later, sums of miss and trust along rows */
    float *odds;  /* of an impulse, before the pixel's residual is known */
    ptrdiff_t step[DIRECTIONS];
} Field;

/* Visits the vectors of all rows but `inset` at the top and the bottom. Vectors that wrap around
 * the end of a row spoil no more than the margin allows for. */
#define FOR_VECTORS(field, inset)                                                                  \
    for (ptrdiff_t at = (inset) * (field)->pixel.stride,                                           \
                   end = ((field)->pixel.rect.height - (inset)) * (field)->pixel.stride;           \
         at < end; at += LANES)

INLINE void prepare(int channels, const Field *field, const ImpulseSettings *settings)
{
    const Opponent opponent = opponent_for(channels);
    const float odds = settings->share / (1 - settings->share);
    FOR_VECTORS (field, 0) {
        Vec value[REFIT_MAX_CHANNELS];
        VecInt one_stuck = {0}, all_stuck = ~one_stuck;
        for (int c = 0; c < channels; c++) {
            value[c] = vec_load(field->pixel.value[c] + at);
            const VecInt stuck = (value[c] == 0) | (value[c] == 1);
            one_stuck |= stuck;
            all_stuck &= stuck & (value[c] == value[0]);
        }
        for (int k = 0; k < channels; k++) {
            Vec sum = {0};
            for (int c = 0; c < channels; c++)
                sum += value[c] * (opponent.row[k][c] / settings->range);
            vec_store(field->pixel.value[k] + at, vec_clamp(sum, -1e4f, 1e4f));
        }
        const VecInt sample = vec_load(field->pixel.confidence + at) > 0;
        vec_store(field->pixel.confidence + at, vec_select(sample, vec_all(1), vec_all(0)));
        /* Salt and pepper crowd on a few of all values: the more so, the more channels agree. */
        const Vec crowding = vec_select(all_stuck, vec_all(channels > 1 ? 1000 : 20),
                                        vec_select(one_stuck, vec_all(1), vec_all(-1)));
        vec_store(field->odds + at, odds * (1.001f + crowding * settings->salt_pepper));
    }
}

/* At first a pixel is trusted by how many of its neighbours are like it. */
INLINE void start_trust(int channels, const Field *field)
{
    const Planes *pixel = &field->pixel;
    FOR_VECTORS (field, 2) {
        Vec alike = vec_all(0.01f);
        for (int n = 0; n < 2 * DIRECTIONS; n++) {
            const ptrdiff_t other = at + (n & 1 ? 1 : -1) * field->step[n / 2];
            Vec square = {0};
            for (int c = 0; c < channels; c++) {
                const Vec d = vec_load(pixel->value[c] + at) - vec_load(pixel->value[c] + other);
                square += d * d;
            }
            alike += vec_load(pixel->confidence + other) /
                     (1 + square * (channels > 1 ? 25.0f : 150.0f));
        }
        alike *= alike;
        alike *= alike;
        vec_store(field->fit.confidence + at,
                  vec_load(pixel->confidence + at) * alike /
                      (alike + 5 + (channels > 1 ? 40.0f : 800.0f) * vec_load(field->odds + at)));
    }
}

INLINE void start_fit(int channels, const Field *field)
{
    FOR_VECTORS (field, 2) {
        Vec total = vec_all(1e-30f), sum[REFIT_MAX_CHANNELS] = {0};
        for (int n = 0; n < 2 * DIRECTIONS; n++) {
            const ptrdiff_t other = at + (n & 1 ? 1 : -1) * field->step[n / 2];
            Vec weight = vec_load(field->fit.confidence + other);
            weight *= weight;
            total += weight;
            for (int c = 0; c < channels; c++)
                sum[c] += weight * vec_load(field->pixel.value[c] + other);
        }
        for (int c = 0; c < channels; c++)
            vec_store(field->fit.value[c] + at, sum[c] / total);
    }
}

INLINE void blend(int channels, const Field *field)
{
    FOR_VECTORS (field, 2) {
        const Vec trust = vec_load(field->fit.confidence + at);
        for (int c = 0; c < channels; c++) {
            const Vec fit = vec_load(field->fit.value[c] + at);
            vec_store(field->clean.value[c] + at,
                      fit + trust * (vec_load(field->pixel.value[c] + at) - fit));
        }
    }
}

INLINE Vec between(const float *value, ptrdiff_t step)
{
    return (vec_load(value - step) + vec_load(value + step)) * 0.5f;
}

INLINE void measure_directions(int channels, const Field *field)
{
    FOR_VECTORS (field, 2) {
        for (int d = 0; d < DIRECTIONS; d++) {
            Vec error = {0};
            for (int c = 0; c < channels; c++) {
                const float *value = field->clean.value[c] + at;
                error += vec_abs(vec_load(value) - between(value, field->step[d]));
            }
            vec_store(field->work.value[d] + at, error * vec_load(field->fit.confidence + at));
        }
    }
}

INLINE void predict(int channels, const Field *field)
{
    FOR_VECTORS (field, 2) {
        Vec total = {0}, sum[REFIT_MAX_CHANNELS] = {0};
        for (int d = 0; d < DIRECTIONS; d++) {
            Vec error = vec_all(0.01f);
            for (int n = 0; n < DIRECTIONS; n++)
                error += between(field->work.value[d] + at, field->step[n]);
            error *= error;
            const Vec weight = 1 / (error * error);
            total += weight;
            for (int c = 0; c < channels; c++)
                sum[c] += weight * between(field->clean.value[c] + at, field->step[d]);
        }
        const Vec trust = vec_load(field->fit.confidence + at), scale = 1 / total;
        for (int c = 0; c < channels; c++) {
            vec_store(field->fit.value[c] + at, sum[c] * scale);
            const Vec residual = vec_load(field->pixel.value[c] + at) - sum[c] * scale;
            vec_store(field->miss.value[c] + at, trust * vec_abs(residual));
        }
    }
}

/* Binomial-like weights over five values. */
INLINE Vec sum_five(const float *value, ptrdiff_t step)
{
    return vec_load(value) + 2 * between(value, step) + 1.0f * between(value, 2 * step);
}

INLINE void judge(int channels, const Field *field, float suspicion)
{
    const ptrdiff_t stride = field->pixel.stride;
    FOR_VECTORS (field, 2) {
        for (int c = 0; c < channels; c++)
            vec_store(field->work.value[c] + at, sum_five(field->miss.value[c] + at, 1));
        vec_store(field->work.confidence + at, sum_five(field->fit.confidence + at, 1));
    }
    FOR_VECTORS (field, 2) {
        const Vec own = vec_load(field->fit.confidence + at);
        const Vec scale = 1 / (sum_five(field->work.confidence + at, stride) - own + 0.01f);
        Vec odds = vec_load(field->odds + at) * 1.0f, square = {0};
        for (int c = 0; c < channels; c++) {
            const Vec others =
                sum_five(field->work.value[c] + at, stride) - vec_load(field->miss.value[c] + at);
            const Vec spread = vec_max(others, vec_all(0)) * scale + 0.002f;
            const Vec z =
                (vec_load(field->pixel.value[c] + at) - vec_load(field->fit.value[c] + at)) /
                spread;
            square += z * z;
            odds *= spread * 3;
        }
        /* A uniform impulse against Student's t, whose heavy tail allows for fine detail. */
        const Vec tail = vec_min(1 + square * suspicion, vec_all(1e4f));
        odds *= tail * tail * tail * (channels > 1 ? tail : vec_all(1));
        vec_store(field->fit.confidence + at, vec_load(field->pixel.confidence + at) / (1 + odds));
    }
}

INLINE void run_rounds(int channels, const Field *field, const ImpulseSettings *settings)
{
    prepare(channels, field, settings);
    start_trust(channels, field);
    start_fit(channels, field);
    for (int round = 0; round < IMPULSE_ROUNDS; round++) {
        blend(channels, field);
        measure_directions(channels, field);
        predict(channels, field);
        judge(channels, field, 0.15f * (1 + 0.8f * (IMPULSE_ROUNDS - 1 - round)));
    }
}

static void write_fit(const Field *field, const ImpulseSettings *settings, const Opponent *opponent,
                      ptrdiff_t at, float *pixel)
{
    for (int c = 0; c < settings->channels; c++) {
        pixel[c] = 0;
        for (int k = 0; k < settings->channels; k++)
            pixel[c] += opponent->row[k][c] * field->fit.value[k][at] * settings->range;
    }
}

void KERNEL(find_impulses)(Worker *worker, const ImpulseSettings *settings,
                           const RefitBuffer *image, RefitRect rect, uint8_t *found,
                           const RefitBuffer *fitted)
{
    /* Two more, which the passes leave out so that they never read outside the planes. */
    const RefitRect area = rect_grow(rect, IMPULSE_MARGIN + 2);
    const size_t floats = 5 * planes_floats(area, REFIT_MAX_CHANNELS);
    float *memory = worker_scratch(worker, floats, sizeof(float));
    if (!memory)
        return;
    memset(memory, 0, floats * sizeof(float));
    Field field;
    field.pixel = planes_place(&memory, area, image->channels);
    field.fit = planes_place(&memory, area, settings->channels);
    field.clean = planes_place(&memory, area, settings->channels);
    field.work = planes_place(&memory, area, DIRECTIONS);
    field.miss = planes_place(&memory, area, settings->channels);
    field.odds = field.clean.confidence;
    const ptrdiff_t stride = field.pixel.stride;
    memcpy(field.step, (ptrdiff_t[]){1, stride - 1, stride, stride + 1}, sizeof field.step);

    KERNEL(planes_kernels).load(&field.pixel, image, 1);
    FOR_CHANNELS(settings->channels, run_rounds, &field, settings);

    const Opponent opponent = opponent_for(settings->channels);
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, found++) {
            const ptrdiff_t at = planes_index(&field.pixel, x, y);
            *found = field.pixel.confidence[at] > 0 && field.fit.confidence[at] < 0.6f;
            if (*found && fitted)
                write_fit(&field, settings, &opponent, at, buffer_at(fitted, x, y));
        }
}
