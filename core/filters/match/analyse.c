/* Learning a look: thumbnails, each scaled to the unit cube, then pairs, a fit, and the table. So
 * its memory and most of its time do not depend on the pictures' size. */

#include "base/denormals.h"
#include "base/memory.h"
#include "filters/match/apply.h"
#include "filters/match/palette.h"
#include "filters/match/pixels.h"
#include "image/reduce.h"
#include "numeric/quantile.h"

enum {
    THUMB_AREA = 512 * 512
};

/* The range leaves out this share of the pixels at each end, or a lamp would coarsen the table. */
static const double BEYOND_SHARE = 0.01;
/* Rounding does not take a value out of it. */
static const float SLACK = 1e-4f;

typedef struct {
    Pixmap thumb;
    ValueScale scale;
    LookRange range;
    bool bounded; /* by 0 and 1 */
    bool grey;
} MatchPicture;

static int range_end(float value)
{
    return (int)ceilf(float_clamp((value - SLACK) * LOOK_RANGE_PARTS, 0, LOOK_MAX_RANGE));
}

/* Finds what the values span, and scales that to 0..1. */
static RefitStatus survey(Arena *arena, const char *name, MatchPicture *picture)
{
    const int area = pixmap_area(&picture->thumb);
    Quad *pixels = picture->thumb.pixels;
    float *lows = arena_new(arena, 2 * area, sizeof *lows);
    TRY(arena->job->status);
    float *highs = lows + area, surest = 0;
    int count = 0;
    picture->bounded = picture->grey = true;
    for (const Quad *pixel = pixels; pixel < pixels + area; pixel++) {
        if ((*pixel)[3] == 0)
            continue;
        const float low = lows[count] = fminf((*pixel)[0], fminf((*pixel)[1], (*pixel)[2]));
        const float high = highs[count++] = fmaxf((*pixel)[0], fmaxf((*pixel)[1], (*pixel)[2]));
        picture->bounded &= low > -SLACK && high < 1 + SLACK;
        picture->grey &= high - low < 1e-3f;
        surest = fmaxf(surest, (*pixel)[3]);
    }
    if (count == 0)
        return job_fail(arena->job, REFIT_ERROR_DATA, "the %s is wholly transparent or not finite",
                        name);
    picture->range = (LookRange){0, LOOK_RANGE_PARTS};
    if (!picture->bounded)
        picture->range = (LookRange){
            -range_end(-quantile(lows, count, BEYOND_SHARE)),
            int_max(range_end(quantile(highs, count, 1 - BEYOND_SHARE)), LOOK_RANGE_PARTS)};

    const float low = look_range_low(picture->range), span = look_range_span(picture->range);
    for (Quad *pixel = pixels; pixel < pixels + area; pixel++) {
        /* A layer that is faint all over counts fully, and a wild value only so far. */
        const float confidence = (*pixel)[3] / surest;
        if (confidence > 0)
            *pixel = match_clamp_colour((*pixel - low) / span, -4, 5);
        (*pixel)[3] = confidence;
    }
    return REFIT_OK;
}

/* Where a node goes, as values. */
static Quad result_at(const MatchFit *fit, const MatchPicture *image, const MatchPicture *reference,
                      int channels, int node)
{
    Quad result = fit->table[node];
    if (channels == 1) /* one curve, for each channel alike */
        for (int c = 0; c < 3; c++)
            result[c] =
                match_dot(fit->table[match_coordinate(node, c) * MATCH_GREY_STEP], MATCH_LUMA);
    else if (reference->grey && !image->grey)
        result = MATCH_WHITE * match_dot(result, MATCH_LUMA);
    if (reference->bounded)
        result = match_clamp_colour(result, 0, 1);
    return result * look_range_span(reference->range) + look_range_low(reference->range);
}

static void fill_look(const MatchFit *fit, const MatchPicture *image, const MatchPicture *reference,
                      int channels, RefitLook *look)
{

    for (int node = 0; node < MATCH_NODES; node++) {
        const Quad result =
            (result_at(fit, image, reference, channels, node) - look_range_low(look->range)) /
            look_range_span(look->range);
        const Quad shift = (result - match_node_colour(node)) * LOOK_SHIFT_PARTS;
        for (int c = 0; c < 3; c++)
            look->shifts[c][node] =
                (int32_t)lrintf(float_clamp(shift[c], -LOOK_MAX_SHIFT, LOOK_MAX_SHIFT));
    }
    look_finish(look);
}

static RefitStatus pair_and_fit(Arena *arena, const MatchPicture *image,
                                const MatchPicture *reference, MatchFit *fit, RefitLook *look)
{
    MatchViews views = {0};
    job_stage(arena->job, 0.4, 0.6);
    if (look->pairing != REFIT_PAIRING_PALETTE)
        TRY(match_align(arena, &image->thumb, &reference->thumb, &views));
    if (look->pairing == REFIT_PAIRING_AUTO)
        look->pairing = views.same ? REFIT_PAIRING_PIXELS : REFIT_PAIRING_PALETTE;

    job_stage(arena->job, 0.6, 1);
    const bool by_pixels = look->pairing == REFIT_PAIRING_PIXELS;
    TRY(match_fit_new(arena, by_pixels && reference->bounded, fit));
    if (!by_pixels)
        return match_by_palette(arena, &image->thumb, &reference->thumb, fit);
    TRY(match_by_pixels(arena, views, fit, &look->agreement));
    if (!views.same)
        look->agreement = 0;
    return REFIT_OK;
}

static RefitStatus read_picture(Arena *arena, const char *name, const RefitSource *source,
                                MatchPicture *picture)
{
    TRY(scale_measure(arena->job, source, &picture->scale));
    const ScaledImage scaled = {source, picture->scale};
    const RefitSource seen = scale_source(&scaled);
    TRY(reduce_source(arena, &seen, THUMB_AREA, &picture->thumb));
    return survey(arena, name, picture);
}

static RefitStatus learn(Arena *arena, const RefitSource *image, const RefitSource *reference,
                         RefitLook *look)
{
    MatchPicture ours, theirs;
    job_stage(arena->job, 0, 0.2);
    TRY(read_picture(arena, "reference", reference, &theirs));
    job_stage(arena->job, 0.2, 0.4);
    TRY(read_picture(arena, "image", image, &ours));
    look->from = ours.scale;
    look->to = theirs.scale;
    look->range = ours.range;
    if (!look_scales_are_valid(look))
        return job_fail(arena->job, REFIT_ERROR_DATA, "the values are too large to be matched");

    MatchFit fit;
    const FloatMode mode = denormals_flush();
    const RefitStatus status = pair_and_fit(arena, &ours, &theirs, &fit, look);
    denormals_restore(mode);
    if (status == REFIT_OK)
        fill_look(&fit, &ours, &theirs, image->channels, look);
    return status;
}

RefitStatus refit_match_analyse(const RefitMatchOptions *options, const RefitSource *image,
                                const RefitSource *reference, RefitLook **look, RefitRun *run)
{
    Job job;
    RefitMatchOptions valid;
    if (look)
        *look = NULL;
    TRY(job_begin(&job, run));
    TRY(match_options_import(&job, &valid, options));
    if (!look || !reference)
        return job_fail(&job, REFIT_ERROR_ARGUMENT,
                        "there is no reference, or no place for the look");
    TRY(source_check(&job, image));
    TRY(source_check(&job, reference));
    TRY(match_check_channels(&job, image->channels));
    if (reference->channels != image->channels)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "image and reference differ in channels");

    RefitLook *made = memory_new_zeroed(1, sizeof *made);
    if (!made)
        return job_out_of_memory(&job);
    made->pairing = valid.pairing;
    Arena arena = {.job = &job};
    const RefitStatus status = learn(&arena, image, reference, made);
    arena_free(&arena);
    if (status == REFIT_OK)
        *look = made;
    else
        memory_free(made);
    return status;
}
