/* libjpeg between a Stream and a Raster. */
#include <setjmp.h>
#include <string.h>

#include "batch/files/jpeg-file.h"

#include <jpeglib.h> /* after stdio.h, which it needs */

#include <jerror.h>

#include "batch/failure.h"

#define BUFFER_SIZE 16384

/* A progressive file is decoded into all its coefficients, which libjpeg would hold in memory. */
struct jvirt_barray_control {
    Raster *blocks;
    JBLOCKARRAY rows;
    RasterRect held;
    bool edited;
};

typedef struct {
    struct jpeg_error_mgr errors;
    struct jpeg_source_mgr source;
    struct jpeg_destination_mgr destination;
    jmp_buf escape;
    char complaint[JMSG_LENGTH_MAX];
    bool skipped_bytes;
    Stream *stream;
    guint64 position;
    Raster *raster;
    GPtrArray *coefficients; /* of Raster */
    JOCTET buffer[BUFFER_SIZE];
} Client;

static void on_error(j_common_ptr jpeg)
{
    Client *client = jpeg->client_data;
    jpeg->err->format_message(jpeg, client->complaint);
    longjmp(client->escape, 1);
}

/* libjpeg only warns of damage, and goes on with wrong pixels. */
static void on_message(j_common_ptr jpeg, int level)
{
    const int code = jpeg->err->msg_code;
    if (level >= 0 || code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM ||
        code == JWRN_NOT_SEQUENTIAL)
        return;
    if (code != JWRN_EXTRANEOUS_DATA)
        on_error(jpeg);
    ((Client *)jpeg->client_data)->skipped_bytes = true;
}

static struct jpeg_error_mgr *errors_of(Client *client)
{
    jpeg_std_error(&client->errors);
    client->errors.error_exit = on_error;
    client->errors.emit_message = on_message;
    return &client->errors;
}

static void do_nothing(G_GNUC_UNUSED j_decompress_ptr jpeg)
{
}

static boolean fill_buffer(j_decompress_ptr jpeg)
{
    Client *client = jpeg->client_data;
    const size_t size =
        stream_read_some(client->stream, client->position, client->buffer, BUFFER_SIZE);
    if (size == 0 || !raster_goes_on(client->raster))
        ERREXIT(jpeg, JERR_INPUT_EOF);
    client->position += size;
    client->source.next_input_byte = client->buffer;
    client->source.bytes_in_buffer = size;
    return TRUE;
}

static void skip(j_decompress_ptr jpeg, long count)
{
    Client *client = jpeg->client_data;
    const size_t wanted = MAX(count, 0), buffered = MIN(wanted, client->source.bytes_in_buffer);
    client->source.next_input_byte += buffered;
    client->source.bytes_in_buffer -= buffered;
    client->position += wanted - buffered;
}

static jvirt_barray_ptr request_blocks(j_common_ptr jpeg, int pool, G_GNUC_UNUSED boolean zeroed,
                                       JDIMENSION width, JDIMENSION height, JDIMENSION most_rows)
{
    Client *client = jpeg->client_data;
    jvirt_barray_ptr array = jpeg->mem->alloc_small(jpeg, pool, sizeof *array);
    const Layout layout = {(int)width, (int)height, {SAMPLE_SIGNED, 16}, .bands = DCTSIZE2};
    *array = (struct jvirt_barray_control){
        .rows = jpeg->mem->alloc_barray(jpeg, pool, width, most_rows)};
    array->blocks = raster_new(&layout, client->raster->spool);
    g_ptr_array_add(client->coefficients, array->blocks);
    return array;
}

static JBLOCKARRAY access_blocks(j_common_ptr jpeg, jvirt_barray_ptr array, JDIMENSION first,
                                 JDIMENSION count, boolean writable)
{
    const size_t size = layout_row_size(&array->blocks->layout);
    if (first + count > (JDIMENSION)array->blocks->layout.height)
        ERREXIT(jpeg, JERR_BAD_VIRTUAL_ACCESS);
    for (int y = 0; array->edited && y < array->held.height; y++)
        memcpy(raster_edit_row(array->blocks, array->held.y + y), array->rows[y], size);
    array->held = (RasterRect){.y = (int)first, .height = (int)count};
    array->edited = writable;
    for (int y = 0; y < array->held.height; y++)
        memcpy(array->rows[y], raster_row(array->blocks, array->held.y + y), size);
    return array->rows;
}

static bool decode(j_decompress_ptr jpeg, Client *client, bool *stores_rgb)
{
    if (setjmp(client->escape))
        return false;
    const Layout *layout = &client->raster->layout;
    jpeg_create_decompress(jpeg);
    jpeg->src = &client->source;
    jpeg->mem->request_virt_barray = request_blocks;
    jpeg->mem->access_virt_barray = access_blocks;
    jpeg_read_header(jpeg, TRUE);
    *stores_rgb = jpeg->jpeg_color_space == JCS_RGB;
    jpeg->dct_method = JDCT_FLOAT; /* as GIMP's loader */
    if ((int)jpeg->image_width != layout->width || (int)jpeg->image_height != layout->height ||
        jpeg->num_components != layout->bands)
        ERREXIT(jpeg, JERR_BAD_J_COLORSPACE);
    jpeg_start_decompress(jpeg);
    for (int y = 0; y < layout->height; y++)
        jpeg_read_scanlines(jpeg, &(JSAMPROW){raster_edit_row(client->raster, y)}, 1);
    jpeg_finish_decompress(jpeg);
    return true;
}

bool jpeg_file_decode(Document *document, G_GNUC_UNUSED guint page, Raster *raster, GError **error)
{
    g_autoptr(GPtrArray) coefficients = g_ptr_array_new_with_free_func((GDestroyNotify)raster_free);
    Client client = {.source = {.init_source = do_nothing,
                                .fill_input_buffer = fill_buffer,
                                .skip_input_data = skip,
                                .resync_to_restart = jpeg_resync_to_restart,
                                .term_source = do_nothing},
                     .stream = document->file,
                     .raster = raster,
                     .coefficients = coefficients};
    struct jpeg_decompress_struct jpeg = {.err = errors_of(&client), .client_data = &client};
    const bool whole = decode(&jpeg, &client, &((JpegFile *)document->own)->stores_rgb);
    jpeg_destroy_decompress(&jpeg);
    if (client.skipped_bytes)
        document_remark(document, REMARK_ALWAYS, "it has stray bytes, and may be damaged");
    return whole || fail(error, "the file is damaged: %s", client.complaint);
}

static void empty_buffer(j_compress_ptr jpeg)
{
    Client *client = jpeg->client_data;
    client->destination.next_output_byte = client->buffer;
    client->destination.free_in_buffer = BUFFER_SIZE;
}

static void write_buffer(j_compress_ptr jpeg, size_t size)
{
    Client *client = jpeg->client_data;
    const size_t start = client->position == 0 ? 2 : 0; /* SOI has been written. */
    stream_append(client->stream, client->buffer + start, size - start);
    client->position += size;
    empty_buffer(jpeg);
}

static boolean write_full_buffer(j_compress_ptr jpeg)
{
    write_buffer(jpeg, BUFFER_SIZE);
    return TRUE;
}

static void write_last_buffer(j_compress_ptr jpeg)
{
    write_buffer(jpeg, BUFFER_SIZE - jpeg->dest->free_in_buffer);
}

static bool encode(j_compress_ptr jpeg, Client *client, int quality, bool as_rgb)
{
    if (setjmp(client->escape))
        return false;
    Raster *raster = client->raster;
    jpeg_create_compress(jpeg);
    jpeg->dest = &client->destination;
    jpeg->image_width = raster->layout.width;
    jpeg->image_height = raster->layout.height;
    jpeg->input_components = raster->layout.bands;
    jpeg->in_color_space = raster->layout.bands == 1 ? JCS_GRAYSCALE : JCS_RGB;
    jpeg_set_defaults(jpeg);
    if (as_rgb)
        jpeg_set_colorspace(jpeg, JCS_RGB);
    jpeg_set_quality(jpeg, quality, TRUE);
    jpeg->comp_info[0].h_samp_factor = jpeg->comp_info[0].v_samp_factor = 1;
    jpeg->write_JFIF_header = jpeg->write_Adobe_marker = FALSE;
    /* Tables of its own save a few percent, but take all coefficients in memory. */
    jpeg->optimize_coding = raster->file == NULL;
    jpeg_start_compress(jpeg, TRUE);
    for (int y = 0; y < raster->layout.height; y++) {
        if (!raster_goes_on(raster) || client->stream->failure)
            return true;
        jpeg_write_scanlines(jpeg, &(JSAMPROW){(JSAMPROW)raster_row(raster, y)}, 1);
    }
    jpeg_finish_compress(jpeg);
    return true;
}

bool jpeg_file_encode(Stream *output, Raster *raster, int quality, bool as_rgb, GError **error)
{
    Client client = {.destination = {.init_destination = empty_buffer,
                                     .empty_output_buffer = write_full_buffer,
                                     .term_destination = write_last_buffer},
                     .stream = output,
                     .raster = raster};
    struct jpeg_compress_struct jpeg = {.err = errors_of(&client), .client_data = &client};
    const bool whole = encode(&jpeg, &client, quality, as_rgb);
    jpeg_destroy_compress(&jpeg);
    return whole || fail(error, "cannot write the output: %s", client.complaint);
}
