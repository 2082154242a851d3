/* The numbers of a measurement: their limits, and the text that stores them.
 *
 * The text is "refit-noise" and then words NAME=NUMBER,NUMBER,... A number is digits with an
 * optional power of ten, as in 392e-4: without a decimal point, no locale reads it differently.
 * A later release may add names; a reader passes over those it does not know. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/options.h"
#include "noise/noise.h"

#define HEADING "refit-noise"
#define LARGEST 1e20

typedef struct {
    const char *name;
    size_t offset;
    int count; /* of floats; 0 is one bool */
    double low, high;
} Field;

static const Field fields[] = {
    {"sigma", offsetof(RefitNoise, sigma), 1, 0, LARGEST},
    {"luma", offsetof(RefitNoise, luma), 1, 0, LARGEST},
    {"chroma", offsetof(RefitNoise, chroma), 1, 0, LARGEST},
    {"impulses", offsetof(RefitNoise, impulses), 1, 0, 1},
    {"by-scale", offsetof(RefitNoise, by_scale), 2 * REFIT_NOISE_SCALES, 0, LARGEST},
    {"by-brightness", offsetof(RefitNoise, by_brightness), REFIT_NOISE_LEVELS, 0.001, 1000},
    {"darkest", offsetof(RefitNoise, darkest), 1, -LARGEST, LARGEST},
    {"brightest", offsetof(RefitNoise, brightest), 1, -LARGEST, LARGEST},
    {"clipping", offsetof(RefitNoise, clipping), 1, 0, 1},
    {"salt-pepper", offsetof(RefitNoise, salt_pepper), 1, 0, 1},
    {"grey", offsetof(RefitNoise, grey), 0, 0, 1},
    {"bounded", offsetof(RefitNoise, bounded), 0, 0, 1},
};
static const Field *const fields_end = fields + sizeof fields / sizeof *fields;

static int field_length(const Field *field)
{
    return field->count ? field->count : 1;
}

static float field_get(const RefitNoise *noise, const Field *field, int i)
{
    const unsigned char *at = (const unsigned char *)noise + field->offset;
    return field->count ? ((const float *)at)[i] : (float)*at;
}

static void field_set(RefitNoise *noise, const Field *field, int i, float value)
{
    char *at = (char *)noise + field->offset;
    if (field->count)
        ((float *)at)[i] = value;
    else
        *(bool *)at = value != 0;
}

static RefitStatus field_check(Job *job, const Field *field, float value)
{
    char name[64];
    snprintf(name, sizeof name, "the measured noise's %s", field->name);
    return options_check(job, name, value, field->low, field->high);
}

RefitStatus noise_import(Job *job, RefitNoise *ours, const RefitNoise *theirs)
{
    refit_noise_init(ours, sizeof *ours);
    TRY(options_import(job, ours, sizeof *ours, theirs));
    for (const Field *field = fields; field < fields_end; field++)
        for (int i = 0; i < field_length(field); i++)
            TRY(field_check(job, field, field_get(ours, field, i)));
    return REFIT_OK;
}

/* The fewest digits that read back as `value`. Returns their end. */
static char *write_number(char *text, float value)
{
    enum {
        ROOM = 24
    };
    int length = snprintf(text, ROOM, "0");
    for (int digits = 1; strtof(text, NULL) != value; digits++) {
        const int power = (int)floor(log10(fabs((double)value)) + 1e-7) + 1 - digits;
        length = snprintf(text, ROOM, power ? "%.0fe%d" : "%.0f", value * pow(10, -power), power);
    }
    return text + length;
}

RefitStatus refit_noise_to_text(const RefitNoise *noise, char *text, RefitRun *run)
{
    Job job;
    RefitNoise ours;
    TRY(job_begin(&job, run));
    TRY(noise_import(&job, &ours, noise));
    if (!text)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "there is no room for the text");
    text = stpcpy(text, HEADING);
    for (const Field *field = fields; field < fields_end; field++) {
        text = stpcpy(stpcpy(text, " "), field->name);
        for (int i = 0; i < field_length(field); i++)
            text = write_number(stpcpy(text, i ? "," : "="), field_get(&ours, field, i));
    }
    return REFIT_OK;
}

/* `text` is at the equals sign. */
static RefitStatus read_field(Job *job, const Field *field, const char *text, RefitNoise *noise)
{
    for (int i = 0; i < field_length(field); i++) {
        char digits[32] = "", *end = digits;
        const size_t length = strspn(++text, "0123456789e-");
        if (length < sizeof digits)
            memcpy(digits, text, length);
        const float value = strtof(digits, &end);
        text += length;
        const bool last = i == field_length(field) - 1;
        if (end == digits || *end || (last ? !strchr(" \t\r\n", *text) : *text != ','))
            return job_fail(job, REFIT_ERROR_ARGUMENT, "the measured noise's %s cannot be read",
                            field->name);
        TRY(field_check(job, field, value));
        field_set(noise, field, i, value);
    }
    return REFIT_OK;
}

RefitStatus refit_noise_from_text(RefitNoise *noise, const char *text, RefitRun *run)
{
    Job job;
    RefitNoise ours;
    TRY(job_begin(&job, run));
    TRY(noise_import(&job, &ours, noise));
    if (!text || strncmp(text, HEADING " ", sizeof HEADING) != 0)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "the text is no measurement of noise");
    for (const Field *field = fields; field < fields_end; field++) {
        char word[32];
        const int length = snprintf(word, sizeof word, " %s=", field->name);
        const char *found = strstr(text, word);
        if (!found)
            return job_fail(&job, REFIT_ERROR_ARGUMENT, "the measured noise lacks its %s",
                            field->name);
        TRY(read_field(&job, field, found + length - 1, &ours));
    }
    noise_export(noise, &ours);
    return REFIT_OK;
}
