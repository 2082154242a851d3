#include "editor.h"

#include <math.h>

#include "history.h"
#include "marks.h"

static const UiViewport *viewport_of(const UiEditor *editor)
{
    return &ui_canvas_scene(editor->canvas)->viewport;
}

static const UiHandle *handle_at(const UiEditor *editor, int index)
{
    return &g_array_index(editor->list, UiHandle, index);
}

bool ui_editor_is_active(const UiEditor *editor)
{
    const UiScene *scene = ui_canvas_scene(editor->canvas);
    return !scene->comparing &&
           (!editor->handles->view || (scene->view == UI_VIEW_CHART && scene->chart));
}

UiPoint ui_editor_to_widget(const UiEditor *editor, UiPoint point)
{
    int density = gtk_widget_get_scale_factor(GTK_WIDGET(editor->canvas));
    return (UiPoint){ui_viewport_to_screen(viewport_of(editor), 0, point.x) / density,
                     ui_viewport_to_screen(viewport_of(editor), 1, point.y) / density};
}

UiPoint ui_editor_to_image(const UiEditor *editor, UiPoint point)
{
    int density = gtk_widget_get_scale_factor(GTK_WIDGET(editor->canvas));
    return (UiPoint){ui_viewport_to_image(viewport_of(editor), 0, point.x * density),
                     ui_viewport_to_image(viewport_of(editor), 1, point.y * density)};
}

bool ui_editor_is_on_image(const UiEditor *editor, UiPoint point)
{
    const UiAxis *axes = viewport_of(editor)->axes;
    return point.x >= 0 && point.y >= 0 && point.x <= axes[0].image && point.y <= axes[1].image;
}

int ui_editor_find(const UiEditor *editor, UiPoint point)
{
    int found = -1;
    double nearest = UI_MARK_REACH;
    for (int i = 0; i < (int)editor->list->len; i++) {
        const UiPoint at = ui_editor_to_widget(editor, handle_at(editor, i)->at);
        const double distance = hypot(at.x - point.x, at.y - point.y);
        if (distance <= nearest) {
            nearest = distance;
            found = i;
        }
    }
    return found;
}

UiPoint ui_editor_place(const UiEditor *editor)
{
    if (editor->chosen >= 0)
        return handle_at(editor, editor->chosen)->at;
    /* The middle, if the crosshair is not in sight. */
    GtkWidget *widget = GTK_WIDGET(editor->canvas);
    const UiPoint size = {gtk_widget_get_allocated_width(widget),
                          gtk_widget_get_allocated_height(widget)};
    const UiPoint at = ui_editor_to_widget(editor, editor->crosshair);
    return at.x >= 0 && at.y >= 0 && at.x <= size.x && at.y <= size.y
               ? editor->crosshair
               : ui_editor_to_image(editor, (UiPoint){size.x / 2, size.y / 2});
}

/* ---- Changes ------------------------------------------------------------------------------- */

void ui_editor_choose(UiEditor *editor, int index)
{
    if (editor->chosen >= 0)
        editor->crosshair = ui_editor_place(editor);
    editor->chosen = index < (int)editor->list->len ? index : -1;
    editor->gesture++;
    gtk_widget_queue_draw(GTK_WIDGET(editor->canvas));
}

void ui_editor_add(UiEditor *editor, UiPoint at)
{
    ui_editor_choose(editor, -1);
    ui_history_set_gesture(editor->history, editor->gesture);
    const int index = editor->handles->add(editor->handles->user, at);
    ui_history_set_gesture(editor->history, 0);
    editor->chosen = index < (int)editor->list->len ? index : -1;
}

void ui_editor_move(UiEditor *editor, UiPoint to)
{
    if (editor->chosen < 0)
        return;
    ui_history_set_gesture(editor->history, editor->gesture);
    editor->handles->move(editor->handles->user, editor->chosen, to);
    ui_history_set_gesture(editor->history, 0);
}

void ui_editor_remove(UiEditor *editor)
{
    const int index = editor->chosen;
    if (index < 0)
        return;
    ui_editor_choose(editor, -1);
    editor->handles->remove(editor->handles->user, index);
}

/* ---- Following the filter ------------------------------------------------------------------ */

static UiEditor *editor_of(UiCanvas *canvas)
{
    return g_object_get_data(G_OBJECT(canvas), "refit-editor");
}

static void relist(UiCanvas *canvas)
{
    UiEditor *editor = editor_of(canvas);
    const guint count = editor->list->len;
    g_array_set_size(editor->list, 0);
    editor->handles->list(editor->handles->user, editor->list);
    if (editor->list->len != count) /* An index may now mean another one. */
        editor->chosen = editor->hovered = -1;
    gtk_widget_queue_draw(GTK_WIDGET(canvas));
}

static void on_prepared(UiCanvas *canvas)
{
    const UiHandles *handles = editor_of(canvas)->handles;
    if (handles->view)
        ui_canvas_set_chart(canvas, handles->chart(handles->user));
    relist(canvas);
}

static void on_view_changed(UiCanvas *canvas, const UiEditor *editor)
{
    gtk_widget_set_visible(editor->bar, !editor->handles->view ||
                                            ui_canvas_scene(canvas)->view == UI_VIEW_CHART);
}

static gboolean on_draw(GtkWidget *widget, cairo_t *cr, const UiEditor *editor)
{
    if (!ui_editor_is_active(editor))
        return FALSE;
    for (int i = 0; i < (int)editor->list->len; i++) {
        UiHandle handle = *handle_at(editor, i);
        handle.at = ui_editor_to_widget(editor, handle.at);
        handle.from = ui_editor_to_widget(editor, handle.from);
        ui_mark_handle(cr, &handle,
                       (UiMarkStyle){editor->handles->move != NULL, i == editor->chosen,
                                     i == editor->hovered});
    }
    if (editor->aiming && editor->chosen < 0 && gtk_widget_has_focus(widget))
        ui_mark_crosshair(cr, ui_editor_to_widget(editor, ui_editor_place(editor)));
    return FALSE;
}

static GtkWidget *bar_new(const char *hint, GtkWidget *history)
{
    GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "label", hint, "xalign", 0.0, "ellipsize",
                                    PANGO_ELLIPSIZE_END, NULL);
    GtkWidget *bar = g_object_new(GTK_TYPE_BOX, "spacing", 6, "margin-bottom", 4, NULL);
    gtk_box_pack_start(GTK_BOX(bar), label, TRUE, TRUE, 0);
    gtk_box_pack_end(GTK_BOX(bar), history, FALSE, FALSE, 0);
    gtk_widget_show_all(bar);
    gtk_widget_set_no_show_all(bar, TRUE);
    return bar;
}

static void editor_free(void *data)
{
    UiEditor *editor = data;
    g_array_unref(editor->list);
    g_free(editor);
}

UiEditor *ui_editor_new(UiCanvas *canvas, UiPreview *preview, const UiHandles *handles)
{
    GtkWidget *history = ui_history_new(handles);
    UiEditor *editor = g_new(UiEditor, 1);
    *editor = (UiEditor){
        .handles = handles,
        .canvas = canvas,
        .bar = bar_new(handles->hint, history),
        .history = history,
        .list = g_array_new(FALSE, FALSE, sizeof(UiHandle)),
        .chosen = -1,
        .hovered = -1,
        .crosshair = {NAN, NAN},
    };
    g_object_set_data_full(G_OBJECT(canvas), "refit-editor", editor, editor_free);
    g_signal_connect_object(handles->config, "notify", G_CALLBACK(relist), canvas,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(preview, "prepared", G_CALLBACK(on_prepared), canvas,
                            G_CONNECT_SWAPPED);
    g_signal_connect(canvas, "view-changed", G_CALLBACK(on_view_changed), editor);
    g_signal_connect_after(canvas, "draw", G_CALLBACK(on_draw), editor);
    on_view_changed(canvas, editor);
    relist(canvas);
    return editor;
}
