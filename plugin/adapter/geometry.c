/* Which pixels a filter reads, and which it changes. */
#include "adapter/bridge.h"
#include "base/rect.h"

int adapter_margin(const Settings *settings, const Analysis *analysis)
{
    const Engine *engine = settings->filter->engine;
    const Findings *findings = analysis ? analysis_findings(analysis) : NULL;
    const int margin = engine->margin ? engine->margin(settings, findings) : 0;
    /* Settings that have no margin are refused, by name, when they are first used. */
    return MAX(margin, 0);
}

GeglRectangle adapter_result(const Settings *settings, const Picture *picture)
{
    const Engine *engine = settings->filter->engine;
    if (!adapter_resizes(settings->filter))
        return picture->bounds;
    return rect_from_core(
        picture, engine->geometry.result(settings, rect_to_core(picture, &picture->bounds)));
}

GeglRectangle adapter_reach(const Rendering *rendering, const GeglRectangle *rect)
{
    const Picture *picture = rendering->picture;
    const Settings *settings = rendering->settings;
    const Engine *engine = settings->filter->engine;
    const RefitRect image = rect_to_core(picture, &picture->bounds);
    const RefitRect output = rect_to_core(picture, rect);
    const RefitRect reach =
        adapter_moves(settings->filter)
            ? engine->geometry.reach(settings, analysis_findings(rendering->analysis), image,
                                     output)
            : rect_grow(output, adapter_margin(settings, rendering->analysis));
    return rect_from_core(picture, rect_intersect(reach, image));
}

static GeglRectangle changeable(const Rendering *rendering)
{
    return adapter_resizes(rendering->settings->filter)
               ? adapter_result(rendering->settings, rendering->picture)
               : rendering->picture->area;
}

bool adapter_reselects(const Rendering *rendering)
{
    return rendering->picture->selection && rendering->settings->filter->engine->repair.coverage;
}

GeglRectangle adapter_area(const Rendering *rendering)
{
    GeglRectangle area = changeable(rendering);
    if (adapter_reselects(rendering)) {
        const GeglRectangle changes = adapter_changes(rendering, &rendering->picture->bounds);
        gegl_rectangle_bounding_box(&area, &area, &changes);
    }
    return area;
}

/* A selection grows no further than the canvas, beyond which GIMP could not undo a change. */
static GeglRectangle selectable(const Picture *picture)
{
    GeglRectangle canvas = *gegl_buffer_get_extent(picture->selection);
    canvas.x -= picture->offset_x;
    canvas.y -= picture->offset_y;
    gegl_rectangle_intersect(&canvas, &canvas, &picture->bounds);
    return canvas;
}

GeglRectangle adapter_changes(const Rendering *rendering, const GeglRectangle *within)
{
    const Picture *picture = rendering->picture;
    const Engine *engine = rendering->settings->filter->engine;
    GeglRectangle part;
    const GeglRectangle area =
        adapter_reselects(rendering) ? selectable(picture) : changeable(rendering);
    if (!gegl_rectangle_intersect(&part, within, &area) || !engine->repair.changes)
        return part;
    return rect_from_core(picture, engine->repair.changes(analysis_findings(rendering->analysis),
                                                          rect_to_core(picture, &part)));
}
