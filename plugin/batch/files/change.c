#include "batch/files/change.h"

#include "batch/files/reshape.h"

bool change_resizes(const PictureChange *change)
{
    return change->from[0] != change->to[0] || change->from[1] != change->to[1];
}

bool change_transposes(const PictureChange *change)
{
    return orientation_transposes(change->turn);
}

bool change_is_affine(const PictureChange *change)
{
    return change->turn > 1 || change_resizes(change);
}

double change_factor(const PictureChange *change, int axis)
{
    return (double)change->to[axis] / change->from[axis];
}

int change_side(const PictureChange *change, int axis)
{
    return change->to[axis ^ change_transposes(change)];
}

/* Whether this axis of the upright picture runs against the stored one. */
static bool reverses(const PictureChange *change, int axis)
{
    return (change->turn - axis) % 4 >= 2;
}

void change_extent(const PictureChange *change, PlaceUnit unit, double extent[2])
{
    const double old[2] = {extent[0], extent[1]};
    for (int axis = 0; axis < 2; axis++)
        extent[axis ^ change_transposes(change)] =
            old[axis] * (unit == PLACE_PIXELS ? change_factor(change, axis) : 1);
}

void change_point(const PictureChange *change, PlaceUnit unit, double point[2])
{
    change_extent(change, unit, point);
    for (int axis = 0; axis < 2; axis++)
        if (reverses(change, axis))
            point[axis] = (unit == PLACE_PIXELS ? change_side(change, axis) : 1) - point[axis];
}

PlaceGrid change_grid(const PictureChange *change, PlaceGrid old)
{
    PlaceGrid grid = old;
    for (int axis = 0; axis < 2; axis++) {
        const int stored = axis ^ change_transposes(change);
        const double *step = stored ? old.down : old.across;
        const bool reversed = reverses(change, axis);
        for (int i = 0; i < 2; i++) {
            (axis ? grid.down : grid.across)[i] =
                (reversed ? -step[i] : step[i]) / change_factor(change, stored);
            grid.origin[i] += reversed ? step[i] * change->from[stored] : 0;
        }
    }
    return grid;
}
