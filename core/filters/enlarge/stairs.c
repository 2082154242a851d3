#include "filters/enlarge/stairs.h"

#include <string.h>

#include "base/rect.h"

/* A step is felt so many pixels away, which keeps it within a tile's apron. */
#define LONGEST_SLOPE 6

/* The planes as lines of pixels: their rows, or their columns. */
typedef struct {
    float *before[REFIT_MAX_CHANNELS];
    float *const *after;
    int count;
    int along, across; /* from a pixel to the next in its line, and in the next line */
} StairLines;

static bool same(const StairLines *lines, int a, int b)
{
    for (int c = 0; c < lines->count; c++)
        if (lines->before[c][a] != lines->before[c][b])
            return false;
    return true;
}

/* Whether the colour of `other` enters the line of `own` after it, and no further line. */
static bool enters(const StairLines *lines, int own, int other, int outwards)
{
    return same(lines, own + outwards, other) && same(lines, 2 * own - other + outwards, own);
}

/* Where both colours change lines, a thin stroke takes a step; or it is a dither, if either could
 * be the stroke. */
static bool is_step(const StairLines *lines, int own, int other, int outwards)
{
    return enters(lines, own, other, outwards) &&
           (same(lines, other + outwards, other) ||
            (same(lines, other + outwards, own) && !enters(lines, other, own, outwards)));
}

/* The boundary is half a pixel inside the line of `own` at a step, and level again at `length`. */
static void lay_slope(const StairLines *lines, int own, int other, int inwards, float length)
{
    for (int i = 0; (float)i < length; i++) {
        const float near = length - (float)i, far = fmaxf(near - 1, 0);
        const float area = (near * near - far * far) / (4 * length);
        for (int c = 0; c < lines->count; c++) {
            float *value = lines->after[c] + own + i * inwards;
            const float left = lines->before[c][other] - *value,
                        change = area * (lines->before[c][other] - lines->before[c][own]);
            *value += fabsf(change) < fabsf(left) ? change : left;
        }
    }
}

/* A run of so many pixels from `first` on has one colour, and the next line another. */
static void smooth_run(const StairLines *lines, int first, int run)
{
    const float length = fminf((float)run / 2, LONGEST_SLOPE);
    for (int end = 0; end < 2; end++)
        for (int side = 0; side < 2; side++) {
            const int at = first + end * (run - 1) * lines->along, own = at + side * lines->across,
                      other = at + !side * lines->across,
                      outwards = end ? lines->along : -lines->along;
            if (is_step(lines, own, other, outwards))
                lay_slope(lines, own, other, -outwards, length);
        }
}

static void smooth_lines(const StairLines *lines, int length, int count)
{
    for (int line = 1; line + 2 < count; line++)
        for (int i = 1, run; i + 1 < length; i += run) {
            const int first = line * lines->across + i * lines->along, next = first + lines->across;
            run = 1;
            while (i + run + 1 < length && same(lines, first + run * lines->along, first) &&
                   same(lines, next + run * lines->along, next))
                run++;
            if (!same(lines, first, next))
                smooth_run(lines, first, run);
        }
}

void enlarge_smooth_stairs(EnlargeCanvas *canvas, float *const *planes, int count)
{
    const RefitRect rect = canvas->coarse;
    const Scratch unused = canvas->scratch;
    StairLines lines = {.after = planes, .count = count, .along = 1, .across = rect.width};
    for (int c = 0; c < count; c++)
        lines.before[c] =
            memcpy(enlarge_take(canvas, rect), planes[c], rect_area(rect) * sizeof(float));
    smooth_lines(&lines, rect.width, rect.height);
    lines.along = rect.width;
    lines.across = 1;
    smooth_lines(&lines, rect.height, rect.width);
    canvas->scratch = unused;
}
