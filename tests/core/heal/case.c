#include "heal/case.h"

HealCase heal_case_new(RefitBuffer image)
{
    HealCase heal = {
        .image = image, .selection = image_new(image.rect, 1, false), .result = image_like(&image)};
    refit_heal_options_init(&heal.options, sizeof heal.options);
    return heal;
}

void heal_case_free(HealCase *heal)
{
    image_free(&heal->image);
    image_free(&heal->selection);
    image_free(&heal->source);
    image_free(&heal->result);
}

void heal_case_select_disc(const HealCase *heal, double centre_x, double centre_y, double radius)
{
    FOR_PIXELS (heal->selection.rect)
        if (hypot(x - centre_x, y - centre_y) <= radius)
            *buffer_at(&heal->selection, x, y) = 1;
}

bool heal_case_is_selected(const HealCase *heal, int x, int y)
{
    return heal->selection.pixels && *buffer_at(&heal->selection, x, y) > 0;
}

RefitStatus heal_case_analyse(const HealCase *heal, RefitHeal **made, RefitRun *run)
{
    const RefitSource image = refit_buffer_source(&heal->image);
    const RefitSource selection = refit_buffer_source(&heal->selection);
    const RefitSource source = refit_buffer_source(&heal->source);
    return refit_heal_analyse(&heal->options, &image, heal->selection.pixels ? &selection : NULL,
                              heal->source.pixels ? &source : NULL, made, run);
}

void heal_case_run(HealCase *heal)
{
    HealCase spoilt = *heal;
    spoilt.image = image_clone(&heal->image);
    FOR_PIXELS (spoilt.image.rect)
        if (heal_case_is_selected(heal, x, y) && !heal->options.transparent)
            for (int c = 0; c < spoilt.image.channels; c++)
                buffer_at(&spoilt.image, x, y)[c] = 77;
    RefitHeal *made;
    assert_int_equal(heal_case_analyse(&spoilt, &made, NULL), REFIT_OK);
    assert_int_equal(refit_heal(made, &spoilt.image, &heal->result, NULL), REFIT_OK);
    check_stays_finite(&heal->result, &spoilt.image);
    refit_heal_free(made);
    image_free(&spoilt.image);
}

double heal_case_error(const HealCase *heal, const RefitBuffer *truth)
{
    double sum = 0, count = 0;
    FOR_PIXELS (truth->rect)
        for (int c = 0; c < truth->channels && heal_case_is_selected(heal, x, y); c++, count++)
            sum += pow(buffer_at(&heal->result, x, y)[c] - buffer_at(truth, x, y)[c], 2);
    return sqrt(sum / count);
}

RefitBuffer heal_pattern(RefitRect rect, int channels, bool alpha, int width, int height)
{
    const RefitBuffer image = image_new(rect, channels, alpha);
    Random random = {1};
    FOR_PIXELS (rect) {
        const int first_x = rect.x + (x - rect.x) % width, first_y = rect.y + (y - rect.y) % height;
        for (int c = 0; c < channels; c++)
            buffer_at(&image, x, y)[c] = x == first_x && y == first_y
                                             ? (float)(0.2 + 0.6 * random_uniform(&random))
                                             : buffer_at(&image, first_x, first_y)[c];
    }
    return image;
}
