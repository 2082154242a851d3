#include "operations/operation.h"

#include <gegl-plugin.h>

#include "i18n.h"
#include "operations/blocks.h"
#include "operations/frame.h"
#include "operations/properties.h"
#include "refit.h"

/* Parameter i is property i + 1. */
constexpr int ID_FRAME = FILTER_MAX_PARAMETERS + 1;

typedef struct {
    GeglOperationFilterClass parent;
    const Filter *filter;
} OperationClass;

typedef struct {
    GeglOperationFilter parent;
    GValue values[ID_FRAME + 1];

    /* Guards what follows, which prepare() derives from the properties and the input. */
    GRecMutex lock;
    Settings settings;
    GeglRectangle input;
    Picture picture; /* without its pixels */
    GeglRectangle result;
    Blocks *blocks; /* NULL until prepared, and while the input passes through unchanged */
    Analysis *analysis;
    bool refused; /* the analysis failed */
} Operation;

static GeglOperationClass *parent_class;

static void forget_analysis(Operation *self)
{
    g_clear_pointer(&self->analysis, analysis_unref);
    self->refused = false;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    Operation *self = (Operation *)object;
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&self->lock);
    g_value_unset(&self->values[id]);
    g_value_copy(value, g_value_init(&self->values[id], G_VALUE_TYPE(value)));
    g_clear_pointer(&self->blocks, blocks_free);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    Operation *self = (Operation *)object;
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&self->lock);
    g_value_copy(&self->values[id], value);
}

static void invalidated(Operation *self, const GeglRectangle *rect)
{
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&self->lock);
    if (self->blocks)
        blocks_forget(self->blocks, rect);
}

static void attach(GeglOperation *operation)
{
    parent_class->attach(operation);
    g_signal_connect_object(operation->node, "invalidated", G_CALLBACK(invalidated), operation,
                            G_CONNECT_SWAPPED);
}

static GeglRectangle input_box(GeglOperation *operation)
{
    const GeglRectangle *input = gegl_operation_source_get_bounding_box(operation, "input");
    return input ? *input : (GeglRectangle){0};
}

static bool is_unbounded(const GeglRectangle *rect)
{
    return rect->width > REFIT_MAX_COORDINATE || rect->height > REFIT_MAX_COORDINATE;
}

static Picture picture_of(const Operation *self, const Babl *format)
{
    Picture picture = {.bounds = self->input, .stored = format, .format = format};
    if (is_unbounded(&self->input)) {
        const int limit = REFIT_MAX_COORDINATE / 2;
        gegl_rectangle_intersect(&picture.bounds, &self->input,
                                 &(GeglRectangle){-limit, -limit, 2 * limit, 2 * limit});
    } else {
        frame_place(g_value_get_string(&self->values[ID_FRAME]), &picture);
    }
    picture.area = picture.bounds;
    return picture;
}

static const Filter *filter_of(const Operation *self)
{
    return ((OperationClass *)G_OBJECT_GET_CLASS(self))->filter;
}

static GeglRectangle get_bounding_box(GeglOperation *operation)
{
    Operation *self = (Operation *)operation;
    const GeglRectangle input = input_box(operation);
    if (!adapter_resizes(filter_of(self)) || is_unbounded(&input) ||
        gegl_rectangle_is_empty(&input))
        return input;
    g_auto(Settings) settings = settings_read(filter_of(self), G_OBJECT(self));
    return adapter_result(&settings,
                          &(Picture){.bounds = input, .origin_x = input.x, .origin_y = input.y});
}

static const Babl *format_for(const Filter *filter, const Babl *source)
{
    Picture picture = {.stored = source ? source : babl_format("RGBA float")};
    picture.format = picture_working_format(picture.stored);
    picture = picture_for(filter, &picture);
    if (filter->engine->geometry.uncovers) { /* Whatever the settings, which change more often. */
        picture.stored = picture.format;
        picture_add_alpha(&picture);
    }
    return picture.format;
}

static void prepare(GeglOperation *operation)
{
    Operation *self = (Operation *)operation;
    const Filter *filter = filter_of(self);
    const Babl *format = format_for(filter, gegl_operation_get_source_format(operation, "input"));
    const GeglRectangle input = input_box(operation);
    gegl_operation_set_format(operation, "input", format);
    gegl_operation_set_format(operation, "output", format);

    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&self->lock);
    if (self->blocks && format == self->picture.format &&
        gegl_rectangle_equal(&input, &self->input))
        return;
    const Picture before = self->picture;
    settings_replace(&self->settings, settings_read(filter, G_OBJECT(self)));
    self->input = input;
    self->picture = picture_of(self, format);
    if (!self->analysis || !analysis_serves(self->analysis, &self->settings) ||
        format != before.format || !gegl_rectangle_equal(&self->picture.bounds, &before.bounds) ||
        self->picture.origin_x != before.origin_x || self->picture.origin_y != before.origin_y)
        forget_analysis(self);

    g_clear_pointer(&self->blocks, blocks_free);
    /* An endless picture cannot be measured or moved, so it passes through, as is usual in GEGL. */
    if (gegl_rectangle_is_empty(&self->picture.bounds) ||
        (is_unbounded(&input) && (adapter_measures(&self->settings) || adapter_moves(filter))))
        return;
    self->result = adapter_result(&self->settings, &self->picture);
    self->blocks = blocks_new(&self->result, format, adapter_margin(&self->settings, NULL));
}

/* Safe from overflow if one of them is the infinite plane. */
static GeglRectangle united(const GeglRectangle *a, const GeglRectangle *b)
{
    GeglRectangle both = gegl_rectangle_infinite_plane();
    if (!gegl_rectangle_is_infinite_plane(a) && !gegl_rectangle_is_infinite_plane(b))
        gegl_rectangle_bounding_box(&both, a, b);
    return both;
}

static GeglRectangle with_margin(const Operation *self, const GeglRectangle *rect)
{
    GeglRectangle part;
    if (!gegl_rectangle_intersect(&part, rect, &self->picture.bounds))
        return *rect;
    const int margin = adapter_margin(&self->settings, self->analysis);
    part = (GeglRectangle){part.x - margin, part.y - margin, part.width + 2 * margin,
                           part.height + 2 * margin};
    gegl_rectangle_intersect(&part, &part, &self->picture.bounds);
    return united(&part, rect);
}

static GeglRectangle get_cached_region(GeglOperation *operation, const GeglRectangle *roi)
{
    Operation *self = (Operation *)operation;
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&self->lock);
    const GeglRectangle cover = self->blocks ? blocks_cover(self->blocks, roi) : *roi;
    return united(&cover, roi);
}

static GeglRectangle get_required_for_output(GeglOperation *operation,
                                             G_GNUC_UNUSED const char *pad,
                                             const GeglRectangle *roi)
{
    Operation *self = (Operation *)operation;
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&self->lock);
    if (!self->blocks)
        return *roi;
    const bool moves = adapter_moves(self->settings.filter);
    if (!self->analysis && !self->refused && (moves || adapter_measures(&self->settings)))
        return self->input;
    GeglRectangle region = get_cached_region(operation, roi);
    if (!moves || !self->analysis || !gegl_rectangle_intersect(&region, &region, &self->result))
        return with_margin(self, &region);
    const GeglRectangle reach =
        adapter_reach(&(Rendering){&self->settings, &self->picture, self->analysis}, &region);
    return adapter_resizes(self->settings.filter) ? reach : united(&reach, roi);
}

static GeglRectangle get_invalidated_by_change(GeglOperation *operation,
                                               G_GNUC_UNUSED const char *pad,
                                               const GeglRectangle *change)
{
    Operation *self = (Operation *)operation;
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&self->lock);
    if (!self->settings.filter)
        return *change;
    if (adapter_measures(&self->settings))
        forget_analysis(self);
    else if (!adapter_moves(self->settings.filter))
        return with_margin(self, change);
    const GeglRectangle all = united(&self->input, &self->result);
    return united(&all, change);
}

static bool render(Operation *self, GeglBuffer *input, GeglBuffer *output, const GeglRectangle *roi,
                   GError **error)
{
    Picture picture = self->picture;
    picture.pixels = input;
    if (!self->analysis)
        self->analysis = analysis_new(&self->settings, &picture, NULL, error);
    self->refused = !self->analysis;
    return self->analysis &&
           blocks_render(self->blocks, &(Rendering){&self->settings, &picture, self->analysis}, roi,
                         output, error);
}

static gboolean process(GeglOperation *operation, GeglBuffer *input, GeglBuffer *output,
                        const GeglRectangle *roi, G_GNUC_UNUSED int level)
{
    Operation *self = (Operation *)operation;
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&self->lock);
    const bool filters_all =
        self->blocks && !self->refused && gegl_rectangle_contains(&self->result, roi);
    if (!filters_all)
        gegl_buffer_copy(input, roi, GEGL_ABYSS_NONE, output, roi);

    g_autoptr(GError) error = NULL;
    if (self->blocks && !self->refused && !render(self, input, output, roi, &error)) {
        /* An empty layer is no fault. */
        if (error->code != REFIT_ERROR_DATA)
            g_warning("%s: %s", self->settings.filter->operation, error->message);
        gegl_buffer_copy(input, roi, GEGL_ABYSS_NONE, output, roi);
    }
    return TRUE;
}

static void finalize(GObject *object)
{
    Operation *self = (Operation *)object;
    for (size_t i = 0; i < G_N_ELEMENTS(self->values); i++)
        g_value_unset(&self->values[i]);
    g_clear_pointer(&self->blocks, blocks_free);
    forget_analysis(self);
    settings_clear(&self->settings);
    g_rec_mutex_clear(&self->lock);
    G_OBJECT_CLASS(parent_class)->finalize(object);
}

static void instance_init(GTypeInstance *instance, G_GNUC_UNUSED void *class)
{
    g_rec_mutex_init(&((Operation *)instance)->lock);
}

static void install_properties(GObjectClass *class, const Filter *filter)
{
    for (int i = 0; filter->parameters[i]; i++)
        if (!filter->parameters[i]->procedure_only)
            g_object_class_install_property(class, i + 1,
                                            property_new(filter, filter->parameters[i]));
    g_object_class_install_property(
        class, ID_FRAME,
        property_new_hidden(FRAME_PROPERTY, _("Where the effect's selection lies in the layer")));
}

static void class_init(void *class, void *data)
{
    const Filter *filter = ((OperationClass *)class)->filter = data;
    parent_class = g_type_class_peek_parent(class);

    GObjectClass *object = class;
    object->set_property = set_property;
    object->get_property = get_property;
    object->finalize = finalize;
    install_properties(object, filter);

    GeglOperationClass *operation = class;
    operation->attach = attach;
    operation->prepare = prepare;
    operation->get_bounding_box = get_bounding_box;
    operation->get_cached_region = get_cached_region;
    operation->get_required_for_output = get_required_for_output;
    operation->get_invalidated_by_change = get_invalidated_by_change;
    /* The core divides the work itself, over as many threads as GEGL would use. */
    operation->threaded = FALSE;
    GEGL_OPERATION_FILTER_CLASS(class)->process = process;

    /* No "gimp:menu-path": the menu entry is the procedure's. */
    gegl_operation_class_set_keys(
        operation, "name", filter->operation, "title", _(filter->title), "categories",
        filter->category ? filter->category : "enhance:noise-reduction", "description",
        _(filter->operation_summary ? filter->operation_summary : filter->summary), NULL);
    if (filter->engine->geometry.uncovers)
        gegl_operation_class_set_key(operation, "needs-alpha", "true");
}

void operation_register(GTypeModule *module, const Filter *filter)
{
    g_autofree char *name = g_strdup_printf("RefitOperation_%s", filter->name);
    const GType known = g_type_from_name(name);
    if (known && g_type_get_plugin(known) != G_TYPE_PLUGIN(module))
        return; /* Refit is installed twice; the first copy serves. */
    properties_register_enums(module, filter);
    const GTypeInfo info = {.class_size = sizeof(OperationClass),
                            .class_init = class_init,
                            .class_data = filter,
                            .instance_size = sizeof(Operation),
                            .instance_init = instance_init};
    g_type_module_register_type(module, GEGL_TYPE_OPERATION_FILTER, name, &info, 0);
}
