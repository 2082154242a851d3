/* A look as one line of text. Version 1, which every release must read, is
 *
 *     refit-look 1 LOW HIGH SHIFTS CHECK
 *
 * LOW and HIGH are the range. SHIFTS is a stream of bits, six to a letter of DIGITS with the
 * highest first, padded with zeros. For red, green and blue in turn, it holds by how much each
 * node's shift differs from what the seven nodes before it predict (Ibarria and others' Lorenzo
 * predictor). A row of nodes is a 0 if all its differences are 0, or else a 1 and their signed
 * Exp-Golomb codes. CHECK is the FNV-1a hash of LOW, HIGH and all shifts as 32-bit words, in eight
 * hex digits.
 *
 * Version 2 is for pictures whose values are not ordinary. After HIGH it has four more numbers, as
 * in 392e-4: the low end and the span of the image's scale, and of the reference's. The hash takes
 * their bits as floats in the same place. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "filters/match/look.h"

#define SIGNATURE "refit-look "
static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

enum {
    VERSION = 2,
    SCALE_NUMBERS = 4,
    DIGIT_BITS = 6,
    /* A difference is at most 8 * LOOK_MAX_SHIFT. */
    MAX_LEADING_ZEROS = 27,
};

static int32_t predict(const int32_t *shifts, int node)
{
    int inside = 0;
    for (int axis = 0; axis < 3; axis++)
        inside |= (match_coordinate(node, axis) > 0) << axis;
    int32_t sum = 0;
    for (int back = inside; back; back = (back - 1) & inside) {
        const int r = back & 1, g = back >> 1 & 1, b = back >> 2;
        const int32_t shift = shifts[node - r - g * match_stride(1) - b * match_stride(2)];
        sum += (r ^ g ^ b) ? shift : -shift;
    }
    return sum;
}

static uint32_t hash_word(uint32_t hash, int32_t word)
{
    return (hash ^ (uint32_t)word) * 16777619U;
}

static int version_of(const RefitLook *look)
{
    return scale_is_ordinary(look->from) && scale_is_ordinary(look->to) ? 1 : 2;
}

static float scale_number(const RefitLook *look, int i)
{
    return (float[SCALE_NUMBERS]){look->from.low, look->from.span, look->to.low, look->to.span}[i];
}

static void write_check(const RefitLook *look, char check[10])
{
    uint32_t hash = hash_word(hash_word(2166136261U, look->range.low), look->range.high);
    for (int i = 0; i < SCALE_NUMBERS && version_of(look) > 1; i++) {
        int32_t bits;
        memcpy(&bits, &(float){scale_number(look, i) + 0.0f},
               sizeof bits); /* without the sign of a zero */
        hash = hash_word(hash, bits);
    }
    for (int c = 0; c < 3; c++)
        for (int node = 0; node < MATCH_NODES; node++)
            hash = hash_word(hash, look->shifts[c][node]);
    snprintf(check, 10, " %08" PRIx32, hash);
}

typedef struct {
    TextWriter writer;
    unsigned digit;
    int filled;
} LookEncoder;

static void put_bits(LookEncoder *encoder, uint64_t bits, int count)
{
    while (count-- > 0) {
        encoder->digit = encoder->digit << 1 | (bits >> count & 1);
        if (++encoder->filled == DIGIT_BITS) {
            text_write_char(&encoder->writer, DIGITS[encoder->digit]);
            encoder->digit = encoder->filled = 0;
        }
    }
}

static void put_row(LookEncoder *encoder, const int32_t *shifts, int first)
{
    uint32_t codes[MATCH_SIDE];
    bool any = false;
    for (int i = 0; i < MATCH_SIDE; i++) {
        const int32_t difference = shifts[first + i] - predict(shifts, first + i);
        codes[i] = difference > 0 ? 2 * difference : 1 - 2 * difference;
        any |= difference != 0;
    }
    put_bits(encoder, any, 1);
    for (int i = 0; any && i < MATCH_SIDE; i++)
        put_bits(encoder, codes[i], 2 * (31 - __builtin_clz(codes[i])) + 1);
}

size_t refit_look_to_text(const RefitLook *look, char *text, size_t size)
{
    LookEncoder encoder = {.writer = text_writer(text, size)};
    if (!look)
        return 0;
    text_write(&encoder.writer, SIGNATURE);
    const int head[] = {version_of(look), look->range.low, look->range.high};
    for (int i = 0; i < 3; i++) {
        text_write_int(&encoder.writer, head[i]);
        text_write_char(&encoder.writer, ' ');
    }
    for (int i = 0; i < SCALE_NUMBERS && version_of(look) > 1; i++) {
        text_write_scaled(&encoder.writer, scale_number(look, i));
        text_write_char(&encoder.writer, ' ');
    }
    for (int c = 0; c < 3; c++)
        for (int first = 0; first < MATCH_NODES; first += MATCH_SIDE)
            put_row(&encoder, look->shifts[c], first);
    put_bits(&encoder, 0, (DIGIT_BITS - encoder.filled) % DIGIT_BITS);
    char check[10];
    write_check(look, check);
    text_write(&encoder.writer, check);
    return encoder.writer.length;
}

typedef struct {
    TextScanner scanner;
    unsigned digit;
    int left;
    bool failed; /* at the scanner's place; every bit is 0 from then on */
} LookDecoder;

static unsigned get_bit(LookDecoder *decoder)
{
    if (decoder->left == 0 && !decoder->failed) {
        const char *digit =
            text_at_end(&decoder->scanner) ? NULL : strchr(DIGITS, *decoder->scanner.at);
        decoder->failed = !digit;
        if (digit) {
            decoder->scanner.at++;
            decoder->digit = digit - DIGITS;
            decoder->left = DIGIT_BITS;
        }
    }
    return decoder->failed ? 0 : decoder->digit >> --decoder->left & 1;
}

static int32_t get_difference(LookDecoder *decoder)
{
    int zeros = 0;
    while (!get_bit(decoder))
        if (++zeros > MAX_LEADING_ZEROS) {
            decoder->failed = true;
            return 0;
        }
    int32_t code = 1;
    while (zeros-- > 0)
        code = 2 * code + (int32_t)get_bit(decoder);
    return code % 2 ? -(code / 2) : code / 2;
}

static void get_shifts(LookDecoder *decoder, int32_t *shifts)
{
    bool any = false;
    for (int node = 0; node < MATCH_NODES && !decoder->failed; node++) {
        if (node % MATCH_SIDE == 0)
            any = get_bit(decoder);
        shifts[node] = predict(shifts, node) + (any ? get_difference(decoder) : 0);
        decoder->failed |= abs(shifts[node]) > LOOK_MAX_SHIFT;
    }
}

/* A whole number and one space. */
static int get_number(LookDecoder *decoder, int low, int high)
{
    TextScanner ahead = decoder->scanner;
    int number = 0;
    decoder->failed |= !text_take_int(&ahead, low, high, &number) || !text_take(&ahead, " ");
    if (decoder->failed)
        return 0;
    decoder->scanner = ahead;
    return number;
}

static ValueScale get_scale(LookDecoder *decoder)
{
    float numbers[2] = {0, 1};
    for (int i = 0; i < 2 && !decoder->failed; i++)
        decoder->failed =
            !text_take_scaled(&decoder->scanner, &numbers[i]) || !text_take(&decoder->scanner, " ");
    return (ValueScale){numbers[0], numbers[1]};
}

static RefitStatus decode(Job *job, const char *text, RefitLook *look)
{
    LookDecoder decoder = {.scanner = text_scanner(text)};
    TextScanner *scanner = &decoder.scanner;
    text_take_space(scanner);
    if (!text_take(scanner, SIGNATURE))
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the table does not begin with 'refit-look'");
    const int version = get_number(&decoder, 1, INT32_MAX);
    if (version > VERSION)
        return job_fail(job, REFIT_ERROR_UNSUPPORTED,
                        "the table is of version %d, and needs a newer Refit", version);
    look->range.low = get_number(&decoder, -LOOK_MAX_RANGE, 0);
    look->range.high = get_number(&decoder, LOOK_RANGE_PARTS, LOOK_MAX_RANGE);
    look->from = version > 1 ? get_scale(&decoder) : SCALE_ORDINARY;
    look->to = version > 1 ? get_scale(&decoder) : SCALE_ORDINARY;
    decoder.failed |= !look_scales_are_valid(look);
    for (int c = 0; c < 3; c++)
        get_shifts(&decoder, look->shifts[c]);
    while (decoder.left > 0 && !decoder.failed)
        if (get_bit(&decoder))
            decoder.failed = true;
    if (decoder.failed)
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the table is %s at character %ld",
                        text_at_end(scanner) ? "cut off" : "damaged", text_place(scanner));

    char check[10];
    write_check(look, check);
    if (!text_take(scanner, check))
        return job_fail(job, REFIT_ERROR_ARGUMENT, "the table is damaged: its check sum is wrong");
    text_take_space(scanner);
    if (!text_at_end(scanner))
        return job_fail(job, REFIT_ERROR_ARGUMENT,
                        "the table is followed by other text at character %ld",
                        text_place(scanner));
    return REFIT_OK;
}

RefitStatus refit_look_from_text(const char *text, RefitLook **look, RefitRun *run)
{
    Job job;
    if (look)
        *look = NULL;
    TRY(job_begin(&job, run));
    if (!text || !look)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "there is no text, or no place for the look");
    RefitLook *made = memory_new_zeroed(1, sizeof *made);
    if (!made)
        return job_out_of_memory(&job);
    const RefitStatus status = decode(&job, text, made);
    if (status != REFIT_OK) {
        memory_free(made);
        return status;
    }
    look_finish(made);
    *look = made;
    return REFIT_OK;
}
