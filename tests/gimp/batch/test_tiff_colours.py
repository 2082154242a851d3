"""Every photometric interpretation of TIFF is read as libtiff, GDAL or its definition has it, or
is refused with its cause."""

import ctypes
import io
import struct

import numpy as np
import tifffile
from osgeo import gdal
from PIL import Image, ImageCms

from command import IDENTITY, PROFILES, Scratch, clean, distance, magick, noisy, to_bytes

gdal.UseExceptions()
RGB = noisy(37, 35)
INKS = np.dstack([255 - RGB, RGB[::-1, :, 0] // 3])
ALPHA = RGB[:, ::-1, 1]
PRESS = PROFILES / "default_cmyk.icc"
LAYOUTS = {"strips": {"rowsperstrip": 8}, "tiles": {"tile": (16, 16), "compression": "zlib"},
           "planes": {"planarconfig": "separate", "byteorder": ">"},
           "tiled-planes": {"planarconfig": "separate", "tile": (16, 32)}}


def rgba_reader(path):
    """What libtiff's own reader makes of a file."""
    library = ctypes.CDLL("libtiff.so.6")
    library.TIFFOpen.restype = ctypes.c_void_p
    library.TIFFSetWarningHandler(None)
    pixels = np.zeros((*RGB.shape[:2], 4), np.uint8)
    file = ctypes.c_void_p(library.TIFFOpen(bytes(path), b"r"))
    assert library.TIFFReadRGBAImageOriented(file, *pixels.shape[1::-1],
                                             ctypes.c_void_p(pixels.ctypes.data), 1, 1), path
    library.TIFFClose(file)
    return pixels[..., :3]


def raw_tiff(chunks, tags):
    """Of RGB's size, with SHORT or LONG tags, and RATIONAL ones where they are floats."""
    offsets = 8 + np.cumsum([0, *map(len, chunks)])
    data = b"".join(chunks) + bytes(offsets[-1] % 2)
    first, second = (324, 325) if 322 in tags else (273, 279)
    tags = {256: 37, 257: 35, 258: 8, first: offsets[:-1], second: np.diff(offsets)} | tags
    entries = []
    for tag, value in sorted(tags.items()):
        value = np.atleast_1d(value)
        kind, packed = ((5, np.stack([value * 1e4, value * 0 + 1e4], 1).round().astype("<u4"))
                        if value.dtype.kind == "f" else (4, value.astype("<u4"))
                        if value.max() > 65535 else (3, value.astype("<u2")))
        packed = packed.tobytes()
        if len(packed) > 4:
            data, packed = data + packed, struct.pack("<I", 8 + len(data))
        entries.append(struct.pack("<HHI4s", tag, kind, len(value), packed))
    return (struct.pack("<4sI", b"II*", 8 + len(data)) + data + struct.pack("<H", len(entries))
            + b"".join(entries) + bytes(4))


def ycbcr_blocks(samples, across, down):
    rows, columns = -(-samples.shape[0] // down), -(-samples.shape[1] // across)
    whole = np.pad(samples, ((0, rows * down - samples.shape[0]),
                             (0, columns * across - samples.shape[1]), (0, 0)))
    blocks = whole.reshape(rows, down, columns, across, 3).swapaxes(1, 2)
    return np.dstack([blocks[..., 0].reshape(rows, columns, -1), blocks[:, :, 0, 0, 1:]]).tobytes()


def to_lab(rgb):
    """From sRGB, under D50."""
    light = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    matrix = np.array([[0.4361, 0.3851, 0.1431], [0.2225, 0.7169, 0.0606],
                       [0.0139, 0.0971, 0.7141]])
    x, y, z = np.moveaxis(np.cbrt(light @ matrix.T / matrix.sum(1)), 2, 0)
    return np.dstack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


class Colours(Scratch):
    def write(self, name, data, **options):
        if options.get("planarconfig") == "separate":
            data = np.moveaxis(data, 2, 0)
        tifffile.imwrite(self.path(f"in/{name}.tif"), data, metadata=None, **options)

    def raw(self, name, chunks, tags):
        self.path(f"in/{name}.tif").write_bytes(raw_tiff(chunks, tags))

    def results(self):
        """Each input's name, and its output on 0 to 255."""
        self.result = self.succeed(*IDENTITY, "in", "out", REFIT_GIMP="/nonexistent")
        for name in self.names("in"):
            with tifffile.TiffFile(self.path(f"out/{name}")) as file:
                pixels, planar = file.asarray(), file.pages[0].axes[0] == "S"
            white = np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else 1
            yield name, (np.moveaxis(pixels, 0, -1) if planar else pixels) * (255 / white)

    def assert_near(self, found, expected, most, name):
        self.assertEqual(found.shape, np.shape(expected), name)
        self.assertLessEqual(np.abs(found - expected).max(), most, name)

    def test_inks_without_a_profile(self):
        for layout, options in LAYOUTS.items():
            for kind, white in ("u1", 255), ("u2", 65535), ("f4", 1):
                self.write(f"{layout}-{kind}", (INKS / 255 * white + (white > 1) / 2).astype(kind),
                           photometric="separated", **options)
        expected = rgba_reader(self.path("in/strips-u1.tif"))
        for name, pixels in self.results():
            self.assert_near(pixels, expected, 1, name)
            self.assertIn("CMYK", self.said(self.result, f"in/{name}"))

    def test_inks_with_alpha_and_a_spot_colour(self):
        inks, alpha = INKS * 257.0, ALPHA[..., None] * 257.0
        for kind, stored in ("unassalpha", inks), ("assocalpha", inks * alpha / 65535):
            self.write(kind, np.dstack([stored, inks[..., 0], alpha]).round().astype("u2"),
                       photometric="separated", extrasamples=["unspecified", kind])
        plain = (255.0 - INKS[..., :3]) * (255 - INKS[..., 3:]) / 255
        for name, pixels in self.results():
            self.assert_near(pixels, np.dstack([plain, INKS[..., 0], ALPHA]), 0.1, name)

    def test_inks_with_a_profile(self):
        def shown(inks):
            return np.asarray(ImageCms.profileToProfile(
                Image.frombytes("CMYK", inks.shape[1::-1], inks.round().astype("u1").tobytes()),
                str(PRESS), ImageCms.createProfile("sRGB"), 1, "RGB",
                flags=ImageCms.Flags.BLACKPOINTCOMPENSATION | ImageCms.Flags.NOOPTIMIZE))

        for layout, options in LAYOUTS.items():
            self.write(layout, INKS, photometric="separated", iccprofile=PRESS.read_bytes(),
                       **options)
        self.succeed(*IDENTITY, "--format=png", "in", "png")
        for name, inks in self.results():
            self.assertLess(distance(self.pixels(f"png/{name[:-4]}.png"), shown(INKS)), 1)
            self.assertNotIn("icc_profile", self.image(f"png/{name[:-4]}.png").info)
            self.assertEqual(self.image(f"out/{name}").mode, "CMYK")
            self.assertTrue(self.image(f"out/{name}").info["icc_profile"] == PRESS.read_bytes())
            self.assertLess(distance(shown(inks), shown(INKS)), 3)

    def test_ycbcr(self):
        samples = np.asarray(Image.fromarray(RGB).convert("YCbCr"))
        tags = {262: 6, 277: 3, 278: 12}
        for across, down in (1, 1), (2, 1), (2, 2), (4, 1), (4, 2), (4, 4), (1, 2):
            self.raw(f"{across}{down}", [ycbcr_blocks(samples[y:y + 12], across, down)
                                         for y in range(0, 35, 12)], tags | {530: (across, down)})
        padded = np.pad(samples, ((0, 13), (0, 11), (0, 0)))
        self.raw("tiles", [ycbcr_blocks(padded[y:y + 16, x:x + 16], 2, 2) for y in (0, 16, 32)
                           for x in (0, 16, 32)], {262: 6, 277: 3, 322: 16, 323: 16})
        self.raw("video", [samples.tobytes()], tags | {
            278: 35, 530: (1, 1), 529: (0.2126, 0.7152, 0.0722),
            532: (16.0, 235, 128, 240, 128, 240)})
        self.write("planes", samples, photometric="ycbcr", planarconfig="separate",
                   subsampling=(1, 1))
        for subsampling in 0, 1, 2:
            jpeg = io.BytesIO()
            Image.fromarray(RGB).save(jpeg, "JPEG", subsampling=subsampling)
            coded = {278: 35, 530: (1 + (subsampling > 0), 1 + (subsampling > 1))}
            self.raw(f"jpeg{subsampling}", [jpeg.getvalue()], tags | coded | {259: 7})
            self.raw(f"old-jpeg{subsampling}", [jpeg.getvalue()],
                     tags | coded | {259: 6, 513: 8, 514: len(jpeg.getvalue())})
        for name, pixels in self.results():
            # libtiff cuts off each of its terms.
            self.assert_near(pixels, rgba_reader(self.path(f"in/{name}")), 3, name)

    def test_ycbcr_of_16_bits(self):
        luma = RGB @ [0.299, 0.587, 0.114]
        samples = 257 * np.dstack([luma, (RGB[..., 2] - luma) / 1.772,
                                   (RGB[..., 0] - luma) / 1.402])
        self.raw("a", [(samples + (0, 32768, 32768)).round().astype("<u2").tobytes()],
                 {258: 16, 262: 6, 277: 3, 530: (1, 1)})
        for name, pixels in self.results():
            self.assert_near(pixels, RGB, 0.02, name)

    def test_the_three_labs(self):
        colours = clean(37, 35)
        lab = to_lab(colours)
        for bits, step in (8, 1), (16, 256):
            white = 2**bits - 1
            for photometric, scale, offset in [
                    (8, (white / 100, step, step), 0),
                    (9, (2.55 * step, step, step), (0, 128 * step, 128 * step)),
                    (10, white / np.array([100, 170, 200]), (0, 128 * step, 96 * step))]:
                samples = (lab * scale + offset).round().astype(int).astype(f"<u{bits // 8}")
                tags = {258: bits, 262: photometric, 277: 3}
                self.raw(f"{bits}-{photometric}", [samples.tobytes()], tags)
                self.raw(f"{bits}-{photometric}-planes",
                         [samples[..., c].tobytes() for c in range(3)], tags | {284: 2})
                self.raw(f"{bits}-{photometric}-grey", [samples[..., 0].tobytes()], tags | {277: 1})
        light = ((lab[..., 0] + 16) / 116) ** 3
        for name, pixels in self.results():
            expected = 1.055 * light ** (1 / 2.4) - 0.055 if "grey" in name else colours
            self.assertLess(distance(pixels, 255 * expected), 1.5 if name[0] == "8" else 0.1, name)

    def test_log_luminance(self):
        """libtiff shows it with a gamma of 2."""
        rng = np.random.default_rng(1)
        high, low, u, v = (rng.integers(*span, (35, 37), np.uint8)
                           for span in ((61, 63), (0, 256), (75, 90), (185, 200)))
        for name, planes, photometric in [("l", [high, low], 32844),
                                          ("luv", [high, low, u, v], 32845)]:
            rows = np.insert(np.stack(planes, 1), 0, 37, 2)  # each a literal run
            self.raw(name, [rows.tobytes()], {258: 16, 259: 34676, 262: photometric, 339: 2,
                                              277: len(planes) - 1})
        for name, pixels in self.results():
            light = ((np.atleast_3d(pixels) / 255 + 0.055) / 1.055) ** 2.4
            self.assert_near(256 * np.sqrt(light) + 0 * RGB - 0.5,
                             rgba_reader(self.path(f"in/{name}")), 0.6, name)

    def test_palettes_and_bits(self):
        colours = np.random.default_rng(1).integers(0, 256, 768)
        bits = np.packbits(ALPHA > 128, 1).tobytes()
        self.raw("palette", [ALPHA.tobytes()], {262: 3, 320: colours * 257})
        self.raw("palette-old", [ALPHA.tobytes()], {262: 3, 320: colours})
        self.raw("palette-absent", [ALPHA.tobytes()], {262: 3})
        self.raw("palette-band", [RGB[..., :2].tobytes()],
                 {262: 3, 277: 2, 320: colours * 256, 338: 0})
        self.raw("palette-bit", [bits], {258: 1, 262: 3, 320: colours[:6] * 257})
        self.raw("white-bit", [bits], {258: 1, 262: 0})
        self.raw("stray-palette", [bits], {258: 1, 262: 1, 320: colours[:6] * 257})
        self.succeed(*IDENTITY, "--format=png", "in", "png")
        self.succeed(*IDENTITY, "in", "out")
        for name in self.names("in"):
            expected = rgba_reader(self.path(f"in/{name}")).astype(int)
            self.assert_near(np.asarray(self.image(f"png/{name[:-4]}.png").convert("RGB")),
                             expected, 0, name)
            self.assert_near(rgba_reader(self.path(f"out/{name}")), expected, 0, name)
        self.assert_same(tifffile.imread(self.path("out/palette-band.tif"))[..., 3], RGB[..., 1])

    def test_alpha_is_among_the_last_bands(self):
        self.raw("a", [RGB.tobytes()], {262: 1, 277: 3, 338: 2})
        self.succeed(*IDENTITY, "in/a.tif", "a.png")
        self.assert_same(self.pixels("a.png"), RGB[..., ::2])

    def test_the_result_is_that_of_rgb_also_where_gimp_writes(self):
        smooth = to_bytes(clean(37, 35))
        self.write("rgb", smooth)
        self.write("inks", np.dstack([255 - smooth, 0 * ALPHA]), photometric="separated",
                   planarconfig="separate")
        self.succeed("mls", "--format=ppm", "in", "out")
        self.assert_same(self.pixels("out/inks.ppm"), self.pixels("out/rgb.ppm"))

    def test_a_refusal_names_the_cause(self):
        causes = {"integers of 24 bits": {258: 24}, "floats of 24 bits": {258: 24, 339: 3},
                  "signed integers of 12 bits": {258: 12, 339: 2}, "complex": {258: 64, 339: 6},
                  "differ in their bits": {258: (5, 6, 5), 262: 2, 277: 3},
                  "inks are not": {262: 5, 277: 6, 332: 2}, "not the four": {262: 5, 277: 2},
                  "camera raw file": {262: 32803}, "camera raw": {262: 34892, 277: 3},
                  "only masks": {258: 1, 262: 4}, "51177": {262: 51177},
                  "subsampled": {262: 6, 277: 3, 284: 2}, "have 4 samples": {262: 6, 277: 4},
                  "Lab only as": {258: 32, 262: 8, 277: 3, 339: 3}, "SGILog": {258: 16, 262: 32844},
                  "palette is missing or too short": {262: 3, 320: (1, 2, 3)},
                  "compression, 34712": {259: 34712}, "volume": {32997: 4}}
        for index, tags in enumerate(causes.values()):
            self.raw(index, [bytes(37 * 35 * 12)], {262: 1} | tags)
        result = self.refit(*IDENTITY, "in", "out")
        for index, cause in enumerate(causes):
            self.assertIn(cause, self.said(result, f"in/{index}.tif"))
        self.assertEqual(list(self.here.glob("out/*")), [])


class Compression(Scratch):
    def test_a_lossless_one_stays(self):
        rng = np.random.default_rng(1)
        types = {"u1": gdal.GDT_Byte, "u2": gdal.GDT_UInt16, "i4": gdal.GDT_Int32,
                 "f4": gdal.GDT_Float32}
        cases = [(kind, method, 1) for kind in types
                 for method in "NONE PACKBITS LZW DEFLATE LZMA ZSTD LERC LERC_ZSTD".split()]
        cases += [(kind, method, 2) for kind in types for method in ("LZW", "DEFLATE", "ZSTD")]
        for kind, method, predictor in [*cases, ("f4", "LZW", 3), ("u1", "WEBP", 1)]:
            data = gdal.GetDriverByName("GTiff").Create(
                str(self.path(f"in/{kind}-{method}-{predictor}.tif")), 30, 20, 3, types[kind],
                [f"COMPRESS={method}", f"PREDICTOR={predictor}", "PHOTOMETRIC=RGB",
                 *["WEBP_LOSSLESS=YES"] * (method == "WEBP")])
            data.WriteArray((rng.uniform(0, 200, (3, 20, 30)) - 99 * (kind[0] != "u")).astype(kind))
            data.Close()
        self.succeed(*IDENTITY, "in", "out")
        self.succeed("enlarge", "method=nearest", "in", "large")
        for name in self.names("in"):
            before, same, large = (gdal.Open(str(self.path(f"{folder}/{name}")))
                                   for folder in ("in", "out", "large"))
            with self.subTest(name):
                self.assert_identical(same.ReadAsArray(), before.ReadAsArray())
                self.assertLess(distance(large.ReadAsArray()[:, ::2, ::2], before.ReadAsArray()),
                                0.01)
                old, *new = (data.GetMetadata("IMAGE_STRUCTURE") for data in (before, same, large))
                for key in "COMPRESSION", "PREDICTOR":
                    self.assertEqual([each.get(key) for each in new], [old.get(key)] * 2)

    def test_deep_colour_from_another_format_has_no_predictor(self):
        """ImageJ would not open it."""
        magick(self.save("a.png"), f"png48:{self.path('b.png')}")
        self.succeed(*IDENTITY, "b.png", "c.tif")
        with tifffile.TiffFile(self.path("c.tif")) as file:
            page = file.pages[0]
            self.assertEqual((page.bitspersample, page.compression, page.predictor), (16, 8, 1))
