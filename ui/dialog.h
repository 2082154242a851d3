/* The one dialog of every filter: a preview beside the controls. */
#pragma once

#include "controls.h"
#include "pane.h"

typedef struct UiDialog UiDialog;

/* Work on the main thread, which calls ui_dialog_report() often. False after an error, or if it
 * was cancelled. */
typedef bool UiAction(void *user, UiDialog *dialog, GError **error);

typedef struct {
    const char *title;
    UiLayout layout;
    UiRenderer renderer;
    UiPaneOptions pane;
    const char *remark; /* on what OK will do, or NULL */
    UiAction *apply;    /* on OK, with the preview stopped */
    UiAction *suggest;  /* behind an "Auto" button, to change the config; may be NULL */
    const char *suggest_help;
    UiAction *measure; /* behind buttons that choose where to measure; may be NULL */
    UiAction *save;    /* behind a control with an extension */
    void *user;
} UiDialogOptions;

/* Sets `error` along with GIMP_PDB_EXECUTION_ERROR. */
GimpPDBStatusType ui_dialog_run(GimpProcedure *procedure, GimpProcedureConfig *config,
                                const UiDialogOptions *options, GError **error);

/* Shows an action's progress and keeps the dialog alive. False once the user has cancelled. */
bool ui_dialog_report(UiDialog *dialog, double fraction);

/* For the measure action: sets `part` to the visible pixels, or is false for the whole image. */
bool ui_dialog_part_to_measure(const UiDialog *dialog, GeglRectangle *part);

/* For the save action: the file that the user has named. */
const char *ui_dialog_path_to_save(const UiDialog *dialog);
