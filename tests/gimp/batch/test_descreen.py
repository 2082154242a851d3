"""refit descreen."""

import numpy as np
import tifffile

from command import Scratch, clean, distance, to_bytes

CLEAN = clean(160, 128)
Y, X = np.indices(CLEAN.shape[:2])[..., None]


def printed():
    """Soft dots, 4 pixels apart at 15 degrees."""
    cos, sin = np.pi / 2 * np.cos(np.pi / 12), np.pi / 2 * np.sin(np.pi / 12)
    dots = np.cos(X * cos - Y * sin) + np.cos(X * sin + Y * cos)
    return to_bytes(CLEAN + dots * CLEAN * (1 - CLEAN) / 2)


class Descreen(Scratch):
    def test_the_screen_is_named_in_lines_per_inch_if_the_file_knows_them(self):
        for name, options, words in (
                ("scan.png", dict(dpi=(600, 600)), "150 lines per inch, at 15°"),
                ("bare.png", {}, "every 4.0 pixels, at 15°")):
            self.save(name, printed(), **options)
            result = self.succeed("descreen", name, "out-" + name)
            self.assertIn("Printed screen: " + words, result.stdout + result.stderr)
            self.assertLess(distance(self.pixels("out-" + name), 255 * CLEAN), 4)

    def test_a_clean_picture_stays_and_says_so(self):
        self.save("in.png", to_bytes(CLEAN))
        result = self.succeed("descreen", "in.png", "out.png")
        self.assertIn("No screen or pattern was found", self.said(result, "in.png"))
        self.assert_same(self.pixels("out.png"), to_bytes(CLEAN))

    def test_measured_heights_lose_their_stripes_and_keep_their_gaps(self):
        heights = (1500 + 400 * CLEAN[..., 0]).astype(np.float32)
        striped = heights + np.float32(9) * (Y[..., 0] % 2 * 2 - 1).astype(np.float32)
        striped[40:50, 60:90] = np.nan
        tifffile.imwrite(self.path("in.tif"), striped)
        result = self.succeed("descreen", "in.tif", "out.tif")
        self.assertIn("Stripes: every 2.0 pixels, at 0°", result.stdout + result.stderr)
        out, known = tifffile.imread(self.path("out.tif")), np.isfinite(striped)
        self.assert_same(np.isfinite(out), known)
        self.assertLess(distance(out[known], heights[known]), 0.3)

    def test_a_malformed_peak_is_refused(self):
        self.save("in.png")
        self.assert_fails(self.refit("descreen", "peaks=add:0,125;0", "in.png", "out.png"), 2,
                          "is no peak")
        self.assertEqual(self.names(), ["in.png"])
