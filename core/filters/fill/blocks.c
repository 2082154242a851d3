#include "filters/fill/blocks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* More than the pixels in an eighth of a disc of radius FILL_MAX_REACH. */
#define SECTOR_ROOM 256

#define ANY_RANKS 2

enum {
    PIXEL_KNOT = 1,
    PIXEL_NEAR_WANTED = 2,
    PIXEL_RIM = 4
};

/* A sector's offsets, nearest first. */
typedef struct {
    int32_t step[SECTOR_ROOM];
    int16_t code[SECTOR_ROOM];
    float distance[SECTOR_ROOM];
    int count;
    int end_x, end_y; /* the far end of its middle line */
} FillSector;

static int block_of(int pixel)
{
    return floor_divide(pixel, FILL_BLOCK);
}

RefitRect fill_blocks_around(RefitRect pixels)
{
    const int x = block_of(pixels.x), y = block_of(pixels.y);
    return (RefitRect){x, y, block_of(pixels.x + pixels.width - 1) + 1 - x,
                       block_of(pixels.y + pixels.height - 1) + 1 - y};
}

/* Centred on the axes and diagonals; 12 / 29 is tan(22.5 degrees). */
static int sector_of(int dx, int dy)
{
    if (29 * abs(dy) <= 12 * abs(dx))
        return dx < 0;
    if (29 * abs(dx) <= 12 * abs(dy))
        return 2 + (dy < 0);
    return 4 + (dx < 0) + 2 * (dy < 0);
}

static void sector_insert(FillSector *sector, int dx, int dy, ptrdiff_t stride)
{
    const float distance = sqrtf(dx * dx + dy * dy);
    int i = sector->count++;
    for (; i > 0 && sector->distance[i - 1] > distance; i--) {
        sector->step[i] = sector->step[i - 1];
        sector->code[i] = sector->code[i - 1];
        sector->distance[i] = sector->distance[i - 1];
    }
    sector->step[i] = dy * stride + dx;
    sector->code[i] = FILL_OFFSET_CODE(dx, dy);
    sector->distance[i] = distance;
}

static void sectors_init(FillSector *sectors, int reach, ptrdiff_t stride)
{
    for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++) {
            const int length = dx && dy ? reach * 7 / 10 : reach;
            if (dx || dy)
                sectors[sector_of(dx, dy)] =
                    (FillSector){.end_x = dx * length, .end_y = dy * length};
        }
    /* Ring by ring, so that each offset lands near the end of its list. */
    for (int ring = 0; ring <= reach; ring++)
        for (int dy = -ring; dy <= ring; dy++)
            for (int dx = -ring; dx <= ring; dx += abs(dy) == ring ? 1 : 2 * ring)
                if (dx * dx + dy * dy < reach * reach)
                    sector_insert(&sectors[sector_of(dx, dy)], dx, dy, stride);
}

/* Sets the kinds of all but the outermost pixels of the planes. */
static void classify(const FillBlockSearch *search)
{
    const Planes *planes = search->knots;
    const ptrdiff_t stride = planes->stride, count = stride * planes->rect.height;
    const RefitRect image = rect_intersect(search->image, planes->rect);
    const float sure = search->everywhere ? INFINITY : 1;
    uint8_t *restrict kinds = search->kinds, *restrict wanted = search->kinds + count;
    memset(kinds, 0, 2 * count);
    for (int y = image.y; y < image.y + image.height; y++) {
        const ptrdiff_t first = planes_index(planes, image.x, y);
        const float *restrict confidence = planes->confidence;
        for (ptrdiff_t at = first; at < first + image.width; at++)
            wanted[at] = confidence[at] < sure;
    }
    const float *restrict confidence = planes->confidence;
    for (ptrdiff_t at = stride + 1; at < count - stride - 1; at++) {
        const uint8_t *above = wanted + at - stride, *here = wanted + at, *below = here + stride;
        const uint8_t near = above[-1] | above[0] | above[1] | here[-1] | here[0] | here[1] |
                             below[-1] | below[0] | below[1];
        const uint8_t knot = confidence[at] > 0;
        kinds[at] = knot * PIXEL_KNOT | near * PIXEL_NEAR_WANTED | (knot & near) * PIXEL_RIM;
    }
}

/* Whether a pixel of the block, or one next to it, is to be estimated. */
static bool needs_fit(const uint8_t *centre, ptrdiff_t stride)
{
    return (centre[-stride - 1] | centre[-stride + 1] | centre[stride - 1] | centre[stride + 1]) &
           PIXEL_NEAR_WANTED;
}

/* Whether no knot is in reach, by a test that is much quicker than the search. */
static bool is_deserted(const uint8_t *centre, ptrdiff_t stride, int reach)
{
    uint8_t kinds = 0;
    for (int dy = -reach; dy < reach; dy++)
        for (int dx = -reach; dx < reach; dx++)
            kinds |= centre[dy * stride + dx];
    return !(kinds & PIXEL_KNOT);
}

/* Lists up to FILL_RANKS of the sector's offsets that hit a knot, and returns their count. Behind
 * the first few, only a knot on the rim of a gap tells anything new. */
static int scan(const FillSector *sector, const uint8_t *centre, int *found)
{
    int count = 0, i = 0;
    for (; i < sector->count && count < ANY_RANKS; i++) {
        found[count] = i;
        count += (centre[sector->step[i]] & PIXEL_KNOT) != 0;
    }
    for (; i < sector->count && count < FILL_RANKS; i++) {
        found[count] = i;
        count += (centre[sector->step[i]] & PIXEL_RIM) != 0;
    }
    return count;
}

/* The fit fades with the distance to the nearest knot, and sooner if that is on one side only. */
static float trust_at(float depth, float spacing)
{
    const float emptiness = spacing / FILL_MAX_REACH;
    const float t = (depth * emptiness * emptiness - 4) / 12;
    return t <= 0 ? 1 : t >= 1 ? 0 : 1 - t * t * (3 - 2 * t);
}

/* Writes the block at x, y to the next lane of `batch`, and returns its trust. */
static float describe(const FillBlockSearch *search, const FillSector *sectors, int x, int y,
                      FillBatch *batch)
{
    const int lane = batch->count;
    const int32_t centre = planes_index(search->knots, x, y);
    float depth = INFINITY, sum = 0;
    for (int s = 0; s < FILL_SECTORS; s++) {
        const FillSector *sector = &sectors[s];
        int found[FILL_RANKS] = {0};
        const int count = scan(sector, search->kinds + centre, found);
        for (int rank = 0; rank < FILL_RANKS; rank++)
            batch->candidate[rank * FILL_SECTORS + s][lane] =
                rank < count ? sector->code[found[rank]] : FILL_OFFSET_NONE;
        if (count == 0) {
            if (rect_has_pixel(search->image, x + sector->end_x, y + sector->end_y))
                batch->candidate[s][lane] =
                    FILL_OFFSET_CODE(sector->end_x, sector->end_y) | FILL_OFFSET_PRIOR;
            sum += search->reach;
            continue;
        }
        const float distance = sector->distance[found[0]];
        sum += distance;
        batch->nearest[lane] =
            distance < depth ? centre + sector->step[found[0]] : batch->nearest[lane];
        depth = distance < depth ? distance : depth;
    }
    batch->centre[lane] = centre;
    batch->spacing[lane] = sum / FILL_SECTORS;
    return trust_at(depth, sum / FILL_SECTORS);
}

static void repeat_first_lane(FillBatch *batch)
{
    for (int lane = batch->count; lane < MAX_LANES; lane++) {
        for (int i = 0; i < FILL_CANDIDATES; i++)
            batch->candidate[i][lane] = batch->candidate[i][0];
        batch->centre[lane] = batch->centre[0];
        batch->nearest[lane] = batch->nearest[0];
        batch->place[lane] = batch->place[0];
        batch->spacing[lane] = batch->spacing[0];
    }
}

void fill_blocks_find(const FillBlockSearch *search, FillBlocks *blocks)
{
    classify(search);
    FillSector sectors[FILL_SECTORS];
    const ptrdiff_t stride = search->knots->stride;
    sectors_init(sectors, search->reach, stride);

    const RefitRect lattice = blocks->lattice;
    FillBatch *batch = blocks->batches;
    batch->count = 0;
    blocks->all_trusted = true;
    for (int row = 0, place = 0; row < lattice.height; row++)
        for (int column = 0; column < lattice.width; column++, place++) {
            const int x = (lattice.x + column) * FILL_BLOCK + 1,
                      y = (lattice.y + row) * FILL_BLOCK + 1;
            const uint8_t *centre = search->kinds + planes_index(search->knots, x, y);
            blocks->trust[place] = 1;
            if (!needs_fit(centre, stride))
                continue;
            const bool in_hole = place > 0 && blocks->trust[place - 1] == 0;
            blocks->trust[place] = in_hole && is_deserted(centre, stride, search->reach)
                                       ? 0
                                       : describe(search, sectors, x, y, batch);
            blocks->all_trusted &= blocks->trust[place] == 1;
            if (blocks->trust[place] == 0)
                continue;
            batch->place[batch->count++] = place;
            if (batch->count == MAX_LANES)
                (++batch)->count = 0;
        }
    if (batch->count > 0)
        repeat_first_lane(batch++);
    blocks->batch_count = batch - blocks->batches;
    for (int b = 0; b < blocks->batch_count; b++)
        blocks->batches[b].flatness = (FillFlatness){0};
}
