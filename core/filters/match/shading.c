#include "filters/match/shading.h"

#include "base/memory.h"
#include "numeric/cholesky.h"

enum {
    /* A smooth factor needs only some of the pairs. */
    PAIRS = 128 * 128,
};

/* Where colours say almost all about their places, as in a ramp, this share of the weight decides
 * for no shading. */
static const double RIDGE = 1.5e-4;
/* Large errors, as from local contrast, lie in patches that may look like shading. */
static const double CHANCE = 1;

typedef struct {
    float weight, means[SHADING_TERMS + 1];
} MatchShadingBin;

static void terms_at(const Pixmap *thumb, int column, int row, float terms[SHADING_TERMS])
{
    const float x = (float)(2 * column + 1) / (float)thumb->rect.width - 1;
    const float y = (float)(2 * row + 1) / (float)thumb->rect.height - 1;
    terms[0] = x;
    terms[1] = y;
    terms[2] = x * y;
    terms[3] = x * x;
    terms[4] = y * y;
}

/* Gives the terms, and last the residual as a share of the brightness. Returns what the pair's
 * weight is multiplied by for that: 0 if it is clipped or black. */
static float observe(const MatchFit *fit, const Pixmap *from, const Pixmap *to, int i,
                     float values[SHADING_TERMS + 1])
{
    const Quad wanted = to->pixels[i];
    const float brightness = match_dot(match_look_up(fit->table, from->pixels[i]), MATCH_WHITE) / 3;
    const float brightest = fmaxf(wanted[0], fmaxf(wanted[1], wanted[2]));
    if (brightness < MATCH_NEAR_CLIPPING || (fit->clipped && brightest > 1 - MATCH_NEAR_CLIPPING))
        return 0;
    terms_at(from, i % from->rect.width, i / from->rect.width, values);
    values[SHADING_TERMS] = match_dot(wanted, MATCH_WHITE) / (3 * brightness) - 1;
    return brightness * brightness;
}

/* Ridge regression, and again of its own prediction. That leaves what is well determined, and
 * hardly anything of the rest. The last row of `products` is that of the residual. */
static void solve_terms(double products[][SHADING_TERMS], double ridge, MatchShading *shading)
{
    double gram[SHADING_TERMS * SHADING_TERMS], c[SHADING_TERMS], *wanted = products[SHADING_TERMS];
    for (int j = 0; j < SHADING_TERMS; j++)
        for (int k = 0; k < SHADING_TERMS; k++)
            gram[j * SHADING_TERMS + k] = products[j][k] + (j == k ? ridge : 0);
    const int used = cholesky_inline.factor(gram, SHADING_TERMS);
    for (int pass = 0; pass < 3; pass++) {
        for (int k = 0; k < SHADING_TERMS; k++)
            c[k] = k < used ? wanted[k] : 0;
        cholesky_solve(gram, SHADING_TERMS, used, c);
        for (int k = 0; k < SHADING_TERMS; k++) {
            wanted[k] -= ridge * c[k];
            shading->c[k] = (float)c[k];
        }
    }
}

static float factor_at(const MatchShading *shading, const Pixmap *thumb, int column, int row)
{
    float terms[SHADING_TERMS], factor = shading->constant;
    terms_at(thumb, column, row, terms);
    for (int k = 0; k < SHADING_TERMS; k++)
        factor += shading->c[k] * terms[k];
    return factor;
}

/* Not over the frame: a cut-out in one corner must match the reference there. */
static void centre(MatchShading *shading, const Pixmap *from, int step)
{
    double sum = 0, weight = 1e-9;
    shading->constant = 0;
    for (int i = 0; i < pixmap_area(from); i += step) {
        sum += from->pixels[i][3] *
               factor_at(shading, from, i % from->rect.width, i / from->rect.width);
        weight += from->pixels[i][3];
    }
    shading->constant = (float)(1 - sum / weight);
}

RefitStatus match_shading_find(MatchShading *shading, const MatchFit *fit, const Pixmap *from,
                               const Pixmap *to, const float *weights, float noise)
{
    MatchShadingBin *bins = memory_new_zeroed(MATCH_NODES, sizeof *bins);
    if (!bins)
        return job_out_of_memory(fit->job);

    /* Welford's sums of products about the means of the bins. */
    double products[SHADING_TERMS + 1][SHADING_TERMS] = {{0}}, total = 1e-9;
    const int area = pixmap_area(from), step = area / PAIRS | 1;
    for (int i = 0; i < area; i += step) {
        float values[SHADING_TERMS + 1] = {0};
        const float weight =
            weights[i] < 1e-3f ? 0 : weights[i] * observe(fit, from, to, i, values);
        if (weight == 0)
            continue;
        MatchShadingBin *bin = bins + match_nearest_node(from->pixels[i]);
        const float share = weight / (bin->weight + weight);
        for (int k = 0; k <= SHADING_TERMS; k++) {
            values[k] -= bin->means[k];
            bin->means[k] += share * values[k];
        }
        for (int j = 0; j <= SHADING_TERMS; j++)
            for (int k = 0; k < SHADING_TERMS; k++)
                products[j][k] += share * bin->weight * values[j] * values[k];
        bin->weight += weight;
        total += weights[i];
    }
    memory_free(bins);
    solve_terms(products, (RIDGE + CHANCE * noise * noise) * total, shading);
    centre(shading, from, step);
    return REFIT_OK;
}

void match_shading_remove(const MatchShading *shading, bool clipped, const Pixmap *thumb)
{
    Quad *pixel = thumb->pixels;
    for (int row = 0; row < thumb->rect.height; row++)
        for (int column = 0; column < thumb->rect.width; column++, pixel++) {
            const float gain = 1 / float_clamp(factor_at(shading, thumb, column, row), 0.5f, 2);
            for (int c = 0; c < 3; c++)
                if (!clipped || (*pixel)[c] < 1 - MATCH_NEAR_CLIPPING)
                    (*pixel)[c] *= gain;
        }
}
