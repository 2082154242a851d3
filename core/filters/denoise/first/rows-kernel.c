#include "filters/denoise/first/steps.h"
#include "simd/vector.h"

static void mark_unusable(const DenoiseField *field, int y, int end)
{
    FIELD_FOR_VECTORS (&field->noisy, y, end) {
        Vec least = vec_all(1);
        UNROLL
        for (int i = 0; i < FIRST_PATCH_AREA; i++)
            least = vec_min(least, vec_load(field->noisy.confidence + at +
                                            i / FIRST_PATCH_SIDE * field->noisy.stride +
                                            i % FIRST_PATCH_SIDE));
        vec_store(field->unusable + at, vec_select(least > 0, vec_all(0), vec_all(INFINITY)));
    }
}

static void resolve(const DenoiseField *field, float old_mix, float new_mix, int y, int end)
{
    FIELD_FOR_VECTORS (&field->noisy, y, end) {
        Vec count = {0};
        UNROLL
        for (int i = 0; i < FIRST_PATCH_AREA; i++)
            count += vec_load(field->found.confidence + at -
                              i / FIRST_PATCH_SIDE * field->found.stride - i % FIRST_PATCH_SIDE);
        for (int k = 0; k < field->plan->channels; k++) {
            const Vec noisy = vec_load(field->noisy.value[k] + at);
            /* A pixel in no group keeps the estimate that it had. */
            const Vec before = (noisy - vec_load(field->guide[k] + at)) * (1 / (1 - old_mix));
            const Vec noise =
                vec_select(count > 0, vec_load(field->found.value[k] + at) / count, before);
            vec_store(field->guide[k] + at, noisy - noise * (1 - new_mix));
            vec_store(field->found.value[k] + at, vec_all(0));
        }
    }
}

const FirstRowKernels KERNEL(first_row_kernels) = {mark_unusable, resolve};
