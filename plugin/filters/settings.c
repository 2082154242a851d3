#include "filters/settings.h"

#include <float.h>
#include <math.h>

/* ---- One value ----------------------------------------------------------------------------- */

static Setting of_number(const Parameter *parameter, double number)
{
    return parameter->kind == PARAMETER_DOUBLE ? (Setting){.real = number}
                                               : (Setting){.whole = (gint64)number};
}

static Setting of_text(const char *text)
{
    return (Setting){.text = text && *text ? g_ref_string_new(text) : nullptr};
}

static Setting initial_of(const Parameter *parameter)
{
    return parameter_is_text(parameter) ? of_text("") : of_number(parameter, parameter->initial);
}

static const char *text_of(Setting value)
{
    return value.text ? value.text : "";
}

static bool are_equal(const Parameter *parameter, Setting a, Setting b)
{
    if (parameter_is_text(parameter))
        return g_strcmp0(a.text, b.text) == 0;
    return parameter->kind == PARAMETER_DOUBLE ? a.real == b.real : a.whole == b.whole;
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

/* ---- Owning -------------------------------------------------------------------------------- */

Settings settings_default(const Filter *filter)
{
    Settings settings = {.filter = filter};
    for (int i = 0; filter->parameters[i]; i++)
        settings.values[i] = initial_of(filter->parameters[i]);
    return settings;
}

Settings settings_copy(const Settings *settings)
{
    for (int i = 0; settings->filter->parameters[i]; i++)
        if (parameter_is_text(settings->filter->parameters[i]) && settings->values[i].text)
            g_ref_string_acquire(settings->values[i].text);
    return *settings;
}

void settings_clear(Settings *settings)
{
    for (int i = 0; settings->filter && settings->filter->parameters[i]; i++)
        if (parameter_is_text(settings->filter->parameters[i]))
            g_clear_pointer(&settings->values[i].text, g_ref_string_release);
    settings->filter = nullptr;
}

void settings_replace(Settings *settings, Settings fresh)
{
    settings_clear(settings);
    *settings = fresh;
}

/* ---- By name ------------------------------------------------------------------------------- */

#define KIND(name) (1U << PARAMETER_##name)
constexpr unsigned TEXTS = KIND(TEXT) | KIND(EXPORT);

static int index_of(const Settings *settings, const char *name, unsigned kinds)
{
    const int index = filter_parameter_index(settings->filter, name);
    g_assert(index >= 0 && kinds & 1U << settings->filter->parameters[index]->kind);
    return index;
}

double settings_get_double(const Settings *settings, const char *name)
{
    const int index = index_of(settings, name, KIND(DOUBLE));
    const Parameter *parameter = settings->filter->parameters[index];
    const double value = as_stored(settings->values[index].real);
    const double within = CLAMP(value, parameter->minimum, parameter->maximum);
    /* Rounding may take a number just out of its range. Further out, it is for another scale. */
    return parameter->in_values_unit && fabs(value - within) > FLT_EPSILON * within ? value
                                                                                    : within;
}

int settings_get_int(const Settings *settings, const char *name)
{
    const unsigned kinds = KIND(INT) | KIND(CHOICE) | KIND(CHANNEL) | KIND(PICTURE);
    return (int)settings->values[index_of(settings, name, kinds)].whole;
}

guint32 settings_get_seed(const Settings *settings, const char *name)
{
    return (guint32)settings->values[index_of(settings, name, KIND(SEED))].whole;
}

bool settings_get_bool(const Settings *settings, const char *name)
{
    return settings->values[index_of(settings, name, KIND(BOOLEAN))].whole != 0;
}

const char *settings_get_text(const Settings *settings, const char *name)
{
    return text_of(settings->values[index_of(settings, name, TEXTS)]);
}

void settings_set(Settings *settings, const char *name, double value)
{
    const int index = index_of(settings, name, ~TEXTS);
    settings->values[index] = of_number(settings->filter->parameters[index], value);
}

void settings_set_text(Settings *settings, const char *name, const char *text)
{
    Setting *value = &settings->values[index_of(settings, name, TEXTS)];
    g_autoptr(GRefString) old = value->text; /* `text` may be part of it */
    *value = of_text(text);
}

bool settings_agree(const Settings *a, const Settings *b, const char *name)
{
    const int index = index_of(a, name, ~0U);
    return are_equal(a->filter->parameters[index], a->values[index], b->values[index]);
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
    return filter_parameter(settings->filter, name) && settings_get_bool(settings, name);
}

bool settings_use(const Settings *settings, const Parameter *parameter)
{
    while (parameter->condition.parameter) {
        const Condition condition = parameter->condition;
        const int index = index_of(settings, condition.parameter, ~0U);
        parameter = settings->filter->parameters[index];
        Setting value = settings->values[index];
        if (parameter->kind == PARAMETER_DOUBLE)
            value.real = settings_get_double(settings, parameter->name);
        if (condition.choices ? !(condition.choices & CHOICE(value.whole))
                              : are_equal(parameter, value, initial_of(parameter)))
            return false;
    }
    return true;
}

/* ---- As a variant -------------------------------------------------------------------------- */

/* Texts are byte strings, as a file's name need not be UTF-8. */
GVariant *settings_to_variant(const Settings *settings)
{
    GVariantBuilder values;
    g_variant_builder_init(&values, G_VARIANT_TYPE("av"));
    for (int i = 0; settings->filter->parameters[i]; i++) {
        const Parameter *parameter = settings->filter->parameters[i];
        const Setting value = settings->values[i];
        g_variant_builder_add(
            &values, "v",
            parameter_is_text(parameter)          ? g_variant_new_bytestring(text_of(value))
            : parameter->kind == PARAMETER_DOUBLE ? g_variant_new_double(value.real)
                                                  : g_variant_new_int64(value.whole));
    }
    return g_variant_new("(sav)", settings->filter->name, &values);
}

Settings settings_from_variant(GVariant *variant)
{
    const char *name;
    g_autoptr(GVariant) values = nullptr;
    g_variant_get(variant, "(&s@av)", &name, &values);
    Settings settings = {.filter = filter_find(name)};
    for (int i = 0; settings.filter->parameters[i]; i++) {
        const Parameter *parameter = settings.filter->parameters[i];
        g_autoptr(GVariant) value = nullptr;
        g_variant_get_child(values, i, "v", &value);
        if (parameter_is_text(parameter))
            settings.values[i] = of_text(g_variant_get_bytestring(value));
        else if (parameter->kind == PARAMETER_DOUBLE)
            settings.values[i].real = g_variant_get_double(value);
        else
            settings.values[i].whole = g_variant_get_int64(value);
    }
    return settings;
}

/* ---- As properties ------------------------------------------------------------------------- */

/* G_TYPE_INVALID if the object has no such property. */
static GType property_type(GObject *object, const char *name)
{
    const GParamSpec *spec = g_object_class_find_property(G_OBJECT_GET_CLASS(object), name);
    return spec ? spec->value_type : G_TYPE_INVALID;
}

static Setting read_value(GObject *object, const Parameter *parameter)
{
    const GType type = property_type(object, parameter->name);
    if (type == G_TYPE_INVALID)
        return initial_of(parameter);

    g_auto(GValue) value = G_VALUE_INIT;
    g_object_get_property(object, parameter->name, g_value_init(&value, type));
    switch (G_TYPE_FUNDAMENTAL(type)) {
    case G_TYPE_STRING: {
        if (parameter_is_text(parameter))
            return of_text(g_value_get_string(&value));
        const Choice *choice = parameter_choice_named(parameter, g_value_get_string(&value));
        return of_number(parameter, choice ? choice->value : -1);
    }
    case G_TYPE_ENUM:
        return of_number(parameter, g_value_get_enum(&value));
    case G_TYPE_BOOLEAN:
        return of_number(parameter, g_value_get_boolean(&value) != FALSE);
    case G_TYPE_INT:
        return of_number(parameter, g_value_get_int(&value));
    case G_TYPE_UINT:
        return of_number(parameter, g_value_get_uint(&value));
    case G_TYPE_OBJECT: {
        int id = 0;
        if (g_value_get_object(&value))
            g_object_get(g_value_get_object(&value), "id", &id, NULL);
        return of_number(parameter, id);
    }
    default:
        return of_number(parameter, g_value_get_double(&value));
    }
}

Settings settings_read(const Filter *filter, GObject *object)
{
    Settings settings = {.filter = filter};
    for (int i = 0; filter->parameters[i]; i++)
        settings.values[i] = read_value(object, filter->parameters[i]);
    return settings;
}

static void write_value(GObject *object, const Parameter *parameter, Setting value)
{
    const char *name = parameter->name;
    switch (G_TYPE_FUNDAMENTAL(property_type(object, name))) {
    case G_TYPE_INVALID:
    case G_TYPE_OBJECT: /* only GIMP can turn an ID into a channel */
        break;
    case G_TYPE_STRING:
        g_object_set(object, name,
                     parameter_is_text(parameter)
                         ? text_of(value)
                         : parameter_choice_valued(parameter, (int)value.whole)->name,
                     NULL);
        break;
    case G_TYPE_DOUBLE:
        g_object_set(object, name,
                     parameter->in_values_unit
                         ? CLAMP(value.real, parameter->minimum, parameter->maximum)
                         : value.real,
                     NULL);
        break;
    case G_TYPE_UINT:
        g_object_set(object, name, (guint)value.whole, NULL);
        break;
    default:
        g_object_set(object, name, (int)value.whole, NULL);
    }
}

void settings_write(const Settings *settings, GObject *object)
{
    g_auto(Settings) present = settings_read(settings->filter, object);
    g_object_freeze_notify(object);
    for (int i = 0; settings->filter->parameters[i]; i++) {
        const Parameter *parameter = settings->filter->parameters[i];
        if (!are_equal(parameter, present.values[i], settings->values[i]))
            write_value(object, parameter, settings->values[i]);
    }
    g_object_thaw_notify(object);
}
