/* libtiff on a Stream. It writes only pixels: the header and the tags are ours. */
#include <string.h>

#include "batch/files/tiff-file.h"

#define MAX_ALLOCATION 2000000000

static tmsize_t read_bytes(thandle_t handle, void *data, tmsize_t size)
{
    TiffClient *client = handle;
    const guint64 offset = client->position + (client->at_pixels ? client->shift : 0);
    const size_t got = stream_read_some(client->stream, offset, data, size);
    client->position += got;
    return (tmsize_t)got;
}

static tmsize_t write_bytes(thandle_t handle, void *data, tmsize_t size)
{
    TiffClient *client = handle;
    if (client->at_pixels)
        stream_append(client->stream, data, size);
    client->position += size;
    return size;
}

static toff_t size_of(thandle_t handle)
{
    return ((TiffClient *)handle)->stream->size;
}

static toff_t seek(thandle_t handle, toff_t offset, int origin)
{
    TiffClient *client = handle;
    const guint64 from = origin == SEEK_END   ? size_of(handle)
                         : origin == SEEK_CUR ? client->position
                                              : 0;
    return client->position = from + offset;
}

static int close_nothing(G_GNUC_UNUSED thandle_t handle)
{
    return 0;
}

G_GNUC_PRINTF(4, 0)
static int on_error(G_GNUC_UNUSED TIFF *tiff, void *user, G_GNUC_UNUSED const char *module,
                    const char *format, va_list arguments)
{
    TiffClient *client = user;
    if (!client->complaint)
        client->complaint = g_strdup_vprintf(format, arguments);
    return 1;
}

/* The codecs only warn of some damage, and go on with wrong pixels. */
G_GNUC_PRINTF(4, 0)
static int on_warning(TIFF *tiff, void *user, const char *module, const char *format,
                      va_list arguments)
{
    static const char *const harmless[] = {"Old-style LZW", "old-style JPEG",
                                           "size exceeds expected", "progressive"};
    bool matters = ((TiffClient *)user)->at_pixels;
    for (size_t i = 0; i < G_N_ELEMENTS(harmless); i++)
        matters = matters && !strstr(format, harmless[i]);
    return matters ? on_error(tiff, user, module, format, arguments) : 1;
}

TIFF *tiff_client_open(TiffClient *client, const char *mode)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return NULL;
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, MAX_ALLOCATION);
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, client);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, client);
    TIFF *tiff = TIFFClientOpenExt("TIFF", mode, client, read_bytes, write_bytes, seek,
                                   close_nothing, size_of, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}
