"""Match Colors on files."""

import io
import subprocess

import numpy as np
import tifffile
from PIL import Image, ImageCms

from command import PROFILES, Scratch, clean, distance, noisy, to_bytes

WIDE = PROFILES / "a98.icc"
PICTURE = to_bytes(clean(96, 64) + 0.1 * np.sin(np.arange(96) / 3)[:, None]
                   * np.sin(np.arange(64) / 4)[:, None, None])


def graded(pixels):
    colours = pixels / 255
    return to_bytes(0.15 + 0.6 * colours ** (0.8, 1.1, 1.4) + 0.15 * colours[..., ::-1])


def in_wide_gamut(pixels):
    return ImageCms.profileToProfile(Image.fromarray(pixels), ImageCms.createProfile("sRGB"),
                                     str(WIDE))


class Match(Scratch):
    def setUp(self):
        super().setUp()
        self.save("a.png", PICTURE)
        self.save("graded.png", graded(PICTURE))

    def test_it_says_how_it_paired(self):
        result = self.succeed("match", "--reference=graded.png", "a.png", "b.png")
        self.assertIn("paired by pixels", result.stdout)
        self.assertLess(distance(self.pixels("b.png"), graded(PICTURE)), 0.7)
        grain = np.random.default_rng(1).integers(40, 120, (50, 50, 3), np.uint8)
        self.save("unrelated.png", grain)
        result = self.succeed("match", "--reference=unrelated.png", "a.png", "b.png")
        self.assertIn("paired by palette", result.stdout)
        self.assertLess(distance(self.pixels("b.png").mean((0, 1)), [79.5] * 3), 3)

    def test_both_profiles_are_respected(self):
        self.save("wide.png", in_wide_gamut(PICTURE), icc_profile=WIDE.read_bytes())
        self.save("wide-graded.png", in_wide_gamut(graded(PICTURE)), icc_profile=WIDE.read_bytes())
        self.assertGreater(distance(self.pixels("wide-graded.png"), graded(PICTURE)), 4)
        self.succeed("match", "--reference=wide-graded.png", "a.png", "b.png")
        self.assertLess(distance(self.pixels("b.png"), graded(PICTURE)), 1.2)
        self.succeed("match", "--reference=graded.png", "wide.png", "b.png")
        self.assertLess(distance(self.pixels("b.png"), self.pixels("wide-graded.png")), 1.2)
        self.assertEqual(self.image("b.png").info["icc_profile"], WIDE.read_bytes())

    def test_one_pair_teaches_a_folder(self):
        turned, part = np.rot90(PICTURE), PICTURE[10:40, 20:]
        self.save("in/turned.png", turned)
        self.save("in/alpha.png", np.dstack([part, part[..., 0]]))
        self.save("in/wide.png", in_wide_gamut(part), icc_profile=WIDE.read_bytes())
        tifffile.imwrite(self.path("in/deep.tif"), part.astype(np.uint16) * 257, photometric="rgb")
        self.succeed("match", "--before=a.png", "--reference=graded.png", "in", "out")
        self.assertLess(distance(self.pixels("out/turned.png"), graded(turned)), 0.7)
        self.assertLess(distance(self.pixels("out/alpha.png")[..., :3], graded(part)), 0.7)
        self.assert_same(self.pixels("out/alpha.png")[..., 3], part[..., 0])
        self.assertLess(distance(self.pixels("out/wide.png"), in_wide_gamut(graded(part))), 1.2)
        deep = tifffile.imread(self.path("out/deep.tif"))
        self.assertLess(distance(deep / 257, graded(part)), 0.7)

    def test_ffmpeg_renders_the_cube_alike(self):
        colours = np.random.default_rng(2).integers(0, 256, (64, 64, 3), np.uint8)
        self.save("colours.png", colours)
        for words in (), ("strength=0.6", "keep-brightness=yes"):
            self.succeed("match", "--before=a.png", "--reference=graded.png", "--cube=look.cube",
                         *words, "colours.png", "b.png")
            line = "ffmpeg -v error -i colours.png -vf lut3d=look.cube -c:v png -f image2pipe -"
            rendered = subprocess.check_output(line.split(), cwd=self.here,
                                               stdin=subprocess.DEVNULL)
            ours = self.pixels("b.png").astype(int)
            self.assertGreater(distance(ours, colours), 8)
            # It cuts off where we round.
            self.assertLessEqual(np.abs(ours - Image.open(io.BytesIO(rendered))).max(), 1)

    def test_floats_beyond_white_are_not_clamped(self):
        bright = (PICTURE / 100).astype(np.float32)
        tifffile.imwrite(self.path("bright.tif"), bright, photometric="rgb")
        tifffile.imwrite(self.path("warm.tif"), bright * np.float32([1.3, 1, 0.7]),
                         photometric="rgb")
        self.succeed("match", "--reference=warm.tif", "bright.tif", "b.tif")
        np.testing.assert_allclose(tifffile.imread(self.path("b.tif")), bright * [1.3, 1, 0.7],
                                   rtol=0.01)

    def test_without_a_reference_nothing_is_written(self):
        self.save("clear.png", np.dstack([noisy(), 0 * noisy()[..., 0]]))
        for words, cause in (((), "reference"), (("--reference=lost.png",), "lost.png"),
                             (("--reference=clear.png",), "transparent")):
            result = self.refit("match", *words, "a.png", "b.png")
            self.assertNotEqual(result.returncode, 0)
            self.assertIn(cause, result.stderr)
            self.assertNotIn("b.png", self.names())
