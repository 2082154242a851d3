/* MLS on pixels as it is defined: for each one, list its knots and fit them. */
#include <string.h>

#include "filters/mls/plan.h"

static size_t list_knots(const MlsPlan *plan, const MlsWindow *window, int x, int y, FitKnot *knots)
{
    const RefitBuffer *input = plan->input;
    const RefitMlsOptions *options = &plan->options;
    const RefitRect near =
        rect_intersect(rect_grow((RefitRect){x, y, 1, 1}, window->radius), input->rect);
    size_t count = 0;
    for (int ky = near.y; ky < near.y + near.height; ky++) {
        for (int kx = near.x; kx < near.x + near.width; kx++) {
            if (!refit_is_knot(options->seed, options->sample_fraction, kx, ky))
                continue;
            const float *pixel = buffer_at(input, kx, ky);
            const double in_sigmas[] = {(kx - x) / window->sigma, (ky - y) / window->sigma};
            FitKnot knot = {.offset = {kx - x, ky - y}};
            knot.weight = fit_weight(options->weight, 2, in_sigmas) *
                          pixel_confidence(pixel, input->channels, input->alpha);
            for (int c = 0; c < input->channels; c++)
                knot.value[c] = pixel[c];
            if (knot.weight > 0)
                knots[count++] = knot;
        }
    }
    return count;
}

static void fit_pixel(const MlsPlan *plan, int x, int y, FitKnot *knots)
{
    const int channels = plan->input->channels;
    const float *pixel = buffer_at(plan->input, x, y);
    float *out = buffer_at(plan->output, x, y);
    memcpy(out, pixel, sizeof *out * buffer_depth(plan->input));
    mls_pass_over(plan, out);
    const double alpha = plan->input->alpha ? alpha_confidence(pixel[channels]) : 1;
    if (alpha == 0)
        return;

    double own[REFIT_MAX_CHANNELS], sum[REFIT_MAX_CHANNELS] = {0}, rest = 1;
    for (int c = 0; c < channels; c++)
        own[c] = pixel[c];
    const bool from_pixel =
        plan->options.start == REFIT_START_PIXEL && pixel_confidence(pixel, channels, false) > 0;

    for (int w = 0; w < plan->window_count && rest > 0; w++) {
        double value[REFIT_MAX_CHANNELS] = {0};
        const size_t count = list_knots(plan, &plan->windows[w], x, y, knots);
        FitSupport support = fit_point(&plan->fit, knots, count, from_pixel ? own : NULL, value);
        support.weight /= alpha;
        const double trust =
            w + 1 < plan->window_count ? fit_window_trust(&plan->fit, support) : count > 0;
        for (int c = 0; c < channels; c++)
            sum[c] += rest * trust * value[c];
        rest *= 1 - trust;
    }
    for (int c = 0; c < channels && rest == 0; c++)
        out[c] = (float)sum[c];
}

void mls_reference_tile(Worker *worker, const void *context, RefitRect tile)
{
    const MlsPlan *plan = context;
    const size_t side = 2 * plan->windows[plan->window_count - 1].radius + 1;
    FitKnot *knots = worker_scratch(worker, side * side, sizeof *knots);
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x; x < tile.x + tile.width && job_poll(worker->job) == REFIT_OK; x++)
            fit_pixel(plan, x, y, knots);
}
