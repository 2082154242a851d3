#include "filters/settings.h"

Settings settings_default(const Filter *filter)
{
    Settings settings = {.filter = filter};
    for (int i = 0; filter->parameters[i]; i++)
        settings.values[i] = filter->parameters[i]->initial;
    return settings;
}

static int index_of(const Settings *settings, const char *name)
{
    const int index = filter_parameter_index(settings->filter, name);
    g_assert(index >= 0);
    return index;
}

/* An XCF file holds floats, and an effect must render the same after it was saved. So a number
 * counts as the shortest decimal of its float, which leaves a typed 1.2 as it is. */
static double as_stored(double value)
{
    static const char *const formats[] = {"%.6g", "%.7g", "%.8g"};
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        char text[G_ASCII_DTOSTR_BUF_SIZE];
        const double decimal =
            g_ascii_strtod(g_ascii_formatd(text, sizeof text, formats[i], (float)value), NULL);
        if ((float)decimal == (float)value)
            return decimal;
    }
    return (float)value;
}

double settings_get(const Settings *settings, const char *name)
{
    const int index = index_of(settings, name);
    const Parameter *parameter = settings->filter->parameters[index];
    const double value = settings->values[index];
    return parameter->kind == PARAMETER_DOUBLE
               ? CLAMP(as_stored(value), parameter->minimum, parameter->maximum)
               : value;
}

void settings_set(Settings *settings, const char *name, double value)
{
    settings->values[index_of(settings, name)] = value;
}

static double text_value(const char *text)
{
    return text && *text ? g_quark_from_string(text) : 0;
}

static const char *text_of(double value)
{
    return value > 0 ? g_quark_to_string((GQuark)value) : "";
}

const char *settings_get_text(const Settings *settings, const char *name)
{
    return text_of(settings_get(settings, name));
}

void settings_set_text(Settings *settings, const char *name, const char *text)
{
    settings_set(settings, name, text_value(text));
}

const char *settings_export_path(const Settings *settings)
{
    const Parameter *parameter = filter_parameter_of_kind(settings->filter, PARAMETER_EXPORT, 0);
    const char *path = parameter ? settings_get_text(settings, parameter->name) : "";
    return *path ? path : NULL;
}

bool settings_keep_editable(const Settings *settings)
{
    const char *name = keep_editable_parameter.name;
    return filter_parameter(settings->filter, name) && settings_get(settings, name) != 0;
}

bool settings_use(const Settings *settings, const Parameter *parameter)
{
    while (parameter->condition.parameter) {
        const Condition condition = parameter->condition;
        const double value = settings_get(settings, condition.parameter);
        parameter = filter_parameter(settings->filter, condition.parameter);
        if (condition.choices ? !(condition.choices & CHOICE((int)value))
                              : value == parameter->initial)
            return false;
    }
    return true;
}

/* G_TYPE_INVALID if the object has no such property. */
static GType property_type(GObject *object, const char *name)
{
    const GParamSpec *spec = g_object_class_find_property(G_OBJECT_GET_CLASS(object), name);
    return spec ? spec->value_type : G_TYPE_INVALID;
}

static double read_value(GObject *object, const Parameter *parameter)
{
    const GType type = property_type(object, parameter->name);
    if (type == G_TYPE_INVALID)
        return parameter->initial;

    g_auto(GValue) value = G_VALUE_INIT;
    g_object_get_property(object, parameter->name, g_value_init(&value, type));
    switch (G_TYPE_FUNDAMENTAL(type)) {
    case G_TYPE_STRING: {
        if (parameter->kind != PARAMETER_CHOICE)
            return text_value(g_value_get_string(&value));
        const Choice *choice = parameter_choice_named(parameter, g_value_get_string(&value));
        return choice ? choice->value : -1;
    }
    case G_TYPE_ENUM:
        return g_value_get_enum(&value);
    case G_TYPE_BOOLEAN:
        return g_value_get_boolean(&value) != FALSE;
    case G_TYPE_INT:
        return g_value_get_int(&value);
    case G_TYPE_UINT:
        return g_value_get_uint(&value);
    case G_TYPE_OBJECT: {
        int id = 0;
        if (g_value_get_object(&value))
            g_object_get(g_value_get_object(&value), "id", &id, NULL);
        return id;
    }
    default:
        return g_value_get_double(&value);
    }
}

Settings settings_read(const Filter *filter, GObject *object)
{
    Settings settings = {.filter = filter};
    for (int i = 0; filter->parameters[i]; i++)
        settings.values[i] = read_value(object, filter->parameters[i]);
    if (property_type(object, MEASUREMENT_PROPERTY) == G_TYPE_STRING) {
        g_autofree char *text = NULL;
        g_object_get(object, MEASUREMENT_PROPERTY, &text, NULL);
        g_strlcpy(settings.measurement, text ? text : "", sizeof settings.measurement);
    }
    return settings;
}

static void write_value(GObject *object, const Parameter *parameter, double value)
{
    const char *name = parameter->name;
    switch (G_TYPE_FUNDAMENTAL(property_type(object, name))) {
    case G_TYPE_INVALID:
    case G_TYPE_OBJECT: /* only GIMP can turn an ID into a channel */
        break;
    case G_TYPE_STRING:
        g_object_set(object, name,
                     parameter->kind == PARAMETER_CHOICE
                         ? parameter_choice_valued(parameter, (int)value)->name
                         : text_of(value),
                     NULL);
        break;
    case G_TYPE_DOUBLE:
        g_object_set(object, name, value, NULL);
        break;
    case G_TYPE_UINT:
        g_object_set(object, name, (guint)value, NULL);
        break;
    default:
        g_object_set(object, name, (int)value, NULL);
    }
}

void settings_write(const Settings *settings, GObject *object)
{
    g_object_freeze_notify(object);
    for (int i = 0; settings->filter->parameters[i]; i++) {
        const Parameter *parameter = settings->filter->parameters[i];
        if (read_value(object, parameter) != settings->values[i])
            write_value(object, parameter, settings->values[i]);
    }
    if (property_type(object, MEASUREMENT_PROPERTY) == G_TYPE_STRING)
        g_object_set(object, MEASUREMENT_PROPERTY, settings->measurement, NULL);
    g_object_thaw_notify(object);
}
