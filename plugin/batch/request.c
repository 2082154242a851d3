#include "batch/request.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "adapter/adapter.h"
#include "batch/failure.h"
#include "batch/formats.h"
#include "batch/paths.h"
#include "batch/values.h"

G_STATIC_ASSERT(FILTER_MAX_PARAMETERS <= 32); /* for Request.given */

static const Parameter quality = {"--quality", PARAMETER_INT, .minimum = 1, .maximum = 100};
static const Parameter nodata = {"--nodata", PARAMETER_DOUBLE, .minimum = -DBL_MAX,
                                 .maximum = DBL_MAX};

/* GOption is no help here: it takes a file such as "-a.png" for options, and recodes names. */
static bool names_file(const char *word)
{
    g_autofree char *path = path_resolve(word);
    return format_named(extension_of(word)) || g_file_test(path, G_FILE_TEST_EXISTS);
}

static bool *find_flag(Request *request, const char *word)
{
    const struct {
        const char *name;
        bool *flag;
    } flags[] = {
        {"--in-place", &request->in_place},   {"--skip-existing", &request->skip_existing},
        {"--quiet", &request->quiet},         {"--verbose", &request->verbose},
        {"--help", &request->help},           {"-h", &request->help},
        {"--version", &request->version},     {"--invert-mask", &request->invert_mask},
        {"--recursive", &request->recursive}, {"--keep-dates", &request->keep_dates},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++)
        if (strcmp(word, flags[i].name) == 0)
            return flags[i].flag;
    return NULL;
}

/* If *cursor is at "NAME=VALUE" or at "NAME" "VALUE", gives the value and moves to its word. */
static const char *option_value(char ***cursor, const char *name)
{
    const char *word = **cursor;
    const size_t length = strlen(name);
    if (strncmp(word, name, length) != 0)
        return NULL;
    if (word[length] == '\0')
        return (*cursor)[1] ? *++*cursor : "";
    return word[length] == '=' ? word + length + 1 : NULL;
}

static bool take_format(Request *request, const char *value, GError **error)
{
    request->format = value + (value[0] == '.');
    const Format *format = format_named(request->format);
    g_autofree char *allowed = writable_extensions();
    return (format && format->exporter) ||
           fail(error, "--format=%s is not allowed: it must be one of %s", value, allowed);
}

static bool take_quality(Request *request, const char *text, GError **error)
{
    double value = 0;
    if (!value_parse(&quality, text, &value, error))
        return false;
    request->quality = (int)value;
    return true;
}

static bool take_nodata(Request *request, const char *text, GError **error)
{
    if (!isnan(request->nodata))
        return fail(error, "--nodata is given twice");
    return g_ascii_strcasecmp(text, "nan") == 0 || /* which is missing anyway */
           value_parse(&nodata, text, &request->nodata, error);
}

static bool take_filter(Request *request, const char *name, GError **error)
{
    const Filter *filter = name ? filter_find(name) : NULL;
    if (filter) {
        request->settings = settings_default(filter);
        return true;
    }
    g_autoptr(GString) known = g_string_new(NULL);
    for (const Filter *const *each = filters; *each; each++)
        g_string_append_printf(known, "%s%s", known->len ? ", " : "", (*each)->name);
    return name ? fail(error, "there is no filter '%s'; the filters are %s", name, known->str)
                : fail(error, "name a filter: %s", known->str);
}

static bool refuse_argument(const Filter *filter, const char *name, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);
    for (const Parameter *const *each = filter->parameters; *each; each++)
        if (value_is_typed(*each))
            g_string_append_printf(known, "%s%s", known->len ? ", " : "", (*each)->name);
    return fail(error, "%s has no argument '%s'; its arguments are %s", filter->name, name,
                known->str);
}

static bool take_value(Request *request, int index, const char *text, GError **error)
{
    const Parameter *parameter = request->settings.filter->parameters[index];
    if (request->given & 1U << index)
        return fail(error, "%s is given twice", parameter->name);
    request->given |= 1U << index;
    if (!parameter_is_text(parameter)) {
        double value = 0;
        if (!value_parse(parameter, text, &value, error))
            return false;
        settings_set(&request->settings, parameter->name, value);
        return true;
    }

    g_autofree char *fault = parameter_fault(parameter, text);
    if (fault)
        return fail(error, "%s: %s", parameter->name, fault);
    g_autofree char *path =
        parameter->kind == PARAMETER_EXPORT && *text ? path_resolve(text) : NULL;
    settings_set_text(&request->settings, parameter->name, path ? path : text);
    return true;
}

/* ARGUMENT=VALUE, or the name of a file. */
static bool take_operand(Request *request, char *word, GError **error)
{
    const Filter *filter = request->settings.filter;
    const char *equals = strchr(word, '=');
    g_autofree char *name = g_strndup(word, strcspn(word, "="));
    int index = filter_parameter_index(filter, g_strstrip(name));
    if (index >= 0 && !value_is_typed(filter->parameters[index])) {
        g_autofree char *path = path_resolve(word);
        if (!filter->parameters[index]->operation_only && equals &&
            !g_file_test(path, G_FILE_TEST_EXISTS))
            return fail(error, "%s is an image here: write --%s=FILE", name, name);
        index = -1;
    }
    if (index >= 0 && equals &&
        (filter->parameters[index]->kind == PARAMETER_EXPORT || !format_named(extension_of(word))))
        return take_value(request, index, equals + 1, error);
    if (index >= 0 && !equals && !names_file(word) && request->files->len == 0)
        return fail(error, "%s needs a value: write %s=VALUE, without spaces", name, name);
    if (equals && !strpbrk(name, "/" G_DIR_SEPARATOR_S) && !names_file(word))
        return refuse_argument(filter, name, error);
    g_ptr_array_add(request->files, word);
    return true;
}

static bool take_file(Request *request, const Parameter *parameter, const char *name,
                      GError **error)
{
    const Filter *filter = request->settings.filter;
    if (!filter)
        return fail(error, "name the filter before --%s", parameter->name);
    const int index = filter_parameter_index(filter, parameter->name);
    if (index < 0)
        return fail(error, "%s takes no --%s", filter->name, parameter->name);
    if (!*name)
        return fail(error, "--%s needs the name of a file", parameter->name);
    if (parameter->kind == PARAMETER_EXPORT)
        return take_value(request, index, name, error);
    if (settings_get_int(&request->settings, parameter->name) != 0)
        return fail(error, "--%s is given twice", parameter->name);
    settings_set(&request->settings, parameter->name, 1); /* stands for the drawable */
    for (int i = 0; i < FILTER_MAX_PICTURES; i++)
        if (filter_parameter_of_kind(filter, PARAMETER_PICTURE, i) == filter->parameters[index])
            request->others[i] = name;
    return true;
}

/* As option_value(), for the parameter of any filter that is a file. */
static const char *file_option(char ***cursor, const Parameter **found)
{
    for (const Filter *const *filter = filters; *filter; filter++)
        for (const Parameter *const *each = (*filter)->parameters; *each; each++) {
            if ((*each)->kind != PARAMETER_PICTURE && (*each)->kind != PARAMETER_EXPORT)
                continue;
            g_autofree char *option = g_strconcat("--", (*each)->name, NULL);
            const char *value = option_value(cursor, option);
            *found = *each;
            if (value)
                return value;
        }
    return NULL;
}

static bool take_word(Request *request, char ***cursor, GError **error)
{
    char *word = **cursor;
    bool *flag = find_flag(request, word);
    if (flag)
        return *flag = true;

    const char *value = option_value(cursor, "--format");
    if (value)
        return take_format(request, value, error);
    value = option_value(cursor, quality.name);
    if (value)
        return take_quality(request, value, error);
    value = option_value(cursor, nodata.name);
    if (value)
        return take_nodata(request, value, error);
    value = option_value(cursor, "--mask");
    if (value) {
        request->mask = value;
        return *value || fail(error, "--mask needs the name of an image");
    }
    value = option_value(cursor, "--source");
    if (value) {
        request->source = value;
        return *value || fail(error, "--source needs the name of an image");
    }
    const Parameter *parameter = NULL;
    value = file_option(cursor, &parameter);
    if (value)
        return take_file(request, parameter, value, error);

    if (word[0] == '-' && !names_file(word))
        return fail(error, "there is no option '%s'; a filter's arguments are written NAME=VALUE",
                    word);
    return request->settings.filter ? take_operand(request, word, error)
                                    : take_filter(request, word, error);
}

static bool takes_source(const Filter *filter)
{
    return filter_parameter_of_kind(filter, PARAMETER_CHANNEL, 0) != NULL;
}

static bool refuse_source(const Filter *filter, GError **error)
{
    for (const Filter *const *other = filters; *other; other++)
        if (takes_source(*other))
            return fail(error, "%s takes no --source; %s does", filter->name, (*other)->name);
    return fail(error, "%s takes no --source", filter->name);
}

bool request_parse(Request *request, char **words, GError **error)
{
    *request = (Request){.files = g_ptr_array_new(), .nodata = NAN};
    for (; *words && strcmp(*words, "--") != 0; words++)
        if (!take_word(request, &words, error))
            return false;
    for (words += *words != NULL; *words; words++)
        g_ptr_array_add(request->files, *words);

    if (request->help || request->version)
        return true;
    if (!request->settings.filter)
        return take_filter(request, NULL, error);
    if (request->source && !takes_source(request->settings.filter))
        return refuse_source(request->settings.filter, error);
    const Parameter *needed =
        filter_parameter_of_kind(request->settings.filter, PARAMETER_PICTURE, 0);
    if (needed && !request->others[0])
        return fail(error, "%s needs --%s=FILE", request->settings.filter->name, needed->name);
    if (request->mask && adapter_resizes(request->settings.filter))
        return fail(error, "%s takes no --mask", request->settings.filter->name);
    if (request->invert_mask && !request->mask)
        return fail(error, "--invert-mask needs --mask");
    if (request->in_place && request->format)
        return fail(error, "--in-place keeps each file's format, so it cannot go with --format");
    if (request->in_place && request->skip_existing)
        return fail(error, "--in-place with --skip-existing would skip every file");
    if (request->files->len == 0)
        return fail(error, "name an INPUT and an OUTPUT, each an image or a folder");
    if (request->files->len == 1 && !request->in_place)
        return fail(error, "name an OUTPUT after '%s', or replace it with --in-place",
                    (char *)request->files->pdata[0]);
    return true;
}

void request_clear(Request *request)
{
    settings_clear(&request->settings);
    g_clear_pointer(&request->files, g_ptr_array_unref);
}
