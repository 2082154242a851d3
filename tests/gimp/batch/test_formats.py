"""What a file holds comes out again, as far as the output's format can hold it."""

import struct
import subprocess
import zlib

import numpy as np
import tifffile
from PIL import Image, ImageCms, ImageOps

from command import (IDENTITY, PROFILES, Scratch, SharedScratch, clean, distance, magick, noisy,
                     png_chunk, to_bytes)

TAGS = {"Artist": "A. Künstler", "DateTimeOriginal": "2001:02:03 04:05:06", "GPSLatitude": 48.5,
        "XMP:Title": "Harbour", "IPTC:Keywords": "boats"}
DEEP = np.random.default_rng(2).integers(0, 65536, (32, 48, 4), np.uint16)
TERRAIN = (clean() * 3000 - 1000 + noisy()).astype(np.float32)
TRANSLUCENT = np.dstack([noisy(), to_bytes(clean()[..., 0])])


def interlaced_png(pixels):
    """16-bit RGBA in Adam7 order, neither of which Pillow writes."""
    passes = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2),
              (0, 1, 1, 2)]
    rows = [b"\0" + row.astype(">u2").tobytes()
            for x, y, dx, dy in passes for row in pixels[y::dy, x::dx]]
    header = struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 16, 6, 0, 0, 1)
    return (b"\x89PNG\r\n\x1a\n" + png_chunk(b"IHDR", header)
            + png_chunk(b"IDAT", zlib.compress(b"".join(rows))) + png_chunk(b"IEND", b""))


class SameFormat(SharedScratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.make_jpegs()
        cls.make_others()
        cls.wide = (PROFILES / "a98.icc").read_bytes()
        tagged = [cls.save(f"in/tagged.{extension}", icc_profile=cls.wide, dpi=(254, 254))
                  for extension in ("jpg", "png", "tif", "webp")]
        subprocess.run(["exiftool", "-q", "-overwrite_original", "-Comment=Scan 7",
                        *(f"-{name}={value}" for name, value in TAGS.items()), *tagged], check=True)
        cls.succeed(*IDENTITY, "in", "out")

    @classmethod
    def make_jpegs(cls):
        smooth = Image.fromarray(to_bytes(clean()))
        for orientation in range(1, 9):
            exif = Image.Exif()
            exif[0x0112] = orientation
            cls.save(f"in/turned{orientation}.jpg", smooth, exif=exif, quality=95, subsampling=0)
        cls.save("in/progressive.jpg", progressive=True, quality=60)
        cls.save("in/grey.jpg", noisy()[..., 0])
        cls.save("in/cmyk.jpg", smooth.convert("CMYK"), quality=95)
        press = ImageCms.profileToProfile(smooth, ImageCms.createProfile("sRGB"),
                                          str(PROFILES / "default_cmyk.icc"), outputMode="CMYK")
        cls.save("in/press.jpg", press, quality=95, icc_profile=press.info["icc_profile"])
        for name, source, depth in ("8", "cmyk", 8), ("16", "cmyk", 16), ("press8", "press", 8):
            magick(cls.path(f"in/{source}.jpg"), "-depth", depth, cls.path(f"inks/{name}.psd"))
        magick(*[cls.path("in/cmyk.jpg")] * 3, cls.path("inks/layers.psd"))

    @classmethod
    def make_others(cls):
        cls.save("in/palette.png", Image.fromarray(noisy()).quantize(32), transparency=3)
        cls.save("in/bilevel.png", Image.fromarray(noisy()).convert("1"))
        cls.save("in/grey16.png", DEEP[..., 0])
        cls.save("in/alpha.png", TRANSLUCENT)
        cls.save("in/alpha.webp", TRANSLUCENT, lossless=True)
        cls.save("in/misnamed.jpg", format="PNG")
        cls.save("in/plain.ppm")
        cls.save("in/plain.png")
        cls.save("in/deep.pgm", DEEP[..., 0])
        tifffile.imwrite(cls.path("in/float.tif"), TERRAIN, photometric="rgb")
        tifffile.imwrite(cls.path("in/height.tif"), TERRAIN[..., 0], byteorder=">")
        tifffile.imwrite(cls.path("in/deep.tif"), DEEP[..., :3], compression="zlib")

    def test_rotation_is_applied_once(self):
        for orientation in range(1, 9):
            shown = ImageOps.exif_transpose(self.image(f"in/turned{orientation}.jpg"))
            output = self.image(f"out/turned{orientation}.jpg")
            self.assertEqual(output.getexif().get(0x0112, 1), 1)
            self.assertLess(distance(output, shown), 2)

    def test_jpeg_has_high_quality(self):
        for name in "progressive.jpg", "grey.jpg":
            self.assertLess(distance(self.pixels(f"out/{name}"), self.pixels(f"in/{name}")), 2)
        self.assertEqual(self.tags("out/progressive.jpg")["YCbCrSubSampling"], "1 1")

    def test_cmyk_without_a_profile_becomes_rgb(self):
        self.assertLess(distance(self.pixels("out/cmyk.jpg"), to_bytes(clean())), 3)

    def test_cmyk_of_photoshop_has_the_colours_of_the_jpeg(self):
        self.succeed(*IDENTITY, "--format=png", "inks", "in/cmyk.jpg", "in/press.jpg", "rgb")
        for name, jpeg in {"8": "cmyk", "16": "cmyk", "layers": "cmyk", "press8": "press"}.items():
            self.assertLess(distance(self.pixels(f"rgb/{name}.png")[..., :3],
                                     self.pixels(f"rgb/{jpeg}.png")), 1.5, name)

    def test_cmyk_with_a_profile_stays_cmyk(self):
        before, after = self.image("in/press.jpg"), self.image("out/press.jpg")
        self.assertEqual(after.mode, "CMYK")
        self.assertEqual(after.info["icc_profile"][128:], before.info["icc_profile"][128:])
        shown = [ImageCms.profileToProfile(image, str(PROFILES / "default_cmyk.icc"),
                                           ImageCms.createProfile("sRGB"), outputMode="RGB")
                 for image in (before, after)]
        self.assertLess(distance(*shown), 6)

    def test_palettes_are_converted(self):
        self.assertEqual(self.image("out/palette.png").mode, "RGBA")
        for name in "palette.png", "bilevel.png":
            self.assert_same(*(self.image(f"{folder}/{name}").convert("RGBA")
                               for folder in ("in", "out")))

    def test_depth_and_alpha_are_kept_exactly(self):
        for name in "grey16.png", "alpha.png", "alpha.webp", "plain.ppm", "deep.pgm":
            self.assert_same(self.pixels(f"out/{name}"), self.pixels(f"in/{name}"))
        self.assert_same(tifffile.imread(self.path("out/deep.tif")), DEEP[..., :3])

    def test_floats_are_not_clamped(self):
        for name, expected in ("float.tif", TERRAIN), ("height.tif", TERRAIN[..., 0]):
            output = tifffile.imread(self.path(f"out/{name}"))
            self.assertEqual(output.dtype, np.float32)
            self.assert_identical(output, expected)

    def test_content_counts_and_not_the_name(self):
        self.assertEqual(self.image("out/misnamed.jpg").format, "JPEG")
        self.assertLess(distance(self.pixels("out/misnamed.jpg"), noisy()), 5)

    def test_the_profile_is_kept_and_not_applied(self):
        for extension in "jpg", "png", "tif", "webp":
            output = self.image(f"out/tagged.{extension}")
            self.assertEqual(output.info["icc_profile"], self.wide, extension)
            self.assertLess(distance(output, self.pixels(f"in/tagged.{extension}")), 2)

    def test_nothing_is_added(self):
        self.assertFalse({"icc_profile", "Comment"} & set(self.image("out/plain.png").info))

    def test_metadata_is_kept(self):
        for extension in "jpg", "png", "tif", "webp":
            before, after = (self.tags(f"{folder}/tagged.{extension}") for folder in ("in", "out"))
            for name in (name.split(":")[-1] for name in [*TAGS, "Comment"]):
                self.assertEqual(after.get(name), before.get(name), f"{name} in {extension}")
            self.assertEqual(after["Artist"], TAGS["Artist"])

    def test_resolution_is_kept(self):
        for extension in "jpg", "png", "tif":
            self.assertAlmostEqual(self.image(f"out/tagged.{extension}").info["dpi"][0], 254, 1)


class OtherFormat(Scratch):
    def test_interlaced_16_bit_png(self):
        self.path("a.png").write_bytes(interlaced_png(DEEP))
        self.succeed(*IDENTITY, "a.png", "b.png")
        self.succeed(*IDENTITY, "b.png", "c.tif")
        self.assert_same(tifffile.imread(self.path("c.tif")), DEEP)

    def test_there_and_back(self):
        self.save("a.png", to_bytes(clean(64, 64)))
        errors = dict.fromkeys(["xcf", "psd", "pnm", "pam", "bmp", "tga", "jxl", "pfm", "exr"], 0.5)
        errors |= {"gif": 8, "avif": 4}
        for extension in errors:
            self.succeed(*IDENTITY, "a.png", self.path(f"there/{extension}.{extension}"))
        self.succeed(*IDENTITY, "--format", "PPM", "there", "back")
        for extension, error in errors.items():
            self.assertLess(distance(self.pixels(f"back/{extension}.PPM"), self.pixels("a.png")),
                            error, extension)

    def test_floats_keep_their_values_in_a_linear_format(self):
        tifffile.imwrite(self.path("in/heights.tif"), TERRAIN[..., 0], metadata=None)
        self.save("in/photo.png")
        result = self.succeed(*IDENTITY, "--format=pfm", "in", "out")
        self.assert_identical(self.pixels("out/heights.pfm"), TERRAIN[..., 0])
        self.assertEqual(result.stderr,
                         "refit: in/photo.png: its values are converted to linear light\n")

    def test_transparency_lies_on_white_in_a_jpeg(self):
        self.save("a.png", np.dstack([noisy(), np.zeros((32, 48), np.uint8)]))
        self.succeed(*IDENTITY, "a.png", "a.jpg")
        self.assertGreater(self.pixels("a.jpg").min(), 250)

    def test_quality(self):
        self.save("a.png", noisy(200, 200))
        for extension in "jpg", "webp":
            high, low = self.path(f"high.{extension}"), self.path(f"low.{extension}")
            self.succeed(*IDENTITY, "a.png", high)
            self.succeed(*IDENTITY, "--quality=40", "a.png", low)
            self.assertLess(low.stat().st_size, high.stat().st_size / 3)
