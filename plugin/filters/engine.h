/* How a filter's settings become calls of the core. */
#pragma once

#include "filters/settings.h"
#include "refit.h"

/* Noise is given in 8-bit levels. */
#define LEVELS 255.0

/* What an engine's analyse step found. */
typedef struct {
    void *data; /* the engine's own */
    GDestroyNotify free_data;
    char *summary;      /* a translated sentence, or NULL */
    const char *advice; /* a translated, static sentence on what would do better, or NULL */
    bool idle;
} Findings;

/* A picture as an engine sees it, in the core's coordinates. */
typedef struct {
    RefitSource pixels;
    const RefitSource *selection; /* NULL if there is none */
    const RefitSource *source;    /* likewise */
    /* One for each PARAMETER_PICTURE, in their order; NULL if none is chosen. Each starts at
     * (0, 0), and has the colour space and channels of `pixels`, but its own size and alpha. */
    const RefitSource *others[FILTER_MAX_PICTURES];
    double resolution; /* pixels per inch; 0 if it is not known */
    bool alpha_locked;
    bool draft; /* rough findings will do, if they come soon */
} Subject;

typedef struct {
    const Settings *settings;
    const Findings *findings;
    RefitRect image; /* all of the subject */
    RefitBuffer input, output;
    const RefitBuffer *selection; /* over the input; NULL if there is none */
} Region;

/* Steps that a filter has no use for are NULL. */
struct Engine {
    /* Takes linear grey floats, which are mostly heights or depths, as they are. Such a filter
     * must give the same result on any scale of values. */
    bool keeps_data_linear;
    bool drafts; /* `analyse` is slow, and heeds Subject.draft */
    /* Whether `analyse` reads pixels. */
    bool (*measures)(const Settings *settings);
    bool (*needs_selection)(const Settings *settings, bool has_selection);
    /* The parameters on which the findings depend. Ends with NULL; if it is NULL, all of them. */
    const char *const *analysed;
    RefitStatus (*analyse)(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run);
    void (*store)(const Findings *findings, Settings *settings);
    /* With NULL for `findings`, enough for any. Negative if the settings are not valid. */
    int (*margin)(const Settings *settings, const Findings *findings);
    /* Instead of `margin`, for a filter that moves pixels: the part of `image` that `output` is
     * made from. It may be empty. */
    RefitRect (*reach)(const Settings *settings, const Findings *findings, RefitRect image,
                       RefitRect output);
    /* The size of the result, for a filter that makes a new picture. It has `reach`, and no
     * selection: the subject is then the selection's bounds. Both pictures start at (0, 0). */
    RefitRect (*result)(const Settings *settings, RefitRect image);
    /* Changes the settings of such a filter to what its preview is compared with. */
    void (*baseline)(Settings *settings);
    /* Whether the result has transparency, so that a picture without alpha gets it first. */
    bool (*uncovers)(const Settings *settings);
    /* Changes the settings to what does the same, quickly and perhaps roughly, on a copy of the
     * picture at `scale` times its size. The preview follows a dragged handle with that. */
    void (*rescale)(Settings *settings, double scale);
    /* Whether the findings come from the other pictures alone, and so serve a whole folder. */
    bool (*transfers)(const Settings *settings);
    /* The contents of the file of a PARAMETER_EXPORT. */
    char *(*exported)(const Settings *settings, const Findings *findings);
    /* Around the pixels of `within` that may change. */
    RefitRect (*changes)(const Findings *findings, RefitRect within);
    /* Stands in for the selection, and may reach beyond it. */
    RefitStatus (*coverage)(const Findings *findings, const RefitBuffer *coverage, RefitRun *run);
    RefitStatus (*render)(const Region *region, RefitRun *run);
    /* Stores a measurement in the settings, for which `part` of the picture speaks. */
    RefitStatus (*measure_part)(Settings *settings, const Subject *subject, RefitRect part,
                                RefitRun *run);
    /* Changes settings that render slowly to similar, quick ones; false if they are quick. */
    bool (*hasten)(Settings *settings);
    RefitStatus (*suggest)(Settings *settings, const Subject *subject, RefitRun *run);
};

extern const Filter denoise_description, fill_description, heal_description, mls_description,
    dtv_description, descreen_description, enlarge_description, warp_description, match_description;
extern const Choice mls_methods[];
