#include "measure/jpeg/tables.h"

/* Tables K.1 and K.2 of ITU-T T.81, which are quality 50. */
static const uint8_t examples[2][JPEG_SIDE][JPEG_SIDE] = {
    [LUMA] = {{16, 11, 10, 16, 24, 40, 51, 61},
              {12, 12, 14, 19, 26, 58, 60, 55},
              {14, 13, 16, 24, 40, 57, 69, 56},
              {14, 17, 22, 29, 51, 87, 80, 62},
              {18, 22, 37, 56, 68, 109, 103, 77},
              {24, 35, 55, 64, 81, 104, 113, 92},
              {49, 64, 78, 87, 103, 121, 120, 101},
              {72, 92, 95, 98, 112, 100, 103, 99}},
    [CHROMA] = {{17, 18, 24, 47, 99, 99, 99, 99},
                {18, 21, 26, 66, 99, 99, 99, 99},
                {24, 26, 56, 99, 99, 99, 99, 99},
                {47, 66, 99, 99, 99, 99, 99, 99},
                {99, 99, 99, 99, 99, 99, 99, 99},
                {99, 99, 99, 99, 99, 99, 99, 99},
                {99, 99, 99, 99, 99, 99, 99, 99},
                {99, 99, 99, 99, 99, 99, 99, 99}},
};

int jpeg_standard_step(JpegStandard standard, Component component, int frequency)
{
    const int v = frequency / JPEG_SIDE, u = frequency % JPEG_SIDE, quality = standard.quality;
    const int example = standard.turned ? examples[component][u][v] : examples[component][v][u];
    const int percent = quality < 50 ? 5000 / quality : 200 - 2 * quality;
    return int_min(int_max((example * percent + 50) / 100, 1), JPEG_BASELINE_STEP);
}

JpegStandard jpeg_standard_nearest(const float step[JPEG_SIDE][JPEG_SIDE], Component component)
{
    JpegStandard nearest = {JPEG_QUALITIES, false};
    float least = INFINITY;
    for (int n = 0; n < 2 * JPEG_QUALITIES; n++) {
        const JpegStandard standard = {n / 2 + 1, n % 2};
        float distance = 0;
        for (int f = 0; f < JPEG_FREQUENCIES; f++) {
            const int v = f / JPEG_SIDE, u = f % JPEG_SIDE;
            const float ours = step[v][u] < JPEG_BASELINE_STEP ? step[v][u] : JPEG_BASELINE_STEP;
            const float theirs = (float)jpeg_standard_step(standard, component, f);
            /* Most of a picture lies in the low frequencies. */
            distance += fabsf(ours - theirs) / ((ours + theirs) * (float)(1 + u + v));
        }
        if (distance < least) {
            least = distance;
            nearest = standard;
        }
    }
    return nearest;
}
