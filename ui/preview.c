#include "preview.h"

#include "painter.h"

/* In image pixels. Small pieces show a change soon, and large ones waste less on margins. */
#define PIECE_SIDE 256
#define ZOOMED_OUT_PIECE_SIDE 512
#define LARGEST_PIECE_SIDE 1024

typedef enum {
    STEP_READ, /* the original, to show until the result is there */
    STEP_PREPARE,
    STEP_RENDER,
} StepKind;

/* The work of one task. */
typedef struct {
    UiPreview *preview;
    StepKind kind;
    UiRenderer renderer;
    UiPainter painter;
    GeglRectangle rect; /* in pixels */
    UiFrame *piece;
    UiFindings findings;
    GError *error;
} Step;

struct _UiPreview { /* NOLINT(bugprone-reserved-identifier): GObject's convention */
    GObject parent;
    UiRenderer renderer;
    UiImage image;
    GimpColorTransform *transform;
    UiFrame *frame;
    UiFindings findings;
    GError *error;
    UiTask *task; /* at most one runs, so the renderer needs no locks */
    Step *step;
    bool image_stale, settings_stale, prepared, stopped;
    bool gone; /* the image cannot be read until it is opened again */
};

G_DEFINE_FINAL_TYPE(UiPreview, ui_preview, G_TYPE_OBJECT)

static void advance(UiPreview *preview);

/* ---- On the task's thread ------------------------------------------------------------------ */

static void work(UiTask *task, void *data)
{
    Step *step = data;
    const UiRenderer *renderer = &step->renderer;
    if (step->kind == STEP_PREPARE) {
        renderer->prepare(renderer->user, &step->findings, task, &step->error);
        return;
    }
    size_t floats = (size_t)step->rect.width * step->rect.height *
                    babl_format_get_n_components(step->painter.format);
    g_autofree float *before = g_new(float, floats);
    g_autofree float *after = step->kind == STEP_RENDER ? g_new(float, floats) : NULL;
    UiPixels pixels = {step->rect, before, after};
    if ((after ? renderer->render : renderer->read)(renderer->user, &pixels, task, &step->error))
        ui_paint(&step->painter, &pixels, step->piece);
}

/* ---- Steps --------------------------------------------------------------------------------- */

/* Takes the error, and goes back to showing the original. */
static void fail(UiPreview *preview, GError *error)
{
    g_clear_error(&preview->error);
    preview->error = error;
    if (preview->frame) {
        ui_frame_mark(preview->frame, preview->frame->shown, false);
        ui_frame_mark(preview->frame, preview->frame->done, false);
    }
}

static void forget_draft(const UiPreview *preview)
{
    const GeglRectangle *draft = &preview->findings.draft;
    const int shrink = preview->frame->shrink, x = draft->x / shrink, y = draft->y / shrink;
    cairo_region_subtract_rectangle(
        preview->frame->done,
        &(cairo_rectangle_int_t){x, y, (draft->x + draft->width - 1) / shrink + 1 - x,
                                 (draft->y + draft->height - 1) / shrink + 1 - y});
}

static void take_result(UiPreview *preview, Step *step)
{
    if (step->error) {
        preview->gone = step->kind == STEP_READ;
        fail(preview, g_steal_pointer(&step->error));
    } else if (step->kind == STEP_PREPARE) {
        if (preview->prepared)
            forget_draft(preview);
        g_free(preview->findings.note);
        preview->findings = step->findings;
        step->findings.note = NULL;
        preview->prepared = true;
        g_clear_error(&preview->error);
    } else {
        /* A stand-in may cover finished cells, which then have to be done again. */
        cairo_region_subtract(preview->frame->done, step->piece->shown);
        ui_frame_paste(preview->frame, step->piece);
    }
}

static void finish_step(UiTask *task, void *data)
{
    Step *step = data;
    UiPreview *preview = step->preview;
    if (!ui_task_is_cancelled(task))
        take_result(preview, step);
    g_clear_pointer(&step->piece, ui_frame_free);
    g_clear_object(&step->painter.transform);
    g_clear_error(&step->error);
    g_free(step->findings.note);
    g_free(step);
    preview->task = NULL;
    preview->step = NULL;
    advance(preview);
}

/* `cells` is NULL for a step that paints nothing. */
static void start_step(UiPreview *preview, StepKind kind, const GeglRectangle *cells)
{
    const UiRenderer *renderer = &preview->renderer;
    Step *step = g_new(Step, 1);
    *step = (Step){.preview = preview, .kind = kind, .renderer = *renderer};
    if (cells) {
        int shrink = preview->frame->shrink;
        gegl_rectangle_intersect(&step->rect,
                                 GEGL_RECTANGLE(cells->x * shrink, cells->y * shrink,
                                                cells->width * shrink, cells->height * shrink),
                                 GEGL_RECTANGLE(0, 0, preview->image.width, preview->image.height));
        step->piece = ui_frame_new(cells, shrink);
        step->painter = (UiPainter){
            .format = preview->image.format,
            .stored = preview->image.stored,
            .is_knot = preview->findings.subsampled ? renderer->is_knot : NULL,
            .user = renderer->user,
        };
        g_set_object(&step->painter.transform, preview->transform);
    }
    preview->step = step;
    preview->task = ui_task_start(work, finish_step, step);
}

static bool next_piece(const UiPreview *preview, const cairo_region_t *region, GeglRectangle *cells)
{
    int shrink = preview->frame->shrink;
    int least = shrink > 1 ? ZOOMED_OUT_PIECE_SIDE : PIECE_SIDE;
    int side = CLAMP(8 * preview->findings.margin, least, LARGEST_PIECE_SIDE);
    return ui_frame_next_piece(preview->frame, region, MAX(side / shrink, 1), cells);
}

static void reopen(UiPreview *preview)
{
    GError *error = NULL;
    UiImage image = preview->image;
    preview->gone = !preview->renderer.open(preview->renderer.user, &image, &error);
    if (preview->gone)
        fail(preview, error);
    else if (image.width != preview->image.width || image.height != preview->image.height)
        g_clear_pointer(&preview->frame, ui_frame_free);
    if (image.stored != preview->image.stored)
        g_clear_object(&preview->transform);
    preview->image = image;
    preview->image_stale = false;
}

static void start_next_step(UiPreview *preview)
{
    if (preview->image_stale)
        reopen(preview);
    if (preview->gone || !preview->frame)
        return;
    if (preview->settings_stale) {
        preview->renderer.update(preview->renderer.user);
        preview->settings_stale = false;
        g_clear_error(&preview->error);
    }
    GeglRectangle cells;
    if (next_piece(preview, preview->frame->shown, &cells))
        start_step(preview, STEP_READ, &cells);
    else if (preview->error)
        return;
    else if (!preview->prepared)
        start_step(preview, STEP_PREPARE, NULL);
    else if (next_piece(preview, preview->frame->done, &cells))
        start_step(preview, STEP_RENDER, &cells);
    else if (!gegl_rectangle_is_empty(&preview->findings.draft))
        start_step(preview, STEP_PREPARE, NULL);
}

static void advance(UiPreview *preview)
{
    if (preview->stopped)
        return;
    if (!preview->task)
        start_next_step(preview);
    g_signal_emit_by_name(preview, "changed");
}

/* ---- Changes ------------------------------------------------------------------------------- */

void ui_preview_settings_changed(UiPreview *preview)
{
    preview->settings_stale = true;
    preview->prepared = false;
    if (preview->task)
        ui_task_cancel(preview->task);
    if (preview->frame)
        ui_frame_mark(preview->frame, preview->frame->done, false);
    advance(preview);
}

void ui_preview_image_changed(UiPreview *preview)
{
    preview->image_stale = true;
    /* After a failure no render would replace the original that is shown. */
    if (preview->error && preview->frame)
        ui_frame_mark(preview->frame, preview->frame->shown, false);
    ui_preview_settings_changed(preview);
}

void ui_preview_set_transform(UiPreview *preview, GimpColorTransform *transform)
{
    if (g_set_object(&preview->transform, transform))
        ui_preview_settings_changed(preview);
}

void ui_preview_set_visible(UiPreview *preview, const GeglRectangle *cells, int shrink)
{
    UiFrame *old = preview->frame;
    if (old && old->shrink == shrink && gegl_rectangle_equal(&old->rect, cells))
        return;
    preview->frame = ui_frame_new(cells, shrink);
    if (old) {
        ui_frame_paste(preview->frame, old);
        ui_frame_free(old);
    }
    /* A piece that is still in sight goes on, or a steady drag would never show one. */
    const UiFrame *piece = preview->step ? preview->step->piece : NULL;
    if (piece && (piece->shrink != shrink || !gegl_rectangle_intersect(NULL, &piece->rect, cells)))
        ui_task_cancel(preview->task);
    advance(preview);
}

void ui_preview_stop(UiPreview *preview)
{
    preview->stopped = true;
    if (preview->task)
        ui_task_cancel(preview->task);
    while (preview->task)
        g_main_context_iteration(NULL, TRUE);
}

/* ---- State --------------------------------------------------------------------------------- */

const UiImage *ui_preview_image(const UiPreview *preview)
{
    return &preview->image;
}

const UiFindings *ui_preview_findings(const UiPreview *preview)
{
    return &preview->findings;
}

const UiFrame *ui_preview_frame(const UiPreview *preview)
{
    return preview->frame;
}

UiPreviewState ui_preview_state(const UiPreview *preview)
{
    if (preview->error)
        return UI_PREVIEW_FAILED;
    if (!preview->prepared || !preview->frame)
        return UI_PREVIEW_PREPARING;
    return preview->task ? UI_PREVIEW_RENDERING : UI_PREVIEW_DONE;
}

double ui_preview_progress(const UiPreview *preview)
{
    const Step *step = preview->step;
    if (!step)
        return 1;
    if (step->kind == STEP_PREPARE)
        return ui_task_fraction(preview->task);
    double progress = ui_frame_progress(preview->frame);
    if (step->kind == STEP_RENDER && !ui_task_is_cancelled(preview->task)) {
        const GeglRectangle *part = &step->piece->rect, *whole = &preview->frame->rect;
        progress += ui_task_fraction(preview->task) * part->width / whole->width * part->height /
                    whole->height;
    }
    return MIN(progress, 1);
}

const char *ui_preview_error(const UiPreview *preview)
{
    return preview->error ? preview->error->message : NULL;
}

/* ---- The object ---------------------------------------------------------------------------- */

UiPreview *ui_preview_new(const UiRenderer *renderer, GError **error)
{
    g_autoptr(UiPreview) preview = g_object_new(UI_TYPE_PREVIEW, NULL);
    preview->renderer = *renderer;
    if (!renderer->open(renderer->user, &preview->image, error))
        return NULL;
    return g_steal_pointer(&preview);
}

static void finalize(GObject *object)
{
    UiPreview *preview = UI_PREVIEW(object);
    ui_preview_stop(preview);
    g_clear_pointer(&preview->frame, ui_frame_free);
    g_clear_object(&preview->transform);
    g_clear_error(&preview->error);
    g_free(preview->findings.note);
    G_OBJECT_CLASS(ui_preview_parent_class)->finalize(object);
}

static void ui_preview_class_init(UiPreviewClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    g_signal_new("changed", UI_TYPE_PREVIEW, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
}

static void ui_preview_init(UiPreview *preview)
{
    preview->settings_stale = true;
}
