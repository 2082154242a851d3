/* From a palette, inks, YCbCr, Lab or LogLuv to grey or RGB; and back to inks that have a profile.
 */
#include <lcms2.h>
#include <string.h>

#include "batch/files/srgb.h"
#include "batch/files/tiff-file.h"

constexpr int MAX_COLOURS = 4;

/* A stored colour c stands for (sample - zero[c]) × unit[c]. */
typedef struct {
    const TiffPart *part;
    double zero[MAX_COLOURS], unit[MAX_COLOURS];
    double luma[3];          /* the shares of red, green and blue in Y */
    double (*palette)[4];    /* RGBA */
    cmsHTRANSFORM transform; /* to sRGB; may be NULL */
} TiffConverter;

static double ratio(const Ifd *tags, int tag, size_t index, double otherwise)
{
    const IfdEntry *entry = ifd_find(tags, tag);
    if (!entry || index >= entry->count)
        return otherwise;
    if (entry->type != TIFF_RATIONAL && entry->type != TIFF_SRATIONAL) /* as old programs write */
        return (double)ifd_number(tags, tag, index, 0);
    double parts[2];
    for (size_t i = 0; i < 2; i++) {
        const guint8 *bytes = g_bytes_get_data(entry->value, nullptr);
        const guint32 bits = number_load(bytes + 8 * index + 4 * i, 4, tags->big_endian);
        parts[i] = entry->type == TIFF_SRATIONAL ? (double)(gint32)bits : bits;
    }
    return parts[1] != 0 ? parts[0] / parts[1] : otherwise;
}

/* Relative colorimetric, with black point compensation, as GIMP converts. Takes over `other`, which
 * may be NULL. */
static cmsHTRANSFORM link_with_srgb(cmsHPROFILE other, cmsUInt32Number format, bool to_srgb)
{
    if (!other)
        return nullptr;
    cmsHPROFILE srgb = cmsCreate_sRGBProfile();
    cmsHTRANSFORM transform = cmsCreateTransform(
        to_srgb ? other : srgb, to_srgb ? format : TYPE_RGB_DBL, to_srgb ? srgb : other,
        to_srgb ? TYPE_RGB_DBL : format, INTENT_RELATIVE_COLORIMETRIC,
        format == TYPE_CMYK_DBL ? cmsFLAGS_BLACKPOINTCOMPENSATION | cmsFLAGS_NOOPTIMIZE
                                : cmsFLAGS_NOOPTIMIZE);
    cmsCloseProfile(srgb);
    cmsCloseProfile(other);
    return transform;
}

/* NULL if there is no profile, or it is not one for CMYK. */
static cmsHTRANSFORM ink_transform(const Ifd *tags, bool to_srgb)
{
    g_autoptr(GBytes) icc = ifd_bytes(tags, TIFFTAG_ICCPROFILE);
    if (!icc || !g_bytes_get_size(icc))
        return nullptr;
    return link_with_srgb(
        cmsOpenProfileFromMem(g_bytes_get_data(icc, nullptr), g_bytes_get_size(icc)), TYPE_CMYK_DBL,
        to_srgb);
}

static void prepare_palette(TiffConverter *converter)
{
    const TiffPart *part = converter->part;
    const guint count = 1U << part->stored.type.bits;
    guint64 largest = 0; /* Old programs write palettes of 8 bits. */
    for (guint i = 0; i < 3 * count; i++)
        largest = MAX(largest, ifd_number(part->tags, TIFFTAG_COLORMAP, i, 0));
    const int shift = largest > G_MAXUINT8 && part->layout.type.bits == 8 ? 8 : 0;
    const double white = largest >> shift > G_MAXUINT8 ? G_MAXUINT16 : G_MAXUINT8;
    g_autofree char *nodata = ifd_text(part->tags, TIFFTAG_GDAL_NODATA);
    converter->palette = samples_new(count, sizeof *converter->palette);
    for (guint i = 0; i < count; i++) {
        for (int c = 0; c < 3; c++)
            converter->palette[i][c] =
                part->model == TIFF_BILEVEL
                    ? i != part->stored.inverted
                    : (double)(ifd_number(part->tags, TIFFTAG_COLORMAP, c * count + i, 0) >>
                               shift) /
                          white;
        converter->palette[i][3] = !nodata || g_ascii_strtod(nodata, nullptr) != i;
    }
}

/* Y on 0 to 1, and Cb and Cr on about -1/2 to 1/2: section 21 of TIFF 6.0. */
static void prepare_ycbcr(TiffConverter *converter)
{
    static const double rec_601[] = {0.299, 0.587, 0.114};
    const Ifd *tags = converter->part->tags;
    const double white = sample_white(converter->part->stored.type), half = (white + 1) / 2;
    for (int c = 0; c < 3; c++) {
        converter->luma[c] = ratio(tags, TIFFTAG_YCBCRCOEFFICIENTS, c, rec_601[c]);
        converter->zero[c] = ratio(tags, TIFFTAG_REFERENCEBLACKWHITE, 2 * c, c ? half : 0);
        const double top = ratio(tags, TIFFTAG_REFERENCEBLACKWHITE, 2 * c + 1, white);
        converter->unit[c] = (c ? (half - 1) / white : 1) / (top - converter->zero[c]);
    }
}

/* Adobe's TIFF Technical Note 4, and RFC 3949 for fax. */
static void prepare_lab(TiffConverter *converter)
{
    const TiffPart *part = converter->part;
    const double white = sample_white(part->stored.type), step = (white + 1) / 256;
    converter->unit[0] = 100 / (part->photometric == PHOTOMETRIC_ICCLAB ? 255 * step : white);
    for (int c = 1; c < 3; c++) {
        converter->zero[c] = part->photometric == PHOTOMETRIC_ICCLAB ? 128 * step : 0;
        converter->unit[c] = 1 / step;
    }
    for (int c = 0; c < 3 && part->photometric == PHOTOMETRIC_ITULAB; c++) {
        static const double ranges[] = {100, 170, 200}, offsets[] = {0, 128, 96};
        const double usual = -ranges[c] * offsets[c] * step / white;
        const double low = ratio(part->tags, TIFFTAG_DECODE, 2 * c, usual);
        const double high = ratio(part->tags, TIFFTAG_DECODE, 2 * c + 1, usual + ranges[c]);
        converter->unit[c] = (high - low) / white;
        converter->zero[c] = -low / converter->unit[c];
    }
    converter->transform = link_with_srgb(cmsCreateLab4Profile(nullptr), TYPE_Lab_DBL, true);
}

static TiffConverter converter_for(const TiffPart *part)
{
    TiffConverter converter = {part, .unit = {1, 1, 1, 1}};
    if (part->model == TIFF_PALETTE || part->model == TIFF_BILEVEL) {
        prepare_palette(&converter);
    } else if (part->model == TIFF_YCBCR) {
        prepare_ycbcr(&converter);
    } else if (part->model == TIFF_LAB) {
        prepare_lab(&converter);
    } else if (part->model == TIFF_CMYK) {
        for (int c = 0; c < MAX_COLOURS; c++) /* Little CMS takes percent. */
            converter.unit[c] = 100 / sample_white(part->stored.type);
        converter.transform = ink_transform(part->tags, true);
    }
    return converter;
}

/* To Rec. 709's primaries, as libtiff shows it: LogLuv's white has equal X, Y and Z. */
static void log_to_rgb(const double *xyz, int colours, double *rgb)
{
    static const double matrix[3][3] = {
        {2.690, -1.276, -0.414}, {-1.022, 1.978, 0.044}, {0.061, -0.224, 1.163}};
    for (int c = 0; c < colours; c++)
        rgb[c] = srgb_from_light(colours == 1 ? xyz[0]
                                              : matrix[c][0] * xyz[0] + matrix[c][1] * xyz[1] +
                                                    matrix[c][2] * xyz[2]);
}

static void to_rgb(const TiffConverter *converter, const double *colour, double *rgb)
{
    const double *luma = converter->luma;
    if (converter->transform) {
        cmsDoTransform(converter->transform, colour, rgb, 1);
    } else if (converter->part->model == TIFF_YCBCR) {
        rgb[0] = colour[0] + colour[2] * (2 - 2 * luma[0]);
        rgb[2] = colour[0] + colour[1] * (2 - 2 * luma[2]);
        rgb[1] = (colour[0] - luma[0] * rgb[0] - luma[2] * rgb[2]) / luma[1];
    } else if (converter->part->model == TIFF_CMYK) {
        for (int c = 0; c < 3; c++)
            rgb[c] = (1 - colour[c] / 100) * (1 - colour[3] / 100);
    } else {
        log_to_rgb(colour, converter->part->stored.colours, rgb);
    }
}

/* The bands after the colours. */
static void copy_others(const Layout *from, const guint8 *pixel, const Layout *to, guint8 *result)
{
    for (int band = from->colours; band < from->bands; band++)
        sample_store(to->type, result, band - from->colours + to->colours,
                     sample_load(from->type, pixel, band) *
                         (sample_white(to->type) / sample_white(from->type)));
}

static void convert_pixel(const TiffConverter *converter, const guint8 *pixel, guint8 *result)
{
    const TiffPart *part = converter->part;
    const Layout *from = &part->stored, *to = &part->layout;
    const double white = sample_white(from->type);
    const double alpha = from->alpha ? sample_load(from->type, pixel, from->alpha) / white : 1;
    double colour[MAX_COLOURS] = {}, rgba[4] = {[3] = 1};
    for (int c = 0; c < from->colours && !converter->palette; c++) {
        double sample = sample_load(from->type, pixel, c);
        if (part->photometric == PHOTOMETRIC_CIELAB && c > 0 && sample > white / 2)
            sample -= white + 1;
        colour[c] = (sample - converter->zero[c]) * converter->unit[c];
        colour[c] /= from->premultiplied && alpha > 0 ? alpha : 1;
    }
    if (converter->palette)
        memcpy(rgba, converter->palette[(size_t)sample_load(from->type, pixel, 0)], sizeof rgba);
    else
        to_rgb(converter, colour, rgba);
    for (int c = 0; c < to->colours; c++)
        sample_store(to->type, result, c, rgba[c] * sample_white(to->type));
    copy_others(from, pixel, to, result);
    if (to->alpha)
        sample_store(to->type, result, to->alpha, alpha * rgba[3] * sample_white(to->type));
}

void tiff_colour_convert(const TiffPart *part, Raster *stored, Raster *raster)
{
    const TiffConverter converter = converter_for(part);
    const size_t from = layout_pixel_size(&part->stored), to = layout_pixel_size(&part->layout);
    for (int y = 0; y < part->layout.height && raster_goes_on(raster); y++) {
        const guint8 *pixel = raster_row(stored, y);
        guint8 *result = raster_edit_row(raster, y);
        for (int x = 0; x < part->layout.width; x++, pixel += from, result += to) {
            if (x > 0 &&
                memcmp(pixel, pixel - from, from) == 0) /* Scans and maps have long runs. */
                memcpy(result, result - to, to);
            else
                convert_pixel(&converter, pixel, result);
        }
    }
    g_free(converter.palette);
    if (converter.transform)
        cmsDeleteTransform(converter.transform);
}

static Raster *separate(cmsHTRANSFORM transform, Raster *raster)
{
    const Layout *from = &raster->layout;
    Layout to = *from;
    to.colours++;
    to.bands++;
    to.alpha += to.alpha > 0;
    Raster *inks = raster_new(&to, raster->spool);
    const double white = sample_white(to.type);
    for (int y = 0; y < to.height && raster_goes_on(inks); y++) {
        const guint8 *pixel = raster_row(raster, y);
        guint8 *result = raster_edit_row(inks, y);
        for (int x = 0; x < to.width; x++) {
            double rgb[3], percent[MAX_COLOURS];
            for (int c = 0; c < 3; c++)
                rgb[c] = sample_load(to.type, pixel, c) / white;
            cmsDoTransform(transform, rgb, percent, 1);
            for (int c = 0; c < MAX_COLOURS; c++)
                sample_store(to.type, result, c, percent[c] / 100 * white);
            copy_others(from, pixel, &to, result);
            pixel += layout_pixel_size(from);
            result += layout_pixel_size(&to);
        }
    }
    return inks;
}

bool tiff_colour_keeps_profile(const TiffPart *part)
{
    return part->model == TIFF_PLAIN || part->model == TIFF_PALETTE || part->model == TIFF_YCBCR;
}

bool tiff_colour_keeps_nodata(const TiffPart *part)
{
    return part->model == TIFF_PLAIN || part->model == TIFF_YCBCR;
}

Raster *tiff_colour_restore(const TiffPart *part, Raster *raster)
{
    static const int of_model[] = {TIFFTAG_INKSET,    TIFFTAG_INKNAMES,   TIFFTAG_NUMBEROFINKS,
                                   TIFFTAG_DOTRANGE,  TIFFTAG_WHITEPOINT, TIFFTAG_DECODE,
                                   TIFFTAG_ICCPROFILE};
    if (!tiff_colour_keeps_nodata(part))
        ifd_remove(part->tags, TIFFTAG_GDAL_NODATA);
    cmsHTRANSFORM transform = part->model == TIFF_CMYK && raster->layout.colours == 3
                                  ? ink_transform(part->page_tags, false)
                                  : nullptr;
    if (transform) {
        Raster *inks = separate(transform, raster);
        cmsDeleteTransform(transform);
        tiff_tags_describe(part->tags, &inks->layout);
        ifd_set_number(part->tags, TIFFTAG_PHOTOMETRIC, TIFF_SHORT, PHOTOMETRIC_SEPARATED);
        return inks;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(of_model) && !tiff_colour_keeps_profile(part); i++)
        ifd_remove(part->tags, of_model[i]);
    if (part->model != TIFF_PLAIN || !layout_pixels_equal(&part->layout, &raster->layout))
        tiff_tags_describe(part->tags, &raster->layout);
    return nullptr;
}
