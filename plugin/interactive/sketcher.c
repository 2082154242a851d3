#include "interactive/sketcher.h"

#include <math.h>

/* Of one sketch. The dialog's usual preview has a few less. */
#define MOST_CELLS 420000.0
/* How many it may be made from, where the filter shrinks the picture. */
#define MOST_SOURCE_CELLS (2.5 * MOST_CELLS)
/* The detail reaches this share of the sight beyond it, which is further than most drags go. It
 * is replaced once less than a third of that is left. */
#define DETAIL_MARGIN 0.75
#define MOST_DETAIL_CELLS (10 * MOST_CELLS)
/* Painting takes the rest of 33 ms. After a few sketches that take longer, as on a slow computer or
 * with very many handles, the drag goes on at half the size. */
#define MOST_TIME (20 * G_TIME_SPAN_MILLISECOND)
#define SLOW_SKETCHES 2

static void forget_slowness(Sketcher *sketcher)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&sketcher->lock);
    miniature_clear(&sketcher->halves[0]);
    miniature_clear(&sketcher->halves[1]);
    sketcher->slow = 0;
}

static int shrink_for(const GeglRectangle *rect, int least)
{
    return MAX(least, (int)ceil(sqrt((double)area_of(rect) / MOST_CELLS)));
}

static bool is_grey(const Babl *format)
{
    return babl_get_model_flags(format) & BABL_MODEL_FLAG_GRAY;
}

void sketcher_open(Sketcher *sketcher, const Picture *picture)
{
    const int shrink = shrink_for(&picture->bounds, 1);
    const GeglRectangle cells = miniature_cells(&picture->bounds, shrink);
    Miniature old = sketcher->overview;
    sketcher->overview = miniature_new(picture, picture->format, &cells, shrink);
    sketcher->ready = sketcher->ready && old.shrink == shrink &&
                      gegl_rectangle_equal(&old.cells, &cells) &&
                      is_grey(old.picture.format) == is_grey(picture->format);
    if (sketcher->ready)
        miniature_guess(&sketcher->overview, &old);
    miniature_clear(&old);
    miniature_clear(&sketcher->detail);
    forget_slowness(sketcher);
}

void sketcher_clear(Sketcher *sketcher)
{
    miniature_clear(&sketcher->overview);
    miniature_clear(&sketcher->detail);
    forget_slowness(sketcher);
    sketcher->ready = false;
}

/* ---- Reading ------------------------------------------------------------------------------- */

static bool take(Sketcher *sketcher, const Picture *picture, const GeglRectangle *rect,
                 const float *pixels)
{
    g_autofree float *coverage = picture->selection ? g_new(float, area_of(rect)) : NULL;
    if (coverage && !picture_read_selection(picture, rect, coverage))
        return false;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&sketcher->lock);
    miniature_take(&sketcher->overview, rect, pixels, picture_components(picture), coverage);
    miniature_take(&sketcher->detail, rect, pixels, picture_components(picture), coverage);
    sketcher->ready |= cairo_region_is_empty(sketcher->overview.missing);
    return true;
}

void sketcher_note(Sketcher *sketcher, const Picture *picture, const GeglRectangle *rect,
                   const float *pixels)
{
    if (miniature_misses(&sketcher->overview, rect) || miniature_misses(&sketcher->detail, rect))
        take(sketcher, picture, rect, pixels);
}

static GeglRectangle cells_around(const Rendering *rendering, const UiSight *sight, int shrink,
                                  double margin)
{
    GeglRectangle rect = adapter_reach(rendering, &sight->rect);
    gegl_rectangle_bounding_box(&rect, &rect, &sight->rect);
    const int x = (int)(margin * sight->rect.width), y = (int)(margin * sight->rect.height);
    rect = (GeglRectangle){rect.x - x, rect.y - y, rect.width + 2 * x, rect.height + 2 * y};
    gegl_rectangle_intersect(&rect, &rect, &rendering->picture->bounds);
    return miniature_cells(&rect, shrink);
}

static void place_detail(Sketcher *sketcher, const Rendering *rendering, const UiSight *sight)
{
    const int shrink = shrink_for(&sight->rect, sight->shrink);
    const GeglRectangle needed = cells_around(rendering, sight, shrink, DETAIL_MARGIN / 3);
    const GeglRectangle cells = cells_around(rendering, sight, shrink, DETAIL_MARGIN);
    if (sketcher->detail.shrink == shrink &&
        gegl_rectangle_contains(&sketcher->detail.cells, &needed))
        return;
    Miniature detail = {0};
    if (shrink < sketcher->overview.shrink && area_of(&cells) <= MOST_DETAIL_CELLS) {
        detail =
            miniature_new(rendering->picture, sketcher->overview.picture.format, &cells, shrink);
        miniature_guess(&detail, &sketcher->overview);
    }
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&sketcher->lock);
    miniature_clear(&sketcher->detail);
    sketcher->detail = detail;
}

bool sketcher_stock(Sketcher *sketcher, const Rendering *rendering, const UiSight *sight)
{
    const Picture *picture = rendering->picture;
    forget_slowness(sketcher);
    GeglRectangle rect = {0};
    if (sketcher->ready) {
        place_detail(sketcher, rendering, sight);
        rect = miniature_next_missing(&sketcher->detail);
    }
    if (gegl_rectangle_is_empty(&rect))
        rect = miniature_next_missing(&sketcher->overview);
    if (!gegl_rectangle_intersect(&rect, &rect, &picture->bounds))
        return false;
    g_autofree float *pixels = g_new(float, area_of(&rect) * picture_components(picture));
    return picture_read(picture, &rect, pixels) && take(sketcher, picture, &rect, pixels);
}

/* ---- Drawing ------------------------------------------------------------------------------- */

static bool draw_from(const Miniature *miniature, const Settings *settings, const UiSight *sight,
                      bool with_before, UiSketch *sketch)
{
    const Picture *picture = &miniature->picture;
    const GeglRectangle cells = miniature_cells(&sight->rect, miniature->shrink);
    if (!gegl_rectangle_contains(&miniature->cells, &cells))
        return false;
    g_auto(Settings) small = settings_copy(settings);
    settings->filter->engine->drafts.rescale(&small, 1.0 / miniature->shrink);
    g_autoptr(Analysis) analysis = analysis_new_draft(&small, picture, NULL, NULL);
    if (!analysis)
        return false;
    const Rendering rendering = {&small, picture, analysis};
    const GeglRectangle reach = adapter_reach(&rendering, &cells);
    if (area_of(&reach) > MOST_SOURCE_CELLS ||
        (area_of(&reach) > 0 && !gegl_rectangle_contains(&miniature->cells, &reach)))
        return false;

    const size_t floats = area_of(&cells) * picture_components(picture);
    g_autofree float *before = with_before ? g_new(float, floats) : NULL;
    g_autofree float *after = g_new(float, floats);
    if (!adapter_preview(&rendering, &cells, before, after, NULL, NULL))
        return false;
    *sketch = (UiSketch){cells, miniature->shrink, picture->format, g_steal_pointer(&before),
                         g_steal_pointer(&after)};
    return true;
}

static const Miniature *source_to_draw(Sketcher *sketcher, bool detail)
{
    const Miniature *full = detail ? &sketcher->detail : &sketcher->overview;
    if (sketcher->slow < SLOW_SKETCHES)
        return full;
    if (!sketcher->halves[detail].shrink)
        sketcher->halves[detail] = miniature_halved(full);
    return &sketcher->halves[detail];
}

bool sketcher_draw(Sketcher *sketcher, const Settings *settings, const UiSight *sight,
                   bool with_before, UiSketch *sketch)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&sketcher->lock);
    if (!sketcher->ready)
        return false;
    const gint64 began = g_get_monotonic_time();
    const bool detailed = sketcher->detail.shrink >= shrink_for(&sight->rect, 1);
    const bool drawn =
        (detailed &&
         draw_from(source_to_draw(sketcher, true), settings, sight, with_before, sketch)) ||
        draw_from(source_to_draw(sketcher, false), settings, sight, with_before, sketch);
    if (sketcher->slow < SLOW_SKETCHES)
        sketcher->slow = g_get_monotonic_time() - began > MOST_TIME ? sketcher->slow + 1 : 0;
    return drawn;
}
