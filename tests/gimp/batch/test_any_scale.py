"""Every filter gives the scaled result for scaled values, through the command."""

import numpy as np
import tifffile
from PIL import Image

from command import CHECKOUT, Scratch

PHOTO = np.asarray(Image.open(CHECKOUT / "samples/noisy-cat.jpg"))[60:156, 120:232] / 255
RNG = np.random.default_rng(1)
NOISY = np.clip(1.4 * PHOTO - 0.15 + RNG.normal(0, 0.04, PHOTO.shape), 0, 1)
STRIPED = np.clip(NOISY + 0.1 * np.sin(0.9 * np.arange(112))[:, None], 0, 1)
HOLE = np.hypot(*np.ogrid[-48:48, -56:56]) < 9
# The type, and what stands for 1 in it. The first is what the others are held to.
SCALES = [("f4", 1), ("f4", 1e-20), ("f4", 1e20), ("f4", 10 ** RNG.uniform(-20, -1)),
          ("f8", 10 ** RNG.uniform(1, 20)), ("u2", 1023), ("u2", 4095)]


class AnyScale(Scratch):
    def write(self, name, picture, kind, white):
        # Of 1023 levels, so that the 10-bit file holds the same picture.
        values = np.rint(picture * 1023) / 1023 * white
        values = (np.rint(values) if kind == "u2" else values).astype(kind)
        tifffile.imwrite(self.path(name), values,
                         photometric="rgb" if picture.ndim == 3 else "minisblack")

    def check(self, picture, words, least=50, reference=None, scales=SCALES):
        """`words` gets the factor on the values as a filter sees them. Rounding to 10 bits alone
        costs 71 dB."""
        results = []
        for kind, white in scales:
            self.write("in.tif", picture, kind, white)
            if reference is not None:
                self.write("reference.tif", reference, kind, white)
            self.succeed(*words(white / 65535 if kind == "u2" else white), "in.tif", "out.tif")
            results.append(tifffile.imread(self.path("out.tif")).astype(float) / white)
            # Integers end at black.
            low = 0 if kind == "u2" else -np.inf
            error = np.mean((results[-1] - np.maximum(results[0], low)) ** 2)
            self.assertLess(error, 10 ** (-least / 10), (words(1), kind, white))
        if results[0].shape == picture.shape:
            self.assertGreater(np.abs(results[0] - picture).max(), 0.02, words(1))

    def test_mls_and_dtv(self):
        self.check(NOISY, lambda s: ("mls", f"m={0.1 * s}", "dtv=true", f"dtv-lambda={40 / s}"))
        self.check(NOISY[..., 1], lambda s: ("dtv", f"lambda={20 / s}", f"threshold={0.02 * s}"))
        self.check(NOISY, lambda s: ("dtv",))

    def test_denoise(self):
        self.check(NOISY, lambda s: ("denoise",))
        self.check(NOISY[..., 1], lambda s: ("denoise", f"noise={12 * s}"))

    def test_fill_and_heal(self):
        self.save("mask.png", np.uint8(255 * HOLE))
        self.check(NOISY, lambda s: ("fill", "--mask=mask.png"))
        # Heal's search is chaotic, so only factors that round nothing give the same patches.
        self.check(NOISY, lambda s: ("heal", "--mask=mask.png"),
                   scales=[("f4", 1), ("f4", 2.0 ** -66), ("f8", 2.0 ** 66)])

    def test_descreen(self):
        self.check(STRIPED, lambda s: ("descreen",))

    def test_enlarge_and_warp(self):
        self.check(NOISY[:48, :64], lambda s: ("enlarge",), least=45)
        self.check(NOISY, lambda s: ("warp", "pins=10,10:14,12 90,80:85,83", "outside=edge"))

    def test_match(self):
        self.check(NOISY, lambda s: ("match", "--reference=reference.tif"), least=45,
                   reference=NOISY ** [0.7, 1, 1.3])

    def test_a_number_that_gimp_cannot_take_is_refused(self):
        self.save("in.bmp")
        self.assert_fails(self.refit("mls", "m=1e19", "in.bmp", "out.bmp"), 1,
                          "GIMP filters this file", "1e-06 to 1000000")
        self.assert_fails(self.refit("mls", "m=1e31", "in.bmp", "out.tif"), 2, "m=1e31")
