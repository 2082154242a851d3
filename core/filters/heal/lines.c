/* Casts rays across the hole in every direction. Beyond each end a ray reads a strip of the known
 * picture, and believes in a line as far as both strips show the same profile all along. */
#include "filters/heal/lines.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "image/sample.h"

/* A strip has so many lanes side by side, a pixel apart. */
#define STRIP_LANES 5
#define MIDDLE_LANE 2
#define SHORTEST_STRIP 6
#define MOST_DIRECTIONS 192
/* In depths of the hole. A longer ray runs along it, not across. */
#define WIDEST_GAP 6
/* Texture agrees up to the first by chance; an edge between two textures reaches the second. */
#define LEAST_AGREEMENT 0.4f
#define FULL_AGREEMENT 0.75f
/* Energy that is added to every strip's, so that a faint profile is no line. */
#define FAINT_PROFILE 0.005f
/* A line with one end, which leaves the picture inside the hole, needs a longer strip and more
 * agreement, and fades over some lengths of the usual strip. */
#define LONE_LENGTHS 3
#define LONE_DOUBT 0.07f
#define FADE_LENGTHS 6
/* Lets the best direction outweigh its neighbours. */
#define MERIT_POWER 12
/* Belief is halved where the lines' values vary by this share of their energy. */
#define CONFLICT 0.25f

/* Of all the lines through a pixel. */
typedef struct {
    float weight, most;
    float spread; /* of their values */
    float energy; /* of their profiles */
} HealLineEvidence;

typedef struct {
    const HealLevel *level;
    const HealLines *lines;
    HealLineEvidence *evidence;
    int depth, length;
    float heading, along_x, along_y;
} HealCaster;

typedef struct {
    float x, y;
} HealSpot;

/* Means along a strip. */
typedef struct {
    Quad colour[STRIP_LANES], texture[STRIP_LANES];
    float energy; /* of the steps from lane to lane */
    bool read;
} HealStrip;

static HealSpot moved(const HealCaster *caster, HealSpot spot, float along, int lane)
{
    const float across = (float)(lane - MIDDLE_LANE);
    return (HealSpot){spot.x + along * caster->along_x - across * caster->along_y,
                      spot.y + along * caster->along_y + across * caster->along_x};
}

/* Spots count from the level's corner, so that they keep their precision in any image. */
static HealPoint nearest(const HealCaster *caster, HealSpot spot)
{
    const RefitRect rect = caster->level->colour.rect;
    /* Rounds down, without a call, all that is not far outside. */
    const int lift = 64;
    return (HealPoint){rect.x + (int)(spot.x + (float)lift + 0.5f) - lift,
                       rect.y + (int)(spot.y + (float)lift + 0.5f) - lift};
}

static int flags_at(const HealCaster *caster, HealSpot spot)
{
    const HealPoint point = nearest(caster, spot);
    return heal_flags(caster->level, point.x, point.y);
}

static bool interpolate(const HealLevel *level, HealSpot spot, Quad *colour, Quad *texture)
{
    const int width = level->colour.rect.width, x = (int)spot.x, y = (int)spot.y;
    if (spot.x < 0 || spot.y < 0 || x + 1 >= width || y + 1 >= level->colour.rect.height)
        return false;
    const size_t i = (size_t)y * width + x;
    const uint8_t *flags = level->flags + i;
    if (!(flags[0] & flags[1] & flags[width] & flags[width + 1] & HEAL_KNOWN))
        return false;

    const float right = spot.x - (float)x, down = spot.y - (float)y;
    *colour = sample_cell(&level->colour, level->colour.pixels + i, right, down);
    *texture = level->texture.pixels[i + (right > 0.5f) + (down > 0.5f ? width : 0)];
    return true;
}

static HealStrip read_strip(const HealCaster *caster, HealSpot from, int way, int length)
{
    HealStrip strip = {0};
    Quad near[STRIP_LANES] = {0};
    const int half = length / 2;
    int count = 0;
    for (int step = 0; step < 2 * length && count < length; step++) {
        Quad colour[STRIP_LANES], texture[STRIP_LANES], energy = {0};
        int lane = 0;
        while (lane < STRIP_LANES &&
               interpolate(caster->level, moved(caster, from, way * step, lane), &colour[lane],
                           &texture[lane]))
            lane++;
        if (lane < STRIP_LANES)
            continue;
        for (lane = 0; lane < STRIP_LANES; lane++) {
            strip.colour[lane] += colour[lane];
            strip.texture[lane] += texture[lane];
            const Quad step_across = colour[lane] - colour[int_max(lane - 1, 0)];
            energy += step_across * step_across;
        }
        strip.energy += quad_sum(energy);
        if (++count == half)
            memcpy(near, strip.colour, sizeof near);
    }
    strip.read = 3 * count >= 2 * length;
    const float scale = 1 / (float)int_max(count, 1);
    for (int lane = 0; lane < STRIP_LANES; lane++) {
        strip.colour[lane] *= scale;
        strip.texture[lane] *= scale;
    }
    strip.energy *= scale;
    /* A ramp has the same steps across in any direction, but the same values in one only. */
    for (int lane = 0; strip.read && lane < STRIP_LANES; lane++) {
        const Quad drift = near[lane] / (float)half - strip.colour[lane];
        strip.energy += quad_sum(drift * drift);
    }
    return strip;
}

/* The energy of the steps across that both strips have all along. */
static float shared_energy(const HealStrip *a, const HealStrip *b)
{
    Quad sum = {0};
    for (int lane = 1; lane < STRIP_LANES; lane++)
        sum += (a->colour[lane] - a->colour[lane - 1]) * (b->colour[lane] - b->colour[lane - 1]);
    return quad_sum(sum);
}

static float ramp(float value, float from, float to)
{
    return fminf(fmaxf((value - from) / (to - from), 0), 1);
}

/* Narrows *first..*last to the steps at which start + step * slope lies in low..high. */
static void clip(float start, float slope, float low, float high, float *first, float *last)
{
    if (fabsf(slope) < 1e-6f) {
        *last = start >= low && start <= high ? *last : *first;
        return;
    }
    const float a = (low - start) / slope, b = (high - start) / slope;
    *first = fmaxf(*first, fminf(a, b));
    *last = fminf(*last, fmaxf(a, b));
}

/* A line from one strip to another, or from one alone to where the picture ends. */
typedef struct {
    HealSpot from;
    int length;
    const HealStrip *first, *last;
    int alone; /* 1 if only the first was read, -1 if only the last */
    float belief, merit;
} HealBridge;

static Quad between(Quad a, Quad b, float share)
{
    return a + share * (b - a);
}

/* At `along` steps from the bridge's start, and `across` lanes from its first. */
static void testify(const HealCaster *caster, const HealBridge *bridge, size_t i, float along,
                    float across)
{
    const HealLines *lines = caster->lines;
    const HealStrip *first = bridge->first, *last = bridge->last;
    const int low = (int)across, closest = (int)(across + 0.5f);
    const float part = across - (float)low,
                far = bridge->alone ? 0.5f : ramp(along, -1, (float)bridge->length);
    const Quad left = between(first->colour[low], last->colour[low], far);
    const Quad right = between(first->colour[low + 1], last->colour[low + 1], far);
    const Quad colour = between(left, right, part);
    float belief = bridge->belief;
    if (bridge->alone) {
        const float out = (bridge->alone > 0 ? along : (float)bridge->length - along) /
                          (FADE_LENGTHS * (float)caster->length);
        belief /= 1 + out * out;
    }
    /* Where two lines cross, the flat margin of one must not cut the other. */
    const float weight =
        bridge->merit * belief * (sqrtf(quad_sum((right - left) * (right - left))) + 1e-3f);
    HealLineEvidence *evidence = &caster->evidence[i];
    if (weight > evidence->most) {
        evidence->most = weight;
        lines->heading[i] = caster->heading;
    }
    /* West's running mean and variance, as the values may lie far from 0. */
    evidence->weight += weight;
    const float share = weight / evidence->weight;
    const Quad change = colour - lines->colour[i];
    evidence->spread += weight * (1 - share) * quad_sum(change * change);
    evidence->energy += weight * (first->energy + last->energy) / 2;
    lines->colour[i] += share * change;
    lines->texture[i] = between(
        lines->texture[i], between(first->texture[closest], last->texture[closest], far), share);
    lines->belief[i] = fmaxf(lines->belief[i], belief);
}

static void paint(const HealCaster *caster, const HealBridge *bridge)
{
    const RefitRect level = caster->level->colour.rect;
    const HealSpot from = bridge->from,
                   to = moved(caster, from, (float)bridge->length, MIDDLE_LANE);
    const float half = MIDDLE_LANE;
    const int top = (int)floorf(fminf(from.y, to.y) - half - 1),
              bottom = (int)(fmaxf(from.y, to.y) + half + 2);
    for (int y = top; y < bottom; y++) {
        const float down = (float)y - from.y;
        float left = -(float)level.width, right = (float)level.width;
        clip(down * caster->along_x, -caster->along_y, -half, half, &left, &right);
        clip(down * caster->along_y, caster->along_x, -1, (float)bridge->length, &left, &right);
        for (int x = (int)ceilf(from.x + left); left < right && (float)x <= from.x + right; x++) {
            const float beside = (float)x - from.x;
            const float across = down * caster->along_x - beside * caster->along_y + half;
            if (across >= 0 && across < 2 * half &&
                heal_flags(caster->level, level.x + x, level.y + y) & HEAL_HOLE)
                testify(caster, bridge, rect_index(caster->lines->rect, level.x + x, level.y + y),
                        down * caster->along_y + beside * caster->along_x, across);
        }
    }
}

/* How much of the energy of two strips is one straight profile: at most 1. */
static float agreement_of(const HealStrip *a, const HealStrip *b)
{
    return shared_energy(a, b) / ((a->energy + b->energy) / 2 + FAINT_PROFILE);
}

/* The hole begins at `from`, and goes on for `length` steps. */
static void bridge(const HealCaster *caster, HealSpot from, int length)
{
    if (length > WIDEST_GAP * caster->depth + HEAL_PATCH)
        return;
    const HealSpot before = moved(caster, from, -1, MIDDLE_LANE),
                   after = moved(caster, from, (float)length, MIDDLE_LANE);
    const int alone = (flags_at(caster, before) != 0) - (flags_at(caster, after) != 0);
    const HealSpot start = alone < 0 ? after : before;
    const int way = alone < 0 ? 1 : -1;
    HealStrip first = read_strip(caster, start, way, caster->length);
    if (!first.read || agreement_of(&first, &first) < LEAST_AGREEMENT)
        return;
    const HealStrip last = alone ? read_strip(caster, start, way, LONE_LENGTHS * caster->length)
                                 : read_strip(caster, after, 1, caster->length);
    const float agreement = agreement_of(&first, &last);
    const float belief =
        alone ? ramp(agreement, LEAST_AGREEMENT + LONE_DOUBT, FULL_AGREEMENT + LONE_DOUBT)
              : ramp(agreement, LEAST_AGREEMENT, FULL_AGREEMENT);
    if (last.read && belief > 1e-3f)
        paint(caster, &(HealBridge){from, length, &first, &last, alone, belief,
                                    powf(agreement, MERIT_POWER)});
}

static void cast_rays(const HealCaster *caster, int parity)
{
    const RefitRect rect = caster->lines->rect;
    const float left = (float)(rect.x - caster->level->colour.rect.x),
                top = (float)(rect.y - caster->level->colour.rect.y);
    const HealSpot centre = {left + floorf((float)rect.width / 2),
                             top + floorf((float)rect.height / 2)};
    const int radius = (rect.width + rect.height) / 2;
    /* Every other ray will do, as the strips overlap. */
    for (int ray = parity - radius; ray <= radius; ray += 2) {
        const HealSpot start = moved(caster, centre, 0, ray);
        float first = (float)-radius, last = (float)radius;
        clip(start.x, caster->along_x, left - 2, left + (float)rect.width + 1, &first, &last);
        clip(start.y, caster->along_y, top - 2, top + (float)rect.height + 1, &first, &last);
        for (int step = (int)floorf(first), run = 0; first < last && (float)step <= last + 1;
             step++) {
            if (flags_at(caster, moved(caster, start, (float)step, MIDDLE_LANE)) & HEAL_HOLE) {
                run++;
            } else if (run) {
                bridge(caster, moved(caster, start, (float)(step - run), MIDDLE_LANE), run);
                run = 0;
            }
        }
    }
}

RefitStatus heal_lines_init(Arena *arena, RefitRect rect, HealLines *lines)
{
    const size_t area = rect_area(rect);
    Quad *planes = arena_new(arena, area, 2 * sizeof(Quad) + 2 * sizeof(float));
    if (!planes)
        return REFIT_ERROR_MEMORY;
    float *numbers = (float *)(planes + 2 * area);
    *lines = (HealLines){rect, planes, planes + area, numbers, numbers + area};
    return REFIT_OK;
}

RefitStatus heal_lines_find(Job *job, const HealLevel *level, int depth, const HealLines *lines)
{
    const size_t area = rect_area(lines->rect);
    HealCaster caster = {level, lines, memory_new_zeroed(area, sizeof(HealLineEvidence)), depth,
                         .length = int_max(SHORTEST_STRIP, depth / 2)};
    if (!caster.evidence)
        return job_out_of_memory(job);
    /* From one direction to the next, the far end moves by about half a pixel. */
    const int directions = int_min(round_up(8 * (depth + caster.length), 4), MOST_DIRECTIONS);
    for (int i = 0; i < directions && job_poll(job) == REFIT_OK; i++) {
        caster.heading = (float)(M_PI * i / directions);
        caster.along_x = (float)cos(M_PI * i / directions);
        caster.along_y = (float)sin(M_PI * i / directions);
        cast_rays(&caster, i % 2);
    }
    /* Stripes can be joined in many ways, and then none is to be believed. */
    for (size_t i = 0; i < area; i++)
        if (lines->belief[i] > 0) {
            const float conflict =
                caster.evidence[i].spread / (CONFLICT * caster.evidence[i].energy);
            lines->belief[i] /= 1 + conflict * conflict;
        }
    memory_free(caster.evidence);
    return job->status;
}
