/* The operations, loaded from GEGL_PATH, against the adapter that the procedures use. */
#include <gegl-plugin.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "adapter/adapter.h"
#include "filters/handles.h"
#include "support.h"

static const GeglRectangle ALL = {0, 0, 330, 280};

typedef struct {
    GeglBuffer *input;
    GeglNode *graph, *source, *node;
} Graph;

static GObject *operation_of(GeglNode *node)
{
    return G_OBJECT(gegl_node_get_gegl_operation(node));
}

static void set_up(GeglNode *node, const Filter *filter)
{
    g_auto(Settings) settings = test_settings(filter);
    settings_write(&settings, operation_of(node));
}

static Graph graph_new(const Filter *filter, const GeglRectangle *rect)
{
    Graph graph = {test_picture_for(filter, rect), gegl_node_new(), NULL, NULL};
    graph.source = gegl_node_new_child(graph.graph, "operation", "gegl:buffer-source", "buffer",
                                       graph.input, NULL);
    graph.node = gegl_node_new_child(graph.graph, "operation", filter->operation, NULL);
    set_up(graph.node, filter);
    if (filter_parameter(filter, "sample-fraction"))
        gegl_node_set(graph.node, "sample-fraction", 0.5, "iterations", 1, NULL);
    gegl_node_link(graph.source, graph.node);
    return graph;
}

static void graph_clear(Graph *graph)
{
    g_object_unref(graph->graph);
    g_object_unref(graph->input);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Graph, graph_clear)

static float *blit(GeglNode *node, const GeglRectangle *rect, int width, int height)
{
    float *pixels = g_new(float, 4 * rect->width * rect->height);
    for (int y = 0; y < rect->height; y += height)
        for (int x = 0; x < rect->width; x += width) {
            const GeglRectangle piece = {rect->x + x, rect->y + y, MIN(width, rect->width - x),
                                         MIN(height, rect->height - y)};
            gegl_node_blit(node, 1, &piece, babl_format("R'G'B'A float"),
                           pixels + 4 * (y * rect->width + x), 16 * rect->width, GEGL_BLIT_DEFAULT);
        }
    return pixels;
}

/* Asserts that the node, asked for pieces of this size, gives what a procedure would. */
static void assert_as_adapter(const Filter *filter, const Graph *graph, int width, int height)
{
    g_auto(Settings) settings = settings_read(filter, operation_of(graph->node));
    Picture picture = picture_new(graph->input, gegl_buffer_get_extent(graph->input));
    picture.origin_x = picture.bounds.x;
    picture.origin_y = picture.bounds.y;
    const GeglRectangle result = adapter_result(&settings, &picture), *rect = &result;
    g_autoptr(Analysis) analysis = analysis_new(&settings, &picture, NULL, NULL);
    g_autofree float *before = g_new(float, 4 * rect->width * rect->height);
    g_autofree float *expected = g_new(float, 4 * rect->width * rect->height);
    g_assert_true(adapter_preview(&(Rendering){&settings, &picture, analysis}, rect, before,
                                  expected, NULL, NULL));
    picture_clear(&picture);

    g_autofree float *actual = blit(graph->node, rect, width, height);
    g_assert_cmpfloat(test_difference(actual, before, rect), >, 0.02);
    g_assert_cmpfloat(test_difference(actual, expected, rect), ==, 0);
}

static void test_small_pieces(const void *filter)
{
    g_auto(Graph) graph = graph_new(filter, &ALL);
    assert_as_adapter(filter, &graph, 65, 117);
}

static void test_shifted_bounds(const void *filter)
{
    const GeglRectangle shifted = {-101, 37, ALL.width, ALL.height};
    g_auto(Graph) here = graph_new(filter, &ALL);
    g_auto(Graph) there = graph_new(filter, &shifted);
    g_autofree float *expected = blit(here.node, &ALL, ALL.width, ALL.height);
    g_autofree float *actual = blit(there.node, &shifted, 128, 128);
    g_assert_cmpfloat(test_difference(actual, expected, &ALL), ==, 0);
    const GeglRectangle bounds = gegl_node_get_bounding_box(there.node);
    GeglRectangle same = adapter_resizes(filter) ? gegl_node_get_bounding_box(here.node) : ALL;
    same.x = shifted.x;
    same.y = shifted.y;
    g_assert_true(gegl_rectangle_equal(&bounds, &same));
}

static void change_a_number(GeglNode *node, const Filter *filter)
{
    static const struct {
        const char *name;
        double value;
    } changes[] = {{"grow", 1},   {"noise", 15},  {"sigma", 3},
                   {"lambda", 3}, {"falloff", 2}, {"strength", 0.7}};
    for (size_t i = 0; i < G_N_ELEMENTS(changes); i++)
        if (filter_parameter(filter, changes[i].name)) {
            g_auto(Settings) settings = settings_read(filter, operation_of(node));
            settings_set(&settings, changes[i].name, changes[i].value);
            settings_write(&settings, operation_of(node));
            return;
        }
    g_assert_not_reached();
}

static void test_changes(const void *data)
{
    const Filter *filter = data;
    g_auto(Graph) graph = graph_new(filter, &ALL);
    assert_as_adapter(filter, &graph, 128, 128);

    /* Beside the edge of a block, so that the next block must notice too. */
    const GeglRectangle stroke = {200, 100, 55, 60};
    g_autoptr(GeglBuffer) paint = test_picture(&stroke, FALSE);
    g_autofree float *pixels = test_pixels(paint, &stroke);
    gegl_buffer_set(graph.input, &stroke, 0, NULL, pixels, GEGL_AUTO_ROWSTRIDE);
    assert_as_adapter(filter, &graph, 128, 128);

    change_a_number(graph.node, filter);
    assert_as_adapter(filter, &graph, 128, 128);

    const GeglRectangle small = {5, 5, 90, 70};
    g_object_unref(graph.input);
    graph.input = g_str_equal(filter->name, "descreen") ? test_picture_for(filter, &small)
                                                        : test_picture(&small, TRUE);
    gegl_node_set(graph.source, "buffer", graph.input, NULL);
    assert_as_adapter(filter, &graph, 128, 128);
}

static void *run_small_pieces(void *graph)
{
    return blit(((Graph *)graph)->node, &ALL, 100, 100);
}

static void test_threads(const void *filter)
{
    g_auto(Graph) alone = graph_new(filter, &ALL);
    g_auto(Graph) first = graph_new(filter, &ALL);
    g_auto(Graph) second = graph_new(filter, &ALL);
    g_object_set(gegl_config(), "threads", 1, NULL);
    g_autofree float *expected = run_small_pieces(&alone);
    g_object_set(gegl_config(), "threads", 5, NULL);
    GThread *thread = g_thread_new("second", run_small_pieces, &second);
    g_autofree float *a = run_small_pieces(&first);
    g_autofree float *b = g_thread_join(thread);
    g_object_set(gegl_config(), "threads", 2, NULL);
    g_assert_cmpfloat(test_difference(a, expected, &ALL), ==, 0);
    g_assert_cmpfloat(test_difference(b, expected, &ALL), ==, 0);
}

static void test_infinite_input(const void *data)
{
    const Filter *filter = data;
    const GeglRectangle view = {-40, -30, 80, 60};
    g_autoptr(GeglNode) graph = gegl_node_new();
    GeglNode *source = gegl_node_new_child(graph, "operation", "gegl:checkerboard", NULL);
    GeglNode *node = gegl_node_new_child(graph, "operation", filter->operation, NULL);
    gegl_node_link(source, node);
    set_up(node, filter);
    if (filter_parameter(filter, "sigma"))
        gegl_node_set(node, "m", 1.0, NULL);
    if (filter_parameter(filter, "lambda"))
        gegl_node_set(node, "lambda", 2.0, NULL);
    g_auto(Settings) settings = settings_read(filter, operation_of(node));

    g_autofree float *before = blit(source, &view, 80, 60);
    g_autofree float *after = blit(node, &view, 33, 33);
    const GeglRectangle bounds = gegl_node_get_bounding_box(node);
    g_assert_true(gegl_rectangle_is_infinite_plane(&bounds));
    if (adapter_measures(&settings) || adapter_moves(filter)) {
        g_assert_cmpfloat(test_difference(after, before, &view), <, 1e-5);
        return;
    }
    GeglNode *crop = gegl_node_new_child(graph, "operation", "gegl:crop", "x", -128.0, "y", -128.0,
                                         "width", 256.0, "height", 256.0, NULL);
    gegl_node_link_many(source, crop, node, NULL);
    g_autofree float *bounded = blit(node, &view, 80, 60);
    g_assert_cmpfloat(test_difference(after, before, &view), >, 1e-3);
    g_assert_cmpfloat(test_difference(after, bounded, &view), ==, 0);
}

static void test_description(const void *data)
{
    const Filter *filter = data;
    g_assert_null(gegl_operation_get_key(filter->operation, "gimp:menu-path"));
    for (const Parameter *const *parameter = filter->parameters; *parameter; parameter++)
        g_assert_true((gegl_operation_find_property(filter->operation, (*parameter)->name) ==
                       NULL) == (*parameter)->procedure_only);

    g_autoptr(GeglNode) node = gegl_node_new();
    gegl_node_set(node, "operation", filter->operation, NULL);
    g_auto(Settings) actual = settings_read(filter, operation_of(node));
    g_auto(Settings) expected = settings_default(filter);
    for (const Parameter *const *each = filter->parameters; *each; each++)
        g_assert_true(settings_agree(&actual, &expected, (*each)->name));
    const GeglRectangle bounds = gegl_node_get_bounding_box(node);
    g_assert_true(gegl_rectangle_is_empty(&bounds));
}

static void test_bad_measurement(void)
{
    g_auto(Graph) graph = graph_new(filter_find("denoise"), &ALL);
    gegl_node_set(graph.node, "measurement", "garbled", "frame", "1 2 three", NULL);
    g_test_expect_message(NULL, G_LOG_LEVEL_WARNING, "refit:denoise: *");
    g_autofree float *after = blit(graph.node, &ALL, 128, 128);
    g_test_assert_expected_messages();
    g_autofree float *before = test_pixels(graph.input, &ALL);
    g_assert_cmpfloat(test_difference(after, before, &ALL), ==, 0);
}

/* 0 where the allocator does not tell, as under a sanitizer. */
static gint64 bytes_in_use(void)
{
#ifdef __GLIBC__
    const struct mallinfo2 heap = mallinfo2();
    return (gint64)(heap.uordblks + heap.hblkhd);
#else
    return 0;
#endif
}

/* As in the dialog: the handle moves, a sketch is analysed, and the operation renders. Gives the
 * length of the text. */
static gint64 drag(const Filter *filter, const Graph *graph, int step)
{
    g_auto(Settings) settings = settings_read(filter, operation_of(graph->node));
    filter->handles->move(&settings, NULL, 0, (HandlePoint){1 + 0.01 * step, 1});
    settings_write(&settings, operation_of(graph->node));
    g_free(blit(graph->node, gegl_buffer_get_extent(graph->input), 16, 16));

    g_auto(Settings) small = settings_copy(&settings);
    filter->engine->drafts.rescale(&small, 0.5);
    Picture picture = picture_new(graph->input, gegl_buffer_get_extent(graph->input));
    g_autoptr(Analysis) analysis = analysis_new_draft(&small, &picture, NULL, NULL);
    g_assert_nonnull(analysis);
    picture_clear(&picture);
    return (gint64)strlen(settings_get_text(&settings, "pins"));
}

static void test_drag_keeps_no_memory(void)
{
    const Filter *filter = filter_find("warp");
    g_auto(Graph) graph = graph_new(filter, &(GeglRectangle){0, 0, 16, 16});
    g_autoptr(GString) pins = g_string_new(NULL);
    for (int i = 0; i < 100; i++)
        g_string_append_printf(pins, "%d.125,%d.125:%d.125,%d.125 ", i / 10, i % 10, i / 10,
                               i % 10);
    gegl_node_set(graph.node, "pins", pins->str, NULL);
    int step = 0;
    while (step < 20) /* fills the caches */
        drag(filter, &graph, step++);

    const gint64 before = bytes_in_use();
    gint64 written = 0;
    while (step < 220)
        written += drag(filter, &graph, step++);
    if (before == 0)
        g_test_skip("the allocator keeps no count");
    else
        g_assert_cmpint(bytes_in_use() - before, <, written / 4);
}

int main(int argc, char **argv)
{
    /* GEGL may warn about modules of its own as it starts, so tests are made strict afterwards. */
    gegl_init(NULL, NULL);
    g_test_init(&argc, &argv, NULL);
    for (const Filter *const *filter = filters; *filter; filter++) {
        test_add("small-pieces", *filter, test_small_pieces);
        test_add("shifted-bounds", *filter, test_shifted_bounds);
        test_add("changes", *filter, test_changes);
        test_add("threads", *filter, test_threads);
        test_add("infinite-input", *filter, test_infinite_input);
        test_add("description", *filter, test_description);
    }
    g_test_add_func("/denoise/bad-measurement", test_bad_measurement);
    g_test_add_func("/warp/drag-keeps-no-memory", test_drag_keeps_no_memory);
    const int status = g_test_run();
    gegl_exit();
    return status;
}
