/* The numbers of a measurement: their limits, and the text that stores them.
 *
 * The text is "refit-noise" and then words NAME=NUMBER,NUMBER,... A number is digits with an
 * optional power of ten, as in 392e-4.
 * A later release may add names; a reader passes over those it does not know. A text without a
 * version is of version 1, and one without a unit has the unit 1. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/options.h"
#include "base/text.h"
#include "image/scale.h"
#include "measure/noise/noise.h"

#define HEADING "refit-noise"

typedef enum {
    STORED_FLOAT,
    STORED_BOOL,
    STORED_INT,
    STORED_INT64,
    STORED_DOUBLE, /* with the digits of a float */
} NoiseStored;

typedef struct {
    const char *name;
    size_t offset;
    NoiseStored as;
    int count;
    double low, high;
} NoiseEntry;

#define NOISE_AT(member) offsetof(RefitNoise, member)

static const NoiseEntry entries[] = {
    {"sigma", NOISE_AT(sigma), STORED_FLOAT, 1, 0, NOISE_LARGEST},
    {"luma", NOISE_AT(luma), STORED_FLOAT, 1, 0, NOISE_LARGEST},
    {"chroma", NOISE_AT(chroma), STORED_FLOAT, 1, 0, NOISE_LARGEST},
    {"impulses", NOISE_AT(impulses), STORED_FLOAT, 1, 0, 1},
    {"by-scale", NOISE_AT(by_scale), STORED_FLOAT, 2 * REFIT_NOISE_SCALES, 0, NOISE_LARGEST},
    {"by-brightness", NOISE_AT(by_brightness), STORED_FLOAT, REFIT_NOISE_LEVELS, NOISE_LEAST_FACTOR,
     NOISE_MOST_FACTOR},
    {"darkest", NOISE_AT(darkest), STORED_FLOAT, 1, -NOISE_LARGEST, NOISE_LARGEST},
    {"brightest", NOISE_AT(brightest), STORED_FLOAT, 1, -NOISE_LARGEST, NOISE_LARGEST},
    {"clipping", NOISE_AT(clipping), STORED_FLOAT, 1, 0, 1},
    {"salt-pepper", NOISE_AT(salt_pepper), STORED_FLOAT, 1, 0, 1},
    {"grey", NOISE_AT(grey), STORED_BOOL, 1, 0, 1},
    {"bounded", NOISE_AT(bounded), STORED_BOOL, 1, 0, 1},
    {"version", NOISE_AT(version), STORED_INT64, 1, 1, NOISE_VERSION},
    {"by-place", NOISE_AT(by_place), STORED_FLOAT, NOISE_ALL_PLACES, NOISE_LEAST_FACTOR,
     NOISE_MOST_FACTOR},
    {"corner", NOISE_AT(area.x), STORED_INT, 2, -REFIT_MAX_COORDINATE, REFIT_MAX_COORDINATE},
    {"extent", NOISE_AT(area.width), STORED_INT, 2, 0, 2 * REFIT_MAX_COORDINATE},
    {"toe", NOISE_AT(toe), STORED_FLOAT, 1, 0, NOISE_LARGEST},
    {"jpeg-corner", NOISE_AT(jpeg.x), STORED_INT, 2, 0, 15},
    {"jpeg-chroma", NOISE_AT(jpeg.chroma_width), STORED_INT, 2, 1, 2},
    {"jpeg-steps", NOISE_AT(jpeg.step), STORED_FLOAT, 2 * 8 * 8, 0, 1024},
    {"dithered", NOISE_AT(dithered), STORED_BOOL, 1, 0, 1},
    {"unit", NOISE_AT(unit), STORED_DOUBLE, 1, 1e-34, NOISE_LARGEST},
};

/* The end of the entries that a text has. */
static const NoiseEntry *entries_end(int64_t version, bool has_unit)
{
    const size_t lacking = version == 1 ? NOISE_AT(version) : has_unit ? SIZE_MAX : NOISE_AT(unit);
    const NoiseEntry *end = entries + sizeof entries / sizeof *entries;
    while (end[-1].offset >= lacking)
        end--;
    return end;
}

static float entry_get(const RefitNoise *noise, const NoiseEntry *entry, int i)
{
    const unsigned char *at = (const unsigned char *)noise + entry->offset;
    switch (entry->as) {
    case STORED_BOOL:
        return (float)*at;
    case STORED_INT:
        return (float)((const int *)at)[i];
    case STORED_INT64:
        return (float)*(const int64_t *)at;
    case STORED_DOUBLE:
        return (float)*(const double *)at;
    default:
        return ((const float *)at)[i];
    }
}

static void entry_set(RefitNoise *noise, const NoiseEntry *entry, int i, float value)
{
    char *at = (char *)noise + entry->offset;
    switch (entry->as) {
    case STORED_BOOL:
        *(bool *)at = value != 0;
        break;
    case STORED_INT:
        ((int *)at)[i] = (int)value;
        break;
    case STORED_INT64:
        *(int64_t *)at = (int64_t)value;
        break;
    case STORED_DOUBLE:
        *(double *)at = value;
        break;
    default:
        ((float *)at)[i] = value;
    }
}

static RefitStatus entry_check(Job *job, const NoiseEntry *entry, float value)
{
    char name[64];
    snprintf(name, sizeof name, "the measured noise's %s", entry->name);
    return options_check(job, name, value, entry->low, entry->high);
}

static RefitStatus check_steps(Job *job, const RefitJpegTrace *trace)
{
    const bool traced = trace->step[LUMA][0][0] != 0;
    for (int i = 0; i < 2 * 8 * 8; i++) {
        const float step = trace->step[i / 64][i / 8 % 8][i % 8];
        if (traced ? step < 1 : step != 0)
            return job_fail(job, REFIT_ERROR_ARGUMENT,
                            "the measured noise's jpeg-steps must all be 0, or all be at least 1");
    }
    return REFIT_OK;
}

RefitStatus noise_import(Job *job, RefitNoise *ours, const RefitNoise *theirs)
{
    refit_noise_init(ours, sizeof *ours);
    /* A caller whose struct ends before the version has nothing of the later ones. */
    ours->version = 1;
    TRY(options_import(job, ours, sizeof *ours, theirs));
    for (const NoiseEntry *entry = entries; entry < entries_end(NOISE_VERSION, true); entry++)
        for (int i = 0; i < entry->count; i++)
            TRY(entry_check(job, entry, entry_get(ours, entry, i)));
    if (ours->version == 1)
        ours->toe = 0;
    ours->unit = (float)ours->unit;
    if (theirs->size <= NOISE_AT(unit)) {
        /* Its values must still come within the reach of floats. */
        ours->unit = scale_unit_near(fmaxf(fabsf(ours->darkest), fabsf(ours->brightest)));
        ours->bounded &= ours->unit == 1;
    }
    return check_steps(job, &ours->jpeg);
}

RefitStatus refit_noise_to_text(const RefitNoise *noise, char *text, RefitRun *run)
{
    Job job;
    RefitNoise ours;
    TRY(job_begin(&job, run));
    TRY(noise_import(&job, &ours, noise));
    if (!text)
        return job_fail(&job, REFIT_ERROR_ARGUMENT, "there is no room for the text");
    TextWriter writer = text_writer(text, REFIT_NOISE_TEXT_SIZE);
    text_write(&writer, HEADING);
    for (const NoiseEntry *entry = entries; entry < entries_end(ours.version, ours.unit != 1);
         entry++) {
        text_write_char(&writer, ' ');
        text_write(&writer, entry->name);
        for (int i = 0; i < entry->count; i++) {
            text_write_char(&writer, i ? ',' : '=');
            text_write_scaled(&writer, entry_get(&ours, entry, i));
        }
    }
    return REFIT_OK;
}

/* From after the equals sign. */
static RefitStatus read_entry(Job *job, const NoiseEntry *entry, TextScanner *scanner,
                              RefitNoise *noise)
{
    for (int i = 0; i < entry->count; i++) {
        float value;
        const bool last = i == entry->count - 1;
        if (!text_take_scaled(scanner, &value) ||
            !(last ? strchr(" \t\r\n", *scanner->at) != NULL : text_take(scanner, ",")))
            return job_fail(job, REFIT_ERROR_ARGUMENT,
                            "the measured noise's %s cannot be read at character %ld", entry->name,
                            text_place(scanner));
        TRY(entry_check(job, entry, value));
        entry_set(noise, entry, i, value);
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
    refit_noise_init(&ours, sizeof ours);
    ours.version = strstr(text, " version=") ? NOISE_VERSION : 1;
    const bool has_unit = strstr(text, " unit=");
    for (const NoiseEntry *entry = entries; entry < entries_end(ours.version, has_unit); entry++) {
        char word[32];
        const int length = snprintf(word, sizeof word, " %s=", entry->name);
        const char *found = strstr(text, word);
        if (!found)
            return job_fail(&job, REFIT_ERROR_ARGUMENT, "the measured noise lacks its %s",
                            entry->name);
        TRY(read_entry(&job, entry, &(TextScanner){text, found + length}, &ours));
    }
    TRY(check_steps(&job, &ours.jpeg));
    noise_export(noise, &ours);
    return REFIT_OK;
}
