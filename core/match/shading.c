#include "match/shading.h"

#include "base/memory.h"
#include "mls/cholesky.h"

enum {
    TERMS = MATCH_SHADING_TERMS,
    /* A smooth factor needs only some of the pairs. */
    PAIRS = 128 * 128,
};

/* Where colours say almost all about their places, as in a ramp, this share of the weight decides
 * for no shading. */
static const double RIDGE = 2e-4;
/* Large errors, as from local contrast, lie in patches that may look like shading. */
static const double CHANCE = 8;

typedef struct {
    float weight, means[TERMS + 1];
} MatchShadingBin;

/* Each has the mean 0. */
static void terms_at(const MatchThumb *thumb, int column, int row, float terms[TERMS])
{
    const float x = (float)(2 * column + 1) / (float)thumb->width - 1;
    const float y = (float)(2 * row + 1) / (float)thumb->height - 1;
    terms[0] = x;
    terms[1] = y;
    terms[2] = x * y;
    terms[3] = x * x - 1.0f / 3;
    terms[4] = y * y - 1.0f / 3;
}

/* The terms, and last the residual, as changes of brightness. False for a pair that is clipped. */
static bool observe(const MatchFit *fit, const MatchThumb *from, const MatchThumb *to, int i,
                    float values[TERMS + 1])
{
    const MatchColour wanted = to->pixels[i], fitted = match_look_up(fit->table, from->pixels[i]);
    const float brightness = match_dot(fitted, MATCH_WHITE) / 3;
    terms_at(from, i % from->width, i / from->width, values);
    for (int k = 0; k < TERMS; k++)
        values[k] *= brightness;
    values[TERMS] = match_dot(wanted, MATCH_WHITE) / 3 - brightness;
    return !fit->clipped || fmaxf(wanted[0], fmaxf(wanted[1], wanted[2])) < 1 - MATCH_NEAR_CLIPPING;
}

RefitStatus match_shading_find(MatchShading *shading, const MatchFit *fit, const MatchThumb *from,
                               const MatchThumb *to, const float *weights, float noise)
{
    MatchShadingBin *bins = memory_new_zeroed(MATCH_NODES, sizeof *bins);
    if (!bins)
        return job_out_of_memory(fit->job);

    /* Welford's sums of products about the means of the bins. */
    double products[TERMS + 1][TERMS] = {{0}}, total = 1e-9;
    const int area = match_thumb_area(from), step = area / PAIRS | 1;
    for (int i = 0; i < area; i += step) {
        float values[TERMS + 1];
        if (weights[i] < 1e-3f || !observe(fit, from, to, i, values))
            continue;
        MatchShadingBin *bin = bins + match_nearest_node(from->pixels[i]);
        const float share = weights[i] / (bin->weight + weights[i]);
        for (int k = 0; k <= TERMS; k++) {
            values[k] -= bin->means[k];
            bin->means[k] += share * values[k];
        }
        for (int j = 0; j <= TERMS; j++)
            for (int k = 0; k < TERMS; k++)
                products[j][k] += share * bin->weight * values[j] * values[k];
        bin->weight += weights[i];
        total += weights[i];
    }
    memory_free(bins);

    double gram[TERMS * TERMS], *c = products[TERMS];
    for (int j = 0; j < TERMS; j++)
        for (int k = 0; k < TERMS; k++)
            gram[j * TERMS + k] =
                products[j][k] + (j == k ? (RIDGE + CHANCE * noise * noise) * total : 0);
    const int used = cholesky_inline.factor(gram, TERMS);
    cholesky_inline.forward(gram, TERMS, used, c);
    cholesky_inline.backward(gram, TERMS, used, c);
    for (int k = 0; k < TERMS; k++)
        shading->c[k] = k < used ? (float)c[k] : 0;
    return REFIT_OK;
}

void match_shading_remove(const MatchShading *shading, bool clipped, const MatchThumb *thumb)
{
    MatchColour *pixel = thumb->pixels;
    for (int row = 0; row < thumb->height; row++)
        for (int column = 0; column < thumb->width; column++, pixel++) {
            float terms[TERMS], factor = 1;
            terms_at(thumb, column, row, terms);
            for (int k = 0; k < TERMS; k++)
                factor += shading->c[k] * terms[k];
            const float gain = 1 / match_clamp(factor, 0.5f, 2);
            for (int c = 0; c < 3; c++)
                if (!clipped || (*pixel)[c] < 1 - MATCH_NEAR_CLIPPING)
                    (*pixel)[c] *= gain;
        }
}
