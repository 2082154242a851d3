/* The formulas of impulses-reference.c, under their numbers there.
 *
 * Nothing here is fused or approximated, so all instruction sets find the same pixels. The order
 * of the operations is that of the first release, whose stored effects must keep theirs. */
#include "base/buffer.h"
#include "image/opponent.h"
#include "measure/noise/impulses.h"
#include "simd/vector.h"

/* Rows and columns that no pass writes, so that none reads outside the planes. */
#define BORDER 2
/* Of ImpulseField, each with room for the most channels. */
#define PLANE_SETS 5

typedef struct {
    Planes pixel; /* luma and chroma in units of the range; confidence is 0 or 1 */
    Planes fit;   /* its confidence is the trust in the pixel */
    Planes clean; /* between pixel and fit, by the trust */
    Planes miss;  /* the size of the residual, times the trust */
    Planes work;  /* the error of each direction; later, sums of miss and trust along rows */
    float *odds;  /* of an impulse, before the pixel's residual is known */
    ptrdiff_t step[IMPULSE_DIRECTIONS];
} ImpulseField;

/* Visits the vectors of all rows but `inset` at the top and the bottom. Vectors that wrap around
 * the end of a row spoil no more than the margin allows for. */
#define IMPULSE_FOR_VECTORS(field, inset)                                                          \
    for (ptrdiff_t at = (inset) * (field)->pixel.stride,                                           \
                   end = ((field)->pixel.rect.height - (inset)) * (field)->pixel.stride;           \
         at < end; at += LANES)

/* 1. */
INLINE void prepare(int channels, const ImpulseField *field, const ImpulseSettings *settings)
{
    const Opponent opponent = opponent_for(channels);
    const float odds = settings->share / (1 - settings->share);
    IMPULSE_FOR_VECTORS (field, 0) {
        Vec value[REFIT_MAX_CHANNELS];
        VecInt one_stuck = {0}, all_stuck = ~one_stuck;
        for (int c = 0; c < channels; c++) {
            value[c] = vec_load(field->pixel.value[c] + at);
            if (settings->scale.cut)
                value[c] = vec_clamp(value[c], 0, 1);
            const VecInt stuck = (value[c] == 0) | (value[c] == 1);
            one_stuck |= stuck;
            all_stuck &= stuck & (value[c] == value[0]);
        }
        for (int k = 0; k < channels; k++) {
            Vec sum = {0};
            for (int c = 0; c < channels; c++)
                sum += value[c] * (opponent.row[k][c] / settings->scale.range);
            vec_store(field->pixel.value[k] + at,
                      vec_clamp(sum, -IMPULSE_LARGEST, IMPULSE_LARGEST));
        }
        const VecInt sample = vec_load(field->pixel.confidence + at) > 0;
        vec_store(field->pixel.confidence + at, vec_select(sample, vec_all(1), vec_all(0)));
        const Vec crowding = vec_select(all_stuck, vec_all(IMPULSE_CROWDING(channels)),
                                        vec_select(one_stuck, vec_all(1), vec_all(-1)));
        vec_store(field->odds + at, odds * (IMPULSE_ANY_VALUE + crowding * settings->salt_pepper));
    }
}

/* 2. At first a pixel is trusted by how many of its neighbours are like it. */
INLINE void start_trust(int channels, const ImpulseField *field)
{
    const Planes *pixel = &field->pixel;
    IMPULSE_FOR_VECTORS (field, BORDER) {
        Vec alike = vec_all(IMPULSE_LEAST_ALIKE);
        for (int n = 0; n < 2 * IMPULSE_DIRECTIONS; n++) {
            const ptrdiff_t other = at + (n & 1 ? 1 : -1) * field->step[n / 2];
            Vec square = {0};
            for (int c = 0; c < channels; c++) {
                const Vec d = vec_load(pixel->value[c] + at) - vec_load(pixel->value[c] + other);
                square += d * d;
            }
            alike +=
                vec_load(pixel->confidence + other) / (1 + square * IMPULSE_LIKENESS(channels));
        }
        alike *= alike;
        alike *= alike;
        vec_store(field->fit.confidence + at,
                  vec_load(pixel->confidence + at) * alike /
                      (alike + IMPULSE_COMPANY +
                       IMPULSE_COMPANY_BY_ODDS(channels) * vec_load(field->odds + at)));
    }
}

/* 3. */
INLINE void start_fit(int channels, const ImpulseField *field)
{
    IMPULSE_FOR_VECTORS (field, BORDER) {
        Vec total = vec_all(IMPULSE_NO_WEIGHT), sum[REFIT_MAX_CHANNELS] = {0};
        for (int n = 0; n < 2 * IMPULSE_DIRECTIONS; n++) {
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

/* 4. */
INLINE void blend(int channels, const ImpulseField *field)
{
    IMPULSE_FOR_VECTORS (field, BORDER) {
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

INLINE void measure_directions(int channels, const ImpulseField *field)
{
    IMPULSE_FOR_VECTORS (field, BORDER) {
        for (int d = 0; d < IMPULSE_DIRECTIONS; d++) {
            Vec error = {0};
            for (int c = 0; c < channels; c++) {
                const float *value = field->clean.value[c] + at;
                error += vec_abs(vec_load(value) - between(value, field->step[d]));
            }
            vec_store(field->work.value[d] + at, error * vec_load(field->fit.confidence + at));
        }
    }
}

/* 5, and the terms of the mean in 6. */
INLINE void predict(int channels, const ImpulseField *field)
{
    IMPULSE_FOR_VECTORS (field, BORDER) {
        Vec total = {0}, sum[REFIT_MAX_CHANNELS] = {0};
        for (int d = 0; d < IMPULSE_DIRECTIONS; d++) {
            Vec error = vec_all(IMPULSE_CALM);
            for (int n = 0; n < IMPULSE_DIRECTIONS; n++)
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

/* With the weights 1/2, 1, 1, 1, 1/2. */
INLINE Vec sum_five(const float *value, ptrdiff_t step)
{
    return vec_load(value) + 2 * between(value, step) + between(value, 2 * step);
}

/* 6 and 7. The window is summed along rows and then down, and the pixel itself taken out. */
INLINE void judge(int channels, const ImpulseField *field, float suspicion)
{
    const ptrdiff_t stride = field->pixel.stride;
    IMPULSE_FOR_VECTORS (field, BORDER) {
        for (int c = 0; c < channels; c++)
            vec_store(field->work.value[c] + at, sum_five(field->miss.value[c] + at, 1));
        vec_store(field->work.confidence + at, sum_five(field->fit.confidence + at, 1));
    }
    IMPULSE_FOR_VECTORS (field, BORDER) {
        const Vec own = vec_load(field->fit.confidence + at);
        const Vec scale =
            1 / (sum_five(field->work.confidence + at, stride) - own + IMPULSE_LEAST_SUPPORT);
        Vec odds = vec_load(field->odds + at), square = {0};
        for (int c = 0; c < channels; c++) {
            const Vec others =
                sum_five(field->work.value[c] + at, stride) - vec_load(field->miss.value[c] + at);
            const Vec spread = vec_max(others, vec_all(0)) * scale + IMPULSE_LEAST_SPREAD;
            const Vec z =
                (vec_load(field->pixel.value[c] + at) - vec_load(field->fit.value[c] + at)) /
                spread;
            square += z * z;
            odds *= spread * IMPULSE_PEAK_WIDTH;
        }
        const Vec tail = vec_min(1 + square * suspicion, vec_all(IMPULSE_LONGEST_TAIL));
        odds *= tail * tail * tail * (channels > 1 ? tail : vec_all(1));
        vec_store(field->fit.confidence + at, vec_load(field->pixel.confidence + at) / (1 + odds));
    }
}

INLINE void run_rounds(int channels, const ImpulseField *field, const ImpulseSettings *settings)
{
    prepare(channels, field, settings);
    start_trust(channels, field);
    start_fit(channels, field);
    for (int round = 0; round < IMPULSE_ROUNDS; round++) {
        blend(channels, field);
        measure_directions(channels, field);
        predict(channels, field);
        judge(channels, field, impulse_suspicion(round));
    }
}

static void write_fit(const ImpulseField *field, const ImpulseSettings *settings,
                      const Opponent *opponent, ptrdiff_t at, float *pixel)
{
    for (int c = 0; c < settings->channels; c++) {
        pixel[c] = 0;
        for (int k = 0; k < settings->channels; k++)
            pixel[c] += opponent->row[k][c] * field->fit.value[k][at] * settings->scale.range;
    }
}

void KERNEL(impulses_find_tuned)(Worker *worker, const ImpulseSettings *settings,
                                 const RefitBuffer *image, RefitRect rect, uint8_t *found,
                                 const RefitBuffer *fitted)
{
    const RefitRect area = rect_grow(rect, IMPULSE_MARGIN + BORDER);
    const size_t floats = PLANE_SETS * planes_floats(area, REFIT_MAX_CHANNELS);
    Scratch scratch = scratch_of_worker(worker, floats);
    if (!scratch.block)
        return;
    memset(scratch.block, 0, scratch.size);
    ImpulseField field;
    field.pixel = planes_take(&scratch, area, image->channels);
    field.fit = planes_take(&scratch, area, settings->channels);
    field.clean = planes_take(&scratch, area, settings->channels);
    field.work = planes_take(&scratch, area, IMPULSE_DIRECTIONS);
    field.miss = planes_take(&scratch, area, settings->channels);
    field.odds = field.clean.confidence;
    const ptrdiff_t stride = field.pixel.stride;
    memcpy(field.step, (ptrdiff_t[]){1, stride - 1, stride, stride + 1}, sizeof field.step);

    KERNEL(planes_kernels).load(&field.pixel, image, 1);
    FOR_CHANNELS(settings->channels, run_rounds, &field, settings);

    const Opponent opponent = opponent_for(settings->channels);
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++, found++) {
            const ptrdiff_t at = planes_index(&field.pixel, x, y);
            *found =
                field.pixel.confidence[at] > 0 && field.fit.confidence[at] < settings->least_trust;
            if (*found && fitted)
                write_fit(&field, settings, &opponent, at, buffer_at(fitted, x, y));
        }
}
