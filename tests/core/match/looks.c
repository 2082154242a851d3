#include "match/looks.h"

void grade_film(float *colour)
{
    const float r = colour[0], g = colour[1], b = colour[2];
    colour[0] = 0.05f + 0.8f * r * r * (3 - 2 * r) + 0.1f * g;
    colour[1] = 0.1f + 0.6f * g + 0.25f * g * g;
    colour[2] = 0.2f + 0.7f * b - 0.15f * r * b;
}

RefitBuffer picture_of_discs(int width, int height, uint64_t seed)
{
    const RefitBuffer picture = image_new((RefitRect){0, 0, width, height}, 3, false);
    Random random = {seed};
    for (int disc = 0; disc < 150; disc++) {
        const double cx = width * random_uniform(&random), cy = height * random_uniform(&random);
        const double radius = (disc ? 0.04 + 0.08 * random_uniform(&random) : 2) * (width + height);
        const double grey = 0.3 + 0.4 * random_uniform(&random);
        float colour[3];
        for (int c = 0; c < 3; c++)
            colour[c] = grey + 0.2 * (random_uniform(&random) - 0.5);
        const RefitRect around = rect_grow((RefitRect){cx, cy, 1, 1}, (int)radius);
        const RefitRect box = rect_intersect(around, picture.rect);
        FOR_PIXELS (box) {
            const double distance = sqrt((x - cx) * (x - cx) + (y - cy) * (y - cy));
            const double cover = fmin(0.6 * radius - distance, 1.5) / 1.5;
            float *pixel = buffer_at(&picture, x, y);
            for (int c = 0; c < 3 && cover > 0; c++)
                pixel[c] += cover * (colour[c] + 0.16 * (y - cy) / radius - pixel[c]);
        }
    }
    return picture;
}

RefitBuffer picture_graded(const RefitBuffer *picture, LookGrade *grade)
{
    const RefitBuffer graded = image_clone(picture);
    FOR_PIXELS (graded.rect)
        grade(buffer_at(&graded, x, y));
    return graded;
}

RefitLook *look_between(const RefitBuffer *image, const RefitBuffer *reference,
                        RefitPairing pairing)
{
    RefitMatchOptions options;
    refit_match_options_init(&options, sizeof options);
    options.pairing = pairing;
    const RefitSource ours = refit_buffer_source(image), theirs = refit_buffer_source(reference);
    RefitLook *look;
    assert_int_equal(refit_match_analyse(&options, &ours, &theirs, &look, NULL), REFIT_OK);
    return look;
}

RefitBuffer look_applied(const RefitLook *look, const RefitBuffer *image)
{
    RefitMatchOptions options;
    refit_match_options_init(&options, sizeof options);
    const RefitBuffer result = image_like(image);
    assert_int_equal(refit_match(&options, look, image, &result, NULL), REFIT_OK);
    return result;
}

double look_error(const RefitLook *look, const RefitBuffer *image, const RefitBuffer *truth)
{
    RefitBuffer result = look_applied(look, image);
    const double error = 255 * image_rms_difference(&result, truth);
    image_free(&result);
    return error;
}
