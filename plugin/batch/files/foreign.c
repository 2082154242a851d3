/* The plain headers of formats that are left to GIMP: sizes beyond the limit, files that are cut
 * short, and data that GIMP would drop. What cannot be parsed is left for it to refuse. */
#include <string.h>

#include "batch/failure.h"
#include "batch/files/document.h"

static guint64 little(const Document *document, guint64 offset, int size)
{
    return stream_number(document->file, offset, size, false);
}

static guint64 big(const Document *document, guint64 offset, int size)
{
    return stream_number(document->file, offset, size, true);
}

static bool check_size(guint64 width, guint64 height, GError **error)
{
    return !width || !height || layout_check_size(width, height, 1, 1, error);
}

static bool check_length(const Document *document, guint64 length, GError **error)
{
    return length <= document->file->size || fail(error, STREAM_CUT_SHORT);
}

static bool bmp_open(Document *document, GError **error)
{
    if (!stream_has_text(document->file, 0, "BM"))
        return true;
    const bool wide_sizes = little(document, 14, 4) >= 16; /* all headers but the oldest */
    const gint64 height = (gint32)little(document, 22, 4); /* negative if the top comes first */
    return (!wide_sizes || check_size(little(document, 18, 4), ABS(height), error)) &&
           check_length(document, little(document, 2, 4), error);
}

static bool tga_open(Document *document, GError **error)
{
    const guint64 header = 18, last_raw_type = 3;
    const guint64 width = little(document, 12, 2), height = little(document, 14, 2);
    const guint64 palette = little(document, 5, 2) * ((little(document, 7, 1) + 7) / 8);
    const guint64 length = header + little(document, 0, 1) +
                           (little(document, 1, 1) ? palette : 0) +
                           width * height * ((little(document, 16, 1) + 7) / 8);
    return check_size(width, height, error) &&
           (little(document, 2, 1) > last_raw_type || check_length(document, length, error));
}

static bool gif_open(Document *document, GError **error)
{
    return check_size(little(document, 6, 2), little(document, 8, 2), error);
}

static bool xcf_open(Document *document, GError **error)
{
    return !stream_has_text(document->file, 0, "gimp xcf") ||
           check_size(big(document, 14, 4), big(document, 18, 4), error);
}

static bool psd_open(Document *document, GError **error)
{
    const guint64 last_plain_mode = 3; /* after bitmap, grey and indexed comes RGB, then CMYK */
    if (!stream_has_text(document->file, 0, "8BPS"))
        return true;
    document->has_inks = big(document, 24, 2) == last_plain_mode + 1;
    if (big(document, 24, 2) > last_plain_mode)
        document_remark(document, REMARK_PIXELS,
                        "its pixels are CMYK, Lab or the like, and do not come back exactly from "
                        "RGB");
    const guint64 resources = 30 + big(document, 26, 4);
    if (big(document, resources + 4 + big(document, resources, 4), 4) > 0)
        document_remark(document, REMARK_ALWAYS,
                        "what only Photoshop has, such as adjustment layers and smart objects, is "
                        "not kept");
    return check_size(big(document, 18, 4), big(document, 14, 4), error);
}

/* The next word of a Netpbm header. `offset` ends past the one space that follows it. */
static char *pnm_word(const Document *document, guint64 *offset)
{
    const guint64 longest_header = 65536;
    GString *word = g_string_new(NULL);
    for (bool comment = false; *offset < MIN(document->file->size, longest_header);) {
        const char letter = (char)big(document, (*offset)++, 1);
        comment = letter == '#' || (comment && letter != '\n');
        if (!comment && !g_ascii_isspace(letter))
            g_string_append_c(word, letter);
        else if (!comment && word->len)
            break;
    }
    return g_string_free(word, FALSE);
}

static guint64 pnm_number(const Document *document, guint64 *offset)
{
    g_autofree char *word = pnm_word(document, offset);
    const guint64 number = g_ascii_strtoull(word, NULL, 10);
    return MIN(number, G_MAXUINT32);
}

typedef struct {
    guint64 width, height, depth, white;
} PnmHeader;

static PnmHeader pam_header(const Document *document, guint64 *offset)
{
    PnmHeader header = {0};
    for (bool more = true; more;) {
        g_autofree char *word = pnm_word(document, offset);
        guint64 *value = strcmp(word, "WIDTH") == 0    ? &header.width
                         : strcmp(word, "HEIGHT") == 0 ? &header.height
                         : strcmp(word, "DEPTH") == 0  ? &header.depth
                         : strcmp(word, "MAXVAL") == 0 ? &header.white
                                                       : NULL;
        if (value)
            *value = pnm_number(document, offset);
        more = *word && strcmp(word, "ENDHDR") != 0;
    }
    return header;
}

static bool pnm_open(Document *document, GError **error)
{
    const char kind = (char)big(document, 1, 1);
    if (!stream_has_text(document->file, 0, "P"))
        return true;
    guint64 offset = 2;
    PnmHeader header = {.depth = kind == '6' ? 3 : 1, .white = 1};
    if (kind == '7') {
        header = pam_header(document, &offset);
    } else {
        header.width = pnm_number(document, &offset);
        header.height = pnm_number(document, &offset);
        if (kind && strchr("2356", kind))
            header.white = pnm_number(document, &offset);
    }
    if (!check_size(header.width, header.height, error))
        return false;
    if (header.white > 1 && header.white != G_MAXUINT8 && header.white != G_MAXUINT16)
        document_remark(document, REMARK_ALWAYS, "its values of 0 to %u are stretched to 0 to %u",
                        (guint)header.white, header.white > G_MAXUINT8 ? G_MAXUINT16 : G_MAXUINT8);
    const guint64 row = kind == '4' ? (header.width + 7) / 8
                                    : header.width * header.depth * (1 + (header.white > 255));
    offset += row * header.height;
    if (kind >= '4' && kind <= '7' && stream_has_text(document->file, offset, "P"))
        document_remark(document, REMARK_PIXELS, "only the first of its pictures is kept");
    return true;
}

/* Reads a name, and moves past it. */
static char *exr_name(const Document *document, guint64 *offset)
{
    char name[256] = "";
    stream_read_some(document->file, *offset, name, sizeof name - 1);
    *offset += strlen(name) + 1;
    return g_strdup(name);
}

static void exr_check_channels(Document *document, guint64 offset)
{
    static const char *const read[] = {"R", "G", "B", "A", "Y", "RY", "BY", NULL};
    const int description = 16, most = 1024;
    for (int i = 0; i < most; i++, offset += description) {
        g_autofree char *name = exr_name(document, &offset);
        if (!*name)
            return;
        if (!g_strv_contains(read, name)) {
            document_remark(document, REMARK_PIXELS,
                            "its channels other than colour and alpha, such as '%s', are not kept",
                            name);
            return;
        }
    }
}

static bool exr_open(Document *document, GError **error)
{
    static const char *const rewritten[] = {"channels",
                                            "compression",
                                            "dataWindow",
                                            "displayWindow",
                                            "lineOrder",
                                            "tiles",
                                            "pixelAspectRatio",
                                            "screenWindowCenter",
                                            "screenWindowWidth",
                                            "type",
                                            "chunkCount",
                                            "chromaticities",
                                            NULL};
    const guint64 several_parts = 0x1000, most = 1024;
    if (!stream_has_text(document->file, 0, "v/1\001"))
        return true;
    if (little(document, 4, 4) & several_parts)
        document_remark(document, REMARK_PIXELS, "only the first of its parts is kept");
    for (guint64 i = 0, offset = 8; i < most; i++) {
        g_autofree char *name = exr_name(document, &offset);
        if (!*name)
            break;
        g_free(exr_name(document, &offset)); /* the type */
        const guint64 value = offset + 4;
        offset = value + little(document, offset, 4);
        if (strcmp(name, "channels") == 0)
            exr_check_channels(document, value);
        else if (!g_strv_contains(rewritten, name))
            document_remark(document, REMARK_ALWAYS, "its attribute '%s' is not kept", name);
        if (strcmp(name, "dataWindow") == 0 && little(document, value, 8) != 0)
            document_remark(document, REMARK_ALWAYS, "the place of its data window is not kept");
        if (strcmp(name, "dataWindow") == 0 &&
            !check_size(
                (guint32)(little(document, value + 8, 4) - little(document, value, 4) + 1),
                (guint32)(little(document, value + 12, 4) - little(document, value + 4, 4) + 1),
                error))
            return false;
    }
    return true;
}

const Codec bmp_codec = {"BMP", .open = bmp_open}, exr_codec = {"OpenEXR", .open = exr_open},
            gif_codec = {"GIF", .open = gif_open}, pnm_codec = {"Netpbm", .open = pnm_open},
            psd_codec = {"PSD", .open = psd_open}, tga_codec = {"TGA", .open = tga_open},
            xcf_codec = {"XCF", .open = xcf_open};
