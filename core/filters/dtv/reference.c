/* DTV as it is defined, in double precision. */
#include <string.h>

#include "filters/dtv/round.h"

typedef struct {
    double original[REFIT_MAX_CHANNELS], u[2][REFIT_MAX_CHANNELS];
    double confidence, strength;
    bool active;
} DtvNode;

/* The nodes of `area`, inside a frame of nodes with confidence 0. */
typedef struct {
    DtvNode *nodes;
    RefitRect area;
    int channels;
    ptrdiff_t link[4];
} DtvGraph;

static DtvNode *node_at(const DtvGraph *graph, int x, int y)
{
    return graph->nodes + (y - graph->area.y + 1) * graph->link[0] + (x - graph->area.x + 1);
}

static double link_weight(const DtvNode *alpha, const DtvNode *beta)
{
    return fmin(1, beta->confidence / alpha->confidence);
}

static double mean_square(int channels, const double *a, const double *b)
{
    double sum = 0;
    for (int c = 0; c < channels; c++)
        sum += (a[c] - b[c]) * (a[c] - b[c]);
    return sum / channels;
}

/* Eq. 23, squared. */
static double indicator(const DtvGraph *graph, const DtvNode *alpha)
{
    double largest = 0;
    for (int i = 0; i < 4; i++) {
        const DtvNode *beta = alpha + graph->link[i];
        largest = fmax(largest, link_weight(alpha, beta) *
                                    mean_square(graph->channels, alpha->original, beta->original));
    }
    return largest;
}

/* Eq. 11 and 22. */
static double strength(const DtvGraph *graph, const DtvNode *alpha, int now, double a)
{
    double sum = a * a;
    for (int i = 0; i < 4; i++) {
        const DtvNode *beta = alpha + graph->link[i];
        sum += link_weight(alpha, beta) * mean_square(graph->channels, alpha->u[now], beta->u[now]);
    }
    return sqrt(sum);
}

/* Eq. 7 to 10. */
static void update(const DtvGraph *graph, DtvNode *alpha, int now, double lambda)
{
    for (int c = 0; c < graph->channels; c++) {
        double sum = lambda * alpha->original[c], total = lambda;
        for (int i = 0; i < 4; i++) {
            const DtvNode *beta = alpha + graph->link[i];
            if (beta->confidence == 0)
                continue;
            const double w = link_weight(alpha, beta) * (1 / alpha->strength + 1 / beta->strength);
            sum += w * beta->u[now][c];
            total += w;
        }
        alpha->u[1 - now][c] = sum / total;
    }
}

static void load(const DtvGraph *graph, const DtvRound *round)
{
    const RefitRect area = graph->area;
    for (int y = area.y; y < area.y + area.height; y++) {
        for (int x = area.x; x < area.x + area.width; x++) {
            DtvNode *node = node_at(graph, x, y);
            const float *pixel = buffer_at(round->original, x, y);
            node->confidence = pixel_confidence(pixel, graph->channels, round->original->alpha);
            for (int c = 0; c < graph->channels && node->confidence > 0; c++) {
                node->original[c] = pixel[c];
                node->u[0][c] = node->u[1][c] = buffer_at(round->from, x, y)[c];
            }
        }
    }
}

static void store(const DtvGraph *graph, const DtvRound *round, RefitRect tile)
{
    const RefitBuffer to = buffer_crop(round->to, tile);
    buffer_copy(round->original, &to);
    for (int y = tile.y; y < tile.y + tile.height; y++)
        for (int x = tile.x; x < tile.x + tile.width; x++)
            for (int c = 0; c < graph->channels && node_at(graph, x, y)->active; c++)
                buffer_at(&to, x, y)[c] = (float)node_at(graph, x, y)->u[round->iterations % 2][c];
}

void dtv_reference_tile(Worker *worker, const void *context, RefitRect tile)
{
    const DtvRound *round = context;
    const RefitRect area =
        rect_intersect(rect_grow(tile, DTV_REACH * round->iterations), round->original->rect);
    const size_t count = rect_area(rect_grow(area, 1));
    const ptrdiff_t row = area.width + 2;
    const DtvGraph graph = {worker_scratch(worker, count, sizeof(DtvNode)),
                            area,
                            round->to->channels,
                            {row, -row, 1, -1}};
    if (!graph.nodes)
        return;
    DtvNode *const first = memset(graph.nodes, 0, count * sizeof(DtvNode)), *const end =
                                                                                first + count;
    load(&graph, round);

    const double threshold = round->threshold * round->threshold;
    for (DtvNode *node = first; node < end; node++)
        node->active =
            node->confidence > 0 && (threshold == 0 || indicator(&graph, node) > threshold);

    for (int n = 0; n < round->iterations && job_poll(worker->job) == REFIT_OK; n++) {
        for (DtvNode *node = first; node < end; node++)
            if (node->confidence > 0)
                node->strength = strength(&graph, node, n % 2, DTV_REGULARISATION / round->lambda);
        for (DtvNode *node = first; node < end; node++)
            if (node->active)
                update(&graph, node, n % 2, round->lambda);
    }
    store(&graph, round, tile);
}
