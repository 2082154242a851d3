#include "jpeg/codec.h"

#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

static void encode(const RefitBuffer *image, const Codec *codec, unsigned char **file,
                   unsigned long *size, RefitJpegTrace *truth)
{
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct out = {.err = jpeg_std_error(&errors)};
    jpeg_create_compress(&out);
    jpeg_mem_dest(&out, file, size);
    out.image_width = image->rect.width;
    out.image_height = image->rect.height;
    out.input_components = image->channels;
    out.in_color_space = image->channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
    jpeg_set_defaults(&out);
    jpeg_set_quality(&out, codec->quality, !codec->beyond_255);
    for (int table = 0; table < 2 && codec->own; table++)
        jpeg_add_quant_table(&out, table, codec->own + DCTSIZE2 * table, 100, TRUE);
    out.comp_info[0].h_samp_factor = codec->chroma_width;
    out.comp_info[0].v_samp_factor = codec->chroma_height;

    *truth = (RefitJpegTrace){.x = image->rect.x & 15,
                              .y = image->rect.y & 15,
                              .chroma_width = codec->chroma_width,
                              .chroma_height = codec->chroma_height};
    for (int table = 0; table < 2; table++)
        for (int n = 0; n < DCTSIZE2; n++)
            truth->step[table][n / 8][n % 8] = out.quant_tbl_ptrs[table]->quantval[n];

    const int length = image->rect.width * image->channels;
    JSAMPROW row = malloc(length);
    jpeg_start_compress(&out, TRUE);
    for (int y = 0; y < image->rect.height; y++) {
        const float *values = buffer_at(image, image->rect.x, image->rect.y + y);
        for (int i = 0; i < length; i++)
            row[i] = (JSAMPLE)lrintf(255 * fminf(fmaxf(values[i], 0), 1));
        jpeg_write_scanlines(&out, &row, 1);
    }
    jpeg_finish_compress(&out);
    jpeg_destroy_compress(&out);
    free(row);
}

RefitBuffer codec_round_trip(const RefitBuffer *image, const Codec *codec, RefitJpegTrace *truth)
{
    unsigned char *file = NULL;
    unsigned long size = 0;
    encode(image, codec, &file, &size, truth);

    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct in = {.err = jpeg_std_error(&errors)};
    jpeg_create_decompress(&in);
    jpeg_mem_src(&in, file, size);
    jpeg_read_header(&in, TRUE);
    in.do_fancy_upsampling = !codec->repeated;
    jpeg_start_decompress(&in);
    const RefitBuffer decoded = image_like(image);
    const int length = image->rect.width * image->channels;
    JSAMPROW row = malloc(length);
    for (int y = 0; y < image->rect.height; y++) {
        jpeg_read_scanlines(&in, &row, 1);
        for (int i = 0; i < length; i++)
            buffer_at(&decoded, image->rect.x, image->rect.y + y)[i] = (float)row[i] / 255;
    }
    jpeg_destroy_decompress(&in);
    free(row);
    free(file);
    return decoded;
}

/* Discs that hide each other, with radii by a power law: the model of dead leaves. */
RefitBuffer codec_picture(RefitRect rect, int channels, uint64_t seed)
{
    Random random = {seed};
    const RefitBuffer image = image_scene(rect, channels, false, seed);
    for (size_t n = 0; n < rect_area(rect) / 100; n++) {
        const double radius = 1.5 / sqrt(0.002 + random_uniform(&random));
        const int i = rect.x + random_int(&random, 0, rect.width - 1);
        const int j = rect.y + random_int(&random, 0, rect.height - 1);
        const double grey = 0.3 + 0.4 * random_uniform(&random);
        float colour[REFIT_MAX_CHANNELS];
        for (int c = 0; c < channels; c++)
            colour[c] = (float)(grey + 0.3 * (random_uniform(&random) - 0.5));
        const RefitRect around =
            rect_intersect(rect_grow((RefitRect){i, j, 1, 1}, (int)radius + 1), rect);
        FOR_PIXELS (around) {
            const float cover = (float)fmin(fmax(radius - hypot(x - i, y - j), 0), 1);
            for (int c = 0; c < channels; c++)
                buffer_at(&image, x, y)[c] += cover * (colour[c] - buffer_at(&image, x, y)[c]);
        }
    }
    return image;
}
