/* The descriptions and the adapter, as the dialog uses them. */
#include "adapter/adapter.h"
#include "adapter/precision.h"
#include "refit.h"
#include "support.h"

/* More than one piece across. */
static const GeglRectangle ALL = {0, 0, 1400, 90};

typedef struct {
    Settings settings;
    Picture picture;
    Analysis *analysis;
} Scene;

static void select_fading(Picture *picture)
{
    picture->selection = gegl_buffer_new(&ALL, babl_format("Y float"));
    picture->area = (GeglRectangle){0, 10, ALL.width, 70};
    for (int x = 0; x < ALL.width; x += 10)
        gegl_buffer_set_color_from_pixel(picture->selection, &(GeglRectangle){x, 10, 10, 70},
                                         &(float){MIN(1, 1.5F - x / 1000.0F)},
                                         babl_format("Y float"));
}

/* In 8 bits, with a selection that fades from left to right if the filter takes one. */
static Scene scene_new(const Filter *filter)
{
    g_autoptr(GeglBuffer) floats = test_picture_for(filter, &ALL);
    g_autoptr(GeglBuffer) pixels = gegl_buffer_new(&ALL, babl_format("R'G'B'A u8"));
    gegl_buffer_copy(floats, &ALL, GEGL_ABYSS_NONE, pixels, &ALL);
    Scene scene = {test_settings(filter), picture_new(pixels, &ALL), NULL};
    if (filter_parameter(filter, "missing"))
        settings_set(
            &scene.settings, "missing",
            parameter_choice_named(filter_parameter(filter, "missing"), "transparent")->value);

    if (!adapter_resizes(filter))
        select_fading(&scene.picture);
    scene.analysis = analysis_new(&scene.settings, &scene.picture, NULL, NULL);
    g_assert_nonnull(scene.analysis);
    return scene;
}

static void scene_clear(Scene *scene)
{
    analysis_unref(scene->analysis);
    picture_clear(&scene->picture);
    settings_clear(&scene->settings);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Scene, scene_clear)

static void test_preview_is_a_crop(const void *filter)
{
    g_auto(Scene) scene = scene_new(filter);
    const Rendering rendering = {&scene.settings, &scene.picture, scene.analysis};
    const GeglRectangle result = adapter_result(&scene.settings, &scene.picture);
    g_autoptr(GeglBuffer) full = gegl_buffer_new(&result, scene.picture.stored);
    g_assert_true(adapter_render_blended(&rendering, &result, full, NULL, NULL));

    const GeglRectangle crops[] = {{0, 0, 50, 40}, {701, 33, 640, 57}, {1399, 50, 1, 1}};
    for (size_t i = 0; i < G_N_ELEMENTS(crops); i++) {
        g_autofree float *expected = test_pixels(full, &crops[i]);
        g_autofree float *before = g_new(float, 4 * crops[i].width * crops[i].height);
        g_autofree float *after = g_new(float, 4 * crops[i].width * crops[i].height);
        g_assert_true(adapter_preview(&rendering, &crops[i], before, after, NULL, NULL));
        g_assert_cmpfloat(test_difference(after, expected, &crops[i]), <, 1e-6);
        if (crops[i].width > 1)
            g_assert_cmpfloat(test_difference(after, before, &crops[i]), >, 0.02);
    }
}

static bool watch(void *last, double fraction)
{
    g_assert_cmpfloat(fraction, >=, *(double *)last);
    g_assert_cmpfloat(fraction, <=, 1);
    *(double *)last = fraction;
    return fraction < 0.5;
}

static bool give_up(G_GNUC_UNUSED void (*access)(void *), G_GNUC_UNUSED void *data,
                    G_GNUC_UNUSED void *user)
{
    return false;
}

static void test_cancel(const void *filter)
{
    g_auto(Scene) scene = scene_new(filter);
    const Rendering rendering = {&scene.settings, &scene.picture, scene.analysis};
    g_autofree float *after = g_new(float, 4 * ALL.width * ALL.height);
    g_autoptr(GError) error = NULL;
    const Control control = {.progress = watch, .user = &(double){0}};
    g_assert_false(adapter_preview(&rendering, &ALL, NULL, after, &control, &error));
    g_assert_error(error, ADAPTER_ERROR, REFIT_ERROR_CANCELLED);

    g_clear_error(&error);
    scene.picture.dispatch = give_up;
    g_assert_false(adapter_preview(&rendering, &ALL, NULL, after, NULL, &error));
    g_assert_error(error, ADAPTER_ERROR, REFIT_ERROR_CANCELLED);
}

static void test_mnemonics_differ(const void *data)
{
    const Filter *filter = data;
    g_autoptr(GString) taken = g_string_new("hrocls"); /* by GIMP's buttons */
    for (const Parameter *const *parameter = filter->parameters; *parameter; parameter++) {
        if ((*parameter)->operation_only)
            continue;
        const bool is_button = (*parameter)->kind == PARAMETER_EXPORT;
        const char *mark = strchr(is_button ? (*parameter)->button : (*parameter)->label, '_');
        g_assert_nonnull(mark);
        g_assert_null(strchr(taken->str, g_ascii_tolower(mark[1])));
        g_string_append_c(taken, g_ascii_tolower(mark[1]));
    }
}

static bool uses(const Settings *settings, const char *name)
{
    return settings_use(settings, filter_parameter(settings->filter, name));
}

static void test_conditions(void)
{
    g_auto(Settings) mls = settings_default(filter_find("mls"));
    g_assert_true(uses(&mls, "m") && !uses(&mls, "seed") && !uses(&mls, "dtv-lambda"));
    settings_set(&mls, "method", REFIT_MLS_PLAIN);
    settings_set(&mls, "sample-fraction", 0.5);
    settings_set(&mls, "dtv", true);
    g_assert_true(!uses(&mls, "m") && uses(&mls, "seed") && uses(&mls, "dtv-lambda"));

    g_auto(Settings) fill = settings_default(filter_find("fill"));
    g_assert_false(uses(&fill, "width"));
    settings_set(&fill, "method", REFIT_FILL_RBF);
    settings_set(&fill, "kernel", REFIT_KERNEL_MATERN);
    g_assert_true(uses(&fill, "width"));
    settings_set(&fill, "kernel", REFIT_KERNEL_CUBIC);
    g_assert_false(uses(&fill, "width"));
}

static void test_copies_are_independent(void)
{
    Settings original = settings_default(filter_find("match"));
    settings_set_text(&original, "cube", "\xFF.cube");
    settings_set(&original, "strength", 0.3);
    settings_set(&original, "keep-brightness", true);
    g_auto(Settings) copy = settings_copy(&original);
    g_autoptr(GVariant) variant = g_variant_ref_sink(settings_to_variant(&original));
    settings_set_text(&original, "cube", settings_get_text(&original, "cube") + 1);
    g_assert_cmpstr(settings_get_text(&original, "cube"), ==, ".cube");
    g_assert_false(settings_agree(&original, &copy, "cube"));
    settings_clear(&original);

    g_auto(Settings) sent = settings_from_variant(variant);
    g_assert_cmpstr(settings_get_text(&copy, "cube"), ==, "\xFF.cube");
    g_assert_cmpfloat(settings_get_double(&sent, "strength"), ==, 0.3);
    for (const Parameter *const *each = copy.filter->parameters; *each; each++)
        g_assert_true(settings_agree(&sent, &copy, (*each)->name));
}

static void test_analysis_is_reused(void)
{
    g_auto(Scene) denoise = scene_new(filter_find("denoise"));
    g_assert_true(g_str_has_prefix(analysis_summary(denoise.analysis), "Noise found: "));
    settings_set(&denoise.settings, "strength", 2);
    g_assert_true(analysis_serves(denoise.analysis, &denoise.settings));

    g_auto(Scene) fill = scene_new(filter_find("fill"));
    settings_set(&fill.settings, "keep-editable", true);
    g_assert_true(analysis_serves(fill.analysis, &fill.settings));
    settings_set(&fill.settings, "noise", 2);
    g_assert_false(analysis_serves(fill.analysis, &fill.settings));
    g_assert_false(analysis_serves(fill.analysis, &denoise.settings));
}

static void test_fill_points_to_heal(void)
{
    g_auto(Scene) scene = scene_new(filter_find("fill"));
    g_assert_null(analysis_advice(scene.analysis));
    gegl_buffer_clear(scene.picture.pixels, &(GeglRectangle){100, 20, 40, 40});
    g_autoptr(Analysis) large = analysis_new(&scene.settings, &scene.picture, NULL, NULL);
    g_assert_nonnull(strstr(analysis_advice(large), "Heal"));
}

static void test_suggest(void)
{
    g_auto(Scene) scene = scene_new(filter_find("mls"));
    settings_set(&scene.settings, "m", 5);
    g_assert_true(adapter_suggest(&scene.settings, &scene.picture, NULL, NULL));
    g_assert_cmpfloat(settings_get_double(&scene.settings, "m"), >, 0.02);
    g_assert_cmpfloat(settings_get_double(&scene.settings, "m"), <, 0.3);
}

static void test_defaults_are_the_cores(void)
{
    RefitDenoiseOptions denoise;
    refit_denoise_options_init(&denoise, sizeof denoise);
    RefitFillOptions fill;
    refit_fill_options_init(&fill, sizeof fill);
    const struct {
        const char *filter, *name;
        double value;
    } defaults[] = {
        {"denoise", "noise", denoise.noise},
        {"denoise", "strength", denoise.strength},
        {"denoise", "chroma", denoise.chroma},
        {"denoise", "impulses", denoise.impulses},
        {"fill", "method", fill.method},
        {"fill", "noise", fill.noise},
        {"fill", "dtv", fill.dtv},
        {"fill", "dtv-lambda", fill.dtv_lambda},
        {"fill", "dtv-iterations", fill.dtv_iterations},
        {"fill", "neighbours", fill.neighbours},
        {"fill", "degree", fill.degree},
        {"fill", "fit", fill.fit},
        {"fill", "m", fill.m},
        {"fill", "kernel", fill.kernel},
        {"fill", "width", fill.width},
        {"fill", "threshold", fill.threshold},
        {"fill", "levels", fill.levels},
        {"fill", "power", fill.power},
        {"fill", "radius", fill.radius},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(defaults); i++) {
        g_test_message("%s %s", defaults[i].filter, defaults[i].name);
        g_assert_cmpfloat(
            filter_parameter(filter_find(defaults[i].filter), defaults[i].name)->initial, ==,
            defaults[i].value);
    }
}

static void test_precision_agrees_with_babl(void)
{
    enum {
        COUNT = 4096
    };
    static const char *const names[] = {"R'G'B'A u8", "R'G'B' u16", "Y'A u16",      "Y' u8",
                                        "RGB u8",     "R~G~B~ u16", "R'aG'aB'aA u8"};
    static guint8 stored[COUNT * 8], back[COUNT * 8];
    static float ours[COUNT * 4], babls[COUNT * 4];
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; i < sizeof stored; i++)
        stored[i] = (guint8)g_rand_int(random);
    for (size_t n = 0; n < G_N_ELEMENTS(names); n++) {
        g_test_message("%s", names[n]);
        Picture picture = {.stored = babl_format(names[n])};
        picture.format = picture_working_format(picture.stored);
        precision_widen(picture_precision(&picture), stored, ours, COUNT);
        babl_process(babl_fish(picture.stored, picture.format), stored, babls, COUNT);
        for (int i = 0; i < COUNT * picture_components(&picture); i++)
            g_assert_cmpfloat_with_epsilon(ours[i], babls[i], 1e-5);
        if (precision_is_lossless(picture_precision(&picture)) &&
            !strchr(names[n], 'a')) /* not premultiplied */ {
            const size_t size = (size_t)COUNT * babl_format_get_bytes_per_pixel(picture.stored);
            precision_narrow(picture_precision(&picture), ours, back, COUNT);
            g_assert_cmpmem(back, size, stored, size);
        }
    }
}

int main(int argc, char **argv)
{
    gegl_init(NULL, NULL);
    g_test_init(&argc, &argv, NULL);
    for (const Filter *const *filter = filters; *filter; filter++) {
        test_add("preview-is-a-crop", *filter, test_preview_is_a_crop);
        test_add("cancel", *filter, test_cancel);
        test_add("mnemonics-differ", *filter, test_mnemonics_differ);
    }
    g_test_add_func("/conditions", test_conditions);
    g_test_add_func("/copies-are-independent", test_copies_are_independent);
    g_test_add_func("/analysis-is-reused", test_analysis_is_reused);
    g_test_add_func("/precision-agrees-with-babl", test_precision_agrees_with_babl);
    g_test_add_func("/suggest", test_suggest);
    g_test_add_func("/fill/points-to-heal", test_fill_points_to_heal);
    g_test_add_func("/defaults-are-the-cores", test_defaults_are_the_cores);
    const int status = g_test_run();
    gegl_exit();
    return status;
}
