/* Runs the core's filters on GeglBuffers, for the procedures, the operations and the preview.
 * Nothing here uses libgimp, and any thread may call it; see Picture.dispatch. */
#pragma once

#include "adapter/picture.h"
#include "filters/engine.h"

/* Errors have a RefitStatus as their code, such as REFIT_ERROR_CANCELLED, and a message for the
 * user. */
#define ADAPTER_ERROR (adapter_error_quark())
GQuark adapter_error_quark(void);

/* How a call runs. NULL means GEGL's thread setting and no callback. */
typedef struct {
    int threads; /* 0 is GEGL's setting, which in a plug-in is GIMP's */
    /* Called on the calling thread about every 10 ms; returning false cancels. May be NULL. */
    bool (*progress)(void *user, double fraction);
    void *user;
} Control;

/* What a filter must know about a whole picture before it renders any part of it. It never
 * changes, so threads may share it. */
typedef struct Analysis Analysis;

/* Reads no pixels where the settings need no measurement. NULL on error. */
Analysis *analysis_new(const Settings *settings, const Picture *picture, const Control *control,
                       GError **error);
/* For a preview: sooner, and only roughly right, if the filter knows how. */
Analysis *analysis_new_draft(const Settings *settings, const Picture *picture,
                             const Control *control, GError **error);
bool analysis_is_draft(const Analysis *analysis);
Analysis *analysis_ref(Analysis *analysis);
void analysis_unref(Analysis *analysis);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Analysis, analysis_unref)

/* Whether it also holds for these settings, on the same picture. */
bool analysis_serves(const Analysis *analysis, const Settings *settings);

const Findings *analysis_findings(const Analysis *analysis);

/* A translated sentence on what was found, or NULL. */
const char *analysis_summary(const Analysis *analysis);

/* A translated sentence on what would do better, as when Fill meets a large hole, or NULL. */
const char *analysis_advice(const Analysis *analysis);

/* True if the filter has nothing to do, as when no pixel is missing. The summary says why. */
bool analysis_is_idle(const Analysis *analysis);

/* Puts what was measured into the settings, so that a layer effect need not measure again. */
void analysis_store(const Analysis *analysis, Settings *settings);

/* Writes the file of a filter with a PARAMETER_EXPORT, whole or not at all. */
bool analysis_export(const Analysis *analysis, const Settings *settings, const char *path,
                     GError **error);

/* The "Auto" button of a filter with suggest_help: changes some settings to suit the picture. */
bool adapter_suggest(Settings *settings, const Picture *picture, const Control *control,
                     GError **error);

/* For a filter that keeps a measurement: stores one in the settings, with the noise of `part`. */
bool adapter_measure_part(Settings *settings, const Picture *picture, const GeglRectangle *part,
                          const Control *control, GError **error);

/* Changes settings that render slowly to ones for a first look, which the same analysis serves.
 * False if there is no need. */
bool adapter_hasten(Settings *settings);

/* A filter, ready to render. */
typedef struct {
    const Settings *settings;
    const Picture *picture;
    const Analysis *analysis; /* of this picture, and serving these settings */
} Rendering;

/* A rectangle around the pixels of `within` that may change. */
GeglRectangle adapter_changes(const Rendering *rendering, const GeglRectangle *within);

/* What to render: the picture's area, and what a filter that grows the selection changes beyond.
 * Only adapter_render_blended and adapter_preview know how to blend there. */
GeglRectangle adapter_area(const Rendering *rendering);

/* Whether the filter blends by a selection of its own, and not by the picture's. */
bool adapter_reselects(const Rendering *rendering);

/* Gives `rect`, which lies in adapter_result, as it is and as it will be once the filter is
 * applied: blended by the selection and rounded to the stored precision. Both are packed, in
 * picture->format; `before` may be NULL. Any division into rectangles gives the same pixels. */
bool adapter_preview(const Rendering *rendering, const GeglRectangle *rect, float *before,
                     float *after, const Control *control, GError **error);

/* What adapter_preview gives as `before`, which needs no analysis: the picture, or its baseline. */
bool adapter_preview_before(const Settings *settings, const Picture *picture,
                            const GeglRectangle *rect, float *before, const Control *control,
                            GError **error);

/* Writes the filter's result in `rect` to `output`, for the caller to blend by the selection;
 * what is not selected may be left unwritten. Memory does not grow with `rect`, and the calling
 * thread reads and writes while others compute. */
bool adapter_render(const Rendering *rendering, const GeglRectangle *rect, GeglBuffer *output,
                    const Control *control, GError **error);

/* The same, but blended by the selection, and with every pixel written. */
bool adapter_render_blended(const Rendering *rendering, const GeglRectangle *rect,
                            GeglBuffer *output, const Control *control, GError **error);

/* The picture in the format that this filter works in, which may differ from picture->format in
 * its tone curve. It holds no references of its own. */
Picture picture_for(const Filter *filter, const Picture *picture);

/* Whether a result depends on the whole picture, and not only on pixels within the margin. */
bool adapter_measures(const Settings *settings);

/* About how much of a whole run the analysis takes, 0 to 1, for a progress bar. */
double adapter_analysing_share(const Settings *settings);

/* Pixels of input needed on each side of the output; only a guide to the size of pieces if the
 * filter moves pixels. `analysis` may be NULL. */
int adapter_margin(const Settings *settings, const Analysis *analysis);

/* Whether the selection is part of the filter's input, which an operation never gets. */
bool adapter_needs_selection(const Settings *settings, bool has_selection);

/* Whether the result is a new picture of another size. Such a filter takes no selection. */
bool adapter_resizes(const Filter *filter);

/* Whether a result may come from pixels that lie anywhere. */
bool adapter_moves(const Filter *filter);

/* The bounds of the result, which has the picture's origin. */
GeglRectangle adapter_result(const Settings *settings, const Picture *picture);

/* The pixels from which `rect` of the result is made. */
GeglRectangle adapter_reach(const Rendering *rendering, const GeglRectangle *rect);

/* Whether the picture should get alpha first, if it can hold that. */
bool adapter_uncovers(const Settings *settings);

/* Whether an analysis serves every picture of the same format. */
bool adapter_transfers(const Settings *settings);
