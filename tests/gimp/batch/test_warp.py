"""Pin Warp on files, and the ways to write its pins."""

import numpy as np
import tifffile

from command import Scratch, noisy

PINS = "4,4:6,3 44,5:41.5,7 20.25,28:24,25"


class Files(Scratch):
    def test_no_pins_change_nothing(self):
        self.save("a.png")
        self.succeed("warp", "a.png", "b.png")
        self.assert_identical(self.pixels("b.png"), noisy())

    def test_a_shift_adds_alpha_unless_the_edge_repeats(self):
        self.save("a.png")
        self.succeed("warp", "pins=0,0:5,0", "a.png", "b.png")
        self.assert_identical(self.pixels("b.png")[:, 5:, :3], noisy()[:, :-5])
        self.assertEqual(self.pixels("b.png")[7, 3:7, 3].tolist(), [0, 0, 255, 255])
        self.succeed("warp", "pins=0,0:5,0", "outside=edge", "a.png", "b.png")
        self.assert_identical(self.pixels("b.png"),
                              np.pad(noisy(), ((0, 0), (5, 0), (0, 0)), "edge")[:, :-5])

    def test_a_large_file_turns_about(self):
        """Each piece of it comes from another."""
        heights = np.random.default_rng(1).normal(500, 100, (900, 1700)).astype(np.float32)
        tifffile.imwrite(self.path("a.tif"), heights)
        self.succeed("warp", "pins=0,0:1700,900 1700,900:0,0", "outside=edge", "a.tif", "b.tif")
        np.testing.assert_allclose(tifffile.imread(self.path("b.tif")), heights[::-1, ::-1],
                                   rtol=0, atol=0.01)

    def test_the_pixels_equal_the_procedures(self):
        self.save("a.png")
        self.succeed("warp", f"pins={PINS}", "a.png", "direct.png")
        self.succeed("warp", f"pins={PINS}", "a.png", "gimp.xcf")
        self.succeed("warp", "gimp.xcf", "back.png")
        ours, theirs = (self.pixels(name).astype(int) for name in ("direct.png", "back.png"))
        self.assert_same(ours[..., 3], theirs[..., 3])
        self.assertLessEqual(np.abs(ours - theirs)[ours[..., 3] > 0].max(), 1)


class Pins(Scratch):
    def test_spaces_and_spellings_do_not_matter(self):
        self.save("a.png")
        self.succeed("warp", f"pins={PINS}", "a.png", "plain.png")
        for text in ("\ufeff4,4:6,3\r\n44,5:41.5,7\r\n20.25,28:24,25\r\n",
                     " 4, 4 : 6, 3\t44 ,5: 41.5 ,7\u00a0\u00a020.25,28:24,25 ",
                     "+4,4.:6.00,.3e1 4.4E+1,05:415e-1,7 20.25,28:24,25"):
            self.succeed("warp", f"pins={text}", "a.png", "b.png", LANGUAGE="de",
                         LC_NUMERIC="de_DE.UTF-8")
            self.assert_identical(self.pixels("b.png"), self.pixels("plain.png"))

    def test_an_error_is_named_with_its_place(self):
        self.save("a.png")
        for text, message in {
            "1,2": "Pin 1, at character 4: a colon is missing",
            "1 2:3,4": "Pin 1, at character 3: a comma is missing",
            "1,2:3,4 5,6:7,": "Pin 2, at character 15: a number is missing",
            "\ufeff1,2:3,nan": "Pin 1, at character 8: a number is missing",
            "1,2:0x3,4": "Pin 1, at character 6: a comma is missing",
            "1,2:3,4-5,6:7,8": "Pin 1, at character 8: the pin should end here",
            "1,5,2,5:3,4": "Pin 1, at character 4: a colon is missing",
            "1,2:3,1e999": "Pin 1, at character 7: the number lies beyond",
            "1,2:3,4 " * 1001: "Pin 1001, at character 8001: there can be at most 1000 pins",
        }.items():
            self.assert_fails(self.refit("warp", f"pins={text}", "a.png", "b.png"), 2, message)
        self.assertEqual(self.names(), ["a.png"])
