/* Values, gradients and projections at the caller's points. */
#include <string.h>

#include "points/implicit/project.h"

#define QUERIES_PER_TASK 64

/* Any result may be NULL. */
typedef struct {
    const RefitImplicit *implicit;
    const double *positions;
    size_t count;
    double *values, *gradients, *projected, *normals;
} ImplicitRequest;

static void put_point(const ImplicitRequest *request, double *results, size_t index, Point point)
{
    const int dimensions = request->implicit->knots.dimensions;
    if (results)
        memcpy(results + index * dimensions, point.x, dimensions * sizeof *results);
}

static void answer(const ImplicitRequest *request, ImplicitWindow *window, size_t index)
{
    const int dimensions = request->implicit->knots.dimensions;
    Point at = {0};
    memcpy(at.x, request->positions + index * dimensions, dimensions * sizeof *at.x);
    if (request->projected || request->normals) {
        const ImplicitFoot foot = implicit_project(window, at);
        put_point(request, request->projected, index, foot.at);
        put_point(request, request->normals, index, foot.sample.normal);
        return;
    }
    const ImplicitSample sample = implicit_sample(window, at, request->gradients != NULL);
    put_point(request, request->gradients, index, sample.gradient);
    if (request->values)
        request->values[index] = sample.value;
}

static void answer_task(Worker *worker, const void *context, size_t index)
{
    const ImplicitRequest *request = context;
    ImplicitWindow window;
    if (!implicit_window_begin(worker, request->implicit, &window))
        return;
    const size_t from = index * QUERIES_PER_TASK;
    for (size_t i = from; i < from + QUERIES_PER_TASK && i < request->count; i++)
        answer(request, &window, i);
}

static RefitStatus answer_all(ImplicitRequest request, RefitRun *run)
{
    Job job;
    TRY(job_begin(&job, run));
    if (!request.implicit)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the implicit function is NULL");
    TRY(knots_check_queries(&job, request.positions, request.count,
                            request.implicit->knots.dimensions));
    if (request.count > 0 && !request.values && !request.gradients && !request.projected &&
        !request.normals)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the places for both results are NULL");
    return workers_run(&job, (request.count + QUERIES_PER_TASK - 1) / QUERIES_PER_TASK, answer_task,
                       &request);
}

RefitStatus refit_implicit_evaluate(const RefitImplicit *implicit, const double *positions,
                                    size_t count, double *values, double *gradients, RefitRun *run)
{
    return answer_all(
        (ImplicitRequest){implicit, positions, count, .values = values, .gradients = gradients},
        run);
}

RefitStatus refit_implicit_project(const RefitImplicit *implicit, const double *positions,
                                   size_t count, double *projected, double *normals, RefitRun *run)
{
    return answer_all(
        (ImplicitRequest){implicit, positions, count, .projected = projected, .normals = normals},
        run);
}
