"""What an output cannot keep is named, and --in-place refuses to lose pixels."""

import struct

import numpy as np
import tifffile
from PIL import Image, PngImagePlugin

from command import IDENTITY, Scratch, SharedScratch, exiftool, magick, noisy

GREY = noisy()[..., 0]


def exr(channels):
    """Uncompressed floats."""
    def attribute(name, kind, value):
        return b"%s\0%s\0" % (name, kind) + struct.pack("<i", len(value)) + value

    window = struct.pack("<4i", 0, 0, 7, 7)
    header = b"v/1\1\2\0\0\0" + b"".join(attribute(*each) for each in [
        (b"channels", b"chlist",
         b"".join(b"%c\0" % name + struct.pack("<4i", 2, 0, 1, 1) for name in channels) + b"\0"),
        (b"compression", b"compression", b"\0"), (b"dataWindow", b"box2i", window),
        (b"displayWindow", b"box2i", window), (b"lineOrder", b"lineOrder", b"\0"),
        (b"pixelAspectRatio", b"float", struct.pack("<f", 1)),
        (b"screenWindowCenter", b"v2f", bytes(8)),
        (b"screenWindowWidth", b"float", struct.pack("<f", 1))]) + b"\0"
    row = np.full(8 * len(channels), 0.5, "<f4").tobytes()
    offsets = [len(header) + 64 + y * (8 + len(row)) for y in range(8)]
    return (header + struct.pack("<8Q", *offsets)
            + b"".join(struct.pack("<2i", y, len(row)) + row for y in range(8)))


class Converting(SharedScratch):
    PHRASES = {"bands": "only 1 of its 4 bands", "signed": "signed values are shifted",
               "heights": "outside 0 to 1 are cut off", "deep": "16 bits are rounded to 8",
               "map": "GeoTIFF tags are not kept", "nodata": "7 means no data",
               "alpha": "alpha is not kept", "text": "text 'Title' is not kept",
               "motion": "what follows its first picture", "plain": None}

    @classmethod
    def setUpClass(cls):
        super().setUpClass()

        def write(name, data, **options):
            tifffile.imwrite(cls.path(f"in/{name}.tif"), data, metadata=None, **options)

        write("bands", np.dstack([GREY] * 4), photometric="minisblack", planarconfig="contig",
              extrasamples=["unspecified"] * 3)
        write("signed", GREY.astype("i1"))
        write("heights", GREY.astype("f4"))
        write("deep", GREY.astype("u2"))
        write("map", GREY, extratags=[(33550, "d", 3, (30, 30, 0), True)])
        write("nodata", GREY, extratags=[(42113, "s", 0, "7", True)])
        text = PngImagePlugin.PngInfo()
        text.add_text("Title", "Harbour")
        cls.save("in/text.png", pnginfo=text)
        cls.save("in/alpha.png", np.dstack([noisy(), GREY]))
        cls.save("in/plain.png")
        with cls.save("motion.jpg").open("ab") as file:
            file.write(b"a video")

    def assert_named(self, extension, motion):
        result = self.succeed(*IDENTITY, f"--format={extension}", "in", *motion, extension)
        for name in [f"in/{name}" for name in self.names("in")] + motion:
            phrase = self.PHRASES[self.path(name).stem]
            with self.subTest(name):
                if phrase:
                    self.assertIn(phrase, self.said(result, name))
                else:
                    self.assertEqual(self.said(result, name), "")

    def test_directly(self):
        self.assert_named("jpg", [])
        self.assertIn(self.PHRASES["motion"], self.succeed(*IDENTITY, "motion.jpg", "a.png").stderr)

    def test_through_gimp(self):
        self.PHRASES = self.PHRASES | {"deep": None}
        exiftool("-overwrite_original", "-Artist=Me", self.save("credited.jpg"))
        self.PHRASES["credited"] = "metadata is not kept"
        self.assert_named("ppm", ["motion.jpg", "credited.jpg"])

    def test_metadata_goes_from_each_direct_format_to_each_other(self):
        tags = {"EXIF:Artist": "A. Künstler", "DateTimeOriginal": "2001:02:03 04:05:06",
                "GPSLatitude": 48.5, "XMP:Title": "Harbour", "IPTC:Keywords": "boats"}
        profile = bytes(range(256)) * 300
        tagged = [self.save(f"tagged/{name}.{name}", icc_profile=profile, dpi=(254, 127))
                  for name in ("jpg", "png", "tif")]
        exiftool("-overwrite_original", *(f"-{name}={value}" for name, value in tags.items()),
                 *tagged)
        for extension in "jpg", "png", "tif":
            result = self.succeed(*IDENTITY, f"--format={extension}", "tagged", f"as-{extension}")
            self.assertEqual(result.stderr, "")
            for name in (f"as-{extension}/{name}" for name in self.names(f"as-{extension}")):
                found, info = self.tags(name), self.image(name).info
                self.assertEqual([found.get(key.split(":")[-1]) for key in tags],
                                 list(tags.values()), name)
                self.assertTrue(info["icc_profile"] == profile, name)
                self.assertEqual([round(each) for each in info["dpi"]], [254, 127], name)


class InPlace(Scratch):
    def test_it_refuses_where_an_output_gets_a_warning(self):
        for extension in "jpg", "tif":
            self.save(f"in/cmyk.{extension}", Image.fromarray(noisy()).convert("CMYK"))
        magick(self.save("a.png"), "-colorspace", "CMYK", self.path("in/cmyk.psd"))
        magick(self.path("a.png"), "-negate", self.path("a.png"), self.path("in/two.avif"))
        self.path("in/depth.exr").write_bytes(exr(b"BGRZ"))
        self.path("in/two.ppm").write_bytes(self.save("a.ppm").read_bytes() * 2)
        tifffile.imwrite(self.path("in/layers.tif"), noisy(),
                         extratags=[(37724, 7, 40, b"Adobe Photoshop".ljust(40), True)])
        tifffile.imwrite(self.path("in/classes.tif"), GREY, colormap=np.zeros((3, 256), "u2"),
                         extratags=[(33550, "d", 3, (30, 30, 0), True)])
        phrases = {"classes": "palette", "cmyk": "CMYK", "depth": "such as 'Z'",
                   "two.ppm": "first of its pictures",
                   "two.avif": "(further pictures|an animation)", "layers": "Photoshop's layers"}
        before = {name: self.path(f"in/{name}").read_bytes() for name in self.names("in")}
        self.path("in/fine.exr").write_bytes(exr(b"BGR"))
        warned, refused = self.refit("mls", "in", "out"), self.refit("mls", "--in-place", "in")
        self.assertEqual(refused.returncode, 1)
        self.assertIn("1 written, 8 failed", refused.stdout, refused.stderr)
        self.assertEqual(len(self.names("in")), 9)
        for name, data in before.items():
            with self.subTest(name):
                phrase = phrases.get(name) or phrases[name.split(".")[0]]
                self.assertRegex(self.said(warned, f"in/{name}"), phrase)
                self.assertRegex(self.said(refused, f"in/{name}"), phrase)
                self.assertTrue(self.path(f"in/{name}").read_bytes() == data)

    def test_with_nothing_to_fill_the_file_stays_as_it_is(self):
        before = self.save("a.jpg").read_bytes()
        self.assertIn("Nothing is missing", self.succeed("fill", "--in-place", "a.jpg").stderr)
        self.assertTrue(self.path("a.jpg").read_bytes() == before)
