"""Files with layers, pages or frames."""

import json
import subprocess
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

from command import BUILD, CHECKOUT, Scratch, SharedScratch, clean, distance, noisy, to_bytes


class Xcf(SharedScratch):
    @classmethod
    def in_gimp(cls, function):
        needed = ":".join(f"${{gimp_plug_in_dir}}/plug-ins/{name}"
                          for name in ("python-eval", "file-png"))
        code = Path(__file__).with_name("layered.py").read_text()
        subprocess.run([*cls.with_build, "gimp-console", "--batch-interpreter=python-fu-eval",
                        "--no-data", "-b", f"{code}\n{function}()", "--quit"],
                       cwd=cls.here, env=cls.environment(GIMP_TESTING_PLUGINDIRS=needed),
                       check=True, capture_output=True)

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.with_build = [CHECKOUT / "scripts/lib/gimp-env", BUILD, cls.home / "profile"]
        cls.save("base.png")
        for folder in "in", "shown":
            cls.path(folder).mkdir()
        cls.in_gimp("make")
        cls.succeed("mls", "shown", "expected")
        cls.succeed("mls", "--format=png", "in", "flat")
        cls.result = cls.succeed("mls", "in", "out")
        cls.succeed("mls", "keep-editable=yes", "base.png", "out/editable.xcf",
                    before=cls.with_build)
        cls.in_gimp("describe")
        cls.layers = json.loads(cls.path("layers.json").read_text())

    def assert_looks_like(self, name, expected):
        pictures = [self.image(each).convert("RGBA") for each in (name, expected)]
        self.assertLess(distance(*pictures), 0.5, name)

    def test_the_picture_is_filtered_as_it_shows(self):
        for name in "single", "locked", "stack":
            self.assert_looks_like(f"flat/{name}.png", f"expected/{name}.png")
            self.assert_looks_like(f"out/{name}.png", f"expected/{name}.png")

    def test_a_single_layer_stays_single(self):
        self.assertEqual([layer["name"] for layer in self.layers["single"]], ["Background"])

    def test_other_layers_are_kept_under_the_result(self):
        self.assertEqual([(layer["name"], layer["visible"]) for layer in self.layers["stack"]],
                         [("Refit", True), ("caption", False), ("group", False),
                          ("Background", False)])
        self.assertTrue(self.layers["stack"][1]["text"])

    def test_after_a_removal_the_hidden_layers_are_named(self):
        hole = np.zeros(self.pixels("flat/stack.png").shape[:2], bool)
        hole[10:14, 10:14] = True
        result = self.succeed("heal", "--mask", self.save("hole.png", hole), "in/stack.xcf",
                              "in/single.xcf", "healed/")
        self.assertIn("show what was removed", self.said(result, "in/stack.xcf"))
        self.assertEqual(self.said(result, "in/single.xcf"), "")
        self.assertNotIn("show what was removed", self.result.stderr)

    def test_a_saved_selection_is_used_and_mentioned(self):
        output = self.pixels("flat/selected.png")
        self.assert_same(output[:, 20:], noisy()[:, 20:])
        self.assert_same(output[:, :20], self.pixels("expected/single.png")[:, :20])
        self.assertIn("in/selected.xcf: it was saved with a selection", self.result.stderr)

    def test_keep_editable(self):
        self.assertEqual(self.layers["editable"][0]["effects"], ["refit:mls"])
        self.assert_looks_like("out/editable.png", "expected/single.png")
        self.assert_fails(self.refit("mls", "keep-editable=yes", "base.png", "x.png"), 1,
                          "keep-editable needs an XCF")

    def test_a_file_that_is_cut_short(self):
        whole = self.path("in/single.xcf").read_bytes()
        self.path("cut.xcf").write_bytes(whole[:len(whole) // 2])
        self.assert_fails(self.refit("mls", "cut.xcf", "cut.png"), 1, "cut.xcf: ")
        self.assertFalse(self.path("cut.png").exists())


class PagesAndFrames(Scratch):
    def test_every_page_of_a_tiff_is_filtered(self):
        tifffile.imwrite(self.path("a.tif"), np.stack([noisy(), 255 - noisy(), noisy()[::-1]]))
        self.succeed("mls", "a.tif", "b.tif")
        with tifffile.TiffFile(self.path("b.tif")) as output:
            pages = [page.asarray() for page in output.pages]
        truth = to_bytes(clean())
        for page, expected in zip(pages, [truth, 255 - truth, truth[::-1]], strict=True):
            self.assertLess(distance(page, expected), 6)
        self.assert_fails(self.refit("mls", "a.tif", "b.png"), 1, "it has 3 pages")

    def test_a_layer_effect_cannot_honour_no_data(self):
        tifffile.imwrite(self.path("a.tif"), noisy(), extratags=[(42113, "s", 0, "0", True)])
        self.assert_fails(self.refit("mls", "keep-editable=yes", "a.tif", "b.xcf"), 1, "no-data")

    def test_animations_are_refused(self):
        for extension in "gif", "png", "webp":
            self.save(f"in/a.{extension}", save_all=True,
                      append_images=[Image.fromarray(255 - noisy())])
        subprocess.run(["cjxl", "in/a.gif", "in/a.jxl"], cwd=self.here, check=True,
                       capture_output=True)
        subprocess.run(["avifenc", self.save("a.png"), "a.png", "in/a.avif"], cwd=self.here,
                       check=True, capture_output=True)
        result = self.refit("mls", "in", "out")
        self.assertEqual(result.stderr.count("an animation of 2 frames"), 3, result.stderr)
        self.assertEqual(result.stderr.count("an animation"), 5, result.stderr)
        self.assertEqual(self.names("out"), [])
