#include "step.h"

static void paint(UiStep *step, UiTask *task)
{
    const UiRenderer *renderer = step->renderer;
    const GeglRectangle *rect = &step->sight.rect;
    size_t floats =
        (size_t)rect->width * rect->height * babl_format_get_n_components(step->painter.format);
    g_autofree float *before = g_new(float, floats);
    g_autofree float *after = step->kind == UI_STEP_RENDER ? g_new(float, floats) : NULL;
    UiPixels pixels = {*rect, before, after};
    if ((after ? renderer->render : renderer->read)(renderer->user, &pixels, task, &step->error))
        ui_paint(&step->painter, &pixels, step->piece);
}

static void work(UiTask *task, void *data)
{
    UiStep *step = data;
    const UiRenderer *renderer = step->renderer;
    if (step->kind == UI_STEP_PREPARE)
        renderer->prepare(renderer->user, &step->findings, task, &step->error);
    else if (step->kind == UI_STEP_STOCK)
        step->stocked = !renderer->stock(renderer->user, &step->sight, task);
    else
        paint(step, task);
}

static void finish(G_GNUC_UNUSED UiTask *task, void *data)
{
    UiStep *step = data;
    step->done(step, step->user);
    g_clear_pointer(&step->piece, ui_frame_free);
    g_clear_object(&step->painter.transform);
    g_clear_error(&step->error);
    g_free(step->findings.note);
    g_free(step);
}

UiStep *ui_step_start(const UiStep *plan)
{
    UiStep *step = g_memdup2(plan, sizeof *plan);
    if (step->painter.transform)
        g_object_ref(step->painter.transform);
    step->task = ui_task_start(work, finish, step);
    return step;
}

bool ui_step_sketch(const UiStep *plan, UiFrame *frame)
{
    const UiRenderer *renderer = plan->renderer;
    UiSketch sketch;
    if (!renderer->sketch(renderer->user, &plan->sight, !ui_frame_is_all(frame, frame->shown),
                          &sketch))
        return false;
    ui_paint_sketch(&plan->painter, &sketch, frame);
    g_free(sketch.before);
    g_free(sketch.after);
    return true;
}

void ui_step_cancel(const UiStep *step)
{
    if (step)
        ui_task_cancel(step->task);
}
