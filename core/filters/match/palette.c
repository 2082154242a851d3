/* Pitié, Kokaram and Dahyot's iterative distribution transfer pairs the colours: it matches the
 * histograms along one axis after another. That alone would tear smooth skies apart, so only wide
 * windows are fitted to its pairs, under tight limits. */
#include "filters/match/palette.h"

#include "filters/match/tame.h"

enum {
    SAMPLES = 16384,
    BINS = 256,
    ROUNDS = 40,
};

/* Short moves along many axes come nearer to the cheapest transport than full ones. */
static const float PACE = 0.5f;
/* So low that knots count by their areas. */
static const float SAMPLE_WEIGHT = 0.03f;
/* How far the pairs scatter about a smooth map, and about an affine one. */
static const float NOISE = 2.0f / 255, TREND_NOISE = 30.0f / 255;
/* Transport is steep across thin clouds of colours. Such slopes must not be carried on. */
static const float THIN = 1;
/* Grain may grow by the first, or as the whole contrast must, but never beyond the second. */
static const float USUAL_GAIN = 2, MOST_GAIN = 4;
/* A picture with no more contrast than this has none to restore. */
static const float GRAIN = 6.0f / 255;
/* Gradients keep this much of their contrast, and so do not turn into bands. */
static const float LEAST_RISE = 0.35f;

typedef struct {
    Quad given[SAMPLES], moved[SAMPLES], wanted[SAMPLES];
    float along[2][SAMPLES];
} MatchClouds;

/* Point `index` of Roberts' evenly spread sequence, in the unit cube. */
static Quad spread_point(int index)
{
    static const double steps[3] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    Quad point = {0};
    for (int axis = 0; axis < 3; axis++) {
        const double value = 0.5 + index * steps[axis];
        point[axis] = (float)(value - floor(value));
    }
    return point;
}

/* Each pixel in proportion to its confidence. Uneven steps keep out of step with any pattern. */
static void draw_samples(const Pixmap *thumb, Quad *samples)
{
    const int area = pixmap_area(thumb);
    double total = 0;
    for (int i = 0; i < area; i++)
        total += thumb->pixels[i][3];
    double passed = thumb->pixels[0][3];
    for (int sample = 0, i = 0; sample < SAMPLES; sample++) {
        const double at = (sample + 0.01 + 0.98 * spread_point(sample)[0]) * total / SAMPLES;
        while (passed <= at && i < area - 1)
            passed += thumb->pixels[++i][3];
        samples[sample] = match_clamp_colour(thumb->pixels[i], 0, 1);
    }
}

/* Three perpendicular axes, by Shoemake's uniform rotation. */
static void choose_axes(int round, Quad axes[3])
{
    const Quad point = spread_point(round);
    const float turn = 6.2831853f, a = sqrtf(1 - point[0]), b = sqrtf(point[0]);
    const float w = a * sinf(turn * point[1]), x = a * cosf(turn * point[1]);
    const float y = b * sinf(turn * point[2]), z = b * cosf(turn * point[2]);
    axes[0] = (Quad){0.5f - y * y - z * z, x * y - z * w, x * z + y * w, 0} * 2;
    axes[1] = (Quad){x * y + z * w, 0.5f - x * x - z * z, y * z - x * w, 0} * 2;
    axes[2] = (Quad){x * z - y * w, y * z + x * w, 0.5f - x * x - y * y, 0} * 2;
}

/* How many samples lie below each edge of equal bins. */
typedef struct {
    float low, width;
    int below[BINS + 1];
} MatchRanks;

/* Leaves each sample's position, in bins, in `along`. */
static void rank_along(const Quad *samples, Quad axis, float *along, MatchRanks *ranks)
{
    float low = INFINITY, high = -INFINITY;
    for (int i = 0; i < SAMPLES; i++) {
        along[i] = match_dot(samples[i], axis);
        low = along[i] < low ? along[i] : low;
        high = along[i] > high ? along[i] : high;
    }
    *ranks = (MatchRanks){.low = low, .width = (high - low + 1e-5f) * 1.0001f / BINS};
    const float scale = 1 / ranks->width;
    for (int i = 0; i < SAMPLES; i++) {
        along[i] = (along[i] - low) * scale;
        ranks->below[(int)along[i] + 1]++;
    }
    for (int bin = 0; bin < BINS; bin++)
        ranks->below[bin + 1] += ranks->below[bin];
}

/* The mean value of the samples from rank `first` up to `end`, as far as their bins tell it.
 * `bin` is no further on than the first's. */
static float mean_of_ranks(const MatchRanks *ranks, int first, int end, int *bin)
{
    float sum = 0;
    for (int rank = first; rank < end;) {
        while (ranks->below[*bin + 1] <= rank)
            ++*bin;
        const int start = ranks->below[*bin], size = ranks->below[*bin + 1] - start;
        const int taken = int_min(end, start + size) - rank;
        sum +=
            (float)taken * ((float)*bin + ((float)(rank - start) + (float)taken / 2) / (float)size);
        rank += taken;
    }
    return ranks->low + ranks->width * sum / (float)(end - first);
}

/* Each bin moves as a whole, so that a flat area goes to the mean of what it is paired with. */
static void match_along(MatchClouds *clouds, Quad axis, float pace)
{
    MatchRanks ours, theirs;
    rank_along(clouds->moved, axis, clouds->along[0], &ours);
    rank_along(clouds->wanted, axis, clouds->along[1], &theirs);
    float moves[BINS] = {0};
    for (int bin = 0, our_bin = 0, their_bin = 0; bin < BINS; bin++) {
        const int first = ours.below[bin], end = ours.below[bin + 1];
        if (end > first)
            moves[bin] = pace * (mean_of_ranks(&theirs, first, end, &their_bin) -
                                 mean_of_ranks(&ours, first, end, &our_bin));
    }
    for (int i = 0; i < SAMPLES; i++)
        clouds->moved[i] += axis * moves[(int)clouds->along[0][i]];
}

static float contrast_of(const Quad *samples)
{
    double sum = 0, squares = 0;
    for (int i = 0; i < SAMPLES; i++) {
        const double luma = match_dot(samples[i], MATCH_LUMA);
        sum += luma / SAMPLES;
        squares += luma * luma / SAMPLES;
    }
    return (float)sqrt(fmax(squares - sum * sum, 0));
}

static RefitStatus transport(Job *job, MatchClouds *clouds)
{
    for (int i = 0; i < SAMPLES; i++)
        clouds->moved[i] = clouds->given[i];
    /* Grey first, so that what is lighter stays lighter. */
    match_along(clouds, MATCH_WHITE / sqrtf(3), 1);
    for (int round = 0; round < ROUNDS; round++) {
        job->fraction = 0.5 * round / ROUNDS;
        TRY(job_poll(job));
        Quad axes[3];
        choose_axes(round, axes);
        for (int i = 0; i < 3; i++)
            match_along(clouds, axes[i], PACE);
    }
    return REFIT_OK;
}

static MatchLimits limits_for(const MatchClouds *clouds)
{
    static const Quad same[3] = {{1}, {0, 1}, {0, 0, 1}};
    const float ours = contrast_of(clouds->given);
    const float growth = contrast_of(clouds->wanted) * ours / (ours * ours + GRAIN * GRAIN);
    return (MatchLimits){.grey_gain = float_clamp(1.5f * growth, USUAL_GAIN, MOST_GAIN),
                         .colour_gain = float_clamp(growth, USUAL_GAIN, MOST_GAIN),
                         .heading = same,
                         .least_rise = LEAST_RISE,
                         .in_cube = true};
}

RefitStatus match_by_palette(Arena *arena, const Pixmap *image, const Pixmap *reference,
                             MatchFit *fit)
{
    MatchClouds *clouds = arena_new(arena, 1, sizeof *clouds);
    TRY(arena->job->status);
    draw_samples(image, clouds->given);
    draw_samples(reference, clouds->wanted);
    TRY(transport(arena->job, clouds));
    for (int i = 0; i < SAMPLES; i++)
        match_fit_add(fit, clouds->given[i], clouds->moved[i], SAMPLE_WEIGHT);

    /* Taming also moves what need not move, and so takes turns with fitting. */
    const MatchLimits limits = limits_for(clouds);
    TRY(match_fit_solve(fit, (MatchSuppleness){1, TREND_NOISE, THIN}));
    static const int lattices[] = {8, 8, 16};
    for (size_t i = 0; i < sizeof lattices / sizeof *lattices; i++) {
        TRY(match_tame(fit, &limits));
        TRY(match_fit_improve(fit, (MatchSuppleness){lattices[i], NOISE, THIN}));
    }
    TRY(match_tame(fit, &limits));
    match_fit_centre(fit);
    TRY(match_tame(fit, &limits));
    match_tame_order(fit, &(MatchOrder){MATCH_WHITE * (LEAST_RISE / 2),
                                        MATCH_LUMA * (LEAST_RISE / 2), .in_cube = true});
    return REFIT_OK;
}
