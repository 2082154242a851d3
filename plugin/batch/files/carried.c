#include "batch/files/carried.h"

#include <string.h>

static_assert(CARRIED_COUNT <= 32, "PictureChange has a bit for each");

// NOLINTBEGIN(bugprone-suspicious-missing-comma): long lists of names go on in the next line
// clang-format off
const CarriedRow carried_table[CARRIED_COUNT] = {
    [CARRIED_THUMBNAILS] = {
        "thumbnails", CARRIED_AS_PICTURE, FATE_DROP, FATE_DROP, FATE_DROP, FATE_DROP,
        "JFIF's, IPTC's, and all in Exif and its maker note",
        {[CARRIER_TAG] = "20507",
         [CARRIER_XMP] = "xmp:Thumbnails xmp:PageInfo xmpGImg:*",
         [CARRIER_PHOTOSHOP] = "1033 1036",
         [CARRIER_JPEG] = "APP0:JFXX*",
         [CARRIER_PNG] = "exif:thumbnail:*",
         [CARRIER_GIMP] = "Exif.Thumbnail.* Iptc.Application2.Preview*"}},
    [CARRIED_PREVIEWS] = {
        "previews and hidden copies", CARRIED_AS_PICTURE,
        FATE_WARN, FATE_WARN, FATE_WARN, FATE_WARN,
        "a JPEG or PNG, also in base64, in any other tag, property, resource, marker or chunk, or "
        "after the picture",
        {[CARRIER_XMP] = "GImage:*",
         [CARRIER_JPEG] = "APP2:FPXR*"}},
    [CARRIED_CLAIMS] = {
        "Content Credentials (C2PA) and signatures", CARRIED_AS_PICTURE,
        FATE_WARN, FATE_WARN, FATE_WARN, FATE_WARN, NULL,
        {[CARRIER_TAG] = "52545",
         [CARRIER_XMP] = "dcterms:provenance seal:*",
         [CARRIER_JPEG] = "APP11:JP*",
         [CARRIER_PNG] = "caBX dSIG",
         [CARRIER_SIDECAR] = "c2pa",
         [CARRIER_GIMP] = "Exif.Image.0xcd41"}},
    [CARRIED_OVERVIEWS] = {
        "overviews", CARRIED_AS_PICTURE, FATE_FOLLOW, FATE_FOLLOW, FATE_FOLLOW, FATE_FOLLOW,
        "a TIFF's reduced copies, also in SubIFDs",
        {[CARRIER_SIDECAR] = "ovr rrd"}},

    [CARRIED_COMPANIONS] = {
        "further pictures (stereo half, gain map, depth map, video)", CARRIED_AT_PLACES,
        FATE_KEEP, FATE_HOLD, FATE_LOSE, FATE_LOSE,
        "what else follows a JPEG or PNG",
        {[CARRIER_XMP] = "GDepth:* GFocus:* Container:* Device:* hdrgm:* GCamera:MotionPhoto* "
                         "GCamera:MicroVideo* HDRGainMap:* LImage:*",
         [CARRIER_JPEG] = "APP1:FLIR* APP2:urn:iso:std:iso:ts:21496*",
         [CARRIER_PNG] = "gmAP gdAT"}},
    [CARRIED_MASKS] = {
        "masks", CARRIED_AT_PLACES, FATE_KEEP, FATE_HOLD, FATE_FOLLOW, FATE_FOLLOW,
        "a TIFF's",
        {[CARRIER_SIDECAR] = "msk"}},
    [CARRIED_REGIONS] = {
        "face and other regions", CARRIED_AT_PLACES,
        FATE_KEEP, FATE_FOLLOW, FATE_FOLLOW, FATE_WARN, NULL,
        {[CARRIER_XMP] = "mwg-rs:Regions MP:RegionInfo Iptc4xmpExt:ImageRegion acdsee-rs:Regions"}},
    [CARRIED_SUBJECT] = {
        "subject areas", CARRIED_AT_PLACES, FATE_KEEP, FATE_FOLLOW, FATE_FOLLOW, FATE_WARN, NULL,
        {[CARRIER_TAG] = "37396 41492",
         [CARRIER_XMP] = "exif:SubjectArea exif:SubjectLocation",
         [CARRIER_PNG] = "exif:SubjectArea exif:SubjectLocation",
         [CARRIER_GIMP] = "Exif.*.SubjectArea Exif.*.SubjectLocation"}},
    [CARRIED_PATHS] = {
        "paths and saved channels", CARRIED_AT_PLACES,
        FATE_KEEP, FATE_FOLLOW, FATE_FOLLOW, FATE_LOSE,
        "those of XCF and PSD",
        {[CARRIER_PHOTOSHOP] = "1025 2???"}},
    [CARRIED_PANORAMA] = {
        "panorama sizes", CARRIED_AT_PLACES, FATE_KEEP, FATE_HOLD, FATE_FOLLOW, FATE_WARN, NULL,
        {[CARRIER_XMP] = "GPano:*"}},
    [CARRIED_MAP] = {
        "map coordinates (GeoTIFF tags, world file)", CARRIED_AT_PLACES,
        FATE_KEEP, FATE_HOLD, FATE_FOLLOW, FATE_LOSE,
        "a world file, and the places in `.aux.xml`",
        {[CARRIER_TAG] = "33550 33920 33922 34264 34735 34736 34737 50844",
         [CARRIER_SIDECAR] = "prj rpb tab",
         [CARRIER_GIMP] = "Exif.Image.Model*Tag Exif.Image.Geo*Tag"}},
    [CARRIED_SKY] = {
        "sky coordinates (WCS)", CARRIED_AT_PLACES,
        FATE_KEEP, FATE_HOLD, FATE_FOLLOW, FATE_LOSE, NULL,
        {[CARRIER_XMP] = "avm:Spatial.*",
         [CARRIER_FITS] = "WCSAXES@ CTYPE#@ CUNIT#@ CRVAL#@ CRPIX#@ CDELT#@ CROTA# CD#_#@ PC#_#@ "
                          "PC00#00# PV#_#@ A_#_# B_#_# AP_#_# BP_#_# ?_ORDER ?P_ORDER ?_DMAX "
                          "LTV# LTM#_#"}},
    [CARRIED_EDITS] = {
        "stored crops and local corrections", CARRIED_AT_PLACES,
        FATE_KEEP, FATE_HOLD, FATE_KEEP, FATE_WARN, NULL,
        {[CARRIER_XMP] = "crs:Crop* crs:HasCrop crs:*BasedCorrections crs:Retouch* crs:RedEyeInfo "
                         "darktable:masks_history"}},
    [CARRIED_MARKS] = {
        "guides, overlays and calibrations", CARRIED_AT_PLACES,
        FATE_KEEP, FATE_HOLD, FATE_WARN, FATE_WARN,
        "the ROIs of ImageJ and OME; those of XCF and PSD, which only a warp drops",
        {[CARRIER_TAG] = "32932",
         [CARRIER_XMP] = "drone-dji:Calibrated* drone-dji:Dewarp*",
         [CARRIER_PHOTOSHOP] = "1032 1038 1050 1073 1074 1080",
         [CARRIER_PNG] = "oFFs vpAg caNv grAb npTc npOl npLb",
         [CARRIER_FITS] = "DATASEC TRIMSEC BIASSEC CPDIS#@ CQDIS#@ DP#@ DQ#@ D2IM* CNPIX# PPO# "
                          "AMDX# AMDY# PLTRAH"}},
    [CARRIED_UNKNOWN] = {
        "private tags and markers", CARRIED_AT_PLACES, FATE_KEEP, FATE_KEEP, FATE_WARN, FATE_KEEP,
        "those of TIFF and JPEG that refit does not know", {}},

    [CARRIED_SIZES] = {
        "sizes, resolutions and orientations", CARRIED_AS_DERIVED,
        FATE_KEEP, FATE_FOLLOW, FATE_FOLLOW, FATE_KEEP,
        "JFIF's density",
        {[CARRIER_TAG] = "256 257 274 282 283 40962 40963 41486 41487",
         [CARRIER_XMP] = "tiff:ImageWidth tiff:ImageLength tiff:Orientation tiff:?Resolution "
                         "exif:Pixel?Dimension exif:FocalPlane?Resolution",
         [CARRIER_PHOTOSHOP] = "1005",
         [CARRIER_PNG] = "pHYs sCAL exif:Image*th exif:Orientation exif:*?Resolution "
                         "exif:Pixel?Dimension",
         [CARRIER_FITS] = "NAXIS1 NAXIS2 IMAGEW IMAGEH ?PIXSZ PIXSIZE# PIXSCALE SECPIX SECPIX#",
         [CARRIER_GIMP] = "Exif.Photo.Pixel?Dimension Exif.Photo.FocalPlane?Resolution"}},
    [CARRIED_DESCRIPTIONS] = {
        "descriptions of the file", CARRIED_AS_DERIVED,
        FATE_FOLLOW, FATE_FOLLOW, FATE_FOLLOW, FATE_FOLLOW,
        "OME's file names and sizes, ImageJ's origin, tifffile's shape, the multi-picture index",
        {[CARRIER_TAG] = "258 259 262 277 284 530",
         [CARRIER_XMP] = "xmpNote:HasExtendedXMP dc:format tiff:BitsPerSample tiff:Compression "
                         "tiff:PhotometricInterpretation tiff:SamplesPerPixel",
         [CARRIER_FITS] = "FILENAME CHECKSUM DATASUM"}},
    [CARRIED_STATISTICS] = {
        "statistics", CARRIED_AS_DERIVED, FATE_DROP, FATE_DROP, FATE_DROP, FATE_DROP,
        "GDAL's statistics and histograms, also in `.aux.xml`; ImageJ's display ranges",
        {[CARRIER_TAG] = "280 281 340 341 37122",
         [CARRIER_XMP] = "exif:CompressedBitsPerPixel tiff:YCbCrSubSampling",
         [CARRIER_PNG] = "hIST sPLT cLLI cLLi",
         [CARRIER_FITS] = "DATAMIN DATAMAX DATAMEAN DATAMED* DATARMS DATASTD* DATAP## GOODMIN "
                          "GOODMAX GOODMEAN NGOODPIX IRAF-MIN IRAF-MAX CBLACK CWHITE",
         [CARRIER_GIMP] = "Exif.Image.*SampleValue Exif.*.CompressedBitsPerPixel"}},
    [CARRIED_DIGESTS] = {
        "digests", CARRIED_AS_DERIVED, FATE_DROP, FATE_DROP, FATE_DROP, FATE_DROP, NULL,
        {[CARRIER_TAG] = "50972 51111",
         [CARRIER_XMP] = "tiff:NativeDigest exif:NativeDigest",
         [CARRIER_PNG] = "signature Thumb::* iDOT",
         [CARRIER_FITS] = "DATAMD5",
         [CARRIER_GIMP] = "Exif.Image.*ImageDigest"}},
};
// clang-format on
// NOLINTEND(bugprone-suspicious-missing-comma)

/* The pattern ends at a space. */
static bool matches(const char *pattern, const char *name)
{
    switch (*pattern) {
    case ' ':
    case '\0':
        return !*name;
    case '*':
        while (*name && !matches(pattern + 1, name))
            name++;
        return matches(pattern + 1, name);
    case '#':
        while (g_ascii_isdigit(*name))
            if (matches(pattern + 1, ++name))
                return true;
        return false;
    case '@':
        return matches(pattern + 1, name + g_ascii_isupper(*name));
    default:
        return (*pattern == '?' ? g_ascii_isalnum(*name) : *pattern == *name) &&
               matches(pattern + 1, name + 1);
    }
}

Carried carried_find(CarriedIn carrier, const char *name)
{
    for (Carried thing = 0; thing < CARRIED_COUNT; thing++)
        for (const char *each = carried_table[thing].members[carrier]; each && *each;
             each += strcspn(each, " "), each += *each == ' ')
            if (matches(each, name))
                return thing;
    return CARRIED_NONE;
}

Carried carried_find_number(CarriedIn carrier, int number)
{
    char name[16];
    g_snprintf(name, sizeof name, "%d", number);
    return carried_find(carrier, name);
}

static Fate listed_fate(const PictureChange *change, Carried thing)
{
    const CarriedRow *row = &carried_table[thing];
    const Fate fates[] = {
        change->values ? row->values : FATE_KEEP, change->turn > 1 ? row->turned : FATE_KEEP,
        change_resizes(change) ? row->resized : FATE_KEEP, change->warps ? row->warped : FATE_KEEP};
    return MAX(MAX(fates[0], fates[1]), MAX(fates[2], fates[3]));
}

void carried_give_up(PictureChange *change, Carried thing)
{
    change->dropped |= 1U << thing;
}

Fate carried_fate(PictureChange *change, Carried thing)
{
    const Fate fate = listed_fate(change, thing);
    if (fate <= FATE_HOLD) {
        change->kept |= 1U << thing;
        return MIN(fate, FATE_FOLLOW);
    }
    carried_give_up(change, thing);
    return FATE_DROP;
}

bool carried_stays(PictureChange *change, Carried thing)
{
    const Fate fate = carried_fate(change, thing);
    if (fate == FATE_FOLLOW)
        carried_give_up(change, thing);
    return fate == FATE_KEEP;
}

bool carried_holds_orientation(const PictureChange *change)
{
    bool holds = false;
    for (Carried thing = 0; thing < CARRIED_COUNT; thing++)
        holds |= change->kept >> thing & 1 && carried_holds(thing);
    return holds;
}

char *carried_warning(const PictureChange *change, Carried thing, bool *loss)
{
    const char *name = carried_table[thing].name;
    const Fate fate = listed_fate(change, thing);
    const bool dropped = change->dropped >> thing & 1;
    *loss = dropped && fate == FATE_LOSE;
    if (dropped && fate != FATE_DROP)
        return g_strdup_printf("its %s would not be true of the result, and are left out", name);
    if (thing == CARRIED_COMPANIONS && change->removes && change->kept >> thing & 1)
        return g_strdup_printf("its %s stay, and may still show what was removed", name);
    return NULL;
}
