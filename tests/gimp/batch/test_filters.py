"""Each filter does its job on files."""

import numpy as np

from command import Scratch, clean, distance, noisy, to_bytes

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


class Masks(Scratch):
    def test_only_what_is_white_changes(self):
        self.save("in/a.png")
        mask = np.zeros((32, 48, 2), np.uint8)
        mask[:, :16] = 255
        mask[:, 16:24] = 128, 255
        mask[:, 40:] = 255, 0
        self.save("in/mask.png", mask)
        self.succeed("mls", "in/a.png", "whole.png")
        self.succeed("mls", "--mask", "in/mask.png", "in", "out")
        self.assertEqual(self.names("out"), ["a.png"])
        output, whole = self.pixels("out/a.png"), self.pixels("whole.png")
        self.assert_same(output[:, :16], whole[:, :16])
        self.assertLess(distance(output[:, 16:24], (whole / 2 + noisy() / 2)[:, 16:24]), 1)
        self.assert_same(output[:, 24:], noisy()[:, 24:])

    def test_masks_that_cannot_be_used(self):
        self.save("a.png")
        self.save("small.bmp", noisy(8, 6))
        self.save("black.png", np.zeros((32, 48), np.uint8))
        self.path("cut.png").write_bytes(self.path("a.png").read_bytes()[:2000])
        for name, status, phrase in [("small.bmp", 1, "48 x 32 pixels, but the mask is 8 x 6"),
                                     ("black.png", 1, "nothing in the mask is white"),
                                     ("cut.png", 1, "the mask: GIMP cannot load it"),
                                     ("gone.png", 2, "gone.png: No such file")]:
            self.assert_fails(self.refit("mls", f"--mask={name}", "a.png", "b.png"), status, phrase)
        self.assertNotIn("b.png", self.names())
