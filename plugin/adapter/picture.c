#include "adapter/picture.h"

static bool has_srgb_curve(const Babl *space)
{
    const Babl *red, *green, *blue, *srgb = babl_trc("sRGB");
    babl_space_get(space, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, &red, &green, &blue);
    return red == srgb && green == srgb && blue == srgb;
}

const Babl *picture_working_format(const Babl *stored)
{
    const BablModelFlag model = babl_get_model_flags(stored);
    const Babl *space = model & BABL_MODEL_FLAG_CMYK ? NULL : babl_format_get_space(stored);
    /* Always the sRGB curve, so that a picture gives the same result however it is stored. Where
     * that is the space's own curve, naming it so lets babl take its short cuts. */
    static const char *const names[2][2][2] = {
        {{"R~G~B~ float", "R~G~B~A float"}, {"Y~ float", "Y~A float"}},
        {{"R'G'B' float", "R'G'B'A float"}, {"Y' float", "Y'A float"}},
    };
    const bool own_curve = !space || has_srgb_curve(space);
    const bool grey = model & BABL_MODEL_FLAG_GRAY, alpha = babl_format_has_alpha(stored);
    return babl_format_with_space(names[own_curve][grey][alpha], space);
}

Picture picture_new(GeglBuffer *pixels, const GeglRectangle *bounds)
{
    const Babl *stored = gegl_buffer_get_format(pixels);
    return (Picture){.pixels = g_object_ref(pixels),
                     .bounds = *bounds,
                     .stored = stored,
                     .format = picture_working_format(stored),
                     .area = *bounds};
}

void picture_clear(Picture *picture)
{
    g_clear_object(&picture->pixels);
    g_clear_object(&picture->selection);
    g_clear_object(&picture->source);
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        g_clear_object(&picture->others[i]);
}

/* `format` is grey or RGB, and not premultiplied. */
static const Babl *with_alpha(const Babl *format, bool alpha)
{
    if (!babl_format_has_alpha(format) == !alpha)
        return format;
    const char *encoding = babl_format_get_encoding(format), *type = strchr(encoding, ' ');
    g_autofree char *name = g_strdup_printf("%.*s%s%s", (int)(type - encoding) - !alpha, encoding,
                                            alpha ? "A" : "", type);
    return babl_format_with_space(name, format);
}

void picture_add_alpha(Picture *picture)
{
    picture->stored = with_alpha(picture->stored, true);
    picture->format = with_alpha(picture->format, true);
}

void picture_crop(Picture *picture)
{
    const GeglRectangle area = picture->area;
    if (!picture->selection || gegl_rectangle_is_empty(&area))
        return;
    GeglBuffer *whole = picture->pixels;
    picture->pixels =
        g_object_new(GEGL_TYPE_BUFFER, "source", whole, "shift-x", area.x, "shift-y", area.y, "x",
                     0, "y", 0, "width", area.width, "height", area.height, NULL);
    g_object_unref(whole);
    g_clear_object(&picture->selection);
    picture->bounds = picture->area = (GeglRectangle){0, 0, area.width, area.height};
}

Picture picture_other(const Picture *picture, int index)
{
    GeglBuffer *pixels = picture->others[index];
    const Babl *stored = gegl_buffer_get_format(pixels);
    const GeglRectangle *bounds = gegl_buffer_get_extent(pixels);
    return (Picture){.pixels = pixels,
                     .bounds = *bounds,
                     .origin_x = bounds->x,
                     .origin_y = bounds->y,
                     .stored = stored,
                     .format = with_alpha(picture->format, babl_format_has_alpha(stored)),
                     .area = *bounds,
                     .dispatch = picture->dispatch,
                     .dispatch_user = picture->dispatch_user};
}

int picture_components(const Picture *picture)
{
    return babl_format_get_n_components(picture->format);
}

void *picture_allocate_stored(const Picture *picture, const GeglRectangle *rect)
{
    return g_try_malloc_n(area_of(rect), babl_format_get_bytes_per_pixel(picture->stored));
}

typedef struct {
    GeglBuffer *buffer;
    GeglRectangle rect;
    const Babl *format;
    void *pixels;
} PixelRequest;

static void serve(void *data)
{
    const PixelRequest *request = data;
    gegl_buffer_get(request->buffer, &request->rect, 1, request->format, request->pixels,
                    GEGL_AUTO_ROWSTRIDE, GEGL_ABYSS_NONE);
}

static bool ask(const Picture *picture, PixelRequest request)
{
    if (picture->dispatch)
        return picture->dispatch(serve, &request, picture->dispatch_user);
    serve(&request);
    return true;
}

bool picture_read(const Picture *picture, const GeglRectangle *rect, float *pixels)
{
    g_autofree void *stored = NULL;
    if (picture->stored != picture->format)
        stored = picture_allocate_stored(picture, rect);
    if (!stored) /* Nothing to convert, or no room to: GEGL does it. */
        return ask(picture, (PixelRequest){picture->pixels, *rect, picture->format, pixels});
    if (!picture_read_stored(picture, rect, stored))
        return false;
    precision_widen(picture_precision(picture), stored, pixels, area_of(rect));
    return true;
}

bool picture_read_stored(const Picture *picture, const GeglRectangle *rect, void *pixels)
{
    return ask(picture, (PixelRequest){picture->pixels, *rect, picture->stored, pixels});
}

static bool read_mask(const Picture *picture, GeglBuffer *mask, const GeglRectangle *rect,
                      float *coverage)
{
    const GeglRectangle shifted = {rect->x + picture->offset_x, rect->y + picture->offset_y,
                                   rect->width, rect->height};
    return ask(picture, (PixelRequest){mask, shifted, babl_format("Y float"), coverage});
}

bool picture_read_selection(const Picture *picture, const GeglRectangle *rect, float *coverage)
{
    return read_mask(picture, picture->selection, rect, coverage);
}

bool picture_read_source(const Picture *picture, const GeglRectangle *rect, float *coverage)
{
    return read_mask(picture, picture->source, rect, coverage);
}
