#include "batch/direct/colour.h"

#include <libgimp/gimp.h>

#include "batch/files/srgb.h"

static cmsToneCurve *curve_of(const Metadata *metadata)
{
    static const double srgb[] = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
    return metadata->gamma > 0 ? cmsBuildGamma(NULL, 1 / metadata->gamma)
                               : cmsBuildParametricToneCurve(NULL, 4, srgb);
}

static GBytes *from_png_chunks(const Page *page)
{
    const double *xy =
        page->metadata.chromaticities[0] > 0 ? page->metadata.chromaticities : SRGB_CHROMATICITIES;
    const cmsCIExyY white = {xy[0], xy[1], 1};
    const cmsCIExyYTRIPLE primaries = {{xy[2], xy[3], 1}, {xy[4], xy[5], 1}, {xy[6], xy[7], 1}};
    cmsToneCurve *curve = curve_of(&page->metadata);
    if (!curve)
        return NULL;
    cmsHPROFILE made =
        page->layout.colours == 1
            ? cmsCreateGrayProfile(&white, curve)
            : cmsCreateRGBProfile(&white, &primaries, (cmsToneCurve *[]){curve, curve, curve});
    cmsFreeToneCurve(curve);
    if (!made)
        return NULL;
    cmsUInt32Number size = 0;
    void *data = cmsSaveProfileToMem(made, NULL, &size) ? g_malloc(size) : NULL;
    if (data && !cmsSaveProfileToMem(made, data, &size))
        g_clear_pointer(&data, g_free);
    cmsCloseProfile(made);
    return data ? g_bytes_new_take(data, size) : NULL;
}

GBytes *colour_profile(const Page *page)
{
    const Metadata *metadata = &page->metadata;
    if (metadata->icc)
        return g_bytes_ref(metadata->icc);
    if (metadata->gamma > 0 || metadata->chromaticities[0] > 0)
        return from_png_chunks(page);
    if (!metadata->adobe_rgb || page->layout.colours != 3)
        return NULL;
    g_autoptr(GimpColorProfile) profile = gimp_color_profile_new_rgb_adobe();
    gsize size = 0;
    const guint8 *data = gimp_color_profile_get_icc_profile(profile, &size);
    return g_bytes_new(data, size);
}

static Colour of_profile(cmsHPROFILE profile, const Layout *layout)
{
    static const cmsTagSignature tags[] = {cmsSigRedTRCTag, cmsSigGreenTRCTag, cmsSigBlueTRCTag};
    const bool grey = layout->colours == 1;
    const int count = grey ? 1 : 3;
    const cmsToneCurve *tones[3];
    unsigned kinds = 0;
    for (int c = 0; c < count; c++) {
        tones[c] = cmsReadTag(profile, grey ? cmsSigGrayTRCTag : tags[c]);
        if (!tones[c]) /* GIMP too takes a profile of tables alone for sRGB. */
            return (Colour){0};
        kinds |= 1U << curve_kind(tones[c]);
    }
    Colour colour = {.linear = kinds == 1U << CURVE_LINEAR};
    for (int c = 0; c < count && !colour.linear && kinds != 1U << CURVE_SRGB; c++)
        colour.curves[c] = curve_new(tones[c], layout->type.bits == 8 ? G_MAXUINT8 : G_MAXUINT16);
    return colour;
}

Colour colour_of(const Page *page)
{
    g_autoptr(GBytes) icc = colour_profile(page);
    cmsHPROFILE profile =
        icc && g_bytes_get_size(icc)
            ? cmsOpenProfileFromMem(g_bytes_get_data(icc, NULL), g_bytes_get_size(icc))
            : NULL;
    if (!profile)
        return (Colour){0};
    const Colour colour = of_profile(profile, &page->layout);
    cmsCloseProfile(profile);
    return colour;
}

const Babl *colour_primaries(const Page *page)
{
    g_autoptr(GBytes) icc = page->layout.colours == 3 ? colour_profile(page) : NULL;
    const char *fault = NULL;
    const Babl *space =
        icc ? babl_space_from_icc(g_bytes_get_data(icc, NULL), (int)g_bytes_get_size(icc),
                                  BABL_ICC_INTENT_RELATIVE_COLORIMETRIC, &fault)
            : NULL;
    if (!space || !babl_space_is_rgb(space))
        return NULL;
    /* Not babl_space_with_trc(), which adapts a profile's white a second time. */
    float m[9];
    babl_process(babl_fish(babl_format_with_space("RGB float", space), "CIE XYZ float"),
                 (const float[]){1, 0, 0, 0, 1, 0, 0, 0, 1}, m, 3);
    const Babl *curve = babl_trc("sRGB");
    return babl_space_from_rgbxyz_matrix(NULL, cmsD50X, cmsD50Y, cmsD50Z, m[0], m[3], m[6], m[1],
                                         m[4], m[7], m[2], m[5], m[8], curve, curve, curve);
}

void colour_clear(Colour *colour)
{
    for (size_t c = 0; c < G_N_ELEMENTS(colour->curves); c++)
        g_clear_pointer(&colour->curves[c], g_free);
}
