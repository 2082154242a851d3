/* Renders a filter on a drawable for the dialog's preview. */
#pragma once

#include <libgimp/gimp.h>

#include "interactive/guard.h"
#include "interactive/sketcher.h"

/* Set the first three and leave the rest zero. */
typedef struct {
    const Filter *filter;
    GObject *config;
    GimpDrawable *drawable;

    Picture picture;
    Precision plain;  /* the picture's, while it gets no alpha */
    bool takes_alpha; /* for some settings */
    GuardShape shapes[GUARD_DRAWABLES];
    GimpColorProfile *profile;
    char *measurement;        /* of a part that the user chose; else empty or NULL */
    Settings settings, shown; /* those asked for, and those of the renders */
    Analysis *analysis;       /* of the picture; kept for as long as it serves the settings */
    GMutex lock;              /* for changing the analysis, and for using it beside a task */
    Sketcher sketcher;        /* of a filter that rescales */
    GError *error;            /* why these settings cannot be previewed, or NULL */
    bool drafted;             /* the preview has a draft for these settings */
    Subsample subsample;
} Previewer;

/* The config's, with the measurement. */
[[nodiscard]] Settings previewer_settings(const Previewer *previewer);

/* A reference to the latest, which may be of other settings; or NULL. */
Analysis *previewer_analysis(Previewer *previewer);

UiRenderer previewer_renderer(Previewer *previewer);
void previewer_clear(Previewer *previewer);

/* Like drawable_check(), for a drawable that the user may have deleted since. */
bool previewer_check(GimpDrawable *drawable, const Filter *filter, GError **error);
