/* Makes the cards of a FITS header true of a changed picture. Pixel p of the old axis j, which
 * counts from 1 at the first pixel's centre, is (p − ½) f_j + ½ of the new one. */
#include <math.h>
#include <string.h>

#include "batch/files/fits-file.h"

typedef struct {
    const GPtrArray *old;
    const PictureChange *change;
} Scaling;

/* f_j */
static double factor_of(const Scaling *scaling, int axis)
{
    return axis == 1 || axis == 2 ? change_factor(scaling->change, axis - 1) : 1;
}

/* A keyword, as CD1_2A. */
typedef struct {
    char stem[FITS_KEYWORD + 1];
    int i, j;            /* -1 if absent */
    const char *version; /* the letter of an alternative system, or empty */
} Keyword;

static Keyword keyword_split(const char *key)
{
    Keyword keyword = {.i = -1, .j = -1};
    char *rest = (char *)key + strcspn(key, "0123456789");
    g_strlcpy(keyword.stem, key, rest - key + 1);
    if (*rest)
        keyword.i = (int)g_ascii_strtoll(rest, &rest, 10);
    if (*rest == '_')
        keyword.j = (int)g_ascii_strtoll(rest + 1, &rest, 10);
    if (strcmp(keyword.stem, "PC") == 0 && keyword.j < 0) { /* as PC001002 */
        keyword.j = keyword.i % 1000;
        keyword.i /= 1000;
    }
    keyword.version = rest;
    return keyword;
}

static bool is_one_of(const char *stem, const char *stems)
{
    g_auto(GStrv) each = g_strsplit(stems, " ", 0);
    return g_strv_contains((const char *const *)each, stem);
}

static double scaled(const Scaling *scaling, const char *key)
{
    const Keyword word = keyword_split(key);
    const double value = fits_header_number(scaling->old, key, NAN);
    const double fi = factor_of(scaling, word.i), fj = factor_of(scaling, word.j);
    const double across = factor_of(scaling, 1), down = factor_of(scaling, 2);
    if (is_one_of(word.stem, "CRPIX LTV"))
        return (value - 0.5) * fi + 0.5;
    if (is_one_of(word.stem, "CDELT PIXSIZE SECPIX") && word.i > 0)
        return value / fi;
    if (is_one_of(word.stem, "CD"))
        return value / fj;
    if (is_one_of(word.stem, "PC")) /* CDELTi PCi_j is CDi_j. */
        return value * fi / fj;
    if (is_one_of(word.stem, "LTM"))
        return value * fi;
    /* SIP adds A_p_q u^p v^q to u, and B_p_q u^p v^q to v. */
    if (is_one_of(word.stem, "A_ AP_ B_ BP_"))
        return value * (*key == 'A' ? across : down) / pow(across, word.i) / pow(down, word.j);
    if (is_one_of(key, "A_DMAX B_DMAX IMAGEW IMAGEH"))
        return value * (is_one_of(key, "A_DMAX IMAGEW") ? across : down);
    if (is_one_of(key, "XPIXSZ YPIXSZ PIXSCALE SECPIX"))
        return value / (*key == 'Y' ? down : across);
    return value;
}

static void set_real(GPtrArray *header, const char *key, double value)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(digits, sizeof digits, "%.17G", value);
    fits_header_set(header, key, "%s%s", digits, strpbrk(digits, ".E") ? "" : ".0");
}

static void set_default(GPtrArray *header, const char *stem, int axis, const char *version,
                        double value)
{
    g_autofree char *key = g_strdup_printf("%s%d%s", stem, axis, version);
    if (!fits_header_find(header, key))
        set_real(header, key, value);
}

/* A card that was left to its default has to change too. */
static void state_defaults(GPtrArray *header)
{
    bool has_system[128] = {}, has_matrix[128] = {}; /* by the version's letter */
    for (guint i = 0; i < header->len; i++) {
        g_autofree char *key = fits_card_key(header->pdata[i]);
        if (carried_find(CARRIER_FITS, key) != CARRIED_SKY)
            continue;
        const Keyword word = keyword_split(key);
        has_matrix[(int)*word.version] |= is_one_of(word.stem, "CD");
        has_system[(int)*word.version] |=
            is_one_of(word.stem, "CRPIX CRVAL CDELT CD PC") && word.i <= 2;
    }
    for (int letter = 0; letter <= 'Z'; letter++) {
        for (int axis = 1; axis <= 2 && has_system[letter]; axis++) {
            const char version[] = {(char)letter, 0};
            set_default(header, "CRPIX", axis, version, 0);
            if (!has_matrix[letter])
                set_default(header, "CDELT", axis, version, 1);
        }
    }
}

static void resize(GPtrArray *header, bool compressed, const PictureChange *change)
{
    state_defaults(header);
    g_autoptr(GPtrArray) old = fits_header_new();
    for (guint i = 0; i < header->len; i++)
        g_ptr_array_add(old, g_strdup(header->pdata[i]));
    const Scaling scaling = {old, change};
    for (guint i = 0; i < old->len; i++) {
        g_autofree char *key = fits_card_key(old->pdata[i]);
        const Carried thing = carried_find(CARRIER_FITS, key);
        const double value =
            thing == CARRIED_SKY || thing == CARRIED_SIZES ? scaled(&scaling, key) : NAN;
        if (isfinite(value) && value != fits_header_number(old, key, NAN))
            set_real(header, key, value);
    }
    fits_header_set(header, compressed ? "ZNAXIS1" : "NAXIS1", "%d", change->to[0]);
    fits_header_set(header, compressed ? "ZNAXIS2" : "NAXIS2", "%d", change->to[1]);
}

/* False if the card has to go. */
static bool rename_file(GPtrArray *header, const PictureChange *change)
{
    const char *name = change->names[1];
    g_autofree char *old = fits_header_text(header, "FILENAME");
    if (!old || g_strcmp0(old, change->names[0]) != 0 || g_strcmp0(old, name) == 0)
        return true;
    if (!name || strlen(name) > FITS_CARD - FITS_KEYWORD - 4)
        return false;
    for (const char *each = name; *each; each++)
        if (!g_ascii_isprint(*each) || *each == '\'')
            return false;
    fits_header_set(header, "FILENAME", "'%s'", name);
    return true;
}

void fits_header_refresh(GPtrArray *header, bool compressed, PictureChange *change)
{
    const bool is_named = rename_file(header, change);
    for (guint i = header->len; i-- > 0;) {
        g_autofree char *key = fits_card_key(header->pdata[i]);
        if (carried_fate(change, carried_find(CARRIER_FITS, key)) == FATE_DROP ||
            (!is_named && strcmp(key, "FILENAME") == 0))
            g_ptr_array_remove_index(header, i);
    }
    if (change_resizes(change))
        resize(header, compressed, change);
}

bool fits_bare_header_refresh(GPtrArray *header, bool moves, PictureChange *change)
{
    const guint count = header->len;
    g_autofree char *old_name = fits_header_text(header, "FILENAME");
    PictureChange blind = *change; /* With no factor to go by, a resizing is as bad as a warp. */
    blind.warps |= moves;
    fits_header_refresh(header, false, &blind);
    change->dropped |= blind.dropped;
    g_autofree char *name = fits_header_text(header, "FILENAME");
    return header->len != count || g_strcmp0(name, old_name) != 0;
}
