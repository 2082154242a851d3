"""Masks as people make them, for Fill and Heal and for the filters that smooth."""

import numpy as np
import tifffile
from PIL import Image, ImageFilter

from command import Scratch, SharedScratch, clean, distance, noisy, to_bytes

TRUTH = noisy(96, 80, level=3)
HOLE = np.zeros((80, 96), bool)
HOLE[21:30, 13:70] = HOLE[50:61, 43:55] = True
WHITE = HOLE * np.uint8(255)
NEAR = np.asarray(Image.fromarray(WHITE).filter(ImageFilter.MaxFilter(3))) > 0
DAMAGED = np.where(HOLE[..., None], np.uint8([255, 0, 255]), TRUTH)


class Painted(SharedScratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.save("a.png", DAMAGED)
        labels = HOLE * (1 + (np.arange(80) > 40))[:, None]
        red = np.dstack([WHITE, 0 * WHITE, 0 * WHITE])
        speckled = np.where(HOLE, 255, np.random.default_rng(1).integers(0, 6, HOLE.shape))
        palette = Image.fromarray(labels.astype("u1"), "P")
        palette.putpalette([0, 0, 0, 128, 0, 0, 0, 255, 0])
        for name, mask in {
                "clean.png": WHITE, "bilevel.png": HOLE, "ones.png": HOLE.astype("u1"),
                "deep-ones.png": HOLE.astype("u2"), "deep-255.png": WHITE.astype("u2"),
                "labels.png": labels.astype("u1"), "palette.png": palette, "red.png": red,
                "blue-on-nothing.png": np.dstack([red[..., ::-1], WHITE]),
                "black-on-nothing.png": np.dstack([0 * red, WHITE]),
                "not-black.png": np.maximum(WHITE, 3), "speckled.png": speckled.astype("u1"),
                "lossy.jpg": WHITE, "lossy-red.jpg": red, "lossy.webp": WHITE,
                "soft.png": Image.fromarray(WHITE).filter(ImageFilter.GaussianBlur(1.2))}.items():
            cls.save(f"masks/{name}", mask)
        for kind in "i4", "i8", "f4":
            tifffile.imwrite(cls.path(f"masks/{kind}.tif"), HOLE.astype(kind))
        cls.save("inverted/plain.png", 255 - WHITE)
        cls.save("inverted/ones.png", (~HOLE).astype("u1"))
        cls.save("inverted/red-on-white.png", np.dstack([WHITE | 255, ~WHITE, ~WHITE]))

    def run_with(self, name, mask, *words):
        result = self.succeed(name, f"--mask={mask}", *words, "a.png", "b.png")
        return self.pixels("b.png"), self.said(result, mask)

    def test_each_gives_the_result_of_the_clean_mask(self):
        for name in "fill", "heal":
            expected, warnings = self.run_with(name, "masks/clean.png")
            self.assertEqual(warnings, "")
            self.assertLess(distance(expected, TRUTH), 3)
            for mask in self.names("masks"):
                if name == "heal" and mask.endswith("webp"):  # One start of GIMP is enough.
                    continue
                with self.subTest(f"{name} {mask}"):
                    result, warnings = self.run_with(name, f"masks/{mask}")
                    if mask in ("soft.png", "lossy-red.jpg"):  # Their outline is blurred.
                        self.assertIn("the mask has greys", warnings)
                        self.assert_same(result[~NEAR], TRUTH[~NEAR])
                        self.assertLess(distance(result, TRUTH), 3)
                    else:
                        self.assert_same(result, expected)

    def test_a_guess_is_named(self):
        for mask, phrase in [("ones.png", "0 and 1"), ("not-black.png", "3 and 255"),
                             ("lossy.jpg", "lossy"), ("palette.png", "several colours")]:
            self.assertIn(phrase, self.run_with("fill", f"masks/{mask}")[1])

    def test_inverted(self):
        expected, _ = self.run_with("fill", "masks/clean.png")
        for mask in self.names("inverted"):
            result, warnings = self.run_with("fill", f"inverted/{mask}", "--invert-mask")
            self.assert_same(result, expected)
            self.assertNotIn("most of the picture", warnings)
            self.assertIn("most of the picture, 92%", self.run_with("fill", f"inverted/{mask}")[1])

    def test_grey_areas_select_partly_and_are_named(self):
        self.save("grey.png", np.where(np.arange(80)[:, None] < 40, WHITE // 2, WHITE))
        result, warnings = self.run_with("fill", "grey.png")
        self.assertIn("only partly replaced", warnings)
        self.assertLess(distance(result[40:], TRUTH[40:]), 3)
        self.assertTrue(TRUTH[25, 20, 0] + 40 < result[25, 20, 0] < 230)


class Smoothing(Scratch):
    def test_only_what_is_white_changes(self):
        self.save("in/a.png")
        self.save("in/b.bmp")
        mask = np.zeros((32, 48, 2), np.uint8)
        mask[:, :16] = 255
        mask[:, 16:24] = 128, 255
        mask[:, 40:] = 255, 0
        self.save("in/mask.png", mask)
        self.succeed("mls", "in/a.png", "whole.png")
        self.succeed("mls", "--mask", "in/mask.png", "in", "out")
        self.assertEqual(self.names("out"), ["a.png", "b.bmp"])
        output, whole = self.pixels("out/a.png"), self.pixels("whole.png")
        self.assert_same(output[:, :16], whole[:, :16])
        self.assertLess(distance(output[:, 16:24], (whole / 2 + noisy() / 2)[:, 16:24]), 1)
        self.assert_same(output[:, 24:], noisy()[:, 24:])
        self.assert_same(self.pixels("out/b.bmp"), output)

        self.succeed("mls", "--mask=in/mask.png", "--invert-mask", "in/a.png", "inverted.png")
        self.assert_same(self.pixels("inverted.png")[:, :16], noisy()[:, :16])
        self.assert_same(self.pixels("inverted.png")[:, 24:], whole[:, 24:])

    def test_a_mask_without_white_is_named(self):
        self.save("red.png", np.dstack([WHITE, 0 * WHITE, 0 * WHITE]))
        result = self.succeed("mls", "--mask=red.png", self.save("a.png", TRUTH), "b.png")
        self.assertIn("nothing in the mask is white", result.stderr)

    def test_masks_that_cannot_be_used(self):
        self.save("a.png")
        self.save("small.bmp", noisy(8, 6))
        self.save("black.png", np.zeros((32, 48), np.uint8))
        self.path("cut.png").write_bytes(self.path("a.png").read_bytes()[:2000])
        for name, status, phrase in [("small.bmp", 1, "48 x 32 pixels, but the mask is 8 x 6"),
                                     ("black.png", 1, "nothing in the mask is white"),
                                     ("cut.png", 1, "the mask: the file is cut short"),
                                     ("gone.png", 2, "gone.png: No such file")]:
            self.assert_fails(self.refit("mls", f"--mask={name}", "a.png", "b.png"), status, phrase)
        self.assertNotIn("b.png", self.names())


class Heal(Scratch):
    def setUp(self):
        super().setUp()
        self.hole = np.zeros((120, 160), bool)
        self.hole[35:85, 55:105] = True
        self.save("mask.png", self.hole)

    def test_the_source_and_grow_on_both_paths(self):
        """Stripes lie across in the left third, and upright elsewhere."""
        y, x = np.mgrid[:120, :160]
        picture = np.where(np.where(x < 45, y, x) // 3 % 2, 150, 100).astype("u1")
        self.save("in/a.png", picture)
        self.save("in/b.pgm", picture)
        self.save("in/source.png", x < 45)
        self.succeed("heal", "--mask=mask.png", "--source=in/source.png", "grow=3", "in", "out")
        self.succeed("heal", "--mask=mask.png", "in/a.png", "free.png")
        self.assertEqual(self.names("out"), ["a.png", "b.pgm"])
        result = self.pixels("out/a.png")
        self.assert_same(self.pixels("out/b.pgm"), result)
        for image, across in (result, True), (self.pixels("free.png"), False):
            steps = [np.abs(np.diff(image[45:75, 65:95].astype(int), axis=axis)).mean()
                     for axis in (0, 1)]
            self.assertEqual(steps[0] > steps[1], across)
        changed = np.argwhere(result != picture)
        self.assertEqual([*changed.min(0), *changed.max(0)], [32, 52, 87, 107])

    def test_a_source_that_cannot_be_used(self):
        self.save("a.png", noisy(160, 120))
        self.save("small.png", HOLE)
        for source, phrase in ("small.png", "the source is 96 x 80"), ("mask.png", "to take from"):
            result = self.refit("heal", "--mask=mask.png", f"--source={source}", "a.png", "b.png")
            self.assert_fails(result, 1, phrase)
        self.assert_fails(self.refit("heal", "--source=small.png", "a.png", "small.png"), 2,
                          "would be overwritten")

    def test_fill_points_to_heal_at_a_large_hole_only(self):
        for name in "a.png", "b.bmp":
            self.save(f"in/{name}", to_bytes(clean(160, 120)))
        result = self.succeed("fill", "--mask=mask.png", "in", "out")
        for name in "a.png", "b.bmp":
            self.assertIn("refit heal", self.said(result, f"in/{name}"))
        self.save("scratch.png", self.hole & (np.arange(160) < 58))
        self.assertEqual(self.succeed("fill", "--mask=scratch.png", "in/a.png", "out").stderr, "")
