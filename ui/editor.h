/* The handles on a canvas, and which of them is chosen. */
#pragma once

#include "canvas.h"
#include "handles.h"

typedef struct {
    const UiHandles *handles;
    UiCanvas *canvas;
    GtkWidget *bar; /* the hint and the history, to stand above the canvas */
    GtkWidget *history;
    GArray *list;        /* of UiHandle */
    int chosen, hovered; /* each may be -1 */
    UiPoint crosshair;
    bool aiming;      /* the keyboard is in use, so the crosshair is shown while none is chosen */
    unsigned gesture; /* counts what the user does; each is one step to undo */
} UiEditor;

/* It belongs to the canvas. */
UiEditor *ui_editor_new(UiCanvas *canvas, UiPreview *preview, const UiHandles *handles);

/* Whether the canvas shows what the handles lie on. */
bool ui_editor_is_active(const UiEditor *editor);

/* Between the image and the widget. */
UiPoint ui_editor_to_widget(const UiEditor *editor, UiPoint point);
UiPoint ui_editor_to_image(const UiEditor *editor, UiPoint point);

bool ui_editor_is_on_image(const UiEditor *editor, UiPoint point);

/* The nearest handle within reach of a point of the widget, or -1. */
int ui_editor_find(const UiEditor *editor, UiPoint point);

/* Where the chosen handle is, or else the crosshair. */
UiPoint ui_editor_place(const UiEditor *editor);

/* Begins a new gesture. -1 chooses none, and leaves the crosshair where the handle was. */
void ui_editor_choose(UiEditor *editor, int index);

/* Chooses the new one. */
void ui_editor_add(UiEditor *editor, UiPoint at);

/* These two act on the chosen one, if any. */
void ui_editor_move(UiEditor *editor, UiPoint to);
void ui_editor_remove(UiEditor *editor);
