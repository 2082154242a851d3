/* Dots that draw a tone are spaced evenly, and impulses fall anywhere. Two tests tell them apart,
 * for any colour of ink and paper, and through the blur and the noise of a scanner.
 *
 * Even dots have far more power in fine detail than in coarse, which Ulichney calls blue noise.
 * Impulses have the same in both, and a picture has more in coarse. So a window is a screen if
 * fine > blueness coarse, where each is the variance of the white noise that would give as much.
 *
 * Detail that the dots draw can hide that. But the correlation r(k) of pixels that are k apart only
 * falls with k in a picture, and impulses add nothing to it. In a screen it rises again at the next
 * dot. So a window is a screen too if r(k) - r(j) > RISE for some j < k, along both axes. */
#include "measure/noise/screens.h"

#include "base/buffer.h"

typedef struct {
    float contrast; /* the least root of `fine`, in units of the range */
    float blueness;
    /* Error diffusion has no period, but in middle tones it avoids the next pixel, so that
     * r(2) - r(1) exceeds this. With no other j and k to choose from, it can be below RISE. */
    float first_rise;
} ScreenDemands;

/* Cloth and paper have faint patterns, and sharpened noise is somewhat blue. */
static const ScreenDemands of_any = {0.05f, 12, 0.25f};
/* Neither has as few values as this in the middle of a window, which leaves only chance. */
#define PALETTE_VALUES 8
static const ScreenDemands of_palette = {0.01f, 7, 0.17f};

/* In white noise, r has a standard deviation of 0.06 or less. */
#define RISE 0.5f
/* It must rise to this, since the strokes of a text repeat too, but loosely. */
#define PEAK 0.45f
/* Dots that are further apart must be so large that r falls below this between them. Small ones
 * draw no tone, and a sensor's faults may lie on such a grid. */
#define FARTHEST_SMALL_DOT 16
#define LARGE_DOTS (-0.15f)

/* Below this a window is blank paper, and says nothing about the rest. */
#define BLANK 0.001f
/* Fewer screened windows may be chance. */
#define LEAST_WINDOWS 3

/* For dots up to about 8 pixels apart, and up to 16. */
#define SMALL_SIDE 32
#define LARGE_SIDE 64
/* Windows overlap by half in samples up to this area, and cost the same then as in the largest. */
#define OVERLAP_AREA 300000

/* How far to look for another dot of the same ink. Greys are so few that they meet by chance, so
 * it takes more of them, and nearer. */
#define INK_REACH 16
#define GREY_INK_REACH 6
#define GREY_INK_DOTS 3

/* Coarse detail is what polynomials of these degrees in x and y fit. Lower ones are the tone. */
#define LEAST_DEGREE 2
#define DEGREES 5

/* Polynomials that are orthogonal under Hann's window, times that window, with a norm of 1. The
 * window keeps the peaks of a regular screen from leaking into them. */
typedef struct {
    int side;
    float at[DEGREES][LARGE_SIDE];
} ScreenBasis;

static ScreenBasis basis_new(int side)
{
    ScreenBasis basis = {.side = side};
    double window[LARGE_SIDE], before[LARGE_SIDE], now[LARGE_SIDE], last_norm = 1;
    for (int i = 0; i < side; i++) {
        window[i] = pow(sin(M_PI * (i + 0.5) / side), 2);
        before[i] = 0;
        now[i] = 1;
    }
    for (int degree = 0; degree < DEGREES; degree++) {
        double norm = 0, energy = 0;
        for (int i = 0; i < side; i++) {
            norm += window[i] * now[i] * now[i];
            energy += pow(window[i] * now[i], 2);
        }
        for (int i = 0; i < side; i++) {
            basis.at[degree][i] = (float)(window[i] * now[i] / sqrt(energy));
            /* The recurrence of orthogonal polynomials, for a symmetric weight. */
            const double next = (i + 0.5 - side / 2.0) * now[i] - norm / last_norm * before[i];
            before[i] = now[i];
            now[i] = next;
        }
        last_norm = norm;
    }
    return basis;
}

/* One channel of a square. */
typedef struct {
    const float *first;
    ptrdiff_t right, down;
    int side;
    float unit; /* 1 over the range */
} ScreenWindow;

/* A quarter of the squared differences to the next pixels along and down, as a mean. The least of
 * the four squares that meet at the centre, since a screen has dots in all of them. */
static float fine_power(const ScreenWindow *window)
{
    const int quarter = window->side / 4;
    float least = INFINITY;
    for (int n = 0; n < 4; n++) {
        const float *row = window->first + (1 + n / 2) * quarter * window->down +
                           (1 + n % 2) * quarter * window->right;
        float sum = 0;
        for (int j = 0; j < quarter; j++, row += window->down)
            for (const float *p = row; p < row + quarter * window->right; p += window->right) {
                const float along = (p[window->right] - *p) * window->unit;
                const float down = (p[window->down] - *p) * window->unit;
                sum += along * along + down * down;
            }
        least = sum < least ? sum : least;
    }
    return least / (float)(4 * quarter * quarter);
}

static float coarse_power(const ScreenWindow *window, const ScreenBasis *basis)
{
    float columns[DEGREES][LARGE_SIDE] = {0}, row[LARGE_SIDE];
    for (int j = 0; j < window->side; j++) {
        for (int i = 0; i < window->side; i++)
            row[i] = (window->first[j * window->down + i * window->right] - *window->first) *
                     window->unit;
        for (int v = 0; v < DEGREES; v++)
            for (int i = 0; i < window->side; i++)
                columns[v][i] += basis->at[v][j] * row[i];
    }
    float sum = 0;
    int count = 0;
    for (int v = 0; v < DEGREES; v++)
        for (int u = int_max(LEAST_DEGREE - v, 0); u + v < DEGREES; u++, count++) {
            float coefficient = 0;
            for (int i = 0; i < window->side; i++)
                coefficient += basis->at[u][i] * columns[v][i];
            sum += coefficient * coefficient;
        }
    return sum / (float)count;
}

/* Along the window's rows, or with `down` along its columns. With the mean taken out,
 * r(k) = 2 sum of a b / sum of (a^2 + b^2), where a runs over the first half of the middle lines,
 * and b lies k further on. */
static bool correlation_rises(const ScreenWindow *window, bool down, float first_rise)
{
    enum {
        LINES = SMALL_SIDE / 2
    };
    const int side = window->side, half = side / 2;
    const ptrdiff_t along = down ? window->down : window->right;
    const ptrdiff_t beside = down ? window->right : window->down;
    const float *first = window->first + side / 4 * beside;
    float line[LINES][LARGE_SIDE], sum = 0;
    for (int j = 0; j < LINES; j++)
        for (int i = 0; i < side; i++) {
            line[j][i] = (first[j * half / LINES * beside + i * along] - *first) * window->unit;
            sum += line[j][i];
        }
    float squares[LARGE_SIDE] = {0}, products[LARGE_SIDE / 2] = {0};
    for (int j = 0; j < LINES; j++) {
        for (int i = 0; i < side; i++) {
            line[j][i] -= sum / (float)(LINES * side);
            squares[i] += line[j][i] * line[j][i];
        }
        for (int i = 0; i < half; i++)
            for (int k = 1; k <= half; k++)
                products[k - 1] += line[j][i] * line[j][i + k];
    }
    float energy = 0, lowest = INFINITY;
    for (int i = 0; i < half; i++)
        energy += 2 * squares[i];
    for (int k = 1; k <= half; k++) {
        energy += squares[half + k - 1] - squares[k - 1];
        const float r = 2 * products[k - 1] / energy;
        const bool plausible = r > PEAK && (k <= FARTHEST_SMALL_DOT || lowest < LARGE_DOTS);
        if (k == 2 ? r - lowest > first_rise : r - lowest > RISE && plausible)
            return true;
        lowest = r < lowest ? r : lowest;
    }
    return false;
}

static bool has_few_values(const ScreenWindow *window)
{
    float values[PALETTE_VALUES + 1];
    int count = 0;
    for (int j = window->side / 4; j < window->side * 3 / 4; j++)
        for (int i = window->side / 4; i < window->side * 3 / 4; i++) {
            values[count] = window->first[j * window->down + i * window->right];
            int first = 0;
            while (first < count && values[first] != values[count])
                first++;
            count += first == count;
            if (count > PALETTE_VALUES)
                return false;
        }
    return true;
}

static bool is_screen(const ScreenWindow *window, const ScreenBasis *basis, float fine)
{
    if (sqrtf(fine) <= of_palette.contrast)
        return false;
    const ScreenDemands *demands = has_few_values(window) ? &of_palette : &of_any;
    return sqrtf(fine) > demands->contrast &&
           (fine > demands->blueness * coarse_power(window, basis) ||
            (correlation_rises(window, false, demands->first_rise) &&
             correlation_rises(window, true, demands->first_rise)));
}

static bool is_whole(const RefitBuffer *piece, RefitRect rect)
{
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++)
            if (pixel_confidence(buffer_at(piece, x, y), piece->channels, piece->alpha) == 0)
                return false;
    return true;
}

typedef enum {
    WINDOW_BLANK,
    WINDOW_PICTURE,
    WINDOW_SCREEN,
} ScreenWindowKind;

typedef struct {
    ScreenBasis basis;
    int channels, step;
    float range;
} ScreenSearch;

/* By the channel with the most fine detail: yellow ink shows only in blue. */
static ScreenWindowKind judge(const ScreenSearch *search, const RefitBuffer *piece, RefitRect rect)
{
    ScreenWindow window = {buffer_at(piece, rect.x, rect.y), buffer_depth(piece),
                           buffer_stride(piece), rect.width, 1 / search->range};
    ScreenWindow busiest = window;
    float fine = 0;
    for (int c = 0; c < search->channels; c++, window.first++) {
        const float power = fine_power(&window);
        if (power > fine) {
            fine = power;
            busiest = window;
        }
    }
    if (is_screen(&busiest, &search->basis, fine) && is_whole(piece, rect))
        return WINDOW_SCREEN;
    return sqrtf(fine) > BLANK && !(piece->alpha && !is_whole(piece, rect)) ? WINDOW_PICTURE
                                                                            : WINDOW_BLANK;
}

/* Those that `rect` touches. */
static uint64_t cells_of(RefitRect piece, RefitRect rect)
{
    rect = rect_intersect(rect, piece);
    const int first = __builtin_ctzll(screen_cell(piece, rect.x, rect.y));
    const int last =
        __builtin_ctzll(screen_cell(piece, rect.x + rect.width - 1, rect.y + rect.height - 1));
    uint64_t cells = 0;
    for (int row = first / SCREEN_CELLS; row <= last / SCREEN_CELLS; row++)
        for (int column = first % SCREEN_CELLS; column <= last % SCREEN_CELLS; column++)
            cells |= UINT64_C(1) << (row * SCREEN_CELLS + column);
    return cells;
}

typedef struct {
    uint64_t inside, near, drawn;
    int windows; /* that are screens */
} ScreenMarks;

static void search_piece(const ScreenSearch *search, const RefitBuffer *piece, ScreenMarks *marks)
{
    const RefitRect all = piece->rect;
    const int side = search->basis.side;
    for (int y = all.y; y + side <= all.y + all.height; y += search->step)
        for (int x = all.x; x + side <= all.x + all.width; x += search->step) {
            const RefitRect rect = {x, y, side, side};
            const ScreenWindowKind kind = judge(search, piece, rect);
            marks->drawn |= kind != WINDOW_BLANK ? cells_of(all, rect) : 0;
            if (kind == WINDOW_SCREEN) {
                marks->inside |= cells_of(all, rect);
                marks->near |= cells_of(all, rect_grow(rect, SMALL_SIDE));
                marks->windows++;
            }
        }
}

RefitStatus screens_find(Job *job, const Samples *samples, const RefitNoise *noise,
                         Screens *screens)
{
    ScreenMarks marks[SAMPLES_MAX] = {0};
    size_t all = 0;
    for (int i = 0; i < samples->count; i++)
        all += rect_area(samples->piece[i].rect);
    const bool overlap = all <= OVERLAP_AREA;
    for (int side = SMALL_SIDE; side <= LARGE_SIDE; side *= 2) {
        const ScreenSearch search = {basis_new(side), noise->grey ? 1 : samples->piece[0].channels,
                                     overlap ? side / 2 : side, impulse_scale(noise).range};
        TRY(job_poll(job));
        for (int i = 0; i < samples->count; i++)
            search_piece(&search, &samples->piece[i], &marks[i]);
    }
    double inside = 0, drawn = 0;
    int windows = 0;
    for (int i = 0; i < samples->count; i++) {
        const double area = (double)rect_area(samples->piece[i].rect);
        screens->near[i] = marks[i].near;
        inside += area * __builtin_popcountll(marks[i].inside);
        drawn += area * __builtin_popcountll(marks[i].drawn);
        windows += marks[i].windows;
    }
    screens->share = windows >= LEAST_WINDOWS ? (float)(inside / drawn) : 0;
    return REFIT_OK;
}

bool screen_shares_ink(const RefitBuffer *piece, int x, int y, const RefitNoise *noise)
{
    const RefitRect around = rect_intersect(
        rect_grow((RefitRect){x, y, 1, 1}, noise->grey ? GREY_INK_REACH : INK_REACH), piece->rect);
    const float *dot = buffer_at(piece, x, y);
    const int depth = buffer_depth(piece);
    int others = -1;
    for (int j = around.y; j < around.y + around.height; j++) {
        const float *pixel = buffer_at(piece, around.x, j);
        for (int i = 0; i < around.width; i++, pixel += depth) {
            if (pixel[0] != dot[0])
                continue;
            bool same = !piece->alpha || pixel[piece->channels] > 0;
            for (int c = 1; c < piece->channels; c++)
                same &= pixel[c] == dot[c];
            others += same;
        }
    }
    return others >= (noise->grey ? GREY_INK_DOTS : 1);
}
