/* The files that lie beside a picture and belong to it, such as a map's world file. */
#pragma once

#include "batch/tasks.h"

/* Puts those of the input that hold for the result beside order->staged, made true of it. */
bool sidecars_stage(const Order *order, PictureChange *change, GError **error);

/* Moves them beside the output, once that is there. Gives warnings. */
GStrv sidecars_commit(const Task *task);
