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
    char *summary;         /* a translated sentence, or NULL */
    const char *advice;    /* a translated, static sentence on what would do better, or NULL */
    const Filter *advised; /* the filter that the advice names, or NULL */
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

/* For a filter of FILTER_MOVES_PIXELS or FILTER_RESIZES. */
typedef struct {
    /* The part of `image` that `output` is made from. It may be empty. */
    RefitRect (*reach)(const Settings *settings, const Findings *findings, RefitRect image,
                       RefitRect output);
    /* Whether the result has transparency, so that a picture without alpha gets it first. */
    bool (*uncovers)(const Settings *settings);
    /* The size of the result, if it resizes. The subject is then the selection's bounds, and both
     * pictures start at (0, 0). */
    RefitRect (*result)(const Settings *settings, RefitRect image);
    /* Changes the settings of one that resizes to what its preview is compared with. */
    void (*baseline)(Settings *settings);
} EngineGeometry;

/* For a filter that rebuilds some pixels, and leaves the rest as they are. */
typedef struct {
    bool (*needs_selection)(const Settings *settings, bool has_selection);
    /* Around the pixels of `within` that may change. */
    RefitRect (*changes)(const Findings *findings, RefitRect within);
    /* Stands in for the selection, and may reach beyond it. */
    RefitStatus (*coverage)(const Findings *findings, const RefitBuffer *coverage, RefitRun *run);
} EngineRepair;

/* For a filter whose findings are of use beyond one run. */
typedef struct {
    /* Puts them into the settings of a layer effect, which then need not measure. */
    void (*store)(const Findings *findings, Settings *settings);
    /* Whether they come from the other pictures alone, and so serve a whole folder. */
    bool (*transfers)(const Settings *settings);
    /* The contents of the file of a PARAMETER_EXPORT. */
    char *(*exported)(const Settings *settings, const Findings *findings);
} EngineReuse;

/* For a filter that is too slow to follow the user at full quality. */
typedef struct {
    bool slow_analysis; /* `analyse` is most of a run, so the preview starts with a draft of it */
    /* Changes settings that render slowly to similar, quick ones; false, and no change, if they are
     * quick. */
    bool (*hasten)(Settings *settings);
    /* Changes the settings to what does the same on a copy of the picture at `scale` times its
     * size. The preview follows a dragged handle with a draft of that. */
    void (*rescale)(Settings *settings, double scale);
} EngineDrafts;

/* Which pixels are knots, as refit_is_knot takes it. */
typedef struct {
    double fraction;
    guint32 seed;
} Subsample;

/* For what a filter adds to its dialog. */
typedef struct {
    /* The "Auto" button: changes some settings to suit the picture. */
    RefitStatus (*suggest)(Settings *settings, const Subject *subject, RefitRun *run);
    /* "Measure Here": stores a measurement in the settings, for which `part` of the picture speaks.
     */
    RefitStatus (*measure_part)(Settings *settings, const Subject *subject, RefitRect part,
                                RefitRun *run);
    /* For the view of the knots. */
    Subsample (*subsample)(const Settings *settings);
} EngineDialog;

/* Steps that a filter has no use for are NULL. */
struct Engine {
    /* Takes linear grey floats, which are mostly heights or depths, as they are. Such a filter
     * must give the same result on any scale of values. */
    bool keeps_data_linear;
    /* Whether `analyse` reads pixels. */
    bool (*measures)(const Settings *settings);
    /* The parameters on which the findings depend. Ends with NULL; if it is NULL, all of them. */
    const char *const *analysed;
    /* Gets typed texts only once Parameter.fault has passed them. A stored text can be long, and is
     * read just here: if it is malformed this fails, and Parameter.fault says why. */
    RefitStatus (*analyse)(Findings *findings, const Settings *settings, const Subject *subject,
                           RefitRun *run);
    /* With NULL for `findings`, enough for any. Negative if the settings are not valid. Beside
     * geometry.reach it only sizes the pieces. */
    int (*margin)(const Settings *settings, const Findings *findings);
    RefitStatus (*render)(const Region *region, RefitRun *run);

    EngineGeometry geometry;
    EngineRepair repair;
    EngineReuse reuse;
    EngineDrafts drafts;
    EngineDialog dialog;
};

extern const Filter denoise_description, fill_description, heal_description, mls_description,
    dtv_description, descreen_description, enlarge_description, warp_description, match_description;
extern const Choice mls_methods[];
