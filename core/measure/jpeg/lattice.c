/* A decoded coefficient is c = k q + e, with the step q and an error e from rounding the pixels.
 * Against a density that is even over the cell around k q, its likelihood is q p(e). The evidence
 * for q is the sum of log(q p(e)) over all blocks, after Fan and de Queiroz.
 *
 * The cell of k = 0 is left out, since small coefficients are common in any picture. In the other
 * cells a density that falls smoothly has less at the centre than an even one, so a picture that
 * was never quantised speaks against every step. */
#include "measure/jpeg/lattice.h"

#include "measure/jpeg/tables.h"

/* p(e) is a mixture. In a busy block the pixels round independently, and leave this sigma. */
#define NARROW 0.45f
/* In a calm block whole rows round alike, and in a flat one all pixels, which moves the mean. */
static const struct {
    float sigma, share;
} wide[2] = {{2.5f, 0.5f}, {1.3f, 0.25f}};
/* Coefficients that lie anywhere, as where the picture was retouched. */
#define STRAYS 0.03f

/* Clipping takes away about half of the error of quantisation, which leaves
 * q p(e) = 1 + LOOSE cos(2 pi e / q). */
#define LOOSE 0.6f
/* On white paper it also shrinks the coefficients by about this factor. */
#define SHRINK 0.94f

/* The chance that a normal error rounds to `distance`. */
static float rounded_normal(int distance, float sigma)
{
    const float unit = 1 / (sigma * (float)M_SQRT2);
    return (erff((distance + 0.5f) * unit) - erff((distance - 0.5f) * unit)) / 2;
}

static void extend(JpegLattice *lattice, int steps)
{
    for (int kind = 0; kind < 2 && steps > lattice->steps; kind++) {
        float chance[JPEG_STRAY];
        for (int e = 0; e < JPEG_STRAY; e++)
            chance[e] = (1 - wide[kind].share) * rounded_normal(e, NARROW) +
                        wide[kind].share * rounded_normal(e, wide[kind].sigma);
        for (int q = lattice->steps + 1; q <= steps; q++)
            for (int distance = 0; distance <= JPEG_STRAY; distance++) {
                /* With a small step, an error may reach another multiple. */
                float p = 0;
                for (int e = distance - (distance + JPEG_STRAY) / q * q; e < JPEG_STRAY; e += q)
                    p += e > -JPEG_STRAY ? chance[e < 0 ? -e : e] : 0;
                lattice->gain[kind][q][distance] = logf((1 - STRAYS) * q * p + STRAYS);
            }
    }
    lattice->steps = int_max(lattice->steps, steps);
}

/* The sizes that occur at a frequency, from the largest down. */
typedef struct {
    float size[JPEG_LARGEST + 1], blocks[JPEG_LARGEST + 1];
    int count;
} JpegSizes;

static void list_sizes(const JpegCensus *census, int frequency, JpegSizes *sizes)
{
    sizes->count = 0;
    for (int size = census->largest[frequency]; size > 0; size--)
        if (census->histogram[frequency][size]) {
            sizes->size[sizes->count] = (float)size;
            sizes->blocks[sizes->count++] = census->histogram[frequency][size];
        }
}

/* The gain is by distance, up to `farthest`. */
static float weigh(const JpegSizes *sizes, int step, const float *gain, int farthest)
{
    const float q = (float)step, inverse = 1 / q;
    float sum = 0;
    for (int i = 0; i < sizes->count && 2 * sizes->size[i] >= q; i++) {
        const float size = sizes->size[i];
        const int distance = (int)fabsf(size - q * jpeg_round(size * inverse));
        /* The border of the cell of 0 belongs to it by half. */
        sum += (2 * size == q ? 0.5f : 1) * sizes->blocks[i] * gain[int_min(distance, farthest)];
    }
    return sum;
}

void jpeg_lattice_weigh(JpegLattice *lattice, const JpegCensus *census, JpegEvidence *evidence)
{
    for (int f = 0; f < JPEG_FREQUENCIES; f++) {
        JpegSizes sizes;
        list_sizes(census, f, &sizes);
        /* Steps beyond a baseline file's leave few sizes, which saves trying them on most. */
        const bool few = sizes.count * JPEG_STRAY < census->largest[f];
        evidence->steps[f] =
            int_min(2 * census->largest[f], few ? JPEG_LARGEST : JPEG_BASELINE_STEP);
        extend(lattice, evidence->steps[f]);
        evidence->of[f][1] = 0;
        for (int q = 2; q <= evidence->steps[f]; q++)
            evidence->of[f][q] = weigh(&sizes, q, lattice->gain[f > 0][q], JPEG_STRAY);
    }
}

void jpeg_lattice_weigh_loosely(const JpegCensus *census, JpegEvidence *evidence)
{
    enum {
        FARTHEST_FROM_MULTIPLE = JPEG_BASELINE_STEP / 2 + 1,
        PHASES = 64
    };
    float by_phase[PHASES + 1], gain[FARTHEST_FROM_MULTIPLE + 1];
    for (int n = 0; n <= PHASES; n++)
        by_phase[n] = logf(1 + LOOSE * cosf((float)M_PI * n / PHASES));
    for (int f = 0; f < JPEG_FREQUENCIES; f++) {
        JpegSizes sizes;
        list_sizes(census, f, &sizes);
        for (int i = 0; i < sizes.count; i++)
            sizes.size[i] = jpeg_round(sizes.size[i] / SHRINK);
        evidence->steps[f] = int_min(2 * census->largest[f], JPEG_BASELINE_STEP);
        evidence->of[f][1] = 0;
        for (int q = 2; q <= evidence->steps[f]; q++) {
            const float phases = 2.0f * PHASES / q;
            for (int distance = 0; distance <= q / 2; distance++)
                gain[distance] = by_phase[(int)(distance * phases + 0.5f)];
            evidence->of[f][q] = weigh(&sizes, q, gain, q / 2);
        }
    }
}
