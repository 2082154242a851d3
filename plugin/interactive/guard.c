#include "interactive/guard.h"

#include "i18n.h"

typedef struct {
    Guard *guard;
    void (*access)(void *data);
    void *data;
} GuardedAccess;

GuardShape guard_shape(GimpDrawable *drawable)
{
    if (!drawable || !gimp_item_is_valid(GIMP_ITEM(drawable)))
        return (GuardShape){0};
    return (GuardShape){gimp_item_get_id(GIMP_ITEM(drawable)), gimp_drawable_get_width(drawable),
                        gimp_drawable_get_height(drawable), gimp_drawable_get_bpp(drawable)};
}

static bool is_unchanged(const GuardShape *shape)
{
    const GuardShape now = guard_shape(gimp_drawable_get_by_id(shape->id));
    return memcmp(&now, shape, sizeof now) == 0;
}

static void access_if_there(void *data)
{
    const GuardedAccess *access = data;
    Guard *guard = access->guard;
    for (int i = 0; i < GUARD_DRAWABLES && !guard->lost; i++)
        guard->lost = guard->shapes[i].id && !is_unchanged(&guard->shapes[i]);
    if (!guard->lost)
        access->access(access->data);
}

static bool dispatch(void (*access)(void *data), void *data, void *user)
{
    Guard *guard = user;
    return ui_task_call_main(guard->task, access_if_there, &(GuardedAccess){guard, access, data}) &&
           !guard->lost;
}

static bool report(void *task, double fraction)
{
    return ui_task_report(task, fraction);
}

void guard_init(Guard *guard, const Picture *picture, const GuardShape shapes[GUARD_DRAWABLES],
                UiTask *task)
{
    *guard = (Guard){*picture, {.progress = report, .user = task}, shapes, task, false};
    guard->picture.dispatch = dispatch;
    guard->picture.dispatch_user = guard;
}

bool guard_set_lost(GError **error)
{
    g_clear_error(error);
    g_set_error_literal(error, ADAPTER_ERROR, REFIT_ERROR_READ,
                        _("The layer has changed or is no longer there."));
    return false;
}

bool guard_failed(const Guard *guard, GError **error)
{
    return guard->lost && guard_set_lost(error);
}
