#include "preview.h"

#include "step.h"

/* In image pixels. Small pieces show a change soon, and large ones waste less on margins. */
#define PIECE_SIDE 256
#define ZOOMED_OUT_PIECE_SIDE 512
#define LARGEST_PIECE_SIDE 1024
/* Longer than the gaps within a drag, which rendering would only slow down. */
#define REST_MS 120

struct _UiPreview { /* NOLINT(bugprone-reserved-identifier): GObject's convention */
    GObject parent;
    UiRenderer renderer;
    UiImage image;
    GimpColorTransform *transform;
    UiFrame *frame;
    UiFrame *outgrown; /* the last frame, until there is one for an image of a new size */
    double growth;     /* from its image to the new one */
    UiFindings findings;
    GError *error;
    UiStep *preparing, *other; /* only reading goes on beside preparing */
    guint sketching;           /* the source that will sketch, or that waits for the rest */
    bool sketch_due;           /* it is the first */
    bool image_stale, settings_stale, prepared, stocked, stopped;
    bool gone;       /* the image cannot be read until it is opened again */
    bool unreadable; /* or not until the next update */
};

G_DEFINE_FINAL_TYPE(UiPreview, ui_preview, G_TYPE_OBJECT)

static void advance(UiPreview *preview);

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

static void take_result(UiPreview *preview, UiStep *step)
{
    if (step->error) {
        preview->unreadable |= step->kind == UI_STEP_READ;
        fail(preview, g_steal_pointer(&step->error));
    } else if (step->kind == UI_STEP_PREPARE) {
        if (preview->prepared)
            ui_frame_forget(preview->frame, &preview->findings.draft);
        g_free(preview->findings.note);
        preview->findings = step->findings;
        step->findings.note = NULL;
        preview->prepared = true;
        g_signal_emit_by_name(preview, "prepared");
    } else if (step->kind == UI_STEP_STOCK) {
        preview->stocked = step->stocked;
    } else {
        /* A stand-in may cover finished cells, which then have to be done again. */
        cairo_region_subtract(preview->frame->done, step->piece->shown);
        ui_frame_paste(preview->frame, step->piece);
    }
}

static void finish_step(UiStep *step, void *data)
{
    UiPreview *preview = data;
    *(step == preview->preparing ? &preview->preparing : &preview->other) = NULL;
    if (!ui_task_is_cancelled(step->task))
        take_result(preview, step);
    advance(preview);
}

/* For those cells; NULL is all that is in sight. */
static UiStep plan_for(UiPreview *preview, const GeglRectangle *cells)
{
    const UiFrame *frame = preview->frame;
    const UiImage *image = &preview->image;
    UiStep plan = {
        .renderer = &preview->renderer,
        .sight = {ui_frame_pixels(frame, cells ? cells : &frame->rect), frame->shrink},
        .painter = {image->format, image->stored, preview->transform,
                    preview->findings.subsampled ? preview->renderer.is_knot : NULL,
                    preview->renderer.user},
        .done = finish_step,
        .user = preview,
    };
    gegl_rectangle_intersect(&plan.sight.rect, &plan.sight.rect,
                             GEGL_RECTANGLE(0, 0, image->width, image->height));
    return plan;
}

/* `cells` is NULL for a step that paints nothing. */
static void start_step(UiPreview *preview, UiStepKind kind, const GeglRectangle *cells)
{
    UiStep plan = plan_for(preview, cells);
    plan.kind = kind;
    plan.piece = cells ? ui_frame_new(cells, preview->frame->shrink) : NULL;
    *(kind == UI_STEP_PREPARE ? &preview->preparing : &preview->other) = ui_step_start(&plan);
}

static bool sketch(UiPreview *preview)
{
    if (!preview->renderer.sketch || !preview->frame || preview->gone || preview->error)
        return false;
    const UiStep plan = plan_for(preview, NULL);
    return ui_step_sketch(&plan, preview->frame);
}

static bool next_piece(const UiPreview *preview, const cairo_region_t *region, GeglRectangle *cells)
{
    int shrink = preview->frame->shrink;
    int least = shrink > 1 ? ZOOMED_OUT_PIECE_SIDE : PIECE_SIDE;
    int side = CLAMP(8 * preview->findings.margin, least, LARGEST_PIECE_SIDE);
    return ui_frame_next_piece(preview->frame, region, MAX(side / shrink, 1), cells);
}

static void renew(UiPreview *preview)
{
    GError *error = NULL;
    if (preview->image_stale)
        preview->gone = !preview->renderer.open(preview->renderer.user, &error);
    preview->image_stale = preview->settings_stale = preview->unreadable = false;
    if (error)
        fail(preview, error);
    if (preview->gone)
        return;
    g_clear_error(&preview->error);
    const UiImage old = preview->image, *image = &preview->image;
    preview->renderer.update(preview->renderer.user, &preview->image);
    if (preview->frame && (image->width != old.width || image->height != old.height)) {
        preview->outgrown = g_steal_pointer(&preview->frame);
        preview->growth = (double)image->width / old.width;
    }
    if (image->stored != old.stored)
        g_clear_object(&preview->transform);
}

static void start_next_step(UiPreview *preview)
{
    if (preview->settings_stale && !preview->preparing)
        renew(preview);
    if (preview->settings_stale || preview->gone || preview->unreadable || !preview->frame)
        return;
    GeglRectangle cells;
    if (next_piece(preview, preview->frame->shown, &cells) && !sketch(preview))
        start_step(preview, UI_STEP_READ, &cells);
    else if (preview->error || preview->preparing)
        return;
    else if (preview->prepared && next_piece(preview, preview->frame->done, &cells))
        start_step(preview, UI_STEP_RENDER, &cells);
    else if (!preview->prepared || !gegl_rectangle_is_empty(&preview->findings.draft))
        start_step(preview, UI_STEP_PREPARE, NULL);
    else if (preview->renderer.stock && !preview->stocked)
        start_step(preview, UI_STEP_STOCK, NULL);
}

static void advance(UiPreview *preview)
{
    if (preview->stopped)
        return;
    if (!preview->other && !preview->sketching)
        start_next_step(preview);
    g_signal_emit_by_name(preview, "changed");
}

/* ---- Changes ------------------------------------------------------------------------------- */

static void on_rest(void *data)
{
    UiPreview *preview = data;
    preview->sketching = 0;
    advance(preview);
}

static gboolean on_sketch_due(void *data)
{
    UiPreview *preview = data;
    preview->sketch_due = false;
    preview->sketching = sketch(preview) ? g_timeout_add_once(REST_MS, on_rest, preview) : 0;
    advance(preview);
    return G_SOURCE_REMOVE;
}

void ui_preview_catch_up(UiPreview *preview)
{
    if (!preview->sketch_due)
        return;
    g_source_remove(preview->sketching);
    on_sketch_due(preview);
}

static void cancel_all(UiPreview *preview)
{
    ui_step_cancel(preview->preparing);
    ui_step_cancel(preview->other);
    g_clear_handle_id(&preview->sketching, g_source_remove);
    preview->sketch_due = false;
}

void ui_preview_settings_changed(UiPreview *preview)
{
    preview->settings_stale = true;
    preview->prepared = preview->stocked = false;
    cancel_all(preview);
    if (preview->frame)
        ui_frame_mark(preview->frame, preview->frame->done, false);
    /* A sketch of the image as it was would be no gain. */
    preview->sketch_due = preview->renderer.sketch && !preview->image_stale && !preview->stopped;
    if (preview->sketch_due)
        preview->sketching = g_idle_add(on_sketch_due, preview);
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
    if (preview->outgrown)
        ui_frame_paste_grown(preview->frame, preview->outgrown, preview->growth);
    g_clear_pointer(&preview->outgrown, ui_frame_free);
    preview->stocked = false;
    /* A piece that is still in sight goes on, or a steady drag would never show one. */
    const UiFrame *piece = preview->other ? preview->other->piece : NULL;
    if (!piece || piece->shrink != shrink || !gegl_rectangle_intersect(NULL, &piece->rect, cells))
        ui_step_cancel(preview->other);
    advance(preview);
}

void ui_preview_stop(UiPreview *preview)
{
    preview->stopped = true;
    cancel_all(preview);
    while (preview->preparing || preview->other)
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
    if (preview->sketching)
        return UI_PREVIEW_SKETCHING;
    if (!preview->prepared || !preview->frame)
        return UI_PREVIEW_PREPARING;
    return preview->preparing || !ui_frame_is_all(preview->frame, preview->frame->done)
               ? UI_PREVIEW_RENDERING
               : UI_PREVIEW_DONE;
}

double ui_preview_progress(const UiPreview *preview)
{
    if (preview->preparing)
        return ui_task_fraction(preview->preparing->task);
    if (!preview->frame)
        return 0;
    double progress = ui_frame_progress(preview->frame);
    const UiStep *step = preview->other;
    if (step && step->kind == UI_STEP_RENDER && !ui_task_is_cancelled(step->task)) {
        const GeglRectangle *part = &step->piece->rect, *whole = &preview->frame->rect;
        progress += ui_task_fraction(step->task) * part->width / whole->width * part->height /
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
    if (!renderer->open(renderer->user, error))
        return NULL;
    renderer->update(renderer->user, &preview->image);
    return g_steal_pointer(&preview);
}

static void finalize(GObject *object)
{
    UiPreview *preview = UI_PREVIEW(object);
    ui_preview_stop(preview);
    g_clear_pointer(&preview->frame, ui_frame_free);
    g_clear_pointer(&preview->outgrown, ui_frame_free);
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
    g_signal_new("prepared", UI_TYPE_PREVIEW, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
}

static void ui_preview_init(G_GNUC_UNUSED UiPreview *preview)
{
}
