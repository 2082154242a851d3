#include "filters/denoise/group.h"
#include "simd/vector.h"

static void mark_unusable(const DenoiseField *field, const ptrdiff_t *pixel, int count, int y,
                          int end)
{
    FIELD_FOR_VECTORS (&field->noisy, y, end) {
        VecInt missing = {0};
        for (int i = 0; i < count; i++)
            missing |= vec_load(field->noisy.confidence + at + pixel[i]) == 0;
        vec_store(field->unusable + at, vec_select(missing, vec_all(INFINITY), vec_all(0)));
    }
}

static void begin(const Grouping *grouping, int y, int end)
{
    const DenoiseField *field = grouping->field;
    for (int c = 0; c < grouping->channels; c++) {
        const GroupComponent component = grouping->pass->component[plan_component(c)];
        FIELD_FOR_VECTORS (&field->noisy, y, end) {
            const Vec estimate = vec_load(field->guide[c] + at);
            const Vec noise = (vec_load(field->noisy.value[c] + at) - estimate) * component.keep;
            vec_store(field->noisy.value[c] + at, estimate + noise);
            vec_store(field->guide[c] + at, estimate + noise * component.mix);
            vec_store(field->found.value[c] + at, vec_all(0));
        }
    }
}

static void resolve(const Grouping *grouping, int y, int end)
{
    const DenoiseField *field = grouping->field;
    const int area = group_area(grouping->pass->shape);
    float limit[2] = {0};
    for (int k = 0; k < int_min(grouping->channels, 2); k++)
        limit[k] = GROUP_MOST_NOISE * sqrtf(grouping->noise[k][0]);
    FIELD_FOR_VECTORS (&field->noisy, y, end) {
        Vec sum[4] = {0};
        for (int i = 0; i < area; i += 4) {
            UNROLL
            for (int j = 0; j < 4; j++)
                sum[j] += vec_load(field->found.confidence + at - grouping->pixel[i + j]);
        }
        const Vec votes = (sum[0] + sum[1]) + (sum[2] + sum[3]);
        const Vec spread = vec_sqrt(vec_load(field->variance + at));
        for (int c = 0; c < grouping->channels; c++) {
            const Vec most = spread * limit[plan_component(c)];
            const Vec noise = vec_load(field->found.value[c] + at) / votes;
            const Vec estimate =
                vec_load(field->noisy.value[c] + at) - vec_min(vec_max(noise, -most), most);
            vec_store(field->guide[c] + at,
                      vec_select(votes > 0, estimate, vec_load(field->guide[c] + at)));
        }
    }
}

const GroupRowKernels KERNEL(group_row_kernels) = {mark_unusable, begin, resolve};
