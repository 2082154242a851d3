"""refit enlarge."""

import numpy as np
import tifffile
from PIL import Image

from command import PROFILES, Scratch, clean, distance, noisy, to_bytes


class Enlarge(Scratch):
    def test_a_photograph_keeps_its_profile_and_print_size(self):
        profile = (PROFILES / "a98.icc").read_bytes()
        self.save("in.jpg", noisy(), quality=80, dpi=(100, 100), icc_profile=profile)
        for name in "out.png", "out.jpg", "out.tif":
            self.succeed("enlarge", "factor=2.5", "in.jpg", name)
            image = self.image(name)
            self.assertEqual(image.size, (120, 80))
            self.assertEqual(image.info["icc_profile"], profile)
            np.testing.assert_allclose(np.array(image.info["dpi"], float), 250, atol=0.1)

    def test_auto_is_nearer_to_the_truth_than_cubic(self):
        truth = to_bytes(clean(128, 96))
        small = np.asarray(Image.fromarray(truth).reduce(2))
        grain = np.random.default_rng(1).normal(0, 8, small.shape)
        self.save("in.png", to_bytes((small + grain) / 255))
        self.succeed("enlarge", "in.png", "auto.png")
        self.succeed("enlarge", "method=cubic", "in.png", "cubic.png")
        self.assertLess(2 * distance(self.pixels("auto.png"), truth),
                        distance(self.pixels("cubic.png"), truth))

    def test_depth_alpha_and_gaps_are_kept(self):
        deep = np.random.default_rng(1).integers(0, 65536, (9, 700, 4), np.uint16)
        heights = np.linspace(-400, 3000, 63, dtype=np.float32).reshape(9, 7)
        heights[4, 2] = np.nan
        tifffile.imwrite(self.path("in/deep.tif"), deep, extrasamples=["unassalpha"], metadata=None)
        tifffile.imwrite(self.path("in/heights.tif"), heights, metadata=None)
        self.succeed("enlarge", "factor=3", "method=nearest", "in", "out")
        for name, pixels in ("deep", deep), ("heights", heights):
            self.assert_identical(tifffile.imread(self.here / f"out/{name}.tif"),
                                  pixels.repeat(3, 0).repeat(3, 1))

    def test_a_format_of_gimps_gets_the_same_pixels(self):
        self.save("in.ppm")
        self.save("in.png")
        self.succeed("enlarge", "factor=1.5", "in.ppm", "out.ppm")
        self.succeed("enlarge", "factor=1.5", "in.png", "out.png")
        self.assertLess(distance(self.pixels("out.ppm"), self.pixels("out.png")), 0.5)

    def test_refusals_write_nothing(self):
        self.save("in.png", Image.new("L", (4000, 2000)))
        self.assert_fails(self.refit("enlarge", "factor=8", "in.png", "out.png"), 1,
                          "32000 × 16000", "500 megapixels")
        self.assert_fails(self.refit("enlarge", "factor=0.5", "in.png", "out.png"), 2, "factor")
        self.assertEqual(self.names(), ["in.png"])
