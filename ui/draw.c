#include "draw.h"

#include <libgimp/gimp.h>
#include <math.h>

#define CAPTION_GAP 6
#define CAPTION_PADDING 4
#define GRIP_RADIUS 5

static void paint_checks(cairo_t *cr)
{
    GeglColor *light = (GeglColor *)gimp_check_custom_color1();
    GeglColor *dark = (GeglColor *)gimp_check_custom_color2();
    gimp_checks_get_colors(gimp_check_type(), &light, &dark); /* replaces both with new ones */
    int size = 4 << gimp_check_size();
    cairo_pattern_t *checks = gimp_cairo_checkerboard_create(cr, size, light, dark);
    cairo_set_source(cr, checks);
    cairo_paint(cr);
    cairo_pattern_destroy(checks);
    g_object_unref(light);
    g_object_unref(dark);
}

/* Draws the columns of the widget from `left` to `right`. */
static void draw_layer(GtkWidget *widget, cairo_t *cr, const UiViewport *viewport,
                       const UiFrame *frame, UiLayer layer, double left, double right)
{
    double density = gtk_widget_get_scale_factor(widget), magnify = viewport->zoom.magnify;
    cairo_save(cr);
    cairo_rectangle(cr, left, 0, right - left, gtk_widget_get_allocated_height(widget));
    cairo_clip(cr);
    cairo_scale(cr, 1 / density, 1 / density);
    cairo_translate(cr, frame->rect.x * magnify - ui_viewport_origin(viewport, 0),
                    frame->rect.y * magnify - ui_viewport_origin(viewport, 1));
    cairo_rectangle(cr, 0, 0, frame->rect.width * magnify, frame->rect.height * magnify);
    cairo_clip(cr);
    paint_checks(cr);
    cairo_scale(cr, magnify, magnify);
    cairo_set_source_surface(cr, frame->layers[layer], 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_NEAREST);
    cairo_paint(cr);
    cairo_restore(cr);
}

/* At the top, to the left (side -1) or right (1) of `x`. */
static void draw_caption(GtkWidget *widget, cairo_t *cr, const char *text, double x, int side)
{
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(widget, text);
    int width, height;
    pango_layout_get_pixel_size(layout, &width, &height);
    width += 2 * CAPTION_PADDING;
    double left = side > 0 ? x + CAPTION_GAP : x - CAPTION_GAP - width;
    cairo_set_source_rgba(cr, 0, 0, 0, 0.6);
    cairo_rectangle(cr, left, CAPTION_GAP, width, height + CAPTION_PADDING);
    cairo_fill(cr);
    cairo_set_source_rgb(cr, 1, 1, 1);
    cairo_move_to(cr, left + CAPTION_PADDING, CAPTION_GAP + CAPTION_PADDING / 2.0);
    pango_cairo_show_layout(cr, layout);
    cairo_new_path(cr);
}

static void draw_divider(GtkWidget *widget, cairo_t *cr, const UiScene *scene, double x)
{
    double height = gtk_widget_get_allocated_height(widget);
    cairo_move_to(cr, x + 0.5, 0);
    cairo_line_to(cr, x + 0.5, height);
    cairo_new_sub_path(cr);
    cairo_arc(cr, x + 0.5, height / 2, GRIP_RADIUS, 0, 2 * G_PI);
    cairo_set_source_rgba(cr, 0, 0, 0, 0.4);
    cairo_set_line_width(cr, 3);
    cairo_stroke_preserve(cr);
    cairo_set_source_rgb(cr, 1, 1, 1);
    cairo_set_line_width(cr, 1);
    cairo_fill_preserve(cr);
    cairo_stroke(cr);
    draw_caption(widget, cr, scene->before, x, -1);
    draw_caption(widget, cr, scene->after, x, 1);
}

static void draw_chart(GtkWidget *widget, cairo_t *cr, const UiScene *scene)
{
    const UiViewport *viewport = &scene->viewport;
    double density = gtk_widget_get_scale_factor(widget), zoom = ui_zoom_factor(viewport->zoom);
    cairo_save(cr);
    cairo_scale(cr, 1 / density, 1 / density);
    cairo_translate(cr, -ui_viewport_origin(viewport, 0), -ui_viewport_origin(viewport, 1));
    cairo_scale(cr, zoom, zoom);
    cairo_set_source_surface(cr, scene->chart, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr),
                             zoom < 1 ? CAIRO_FILTER_GOOD : CAIRO_FILTER_NEAREST);
    cairo_paint(cr);
    cairo_restore(cr);
}

static void draw_frame(GtkWidget *widget, cairo_t *cr, const UiScene *scene, const UiFrame *frame)
{
    static const UiLayer layers[] = {
        [UI_VIEW_RESULT] = UI_LAYER_RESULT,
        [UI_VIEW_SPLIT] = UI_LAYER_RESULT,
        [UI_VIEW_DIFFERENCE] = UI_LAYER_DIFFERENCE,
        [UI_VIEW_KNOTS] = UI_LAYER_KNOTS,
    };
    int width = gtk_widget_get_allocated_width(widget);
    if (scene->comparing) {
        draw_layer(widget, cr, &scene->viewport, frame, UI_LAYER_ORIGINAL, 0, width);
        draw_caption(widget, cr, scene->before, 0, 1);
        return;
    }
    double divider = scene->view == UI_VIEW_SPLIT ? round(scene->split * width) : 0;
    draw_layer(widget, cr, &scene->viewport, frame, layers[scene->view], divider, width);
    if (scene->view == UI_VIEW_SPLIT) {
        draw_layer(widget, cr, &scene->viewport, frame, UI_LAYER_ORIGINAL, 0, divider);
        draw_divider(widget, cr, scene, divider);
    }
}

void ui_draw(GtkWidget *widget, cairo_t *cr, const UiScene *scene, const UiFrame *frame)
{
    /* A tint of the theme's background, around an image that is smaller than the window. */
    cairo_set_source_rgba(cr, 0, 0, 0, 0.15);
    cairo_paint(cr);
    if (scene->view == UI_VIEW_CHART && scene->chart)
        draw_chart(widget, cr, scene);
    else if (scene->view != UI_VIEW_CHART && frame)
        draw_frame(widget, cr, scene, frame);
    if (gtk_widget_has_visible_focus(widget))
        gtk_render_focus(gtk_widget_get_style_context(widget), cr, 0, 0,
                         gtk_widget_get_allocated_width(widget),
                         gtk_widget_get_allocated_height(widget));
}
