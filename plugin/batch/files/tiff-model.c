/* What a directory's samples are: their type, and the colours that they stand for. */
#include "batch/failure.h"
#include "batch/files/tiff-file.h"

constexpr guint64 LINEAR_RAW = 34892; /* DNG's photometric interpretation */
constexpr guint64 COREL_ALPHA = 999;  /* Corel Draw's word for unassociated alpha */

SampleType tiff_sample_type(const Ifd *tags)
{
    const guint64 bits = ifd_number(tags, TIFFTAG_BITSPERSAMPLE, 0, 1);
    const guint64 format = ifd_number(tags, TIFFTAG_SAMPLEFORMAT, 0, SAMPLEFORMAT_UINT);
    return (SampleType){format == SAMPLEFORMAT_INT      ? SAMPLE_SIGNED
                        : format == SAMPLEFORMAT_IEEEFP ? SAMPLE_FLOAT
                                                        : SAMPLE_UNSIGNED,
                        (int)MIN(bits, 64)};
}

static bool varies(const Ifd *tags, int tag, int bands)
{
    const guint64 first = ifd_number(tags, tag, 0, 0);
    for (int band = 1; band < bands; band++)
        if (ifd_number(tags, tag, band, first) != first)
            return true;
    return false;
}

static bool check_type(const Ifd *tags, const Layout *layout, GError **error)
{
    const guint64 bits = ifd_number(tags, TIFFTAG_BITSPERSAMPLE, 0, 1);
    const guint64 format = ifd_number(tags, TIFFTAG_SAMPLEFORMAT, 0, SAMPLEFORMAT_UINT);
    const SampleKind kind = layout->type.kind;
    if (format == SAMPLEFORMAT_COMPLEXINT || format == SAMPLEFORMAT_COMPLEXIEEEFP)
        return fail(error, "its samples are complex numbers, which refit does not read");
    if (format > SAMPLEFORMAT_VOID)
        return fail(error, "its samples have the unknown format %" G_GUINT64_FORMAT, format);
    if (varies(tags, TIFFTAG_BITSPERSAMPLE, layout->bands) ||
        varies(tags, TIFFTAG_SAMPLEFORMAT, layout->bands))
        return fail(error, "its bands differ in their bits or type, which refit does not read");
    const guint64 fewest = kind == SAMPLE_UNSIGNED ? 1 : kind == SAMPLE_SIGNED ? 8 : 16;
    if (bits == 16 || bits == 32 || bits == 64 || bits == fewest ||
        (kind == SAMPLE_UNSIGNED && bits > 0 && bits < 16))
        return true;
    return fail(error,
                "its samples are %s of %" G_GUINT64_FORMAT
                " bits; refit reads those of %s, 32 and 64",
                kind == SAMPLE_UNSIGNED ? "integers"
                : kind == SAMPLE_SIGNED ? "signed integers"
                                        : "floats",
                bits,
                kind == SAMPLE_UNSIGNED ? "1 to 16"
                : kind == SAMPLE_SIGNED ? "8, 16"
                                        : "16");
}

static int extra_samples(const TiffPart *part)
{
    const IfdEntry *entry = ifd_find(part->tags, TIFFTAG_EXTRASAMPLES);
    return entry ? (int)MIN(entry->count, (guint64)part->stored.bands) : 0;
}

/* With libtiff's guesses where the tag is missing, or is known to be wrong. */
static guint64 photometric_of(const TiffPart *part)
{
    const guint64 compression = tiff_compression(part->tags);
    const int colours = part->stored.bands - extra_samples(part);
    const bool fax = compression == COMPRESSION_CCITTFAX3 || compression == COMPRESSION_CCITTFAX4 ||
                     compression == COMPRESSION_CCITTRLE || compression == COMPRESSION_CCITTRLEW;
    const guint64 guess = colours == 3 ? PHOTOMETRIC_RGB
                          : fax        ? PHOTOMETRIC_MINISWHITE
                                       : PHOTOMETRIC_MINISBLACK;
    const guint64 stated = ifd_number(part->tags, TIFFTAG_PHOTOMETRIC, 0, guess);
    if (stated == PHOTOMETRIC_RGB && compression == COMPRESSION_OJPEG)
        return PHOTOMETRIC_YCBCR;
    if (stated == PHOTOMETRIC_PALETTE && !ifd_find(part->tags, TIFFTAG_COLORMAP) &&
        part->stored.type.bits >= 8)
        return guess;
    return stated;
}

/* ExtraSamples describes the last bands. */
static void find_alpha(TiffPart *part)
{
    Layout *layout = &part->stored;
    const int first = MAX(layout->bands - extra_samples(part), layout->colours);
    /* Old programs write alpha without saying so. */
    if (!ifd_find(part->tags, TIFFTAG_EXTRASAMPLES) && layout->colours == 3 && layout->bands == 4)
        layout->alpha = 3;
    for (int band = layout->bands - 1; band >= first; band--) {
        const guint64 kind = ifd_number(part->tags, TIFFTAG_EXTRASAMPLES, band - first, 0);
        if (kind == EXTRASAMPLE_ASSOCALPHA || kind == EXTRASAMPLE_UNASSALPHA ||
            kind == COREL_ALPHA) {
            layout->alpha = band;
            layout->premultiplied = kind == EXTRASAMPLE_ASSOCALPHA;
        }
    }
}

static bool take_palette(TiffPart *part, GError **error)
{
    const SampleType type = part->stored.type;
    const IfdEntry *map = ifd_find(part->tags, TIFFTAG_COLORMAP);
    part->model = TIFF_PALETTE;
    if (type.kind != SAMPLE_UNSIGNED || type.bits > 16)
        return fail(error, "it has a palette, but its samples are no indices of up to 16 bits");
    return (map && map->count >= (guint64)3 << type.bits) ||
           fail(error, "the file is damaged: its palette is missing or too short");
}

static bool take_inks(TiffPart *part, GError **error)
{
    part->model = TIFF_CMYK;
    part->stored.colours = 4;
    if (ifd_number(part->tags, TIFFTAG_INKSET, 0, INKSET_CMYK) != INKSET_CMYK ||
        part->stored.bands - extra_samples(part) < 4)
        return fail(error, "its inks are not the four of CMYK, so their colours are not known");
    return part->stored.type.kind != SAMPLE_SIGNED ||
           fail(error, "its inks are signed numbers, which refit does not read");
}

static bool take_ycbcr(TiffPart *part, GError **error)
{
    Layout *stored = &part->stored;
    const bool planar = ifd_number(part->tags, TIFFTAG_PLANARCONFIG, 0, 0) == PLANARCONFIG_SEPARATE;
    const bool subsampled = ifd_number(part->tags, TIFFTAG_YCBCRSUBSAMPLING, 0, 2) != 1 ||
                            ifd_number(part->tags, TIFFTAG_YCBCRSUBSAMPLING, 1, 2) != 1;
    stored->colours = 3;
    if (stored->bands < 3 || (stored->bands > 3 && !planar))
        return fail(error, "its YCbCr pixels have %d samples, and refit reads those of 3",
                    stored->bands);
    if (tiff_compression(part->tags) == COMPRESSION_JPEG && !planar)
        return true; /* libjpeg converts it */
    part->model = TIFF_YCBCR;
    if (planar && subsampled && tiff_compression(part->tags) != COMPRESSION_OJPEG)
        return fail(error,
                    "its YCbCr is subsampled and in separate planes, which refit does not read");
    return (stored->type.kind == SAMPLE_UNSIGNED && stored->type.bits % 8 == 0) ||
           fail(error, "its YCbCr samples are not unsigned whole bytes, which refit does not read");
}

static bool take_lab(TiffPart *part, GError **error)
{
    Layout *stored = &part->stored;
    part->model = TIFF_LAB;
    stored->colours = stored->bands - extra_samples(part) >= 3 ? 3 : 1;
    if (stored->type.kind == SAMPLE_FLOAT || (stored->type.bits != 8 && stored->type.bits != 16))
        return fail(error, "refit reads Lab only as integers of 8 or 16 bits");
    stored->type.kind = SAMPLE_UNSIGNED; /* The interpretation tells which are signed. */
    return true;
}

static bool take_log(TiffPart *part, GError **error)
{
    const guint64 compression = tiff_compression(part->tags);
    const int colours = part->photometric == PHOTOMETRIC_LOGL ? 1 : 3;
    const int bands = part->stored.bands;
    part->model = TIFF_LOG;
    part->stored = layout_plain(part->stored.width, part->stored.height,
                                (SampleType){SAMPLE_FLOAT, 32}, colours, false);
    return ((compression == COMPRESSION_SGILOG || compression == COMPRESSION_SGILOG24) &&
            bands == colours) ||
           fail(error, "refit reads LogL and LogLuv only with SGILog compression, and without "
                       "further bands");
}

static bool find_model(TiffPart *part, bool from_imagej, GError **error)
{
    Layout *stored = &part->stored;
    switch (part->photometric) {
    case PHOTOMETRIC_MINISWHITE:
    case PHOTOMETRIC_MINISBLACK:
    case PHOTOMETRIC_RGB:
        stored->inverted = part->photometric == PHOTOMETRIC_MINISWHITE;
        stored->colours = part->photometric == PHOTOMETRIC_RGB && stored->bands >= 3 ? 3 : 1;
        part->model = stored->type.bits == 1 && stored->bands == 1 ? TIFF_BILEVEL : TIFF_PLAIN;
        return true;
    case PHOTOMETRIC_PALETTE: /* To ImageJ a palette is only a way to show measured values. */
        return from_imagej || take_palette(part, error);
    case PHOTOMETRIC_SEPARATED:
        return take_inks(part, error);
    case PHOTOMETRIC_YCBCR:
        return take_ycbcr(part, error);
    case PHOTOMETRIC_CIELAB:
    case PHOTOMETRIC_ICCLAB:
    case PHOTOMETRIC_ITULAB:
        return take_lab(part, error);
    case PHOTOMETRIC_LOGL:
    case PHOTOMETRIC_LOGLUV:
        return take_log(part, error);
    default:
        return fail(error, "its photometric interpretation, %d, is one that refit does not know",
                    part->photometric);
    }
}

/* Whether a colour of the palette needs more than 8 bits. */
static bool palette_is_deep(const TiffPart *part)
{
    guint64 largest = 0;
    bool fine = false;
    for (guint64 i = 0; i < (guint64)3 << part->stored.type.bits; i++) {
        const guint64 value = ifd_number(part->tags, TIFFTAG_COLORMAP, i, 0);
        largest = MAX(largest, value);
        fine |= value % 257 && value % 256;
    }
    return fine && largest > G_MAXUINT8;
}

/* Grey or RGB, and then the other bands in their order. */
static Layout converted_layout(const TiffPart *part)
{
    const Layout *stored = &part->stored;
    const bool indexed = part->model == TIFF_PALETTE || part->model == TIFF_BILEVEL;
    const int others = stored->bands - stored->colours;
    SampleType type = {stored->type.kind, 8 * sample_size(stored->type)};
    if (part->model == TIFF_PALETTE && (palette_is_deep(part) || !others))
        type.bits = palette_is_deep(part) ? 16 : 8;
    Layout layout = layout_plain(stored->width, stored->height, type,
                                 indexed || stored->colours > 1 ? 3 : 1, false);
    layout.bands += others;
    layout.alpha = stored->alpha ? stored->alpha - stored->colours + layout.colours : 0;
    /* A palette's index for no data becomes transparent. */
    if (part->model == TIFF_PALETTE && !layout.alpha && ifd_find(part->tags, TIFFTAG_GDAL_NODATA))
        layout.alpha = layout.bands++;
    return layout;
}

static bool check_compression(const Ifd *tags, GError **error)
{
    const guint16 compression = (guint16)tiff_compression(tags);
    const TIFFCodec *codec = TIFFFindCODEC(compression);
    return TIFFIsCODECConfigured(compression) ||
           fail(error, "its compression, %d (%s), is one that libtiff does not read here",
                compression, codec ? codec->name : "unknown");
}

bool tiff_model_find(TiffPart *part, bool from_imagej, GError **error)
{
    part->stored = part->layout;
    part->stored.colours = 1;
    part->photometric = (int)MIN(photometric_of(part), G_MAXUINT16);
    if (part->photometric == PHOTOMETRIC_CFA || part->photometric == LINEAR_RAW ||
        ifd_find(part->tags, TIFFTAG_DNGVERSION))
        return fail(error, "a camera raw file; develop it to a 16-bit TIFF first");
    if (ifd_number(part->tags, TIFFTAG_IMAGEDEPTH, 0, 1) > 1)
        return fail(error, "it is a volume; refit takes stacks of flat pages");
    if (!check_type(part->tags, &part->stored, error) || !find_model(part, from_imagej, error))
        return false;
    find_alpha(part);
    part->layout = part->model == TIFF_PLAIN ? part->stored : converted_layout(part);
    const Layout *layout = &part->layout;
    return check_compression(part->tags, error) &&
           layout_check_size(layout->width, layout->height, layout->bands,
                             sample_size(layout->type), error);
}
