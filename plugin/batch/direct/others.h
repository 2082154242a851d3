/* The other pictures that a filter reads, such as a reference. */
#pragma once

#include "adapter/adapter.h"
#include "batch/direct/view.h"
#include "batch/job.h"

typedef struct {
    ViewSubject subject; /* owns its raster and its colour */
    Census *census;
    SampleScale own; /* by its values alone */
    View *view;      /* NULL if there is no such picture */
} OtherPicture;

typedef struct {
    OtherPicture pictures[FILTER_MAX_PICTURES];
    Spool spool;
    /* What was learnt from these alone, and the format of the inputs that it serves. */
    Analysis *learnt;
    const Babl *learnt_for;
    SampleScale shared, learnt_in; /* all 0 while each picture has its own */
} Others;

/* Large ones are kept in `folder`, which must outlast them. Call others_clear() whether it
 * succeeds or not. */
bool others_load(Others *others, const BatchJob *job, const char *folder, GError **error);
void others_clear(Others *others);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Others, others_clear)

const char *others_name(const Settings *settings, int index);

/* The scale for an input of these values. A result lies between the input and the other pictures,
 * so those whose samples have its unit are added to `census`, and shown in the same scale until
 * others_unshare(). */
SampleScale others_share_scale(Others *others, const Layout *layout, Census *census);
void others_unshare(Others *others);

/* As analysis_new(), with these as the picture's others. */
Analysis *others_analyse(Others *others, const Settings *settings, const Picture *picture,
                         const Control *control, GError **error);
