/* What TIFF's tags mean to the command. */
#include <math.h>
#include <string.h>

#include "batch/files/descriptions.h"
#include "batch/files/tiff-file.h"

typedef struct {
    guint16 first, last;
} TagRange;

#define FIRST_PRIVATE_TAG 32768
#define IS_AMONG(tag, ranges) is_among(tag, ranges, G_N_ELEMENTS(ranges))

/* Compression, strips, tiles, free space, fax options, JPEG's tables and YCbCr. */
static const TagRange encoding_tags[] = {{259, 259}, {266, 266}, {273, 273}, {278, 279},
                                         {288, 289}, {292, 293}, {317, 317}, {322, 328},
                                         {347, 347}, {512, 521}, {529, 531}, {50674, 50674}};
/* Depth, colour model, bands, their range and order, and the palette. */
static const TagRange sample_tags[] = {{258, 258}, {262, 262}, {277, 277}, {280, 281},
                                       {284, 284}, {320, 320}, {338, 341}, {532, 532}};
/* Kind, size, page number and further pictures. */
static const TagRange page_tags[] = {{254, 257}, {297, 297}, {330, 330}, {32997, 32998}};
/* What Exif also has: descriptions, orientation, resolution, colorimetry, rating, and the Exif and
 * GPS directories. */
static const TagRange exif_tags[] = {{269, 272},     {274, 274},     {282, 283},     {285, 285},
                                     {296, 296},     {301, 301},     {305, 306},     {315, 316},
                                     {318, 319},     {18246, 18246}, {18249, 18249}, {33432, 33432},
                                     {34665, 34665}, {34853, 34853}, {40091, 40095}};
/* What Metadata holds apart from Exif: XMP, IPTC, Photoshop's resources and the profile. */
static const TagRange blob_tags[] = {{700, 700}, {33723, 33723}, {34377, 34377}, {34675, 34675}};
/* GDAL's and ImageJ's. */
static const TagRange described_tags[] = {{42112, 42113}, {IMAGEJ_TAG_SIZES, IMAGEJ_TAG_DATA}};
/* Their values hold offsets that only the maker's software knows: Olympus SIS, MetaMorph, Zeiss
 * LSM and Hamamatsu. */
static const TagRange tags_with_offsets[] = {
    {33560, 33560}, {33628, 33628}, {34412, 34412}, {65426, 65426}, {65432, 65432}};

static bool is_among(int tag, const TagRange *ranges, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (tag >= ranges[i].first && tag <= ranges[i].last)
            return true;
    return false;
}

bool tiff_tag_is_structural(int tag)
{
    return IS_AMONG(tag, encoding_tags) || IS_AMONG(tag, sample_tags) || IS_AMONG(tag, page_tags);
}

bool tiff_tags_are_of_map(const Ifd *tags)
{
    bool found = false;
    for (guint i = 0; i < tags->entries->len; i++)
        found |= carried_find_number(CARRIER_TAG, ifd_entry(tags, i)->tag) == CARRIED_MAP;
    return found;
}

static void remove_among(Ifd *tags, const TagRange *ranges, size_t count)
{
    for (size_t i = 0; i < count; i++)
        for (int tag = ranges[i].first; tag <= ranges[i].last; tag++)
            ifd_remove(tags, tag);
}

void tiff_tags_forget_encoding(Ifd *tags)
{
    remove_among(tags, encoding_tags, G_N_ELEMENTS(encoding_tags));
    if (ifd_number(tags, TIFFTAG_PHOTOMETRIC, 0, 0) == PHOTOMETRIC_YCBCR) {
        ifd_set_number(tags, TIFFTAG_PHOTOMETRIC, TIFF_SHORT, PHOTOMETRIC_RGB);
        ifd_remove(tags, TIFFTAG_REFERENCEBLACKWHITE);
    }
}

static void set_for_bands(Ifd *tags, int tag, int bands, guint64 value)
{
    g_autofree guint64 *values = g_new(guint64, bands);
    for (int i = 0; i < bands; i++)
        values[i] = value;
    ifd_set_numbers(tags, tag, TIFF_SHORT, values, bands);
}

void tiff_tags_describe(Ifd *tags, const Layout *layout)
{
    remove_among(tags, sample_tags, G_N_ELEMENTS(sample_tags));
    set_for_bands(tags, TIFFTAG_BITSPERSAMPLE, layout->bands, layout->type.bits);
    if (layout->type.kind != SAMPLE_UNSIGNED)
        set_for_bands(tags, TIFFTAG_SAMPLEFORMAT, layout->bands,
                      layout->type.kind == SAMPLE_FLOAT ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_INT);
    ifd_set_number(tags, TIFFTAG_SAMPLESPERPIXEL, TIFF_SHORT, layout->bands);
    ifd_set_number(tags, TIFFTAG_PLANARCONFIG, TIFF_SHORT, PLANARCONFIG_CONTIG);
    ifd_set_number(tags, TIFFTAG_PHOTOMETRIC, TIFF_SHORT,
                   layout->colours == 3 ? PHOTOMETRIC_RGB
                   : layout->inverted   ? PHOTOMETRIC_MINISWHITE
                                        : PHOTOMETRIC_MINISBLACK);
    if (layout->bands == layout->colours)
        return;
    g_autofree guint64 *extra = g_new0(guint64, layout->bands - layout->colours);
    if (layout->alpha)
        extra[layout->alpha - layout->colours] =
            layout->premultiplied ? EXTRASAMPLE_ASSOCALPHA : EXTRASAMPLE_UNASSALPHA;
    ifd_set_numbers(tags, TIFFTAG_EXTRASAMPLES, TIFF_SHORT, extra, layout->bands - layout->colours);
}

/* NULL if the tags tell no more than every format does without Exif. */
static GBytes *exif_of(Document *document, const Ifd *tags, bool has_resolution)
{
    g_autoptr(Ifd) chosen = ifd_new(tags->big_endian);
    bool telling = false;
    for (guint i = 0; i < tags->entries->len; i++) {
        const int tag = ifd_entry(tags, i)->tag;
        if (IS_AMONG(tag, exif_tags)) {
            if (!ifd_find(chosen, tag))
                ifd_add(chosen, ifd_entry_share(ifd_entry(tags, i)));
            telling |=
                tag != TIFFTAG_ORIENTATION &&
                (!has_resolution || (tag != TIFFTAG_XRESOLUTION && tag != TIFFTAG_YRESOLUTION &&
                                     tag != TIFFTAG_RESOLUTIONUNIT));
        }
    }
    const int room = 60000; /* a JPEG holds 64 kB of Exif */
    g_autoptr(Stream) stream = stream_in_memory(NULL);
    const IfdFile file = {stream, .big_endian = tags->big_endian};
    guint64 link = 0;
    if (!ifd_write_header(&file, chosen, room))
        document_remark(document, REMARK_CONVERTED, TIFF_NOTE_MOVES);
    ifd_write(&file, chosen, &link);
    return telling ? stream_bytes(stream, 0, stream->size) : NULL;
}

static void remark_on_tag(Document *document, int tag)
{
    const Carried thing = carried_find_number(CARRIER_TAG, tag);
    if (thing == CARRIED_MAP) {
        document_remark(document, REMARK_CONVERTED, "its GeoTIFF tags are not kept");
    } else if (tag == TIFFTAG_IMAGESOURCEDATA) {
        document->has_layers = true;
    } else if (IS_AMONG(tag, tags_with_offsets)) {
        document_remark(document, REMARK_PIXELS,
                        "its maker's tag %d points to data that is not kept", tag);
    } else if (tag == TIFFTAG_GDAL_METADATA) {
        document_remark(document, REMARK_CONVERTED, "its GDAL metadata is not kept");
    } else if (!tiff_tag_is_structural(tag) && !IS_AMONG(tag, exif_tags) &&
               !IS_AMONG(tag, blob_tags) && tag != TIFFTAG_GDAL_NODATA &&
               carried_table[thing].values != FATE_DROP) {
        document_remark(document, REMARK_CONVERTED, "tag %d is not kept", tag);
    }
}

static void read_nodata(Document *document, const Ifd *tags, Page *page)
{
    g_autofree char *text = ifd_text(tags, TIFFTAG_GDAL_NODATA);
    if (!text || !*g_strstrip(text))
        return;
    char *end = NULL; /* Old versions of GDAL wrote the locale's comma. */
    double value = g_ascii_strtod(g_strdelimit(text, ",", '.'), &end);
    if (isinf(value) && strpbrk(text, "eE")) /* The largest double, rounded up to fewer digits. */
        value = copysign(G_MAXDOUBLE, value);
    if (*end)
        document_remark(document, REMARK_ALWAYS, "its no-data value, '%.40s', is no number", text);
    else
        nodata_add(&page->nodata, page->layout.type, value);
}

void tiff_tags_read(Document *document, Ifd *tags, Page *page)
{
    Metadata *metadata = &page->metadata;
    metadata->icc = ifd_bytes(tags, TIFFTAG_ICCPROFILE);
    metadata->xmp = ifd_bytes(tags, TIFFTAG_XMLPACKET);
    g_autoptr(GBytes) resources = ifd_bytes(tags, TIFFTAG_PHOTOSHOP);
    g_autoptr(GBytes) iptc = ifd_bytes(tags, TIFFTAG_RICHTIFFIPTC);
    metadata->photoshop = iptc ? photoshop_with_iptc(resources, iptc) : g_steal_pointer(&resources);
    page->orientation = metadata_interpret(metadata, tags);
    g_autofree char *description = ifd_text(tags, TIFFTAG_IMAGEDESCRIPTION);
    page->is_described = description_fixes_bands(description) ||
                         (document->pages->len > 1 && document_page(document, 0)->is_described);
    page->keeps_orientation = page->is_described;
    for (guint i = 0; i < tags->entries->len; i++)
        page->keeps_orientation |=
            carried_holds(carried_find_number(CARRIER_TAG, ifd_entry(tags, i)->tag));
    if (document->pages->len == 1)
        metadata->exif = exif_of(document, tags, metadata->resolution[0] > 0);
    read_nodata(document, tags, page);
    for (guint i = 0; i < tags->entries->len; i++)
        remark_on_tag(document, ifd_entry(tags, i)->tag);
}

static void set_resolution(Ifd *tags, const Metadata *metadata)
{
    for (int i = 0; i < 2; i++) {
        const double below = metadata->resolution[i] < 4e5 ? 10000 : 1;
        const double above = MIN(round(metadata->resolution[i] * below), G_MAXUINT32);
        ifd_set_numbers(tags, TIFFTAG_XRESOLUTION + i, TIFF_RATIONAL,
                        (guint64[]){(guint64)above, (guint64)below}, 2);
    }
    ifd_set_number(tags, TIFFTAG_RESOLUTIONUNIT, TIFF_SHORT,
                   metadata->resolution_is_relative ? RESUNIT_NONE : RESUNIT_INCH);
}

static void set_blob(Ifd *tags, int tag, int type, GBytes *value)
{
    if (value && g_bytes_get_size(value))
        ifd_set_bytes(tags, tag, type, value);
    else
        ifd_remove(tags, tag);
}

Ifd *tiff_tags_of_page(Writing *writing, const Page *page, bool big_endian)
{
    const Metadata *metadata = &page->metadata;
    g_autoptr(Ifd) exif = exif_parse(metadata->exif);
    Ifd *tags = ifd_new(big_endian);
    for (guint i = 0; exif && exif->big_endian == big_endian && i < exif->entries->len; i++)
        if (!tiff_tag_is_structural(ifd_entry(exif, i)->tag))
            ifd_put(tags, ifd_entry_share(ifd_entry(exif, i)));
    g_autoptr(GBytes) iptc = photoshop_iptc(metadata->photoshop);
    set_blob(tags, TIFFTAG_ICCPROFILE, TIFF_UNDEFINED, metadata->icc);
    set_blob(tags, TIFFTAG_XMLPACKET, TIFF_BYTE, metadata->xmp);
    set_blob(tags, TIFFTAG_RICHTIFFIPTC, TIFF_UNDEFINED, iptc);
    set_blob(tags, TIFFTAG_PHOTOSHOP, TIFF_BYTE, metadata->photoshop);
    if (metadata->resolution[0] > 0)
        set_resolution(tags, metadata);

    g_autofree char *description = ifd_text(tags, TIFFTAG_IMAGEDESCRIPTION);
    if (metadata->comment && (!description || !*g_strstrip(description)))
        ifd_set_text(tags, TIFFTAG_IMAGEDESCRIPTION, metadata->comment);
    else if (metadata->comment && strcmp(description, metadata->comment) != 0)
        document_remark(writing->source, REMARK_ALWAYS, "its comment is not kept");
    if (page->nodata.count) {
        char text[G_ASCII_DTOSTR_BUF_SIZE];
        ifd_set_text(tags, TIFFTAG_GDAL_NODATA,
                     g_ascii_dtostr(text, sizeof text, page->nodata.values[0]));
    }
    return tags;
}

static bool is_unknown(int tag)
{
    return tag >= FIRST_PRIVATE_TAG && !tiff_tag_is_structural(tag) && !IS_AMONG(tag, exif_tags) &&
           !IS_AMONG(tag, blob_tags) && !IS_AMONG(tag, described_tags) &&
           !carried_find_number(CARRIER_TAG, tag);
}

void tiff_tags_refresh(Ifd *tags, PictureChange *change)
{
    ifd_remove(tags, TIFFTAG_IMAGESOURCEDATA);
    remove_among(tags, tags_with_offsets, G_N_ELEMENTS(tags_with_offsets));
    ifd_refresh(tags, change);
    for (guint i = tags->entries->len; i-- > 0;)
        if (is_unknown(ifd_entry(tags, i)->tag) && !carried_stays(change, CARRIED_UNKNOWN))
            g_array_remove_index(tags->entries, i);
}
