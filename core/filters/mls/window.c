#include "filters/mls/window.h"

#include <stdlib.h>

#include "base/memory.h"

static void tabulate_quadrant(MlsWindow *window, RefitWeight kind)
{
    const int side = window->radius + 1;
    for (int y = 0; y < side; y++) {
        for (int x = 0; x < side; x++) {
            const double offset[] = {x / window->sigma, y / window->sigma};
            const double weight = fit_weight(kind, 2, offset);
            window->weight[y * side + x] = (float)weight;
            if (weight > 0)
                window->half_width[y] = x;
        }
    }
}

static void tabulate_blocks(MlsWindow *window)
{
    const int radius = window->radius;
    for (int y = -radius; y <= radius; y++) {
        for (int x = -radius; x <= radius; x++) {
            const float weight = window->weight[abs(y) * (radius + 1) + abs(x)];
            for (int row = 0; row < MLS_BLOCK_HEIGHT; row++)
                window->block_weight[mls_window_block_index(radius, x, y - row) + row] = weight;
        }
    }
}

RefitStatus mls_window_tabulate(Job *job, MlsWindow *window, RefitWeight weight, bool scattered)
{
    const int radius = window->radius;
    const size_t side = radius + 1;
    window->weight = memory_new(side * side, sizeof(float));
    window->half_width = memory_new(side, sizeof(int));
    if (!window->weight || !window->half_width)
        return job_out_of_memory(job);
    tabulate_quadrant(window, weight);
    if (!scattered)
        return REFIT_OK;

    const size_t count = mls_window_block_index(radius, radius + MLS_BLOCK_MAX_WIDTH, radius);
    window->block_weight = memory_new_zeroed(count, sizeof(float));
    if (!window->block_weight)
        return job_out_of_memory(job);
    tabulate_blocks(window);
    return job_poll(job);
}

void mls_window_free(MlsWindow *window)
{
    memory_free(window->weight);
    memory_free(window->half_width);
    memory_free(window->block_weight);
}
