/* The widgets for a config's properties. */
#pragma once

#include <libgimp/gimp.h>
#include <libgimp/gimpui.h>
#include <stdbool.h>

/* Its label and tooltip are the property's nick and blurb. A guint is taken for a random seed. */
typedef struct {
    const char *property;
    const char *section;   /* its title; NULL for the controls that come first */
    const char *button;    /* what takes the next seed, no drawable, or saves; NULL draws a seed */
    const char *extension; /* makes it a button that saves such a file, and sets no property */
    GimpImage *image;      /* whose channels it offers; NULL offers the layers of all images */
    bool folded;           /* whether that section starts closed */
    bool hides;            /* while it does not apply, it is hidden and not just greyed */
    bool pinned;           /* stands by the dialog's buttons, and does not change the preview */
    struct {
        double minimum, maximum; /* of dragging; typing reaches the property's whole range */
        double gamma, step;
        int digits;
    } slider;
} UiControl;

typedef struct {
    const UiControl *controls;
    int count;
    /* False greys the control. It may then set `reason`, which becomes the tooltip and is freed. */
    bool (*applies)(void *user, const char *property, char **reason);
    void *user;
} UiLayout;

typedef struct {
    const UiLayout *layout;
    GObject *config;
    GtkWidget **widgets;  /* one for each control */
    GHashTable *sections; /* from a title to the box of its controls */
    GtkWidget *first;     /* the box of the controls that come first */
    GtkWidget *column;    /* that box and the sections; open sections come before folded ones */
    GtkWidget *pinned;
} UiControls;

UiControls ui_controls_new(GObject *config, const UiLayout *layout);
void ui_controls_clear(UiControls *controls);

/* Greys the controls that do not apply. */
void ui_controls_refresh(const UiControls *controls);

/* Also lists the channels and layers afresh. */
void ui_controls_image_changed(const UiControls *controls);

/* The button of a control with an extension; NULL for any other. */
GtkWidget *ui_controls_save_button(const UiControls *controls, int index);

/* NULL if the property has no control. */
const UiControl *ui_layout_find(const UiLayout *layout, const char *property);
