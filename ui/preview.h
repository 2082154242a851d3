/* Keeps a frame up to date with the settings and the visible part of the image, piece by piece on
 * a background thread. It needs a main loop, but no screen. */
#pragma once

#include "frame.h"
#include "renderer.h"

/* Emits "changed" when anything below may have, and before that "prepared" if the findings have. */
#define UI_TYPE_PREVIEW (ui_preview_get_type())
G_DECLARE_FINAL_TYPE(UiPreview, ui_preview, UI, PREVIEW, GObject)

typedef enum {
    UI_PREVIEW_SKETCHING, /* follows settings that are still changing */
    UI_PREVIEW_PREPARING,
    UI_PREVIEW_RENDERING,
    UI_PREVIEW_DONE,
    UI_PREVIEW_FAILED,
} UiPreviewState;

/* NULL if the renderer cannot open its image. */
UiPreview *ui_preview_new(const UiRenderer *renderer, GError **error);

/* Cancels the work under way, runs the main loop until that has ended, and starts no more. */
void ui_preview_stop(UiPreview *preview);

/* The old picture stays until the new one replaces it. */
void ui_preview_settings_changed(UiPreview *preview);
void ui_preview_image_changed(UiPreview *preview);

/* Makes a sketch that is due now, and not once the main loop is idle. */
void ui_preview_catch_up(UiPreview *preview);

/* `transform` converts the image's stored format to UI_SCREEN_FORMAT, and may be NULL. */
void ui_preview_set_transform(UiPreview *preview, GimpColorTransform *transform);

/* `cells` is not empty. */
void ui_preview_set_visible(UiPreview *preview, const GeglRectangle *cells, int shrink);

const UiImage *ui_preview_image(const UiPreview *preview);
const UiFindings *ui_preview_findings(const UiPreview *preview);
UiPreviewState ui_preview_state(const UiPreview *preview);

/* NULL until something is visible. */
const UiFrame *ui_preview_frame(const UiPreview *preview);

/* How far the preparing or the rendering has come, 0 to 1. */
double ui_preview_progress(const UiPreview *preview);

/* Why it has failed, or NULL. */
const char *ui_preview_error(const UiPreview *preview);
