#include "batch/direct/mask.h"

#include "adapter/adapter.h"
#include "batch/direct/single.h"
#include "batch/failure.h"
#include "batch/files/srgb.h"

#define WHITE 255
#define DIM (1.0 / 32) /* a mask that is nowhere brighter holds labels, such as 0 and 1 */

typedef struct {
    const char *name;
    bool hard; /* it marks pixels, and does not say how much to change them */
    bool inverted;
} MaskUse;

/* How a pixel's colour becomes its level. */
typedef enum {
    BY_LUMINANCE,
    BY_BRIGHTEST_BAND, /* strokes of any colour on black */
    BY_DARKEST_BAND,   /* on white */
    BY_ALPHA,          /* black strokes on nothing */
} Measure;

typedef struct {
    Measure measure;
    double peak; /* the level that counts as white */
    bool coloured;
    guint64 pixels;
    guint64 counts[WHITE + 1];
    guint64 flat[WHITE + 1]; /* of those, how many equal their left and upper neighbours */
} Survey;

typedef struct {
    double colour[3], alpha, darkest, brightest;
} Paint;

static double unit_value(const Layout *layout, const guint8 *row, int x, int band)
{
    const double value = sample_load(layout->type, row, (size_t)x * layout->bands + band) /
                         sample_white(layout->type);
    return value > 0 ? MIN(value, 1) : 0;
}

static Paint paint_at(const Layout *layout, const guint8 *row, int x)
{
    Paint paint = {.alpha = layout->alpha ? unit_value(layout, row, x, layout->alpha) : 1,
                   .darkest = 1};
    for (int c = 0; c < layout->colours; c++) {
        double value = unit_value(layout, row, x, c);
        value = layout->inverted ? 1 - value : value;
        value = layout->premultiplied && paint.alpha > 0 ? MIN(value / paint.alpha, 1) : value;
        paint.colour[c] = value;
        paint.darkest = MIN(paint.darkest, value);
        paint.brightest = MAX(paint.brightest, value);
    }
    return paint;
}

/* The grey that GIMP shows for an sRGB colour. */
static double luminance(const Paint *paint)
{
    if (paint->darkest == paint->brightest)
        return paint->brightest;
    static const double shares[] = {0.2225, 0.7169, 0.0606}; /* under D50, as in profiles */
    double light = 0;
    for (int c = 0; c < 3; c++)
        light += shares[c] * srgb_to_light(paint->colour[c]);
    return srgb_from_light(light);
}

static double level_of(const Paint *paint, Measure measure)
{
    return paint->alpha * (measure == BY_ALPHA          ? 1
                           : measure == BY_DARKEST_BAND ? paint->darkest
                           : measure == BY_LUMINANCE    ? luminance(paint)
                                                        : paint->brightest);
}

static void choose_measure(Raster *picture, const MaskUse *use, Survey *survey)
{
    const Layout *layout = &picture->layout;
    guint64 light = 0, clear = 0;
    double peak = 0;
    for (int y = 0; y < layout->height && raster_goes_on(picture); y++) {
        const guint8 *row = raster_row(picture, y);
        for (int x = 0; x < layout->width; x++) {
            const Paint paint = paint_at(layout, row, x);
            peak = MAX(peak, paint.brightest * paint.alpha);
            light += paint.darkest * paint.alpha > 0.5;
            clear += paint.alpha < 0.5;
            survey->coloured |= (paint.brightest - paint.darkest) * paint.alpha > 0.25;
        }
    }
    survey->pixels = (guint64)layout->width * layout->height;
    survey->measure = !use->hard                                     ? BY_LUMINANCE
                      : peak == 0 && clear && clear < survey->pixels ? BY_ALPHA
                      : light > survey->pixels / 2                   ? BY_DARKEST_BAND
                                                                     : BY_BRIGHTEST_BAND;
    survey->peak = peak > 0 && peak <= DIM ? peak : 1;
}

static Raster *measure_levels(Raster *picture, Survey *survey)
{
    const Layout *layout = &picture->layout;
    const Layout bytes =
        layout_plain(layout->width, layout->height, (SampleType){SAMPLE_UNSIGNED, 8}, 1, false);
    Raster *levels = raster_new(&bytes, picture->spool);
    g_autofree guint8 *above = samples_new(layout->width, 1);
    for (int y = 0; y < layout->height && raster_goes_on(picture); y++) {
        const guint8 *row = raster_row(picture, y);
        guint8 *result = raster_edit_row(levels, y);
        for (int x = 0; x < layout->width; x++) {
            const Paint paint = paint_at(layout, row, x);
            const double level = level_of(&paint, survey->measure) / survey->peak;
            const guint8 byte = result[x] = (guint8)(CLAMP(level, 0, 1) * WHITE + 0.5);
            survey->counts[byte]++;
            survey->flat[byte] += x > 0 && result[x - 1] == byte && above[x] == byte;
            above[x] = byte;
        }
    }
    return levels;
}

static guint64 sum(const guint64 *counts, int first, int last)
{
    guint64 total = 0;
    for (int level = first; level <= last; level++)
        total += counts[level];
    return total;
}

/* Levels up to `black` select nothing, and those from `white` on select wholly. */
typedef struct {
    int black, white;
} Cut;

G_GNUC_PRINTF(2, 3) static void note(Mask *mask, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(mask->notes, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

/* A pixel that is selected ever so little is no longer known, and one that is not wholly selected
 * keeps some of its damage. So stray greys must go one way or the other. */
static Cut harden(Mask *mask, const MaskUse *use, const Survey *survey, int low, int high)
{
    const char *name = use->name;
    const int span = high - low, middle = low + span / 2, near = span / 8;
    const guint64 greys = sum(survey->counts, low + near + 1, high - near - 1);
    const guint64 between = sum(survey->counts, low + 2 * near + 1, high - 2 * near - 1);
    const bool areas = sum(survey->flat, low + near + 1, high - near - 1) > greys / 2;
    if (span == 0) {
        if (low > 0 && low < WHITE)
            note(mask, "the %s is one grey all over", name);
        return (Cut){WHITE / 2, WHITE / 2 + 1};
    }
    if (sum(survey->counts, low + 1, high - 1) == 0) {
        if (span < WHITE && !survey->coloured)
            note(mask, "the %s has the levels %d and %d, which count as black and white", name, low,
                 high);
        return (Cut){middle, middle + 1};
    }
    if (survey->peak < 1 || (areas && (survey->coloured || high < WHITE - near))) {
        note(mask, "the %s has several colours or labels; all but the darkest count as white",
             name);
        const int black = survey->peak < 1 ? low : low + near;
        return survey->measure == BY_DARKEST_BAND ? (Cut){high - near - 1, high - near}
                                                  : (Cut){black, black + 1};
    }
    if (areas || between > survey->pixels / 4) {
        note(mask,
             "the %s has large grey areas, which are only partly replaced; paint them black "
             "or white",
             name);
        return (Cut){low + near, high - near};
    }
    /* Compression leaves its greys near black and white. Blur also has them between, and has
     * dimmed corners and thin lines, so there a quarter is enough. */
    const bool soft = between > greys / 4;
    const int limit = middle + (soft ? (use->inverted ? 2 : -2) * near : 0);
    note(mask,
         "the %s has greys, as from %s; levels above %d count as white, and the others as "
         "black",
         name, soft ? "soft edges" : "lossy compression or noise", limit);
    return (Cut){limit, limit + 1};
}

static Cut choose_cut(Mask *mask, const MaskUse *use, const Survey *survey)
{
    int low = 0, high = WHITE;
    while (low < WHITE && !survey->counts[low])
        low++;
    while (high > low && !survey->counts[high])
        high--;
    if (survey->peak < 1)
        note(mask,
             "the %s is almost black, as one of 0 and 1 is; its highest value counts as white",
             use->name);
    if (survey->measure == BY_ALPHA)
        note(mask, "the %s is black and transparent; what is opaque counts as white", use->name);
    if (use->hard)
        return harden(mask, use, survey, low, high);
    if (high > 0 && high < WHITE - WHITE / 8 && !use->inverted)
        note(mask, "nothing in the %s is white, so the filter has at most %d%% of its effect",
             use->name, 100 * high / WHITE);
    return (Cut){0, WHITE};
}

/* Gives how much is selected, in pixels. */
static double apply_cut(Mask *mask, Cut cut, bool inverted)
{
    const Layout *layout = &mask->coverage->layout;
    guint64 total = 0;
    for (int y = 0; y < layout->height && raster_goes_on(mask->coverage); y++) {
        guint8 *row = raster_edit_row(mask->coverage, y);
        int first = -1, last = -1;
        for (int x = 0; x < layout->width; x++) {
            const int level = row[x] <= cut.black ? 0 : row[x] >= cut.white ? WHITE : row[x];
            total += row[x] = inverted ? WHITE - level : level;
            first = first < 0 && row[x] ? x : first;
            last = row[x] ? x : last;
        }
        if (first >= 0)
            gegl_rectangle_bounding_box(&mask->area, &mask->area,
                                        GEGL_RECTANGLE(first, y, last - first + 1, 1));
    }
    return (double)total / WHITE;
}

static bool load(Mask **place, const char *path, const MaskUse *use, Spool *spool, GError **error)
{
    g_autoptr(Raster) picture = single_read(path, use->name, spool, NULL, error);
    if (!picture)
        return false;
    Mask *mask = *place = g_new0(Mask, 1);
    mask->notes = g_ptr_array_new_with_free_func(g_free);
    Survey survey = {0};
    choose_measure(picture, use, &survey);
    mask->coverage = measure_levels(picture, &survey);
    mask->share =
        apply_cut(mask, choose_cut(mask, use, &survey), use->inverted) / (double)survey.pixels;
    mask->view = view_new(&(ViewSubject){mask->coverage, .height = picture->layout.height,
                                         .colour = {.linear = true}});
    if (!spool_check(spool, error))
        return false;
    /* To a filter, no selection means everything. */
    return mask->share > 0 ||
           fail(error, "nothing in the %s is %s", use->name, use->inverted ? "black" : "white");
}

bool masks_load(Masks *masks, const BatchJob *job, const char *folder, GError **error)
{
    const MaskUse selecting = {"mask", adapter_needs_selection(&job->settings, true),
                               job->invert_mask};
    masks->spool = spool_in(folder, NULL);
    if (*job->mask && !load(&masks->selection, job->mask, &selecting, &masks->spool, error))
        return false;
    if (masks->selection && masks->selection->share > 0.5)
        note(masks->selection,
             "the mask selects most of the picture, %.0f%%; if it should be the "
             "other way round, %s --invert-mask",
             100 * masks->selection->share, job->invert_mask ? "leave out" : "give");
    return !*job->source || load(&masks->source, job->source, &(MaskUse){"source", .hard = true},
                                 &masks->spool, error);
}

static void mask_free(Mask *mask)
{
    view_free(mask->view);
    raster_free(mask->coverage);
    g_ptr_array_unref(mask->notes);
    g_free(mask);
}

void masks_clear(Masks *masks)
{
    g_clear_pointer(&masks->selection, mask_free);
    g_clear_pointer(&masks->source, mask_free);
}

static bool check_size(const Mask *mask, const char *name, int width, int height, GError **error)
{
    const Layout *layout = mask ? &mask->coverage->layout : NULL;
    return !layout || (layout->width == width && layout->height == height) ||
           fail(error, "it is %d x %d pixels, but the %s is %d x %d", width, height, name,
                layout->width, layout->height);
}

bool masks_check_size(const Masks *masks, int width, int height, GError **error)
{
    return check_size(masks->selection, "mask", width, height, error) &&
           check_size(masks->source, "source", width, height, error);
}
