"""Each filter does its job on files."""

import struct

import numpy as np
from PIL import Image, PngImagePlugin

from command import IDENTITY, PROFILES, Scratch, clean, distance, noisy, to_bytes

TRUTH = to_bytes(clean())


class Smoothing(Scratch):
    def test_the_defaults_remove_noise(self):
        self.save("a.png")
        for name in "mls", "dtv":
            self.succeed(name, "a.png", "b.png")
            self.assertLess(distance(self.pixels("b.png"), TRUTH), 0.6 * distance(noisy(), TRUTH))

    def test_each_kind_of_argument_arrives(self):
        self.save("a.png")
        results = set()
        for words in ("", "sigma=3", "degree=0", "weight=Box", "dtv=yes", "sample-fraction=1/4",
                      "sample-fraction=1/4 seed=4294967295"):
            self.succeed("mls", *words.split(), "a.png", "b.png")
            results.add(self.pixels("b.png").tobytes())
        self.assertEqual(len(results), 7)


class BothPaths(Scratch):
    def test_the_pixels_equal_the_procedures(self):
        """For an XCF output, GIMP loads the file and the filter runs as its procedure does."""
        picture = noisy(150, 140)
        wide = (PROFILES / "a98.icc").read_bytes()
        gamma, turned = PngImagePlugin.PngInfo(), Image.Exif()
        gamma.add(b"gAMA", struct.pack(">I", 100000))
        turned[0x0112] = 6
        self.save("in/plain.png", picture)
        self.save("in/deep.png", picture[..., 0].astype(np.uint16) * 251)
        self.save("in/alpha.png", np.dstack([picture, to_bytes(clean(150, 140)[..., 0])]))
        self.save("in/photo.jpg", picture, quality=80)
        self.save("in/progressive.jpg", picture, progressive=True, exif=turned)
        self.save("in/wide.png", picture, icc_profile=wide)
        self.save("in/srgb.png", picture, icc_profile=(PROFILES / "srgb.icc").read_bytes())
        self.save("in/gamma.png", picture, pnginfo=gamma)
        self.succeed("mls", "--format=png", "in", "direct")
        self.succeed("mls", "--format=xcf", "in", "gimp")
        self.succeed(*IDENTITY, "--format=png", "gimp", "back")
        for name in self.names("direct"):
            ours, theirs = (self.pixels(f"{folder}/{name}") for folder in ("direct", "back"))
            rounding = 0.1 * (name in ("wide.png", "gamma.png"))  # of their tone curves
            with self.subTest(name):
                self.assertLessEqual(distance(ours, theirs), rounding)

    def test_a_result_does_not_depend_on_the_tone_curves_before_it(self):
        for index in range(110):
            gamma = PngImagePlugin.PngInfo()
            gamma.add(b"gAMA", struct.pack(">I", 30000 + 300 * index))
            self.save(f"in/{index}.png", pnginfo=gamma)
        self.succeed("mls", "in", "out")
        self.succeed("mls", "in/109.png", "alone.png")
        self.assert_same(self.pixels("out/109.png"), self.pixels("alone.png"))
        self.assertGreater(distance(self.pixels("out/0.png"), self.pixels("alone.png")), 0.1)

    def test_a_result_does_not_depend_on_the_palettes_before_it(self):
        gamma = PngImagePlugin.PngInfo()
        gamma.add(b"gAMA", struct.pack(">I", 100000))
        palette = Image.fromarray(noisy()).quantize(256)
        for name in "abc":
            self.save(f"in/{name}.png", palette, pnginfo=gamma, transparency=5)
            self.save(f"in/gif-{name}.gif", palette, transparency=5)
        expected = np.asarray(self.image("in/a.png").convert("RGBA"))
        opaque = expected[..., 3] > 0
        for extension in "png", "webp":
            self.succeed(*IDENTITY, f"--format={extension}", "in", extension)
            for name in self.names(extension):
                with self.subTest(name):
                    self.assert_same(self.pixels(f"{extension}/{name}")[opaque], expected[opaque])
