/* A filter with a value for each of its parameters. Plain data: copy it, hand it to a thread. */
#pragma once

#include <glib-object.h>

#include "filters/filter.h"

/* The string property in which a layer effect keeps what was measured over its drawable.
 * Procedures do not have it. */
#define MEASUREMENT_PROPERTY "measurement"
#define MEASUREMENT_SIZE 8192

typedef struct {
    const Filter *filter;
    double values[FILTER_MAX_PARAMETERS]; /* as filter->parameters; of a choice, its value */
    char measurement[MEASUREMENT_SIZE];   /* empty: measure the picture */
} Settings;

Settings settings_default(const Filter *filter);

/* From the properties of a procedure's config, an effect's config or an operation. What the
 * object lacks keeps its default. */
Settings settings_read(const Filter *filter, GObject *object);

/* Sets those properties that the object has and that differ. */
void settings_write(const Settings *settings, GObject *object);

/* `name` must be one of the filter's parameters. */
double settings_get(const Settings *settings, const char *name);
void settings_set(Settings *settings, const char *name, double value);

/* Texts are interned, so that settings stay plain data: one lasts as long as the process. */
const char *settings_get_text(const Settings *settings, const char *name);
void settings_set_text(Settings *settings, const char *name, const char *text);

/* The file that the filter is to export, or NULL. */
const char *settings_export_path(const Settings *settings);

/* False for a filter that lacks "keep-editable". */
bool settings_keep_editable(const Settings *settings);

/* False if the parameter has no effect, given the other values. */
bool settings_use(const Settings *settings, const Parameter *parameter);
