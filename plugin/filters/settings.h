/* A filter with a value for each of its parameters.
 *
 * Settings own their texts: whoever gets them from a function calls settings_clear, as g_auto does.
 * A text never changes and its references are atomic, so copies may go to different threads. */
#pragma once

#include <glib-object.h>

#include "filters/filter.h"

/* Which member counts follows from the parameter's kind. */
typedef union {
    double real;
    gint64 whole;     /* also a seed, a boolean, a choice's value, and a drawable's ID */
    GRefString *text; /* NULL if it is empty */
} Setting;

typedef struct {
    const Filter *filter;                  /* NULL once they are cleared */
    Setting values[FILTER_MAX_PARAMETERS]; /* as filter->parameters */
} Settings;

[[nodiscard]] Settings settings_default(const Filter *filter);
[[nodiscard]] Settings settings_copy(const Settings *settings);
void settings_clear(Settings *settings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Settings, settings_clear)

/* Clears `settings`, which then own what `fresh` did. */
void settings_replace(Settings *settings, Settings fresh);

/* From the properties of a procedure's config, an effect's config or an operation. What the
 * object lacks keeps its default. */
[[nodiscard]] Settings settings_read(const Filter *filter, GObject *object);

/* Sets those properties that the object has and that differ. */
void settings_write(const Settings *settings, GObject *object);

/* For another process of the same build. The variant is floating. */
GVariant *settings_to_variant(const Settings *settings);
[[nodiscard]] Settings settings_from_variant(GVariant *variant);

/* `name` must be one of the filter's parameters, and of a kind that has this type. */
double settings_get_double(const Settings *settings, const char *name);
int settings_get_int(const Settings *settings, const char *name); /* also a choice, or an ID */
guint32 settings_get_seed(const Settings *settings, const char *name);
bool settings_get_bool(const Settings *settings, const char *name);
/* It lasts until this parameter is set, or the settings are cleared. */
const char *settings_get_text(const Settings *settings, const char *name);

/* Of any kind but a text. */
void settings_set(Settings *settings, const char *name, double value);
/* Keeps a copy. NULL is empty. */
void settings_set_text(Settings *settings, const char *name, const char *text);

/* Whether settings of one filter have the same value for this parameter. */
bool settings_agree(const Settings *a, const Settings *b, const char *name);

/* The file that the filter is to export, or NULL. */
const char *settings_export_path(const Settings *settings);

/* False for a filter that lacks "keep-editable". */
bool settings_keep_editable(const Settings *settings);

/* False if the parameter has no effect, given the other values. */
bool settings_use(const Settings *settings, const Parameter *parameter);
