/* Digital total variation on scattered knots. Equation numbers are Sarra's. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/options.h"
#include "base/workers.h"
#include "points/tree.h"

#define GRAPH_SECTORS 8
#define NODES_PER_TASK 2048
/* The a of eq. 11, as a share of the range of the values. With his 1e-8, knots of equal value
 * hold each other so tightly that a plateau hardly moves. */
#define REGULARISATION 1e-4
/* Keeps W finite between knots that all but coincide. */
#define MOST_WEIGHT 1e12

static const RefitGraphDtvOptions DEFAULTS = {.lambda = 12, .iterations = 50};

typedef struct {
    uint32_t neighbours[GRAPH_SECTORS];
    float weights[GRAPH_SECTORS]; /* W of eq. 22 */
    int count;
    bool filtered;
} SectorNode;

typedef struct {
    RefitGraphDtvOptions options;
    PointKnots knots; /* their values are u^0 */
    PointTree tree;
    TreeSector sectors[GRAPH_SECTORS];
    double a;
    SectorNode *nodes;
    PointValues *u, *next;
    double *softness; /* 1 / the local variation */
    uint32_t *origins;
} SectorGraph;

void refit_graph_dtv_options_init(RefitGraphDtvOptions *options, size_t size)
{
    options_init(options, size, &DEFAULTS, sizeof DEFAULTS);
}

/* Turned so that the neighbours on a lattice fall into different sectors, clear of their edges. */
static TreeSector sector_of(int dimensions, int index)
{
    if (dimensions == 1)
        return (TreeSector){{{{index == 0 ? 1 : index == 1 ? -1 : 0}}}};
    if (dimensions == 2) {
        const double from = (index - 0.5) * M_PI / 4, to = (index + 0.5) * M_PI / 4;
        return (TreeSector){{{{-sin(from), cos(from)}}, {{sin(to), -cos(to)}}}};
    }
    TreeSector octant = {{{{2, -1, 2}}, {{2, 2, -1}}, {{-1, 2, 2}}}};
    for (int d = 0; d < REFIT_MAX_DIMENSIONS; d++)
        octant.normals[d] = point_times(octant.normals[d], index >> d & 1 ? -1 : 1);
    return octant;
}

/* The channels are coupled by the mean of their squared differences. */
static double jump2(const SectorGraph *graph, const PointValues *u, size_t alpha, size_t beta)
{
    const PointValues jump = values_minus(u[beta], &u[alpha]);
    return values_dot(&jump, &jump) / graph->knots.channels;
}

static void link_node(const SectorGraph *graph, size_t alpha)
{
    SectorNode node = {.filtered = graph->options.threshold == 0};
    double distances2[GRAPH_SECTORS], farthest2 = 0;
    for (int s = 0; s < GRAPH_SECTORS; s++) {
        const TreeNeighbour beta =
            tree_closest(&graph->tree, graph->knots.points[alpha], &graph->sectors[s]);
        if (beta.distance2 == INFINITY)
            continue;
        const double slope2 = jump2(graph, graph->knots.values, alpha, beta.knot) / beta.distance2;
        node.filtered |= sqrt(slope2) > graph->options.threshold; /* eq. 23 */
        farthest2 = double_max(farthest2, beta.distance2);
        distances2[node.count] = beta.distance2;
        node.neighbours[node.count++] = beta.knot;
    }
    for (int k = 0; k < node.count; k++) {
        const double ratio2 = graph->options.weighted ? farthest2 / distances2[k] : 1;
        node.weights[k] = (float)double_min(ratio2 * ratio2, MOST_WEIGHT);
    }
    graph->nodes[alpha] = node;
    graph->u[alpha] = graph->knots.values[alpha];
}

/* Eq. 11 and 22. */
static void measure_node(const SectorGraph *graph, size_t alpha)
{
    const SectorNode *node = &graph->nodes[alpha];
    double sum = graph->a * graph->a;
    for (int k = 0; k < node->count; k++)
        sum += node->weights[k] * jump2(graph, graph->u, alpha, node->neighbours[k]);
    graph->softness[alpha] = 1 / sqrt(sum);
}

/* Eq. 7 to 10, as a step from u^0. On a weighted graph W also scales w, as the gradient of the
 * energy asks. */
static void filter_node(const SectorGraph *graph, size_t alpha)
{
    const SectorNode *node = &graph->nodes[alpha];
    const PointValues *start = &graph->knots.values[alpha];
    PointValues pull = {0};
    double total = graph->options.lambda;
    for (int k = 0; node->filtered && k < node->count; k++) {
        const uint32_t beta = node->neighbours[k];
        const double w = node->weights[k] * (graph->softness[alpha] + graph->softness[beta]);
        const PointValues step = values_minus(graph->u[beta], start);
        values_add(&pull, w, &step);
        total += w;
    }
    graph->next[alpha] = *start;
    values_add(&graph->next[alpha], 1 / total, &pull);
}

typedef struct {
    const SectorGraph *graph;
    void (*visit)(const SectorGraph *graph, size_t alpha);
} SectorSweep;

static void sweep_task(Worker *worker, const void *context, size_t index)
{
    const SectorSweep *sweep = context;
    const size_t from = index * NODES_PER_TASK;
    for (size_t i = from; i < from + NODES_PER_TASK && i < sweep->graph->knots.count; i++) {
        if (i % 64 == 0 && job_poll(worker->job) != REFIT_OK)
            return;
        sweep->visit(sweep->graph, i);
    }
}

static RefitStatus sweep(Job *job, const SectorGraph *graph,
                         void (*visit)(const SectorGraph *, size_t))
{
    return workers_run(job, (graph->knots.count + NODES_PER_TASK - 1) / NODES_PER_TASK, sweep_task,
                       &(SectorSweep){graph, visit});
}

/* Eq. 12. */
static bool has_settled(const SectorGraph *graph)
{
    double change = 0, size = 0;
    for (size_t i = 0; i < graph->knots.count; i++)
        for (int c = 0; c < graph->knots.channels; c++) {
            change += fabs(graph->next[i].v[c] - graph->u[i].v[c]);
            size += fabs(graph->u[i].v[c]);
        }
    return change <= graph->options.tolerance * size;
}

static RefitStatus build_graph(Job *job, const RefitKnots *knots, SectorGraph *graph)
{
    TRY(knots_import(job, knots, &graph->knots));
    graph->nodes = memory_new(knots->count, sizeof(SectorNode));
    graph->u = memory_new(knots->count, sizeof(PointValues));
    graph->next = memory_new(knots->count, sizeof(PointValues));
    graph->softness = memory_new(knots->count, sizeof(double));
    graph->origins = memory_new(knots->count, sizeof(uint32_t));
    if (!graph->nodes || !graph->u || !graph->next || !graph->softness || !graph->origins)
        return job_out_of_memory(job);
    job_stage(job, 0, 0.1);
    TRY(tree_build(job, &graph->knots, graph->origins, &graph->tree));
    graph->a = double_max(REGULARISATION * knots_range(&graph->knots), 1e-100);
    for (int s = 0; s < GRAPH_SECTORS; s++)
        graph->sectors[s] = sector_of(knots->dimensions, s);
    job_stage(job, 0.1, 0.5);
    return sweep(job, graph, link_node);
}

static RefitStatus filter(Job *job, const RefitKnots *knots, SectorGraph *graph, double *values)
{
    TRY(build_graph(job, knots, graph));
    const int iterations = graph->options.iterations;
    bool settled = false;
    for (int i = 0; i < iterations && !settled; i++) {
        const double done = 0.5 + 0.5 * i / iterations;
        job_stage(job, done, done);
        TRY(sweep(job, graph, measure_node));
        TRY(sweep(job, graph, filter_node));
        settled = graph->options.tolerance > 0 && has_settled(graph);
        PointValues *last = graph->u;
        graph->u = graph->next;
        graph->next = last;
    }
    for (size_t i = 0; i < knots->count; i++)
        memcpy(values + (size_t)graph->origins[i] * knots->channels, &graph->u[i],
               knots->channels * sizeof(double));
    return REFIT_OK;
}

RefitStatus refit_graph_dtv(const RefitGraphDtvOptions *options, const RefitKnots *knots,
                            double *values, RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    SectorGraph graph = {.options = DEFAULTS};
    TRY(options_import(&job, &graph.options, sizeof graph.options, options));
    TRY(options_check(&job, "lambda", graph.options.lambda, 1 / POINT_LARGEST_NUMBER,
                      POINT_LARGEST_NUMBER));
    TRY(options_check(&job, "iterations", graph.options.iterations, 0, 10000));
    TRY(options_check(&job, "tolerance", graph.options.tolerance, 0, 1));
    TRY(options_check(&job, "threshold", graph.options.threshold, 0, POINT_LARGEST_NUMBER));
    TRY(knots_check(&job, knots));
    if (!values)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the place for the values is NULL");

    const RefitStatus status = filter(&job, knots, &graph, values);
    knots_free(&graph.knots);
    memory_free(graph.tree.boxes);
    memory_free(graph.nodes);
    memory_free(graph.u);
    memory_free(graph.next);
    memory_free(graph.softness);
    memory_free(graph.origins);
    return status;
}
