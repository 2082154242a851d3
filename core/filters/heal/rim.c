#include "filters/heal/rim.h"

#include <math.h>
#include <stdlib.h>

/* So many pixels, up to so far from the hole, stand for its rim. */
#define SAMPLES 256
#define RIM_WIDTH 3
/* Shifts that differ by no more than this are alike. */
#define ALIKE 3
/* Only so many are tried, on a lattice if there are more. */
#define MOST_SHIFTS 40000
/* A shift that is far off shows it in the first few samples. */
#define FIRST_SAMPLES 24
/* A shift must bring this much of the hole; the patches find the rest. */
#define LEAST_TAKEN 0.6f

typedef struct {
    Quad colour, texture;
    HealPoint place;
} HealRimSample;

typedef struct {
    const HealLevel *stock;
    HealRimSample rim[SAMPLES];
    HealPoint inside[SAMPLES];
    int rim_count, inside_count;
    HealRimShifts *found;
    float costs[HEAL_RIM_SHIFTS];
} HealRimFinder;

static bool is_rim(const HealLevel *level, int x, int y)
{
    int near = 0;
    for (int j = -1; j <= 1; j++)
        for (int i = -1; i <= 1; i++)
            near |= heal_flags(level, x + i * RIM_WIDTH, y + j * RIM_WIDTH);
    return heal_flags(level, x, y) & HEAL_KNOWN && near & HEAL_HOLE;
}

/* In an order that spreads the first few over all of the canvas. */
static void take_samples(HealRimFinder *finder, const HealCanvas *canvas)
{
    const uint64_t prime = 1000003, area = rect_area(canvas->rect);
    for (uint64_t n = 0; n < area; n++) {
        const size_t i = n * prime % area;
        const HealPoint place = {canvas->rect.x + (int)(i % canvas->rect.width),
                                 canvas->rect.y + (int)(i / canvas->rect.width)};
        if (canvas->depth[i] && finder->inside_count < SAMPLES / 4)
            finder->inside[finder->inside_count++] = place;
        else if (finder->rim_count < SAMPLES && is_rim(canvas->around, place.x, place.y))
            finder->rim[finder->rim_count++] =
                (HealRimSample){canvas->colour[i], canvas->texture[i], place};
    }
}

/* The mean squared difference along the rim, with half of a difference in tone forgiven. Infinite
 * if too little of the rim can be compared, or it begins far above `limit`. */
static float rim_cost(const HealRimFinder *finder, HealPoint shift, float limit)
{
    const HealLevel *stock = finder->stock;
    Quad sum = {0}, squares = {0};
    int count = 0;
    for (int n = 0; n < finder->rim_count; n++) {
        const HealRimSample *sample = &finder->rim[n];
        const int x = sample->place.x + shift.x, y = sample->place.y + shift.y;
        if (heal_flags(stock, x, y) & HEAL_KNOWN) {
            const size_t i = rect_index(stock->colour.rect, x, y);
            const Quad colour = sample->colour - stock->colour.pixels[i];
            const Quad texture = sample->texture - stock->texture.pixels[i];
            sum += colour;
            squares += colour * colour + texture * texture;
            count++;
        }
        if (n == FIRST_SAMPLES && (2 * count < n || quad_sum(squares) > 3 * limit * (float)count))
            return INFINITY;
    }
    if (3 * count < 2 * finder->rim_count || count == 0)
        return INFINITY;
    const float share = (float)count / (float)finder->rim_count;
    return (quad_sum(squares) - 0.5f * quad_sum(sum * sum) / (float)count) / ((float)count * share);
}

static float share_taken(const HealRimFinder *finder, HealPoint shift)
{
    int taken = 0;
    for (int n = 0; n < finder->inside_count; n++)
        taken += (heal_flags(finder->stock, finder->inside[n].x + shift.x,
                             finder->inside[n].y + shift.y) &
                  HEAL_TAKEN) != 0;
    return (float)taken / (float)finder->inside_count;
}

static void offer(HealRimFinder *finder, HealPoint shift)
{
    HealRimShifts *found = finder->found;
    const float limit =
        found->count == HEAL_RIM_SHIFTS ? finder->costs[found->count - 1] : INFINITY;
    float cost = rim_cost(finder, shift, limit);
    if (!(cost < limit))
        return;
    const float share = share_taken(finder, shift);
    cost /= share;
    if (share < LEAST_TAKEN || !(cost < limit))
        return;
    int place = int_min(found->count, HEAL_RIM_SHIFTS - 1);
    for (int i = found->count - 1; i >= 0; i--)
        if (abs(found->shifts[i].x - shift.x) <= ALIKE &&
            abs(found->shifts[i].y - shift.y) <= ALIKE) {
            if (finder->costs[i] <= cost)
                return;
            place = i;
        }
    found->count = int_max(found->count, place + 1);
    for (; place > 0 && finder->costs[place - 1] > cost; place--) {
        found->shifts[place] = found->shifts[place - 1];
        finder->costs[place] = finder->costs[place - 1];
    }
    found->shifts[place] = shift;
    finder->costs[place] = cost;
}

RefitStatus heal_rim_shifts(Job *job, const HealCanvas *canvas, HealRimShifts *found)
{
    HealRimFinder finder = {.stock = canvas->stock, .found = found};
    found->count = 0;
    take_samples(&finder, canvas);
    const RefitRect stock = canvas->stock->colour.rect, rect = canvas->rect;
    const HealPoint middle = {rect.x + rect.width / 2, rect.y + rect.height / 2};
    const int step = 1 + (int)sqrt((double)rect_area(stock) / MOST_SHIFTS);
    for (int y = stock.y; y < stock.y + stock.height; y += step) {
        TRY(job_poll(job));
        for (int x = stock.x; x < stock.x + stock.width; x += step)
            offer(&finder, (HealPoint){x - middle.x, y - middle.y});
    }
    return REFIT_OK;
}
