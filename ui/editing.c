#include "editing.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#include "marks.h"

/* A hand that clicks moves this far, in the widget's pixels. */
#define CLICK_SLACK 3
/* Likewise, of an arrow key. The crosshair has further to go than a handle. */
#define HANDLE_STEP 1
#define CROSSHAIR_STEP 5
#define SHIFT_STEPS 10
#define PANNING_KEYS (GDK_SHIFT_MASK | GDK_CONTROL_MASK)

typedef enum {
    UI_PRESS_NONE,
    UI_PRESS_CLICK, /* on what cannot be dragged; it pans if it moves */
    UI_PRESS_HOLD,
    UI_PRESS_DRAG,
} UiPress;

typedef struct {
    UiEditor *editor;
    UiPress press;
    UiPoint pressed; /* in the widget */
    UiPoint grip;    /* from the pointer to the handle, likewise */
} UiEditing;

static UiPoint size_of(const UiEditor *editor)
{
    GtkWidget *widget = GTK_WIDGET(editor->canvas);
    return (UiPoint){gtk_widget_get_allocated_width(widget),
                     gtk_widget_get_allocated_height(widget)};
}

/* What a click at this point of the widget does. */
static void click(UiEditor *editor, UiPoint point)
{
    const UiPoint at = ui_editor_to_image(editor, point);
    ui_editor_choose(editor, ui_editor_find(editor, point));
    if (editor->chosen < 0 && ui_editor_is_on_image(editor, at))
        ui_editor_add(editor, at);
    else if (!editor->handles->move)
        ui_editor_remove(editor);
}

/* ---- The mouse ----------------------------------------------------------------------------- */

static bool is_for_navigation(const UiEditor *editor, UiPoint point, guint modifiers)
{
    return !ui_editor_is_active(editor) || modifiers & PANNING_KEYS ||
           (ui_editor_find(editor, point) < 0 && ui_canvas_is_on_divider(editor->canvas, point.x));
}

static gboolean on_press(GtkWidget *widget, GdkEventButton *event, UiEditing *editing)
{
    UiEditor *editor = editing->editor;
    const UiPoint point = {event->x, event->y};
    if (editing->press > UI_PRESS_CLICK)
        return TRUE;
    if (is_for_navigation(editor, point, event->state))
        return FALSE;
    if (event->type != GDK_BUTTON_PRESS) /* Both presses of a double click have come already. */
        return TRUE;
    editor->aiming = false;
    gtk_widget_grab_focus(widget);
    if (event->button == GDK_BUTTON_SECONDARY && ui_editor_find(editor, point) >= 0) {
        ui_editor_choose(editor, ui_editor_find(editor, point));
        ui_editor_remove(editor);
        return TRUE;
    }
    if (event->button != GDK_BUTTON_PRIMARY)
        return FALSE;
    editing->pressed = point;
    if (!editor->handles->move) {
        editing->press = UI_PRESS_CLICK;
        return FALSE;
    }
    click(editor, point);
    if (editor->chosen < 0)
        return FALSE;
    const UiPoint at = ui_editor_to_widget(editor, ui_editor_place(editor));
    editing->grip = (UiPoint){at.x - point.x, at.y - point.y};
    editing->press = UI_PRESS_HOLD;
    return TRUE;
}

static void hover(UiEditor *editor, int index)
{
    if (index != editor->hovered)
        gtk_widget_queue_draw(GTK_WIDGET(editor->canvas));
    editor->hovered = index;
}

static gboolean on_motion(UiEditing *editing, GdkEventMotion *event)
{
    UiEditor *editor = editing->editor;
    const UiPoint point = {event->x, event->y};
    const bool moved =
        hypot(point.x - editing->pressed.x, point.y - editing->pressed.y) > CLICK_SLACK;
    if (moved && editing->press != UI_PRESS_NONE)
        editing->press = editing->press == UI_PRESS_CLICK ? UI_PRESS_NONE : UI_PRESS_DRAG;
    if (editing->press == UI_PRESS_DRAG) {
        /* Beyond the widget the mouse could not take it again. */
        const UiPoint size = size_of(editor);
        const UiPoint to = {CLAMP(point.x + editing->grip.x, 0, size.x),
                            CLAMP(point.y + editing->grip.y, 0, size.y)};
        ui_editor_move(editor, ui_editor_to_image(editor, to));
    }
    if (editing->press != UI_PRESS_NONE)
        return TRUE;

    const bool ours = !(event->state & (GDK_BUTTON1_MASK | GDK_BUTTON2_MASK)) &&
                      !is_for_navigation(editor, point, event->state);
    hover(editor, ours ? ui_editor_find(editor, point) : -1);
    if (ours)
        ui_canvas_set_cursor(editor->canvas, editor->hovered < 0     ? "crosshair"
                                             : editor->handles->move ? "move"
                                                                     : "pointer");
    return ours;
}

static gboolean on_release(UiEditing *editing, GdkEventButton *event)
{
    const UiPress press = editing->press;
    if (event->button != GDK_BUTTON_PRIMARY)
        return FALSE;
    editing->press = UI_PRESS_NONE;
    if (press == UI_PRESS_CLICK) {
        click(editing->editor, editing->pressed);
        ui_editor_choose(editing->editor, -1);
    }
    editing->editor->gesture++;
    return press > UI_PRESS_CLICK;
}

/* ---- The keyboard -------------------------------------------------------------------------- */

/* Pans as little as it takes to show a point of the image. */
static void reveal(const UiEditor *editor, UiPoint point)
{
    const UiViewport *viewport = &ui_canvas_scene(editor->canvas)->viewport;
    double origins[2];
    for (int axis = 0; axis < 2; axis++) {
        const double at = ui_viewport_to_screen(viewport, axis, axis ? point.y : point.x);
        const int rim = 2 * UI_MARK_REACH;
        origins[axis] = ui_viewport_origin(viewport, axis) + at -
                        CLAMP(at, rim, viewport->axes[axis].screen - rim);
    }
    ui_canvas_set_origin(editor->canvas, origins[0], origins[1]);
}

static void nudge(UiEditor *editor, int right, int down)
{
    if (!editor->handles->move)
        ui_editor_choose(editor, -1);
    const int step = editor->chosen >= 0 ? HANDLE_STEP : CROSSHAIR_STEP;
    const UiPoint from = ui_editor_to_widget(editor, ui_editor_place(editor));
    UiPoint to = ui_editor_to_image(editor, (UiPoint){from.x + right * step, from.y + down * step});
    if (editor->chosen >= 0) {
        ui_editor_move(editor, to);
    } else {
        const UiAxis *axes = ui_canvas_scene(editor->canvas)->viewport.axes;
        to = (UiPoint){CLAMP(to.x, 0, axes[0].image), CLAMP(to.y, 0, axes[1].image)};
        editor->crosshair = to;
    }
    reveal(editor, to);
}

/* The crosshair has its turn between the last and the first. */
static void choose_next(UiEditor *editor, int direction)
{
    const int turns = (int)editor->list->len + 1;
    ui_editor_choose(editor, (editor->chosen + 1 + direction + turns) % turns - 1);
    reveal(editor, ui_editor_place(editor));
}

static void press_space(UiEditor *editor)
{
    editor->crosshair = ui_editor_place(editor);
    if (editor->chosen >= 0 && editor->handles->move)
        ui_editor_choose(editor, -1);
    else if (editor->chosen >= 0)
        ui_editor_remove(editor);
    else
        click(editor, ui_editor_to_widget(editor, editor->crosshair));
}

static gboolean on_key(UiEditing *editing, GdkEventKey *event)
{
    UiEditor *editor = editing->editor;
    if (!ui_editor_is_active(editor) || event->state & (GDK_CONTROL_MASK | GDK_MOD1_MASK))
        return FALSE;
    const guint key = event->keyval;
    const int right = (key == GDK_KEY_Right) - (key == GDK_KEY_Left);
    const int down = (key == GDK_KEY_Down) - (key == GDK_KEY_Up);
    const int steps = event->state & GDK_SHIFT_MASK ? SHIFT_STEPS : 1;
    if (right || down)
        nudge(editor, right * steps, down * steps);
    else if (key == GDK_KEY_Page_Down || key == GDK_KEY_Page_Up)
        choose_next(editor, key == GDK_KEY_Page_Down ? 1 : -1);
    else if (key == GDK_KEY_space)
        press_space(editor);
    else if (key == GDK_KEY_Delete || key == GDK_KEY_KP_Delete || key == GDK_KEY_BackSpace)
        ui_editor_remove(editor);
    else
        return FALSE;
    editor->aiming = right || down || key == GDK_KEY_space || editor->aiming;
    gtk_widget_queue_draw(GTK_WIDGET(editor->canvas));
    return TRUE;
}

void ui_editing_attach(UiEditor *editor)
{
    UiEditing *editing = g_new(UiEditing, 1);
    *editing = (UiEditing){.editor = editor};
    GtkWidget *canvas = GTK_WIDGET(editor->canvas);
    g_object_set_data_full(G_OBJECT(canvas), "refit-editing", editing, g_free);
    g_signal_connect(canvas, "button-press-event", G_CALLBACK(on_press), editing);
    g_signal_connect_swapped(canvas, "button-release-event", G_CALLBACK(on_release), editing);
    g_signal_connect_swapped(canvas, "motion-notify-event", G_CALLBACK(on_motion), editing);
    g_signal_connect_swapped(canvas, "key-press-event", G_CALLBACK(on_key), editing);

    const char *keys = _("Arrow keys move the crosshair or the chosen point, further with Shift. "
                         "Space clicks, Page Up and Page Down choose a point, and Delete removes "
                         "it. Hold Ctrl to pan.");
    g_autofree char *help = g_strjoin("\n\n", editor->handles->hint, keys, NULL);
    gtk_widget_set_tooltip_text(editor->bar, help);
    atk_object_set_description(gtk_widget_get_accessible(canvas), help);
}
