#include "filters/match/pairs.h"

#include <string.h>

#include "image/blur.h"

/* A pair is off by this share of the variance around it too: a small shift, or another sharpness.
 */
static const float EDGE_SHARE = 0.05f;

static bool is_in_cube(Quad colour)
{
    const Quad outside = colour - match_clamp_colour(colour, 0, 1);
    return match_dot(outside, outside) < 1e-7f;
}

static float confidence_at(const MatchPairs *pairs, int i)
{
    const Quad ours = pairs->views->image.pixels[i];
    return is_in_cube(ours) ? ours[3] * pairs->views->reference.pixels[i][3] : 0;
}

/* Replaces colours by their means over the pairs around them. */
static void average(const MatchPairs *pairs, const Pixmap *thumb)
{
    for (int i = 0; i < pairs->area; i++) {
        thumb->pixels[i][3] = confidence_at(pairs, i);
        thumb->pixels[i] = pixmap_premultiply(thumb->pixels[i]);
    }
    blur_box(thumb, 1, pairs->spare.pixels);
    for (int i = 0; i < pairs->area; i++)
        thumb->pixels[i] = pixmap_unpremultiply(thumb->pixels[i]);
}

RefitStatus match_pairs_new(Arena *arena, const MatchViews *views, MatchPairs *pairs)
{
    const int width = views->image.rect.width, height = views->image.rect.height,
              area = width * height;
    *pairs = (MatchPairs){.views = views, .area = area};
    Pixmap *const thumbs[] = {&pairs->from, &pairs->to, &pairs->errors, &pairs->spare};
    for (int i = 0; i < 4; i++)
        TRY(pixmap_new(arena, views->image.rect, thumbs[i]));
    pairs->vouched = arena_new(arena, 3 * area, sizeof(float));
    TRY(arena->job->status);
    pairs->weights = pairs->vouched + area;
    pairs->sorted = pairs->weights + area;

    const Quad *ours = views->image.pixels, *theirs = views->reference.pixels;
    memcpy(pairs->from.pixels, ours, area * sizeof *ours);
    memcpy(pairs->to.pixels, theirs, area * sizeof *theirs);
    for (int i = 0; i < area; i++)
        pairs->errors.pixels[i][0] = match_dot(ours[i], ours[i]) + match_dot(theirs[i], theirs[i]);
    for (int i = 0; i < 3; i++)
        average(pairs, thumbs[i]);

    const Pixmap *map = &views->agreement;
    for (int y = 0, i = 0; y < height; y++)
        for (int x = 0; x < width; x++, i++) {
            Quad *from = pairs->from.pixels + i, *to = pairs->to.pixels + i;
            const float variance =
                pairs->errors.pixels[i][0] - match_dot(*from, *from) - match_dot(*to, *to);
            *from = match_clamp_colour(*from, 0, 1);
            (*from)[3] = confidence_at(pairs, i);
            (*to)[3] = EDGE_SHARE * float_clamp(variance / 6, 0, INFINITY);
            pairs->vouched[i] = map->pixels[y * map->rect.height / height * map->rect.width +
                                            x * map->rect.width / width][0];
        }
    return REFIT_OK;
}

static Quad result_of(const MatchFit *fit, Quad colour)
{
    const Quad result = match_look_up(fit->table, colour);
    return fit->clipped ? match_clamp_colour(result, 0, 1) : result;
}

void match_pairs_undo_averaging(const MatchPairs *pairs, const MatchFit *fit)
{
    const MatchViews *views = pairs->views;
    Quad *errors = pairs->errors.pixels;
    for (int i = 0; i < pairs->area; i++)
        errors[i] = views->reference.pixels[i] - result_of(fit, views->image.pixels[i]);
    average(pairs, &pairs->errors);
    for (int i = 0; i < pairs->area; i++) {
        const float variance = pairs->to.pixels[i][3];
        pairs->to.pixels[i] = result_of(fit, pairs->from.pixels[i]) + errors[i];
        pairs->to.pixels[i][3] = variance;
    }
}

double match_pairs_detail(const MatchPairs *pairs, const MatchFit *fit)
{
    const MatchViews *views = pairs->views;
    double both = 0, ours = 0;
    for (int i = 0; i < pairs->area; i++) {
        if (pairs->weights[i] == 0)
            continue;
        const Quad expected =
            result_of(fit, views->image.pixels[i]) - result_of(fit, pairs->from.pixels[i]);
        const Quad seen = views->reference.pixels[i] - pairs->to.pixels[i];
        both += pairs->weights[i] * match_dot(expected, seen);
        ours += pairs->weights[i] * match_dot(expected, expected);
    }
    return ours > 0 ? both / ours : 1;
}

void match_pairs_take_pixels(const MatchPairs *pairs)
{
    for (int i = 0; i < pairs->area; i++) {
        const float variance = pairs->to.pixels[i][3];
        pairs->from.pixels[i] = match_clamp_colour(pairs->views->image.pixels[i], 0, 1);
        pairs->from.pixels[i][3] = confidence_at(pairs, i);
        pairs->to.pixels[i] = pairs->views->reference.pixels[i];
        pairs->to.pixels[i][3] = variance;
    }
}
