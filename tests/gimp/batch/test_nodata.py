"""A no-data value counts as missing, as NaN does."""

import logging

import numpy as np
import tifffile

from command import IDENTITY, Scratch, distance, noisy

logging.getLogger("tifffile").setLevel(logging.ERROR)
TERRAIN = 500 + 10 * np.add.outer(np.arange(48), np.arange(64))
HOLE = np.zeros(TERRAIN.shape, bool)
HOLE[20:24, 30:35] = HOLE[0, 0] = True
DECLARED = {"f4": "-9999", "f8": "-9999.5", "i2": "-32768", "u2": "0", "i4": "-2147483648",
            "u4": "4294967295", "<f4": "-3.40282e+38"}  # which stands for the lowest float


class NoData(Scratch):
    def write(self, name, data, nodata=None, **options):
        tifffile.imwrite(self.path(name), data, metadata=None, **options,
                         extratags=[(42113, "s", 0, nodata, True)] * bool(nodata))

    def read(self, name):
        return tifffile.imread(self.path(name))

    def test_every_filter_treats_it_as_nan(self):
        values = noisy(64, 48)[..., 0] / np.float32(255)
        self.write("in/nan.tif", np.where(HOLE, np.float32("nan"), values))
        self.write("in/value.tif", np.where(HOLE, np.float32(-9999), values), "-9999")
        for name in "denoise", "dtv", "fill", "heal", "mls":
            self.succeed(name, "in", name)
            expected = np.nan_to_num(self.read(f"{name}/nan.tif"), nan=-9999)
            self.assert_identical(self.read(f"{name}/value.tif"), expected)
            self.assertEqual((expected == -9999).any(), name in ("denoise", "dtv"), name)

    def test_in_every_type(self):
        for index, (kind, text) in enumerate(DECLARED.items()):
            value = np.finfo("f4").min if "e+38" in text else float(text)
            self.write(f"in/{index}.tif", np.where(HOLE, value, TERRAIN).astype(kind), text)
        self.succeed("fill", "in", "filled")
        self.succeed("dtv", "lambda=1000", "in", "smoothed")
        for name in self.names("in"):
            before, filled, smoothed = (self.read(f"{folder}/{name}")
                                        for folder in ("in", "filled", "smoothed"))
            with self.subTest(before.dtype.name):
                self.assert_identical(filled[~HOLE], before[~HOLE])
                self.assertLess(np.abs(filled - TERRAIN)[1:].max(), 2)
                self.assert_identical(smoothed[HOLE], before[HOLE])
                self.assertLess(np.abs(smoothed - TERRAIN)[~HOLE].max(), 150)

    def test_declared_on_the_command_line_on_both_paths(self):
        depth = np.where(HOLE, 0, TERRAIN).astype(np.uint16)
        for extension in "pgm", "png":
            self.save(f"in/a.{extension}", depth)
        self.succeed("fill", "--nodata=0", "in", "filled")
        self.succeed("dtv", "--nodata", "0", "lambda=1000", "in", "smoothed")
        self.assertLess(np.abs(self.pixels("filled/a.png") - TERRAIN)[1:].max(), 2)
        self.assert_same(self.pixels("smoothed/a.png") == 0, HOLE)
        for folder in "filled", "smoothed":
            self.assert_same(self.pixels(f"{folder}/a.pgm"), self.pixels(f"{folder}/a.png"))

    def test_it_is_honoured_where_gimp_writes_the_output(self):
        self.write("a.tif", np.where(HOLE, 9, TERRAIN).astype("u2"), "9")
        self.assertIn("means no data", self.succeed("fill", "a.tif", "b.pgm").stderr)
        self.assertLess(np.abs(self.pixels("b.pgm") - TERRAIN)[1:].max(), 2)

    def test_no_result_becomes_a_hole(self):
        coast = np.where(np.indices((20, 20)).sum(0) % 2, 1, -1)
        for kind in "i2", "f4":
            self.write("a.tif", coast.astype(kind), "0")
            self.succeed("mls", "method=mls", "sigma=3", "degree=0", "a.tif", "b.tif")
            self.assertTrue(self.read("b.tif").all())
            self.assertGreater(distance(self.read("b.tif"), coast), 0.5)

    def test_a_colour_is_missing_only_in_all_its_bands(self):
        red = np.tile(np.uint8([200, 0, 0]), (48, 64, 1))
        self.write("a.tif", red * ~HOLE[..., None], "0")
        self.succeed("fill", "a.tif", "b.tif")
        self.assert_identical(self.read("b.tif"), red)

    def test_each_band_has_its_own_holes(self):
        bands = np.dstack([np.where(hole, 0, TERRAIN) for hole in (HOLE, HOLE[::-1], HOLE & False)])
        self.write("a.tif", bands.astype("u2"), "0", photometric="minisblack",
                   planarconfig="contig")
        self.succeed("fill", "a.tif", "b.tif")
        self.assertLess(np.abs(self.read("b.tif") - TERRAIN[..., None])[1:-1].max(), 2)

    def test_overviews_leave_it_out(self):
        with tifffile.TiffWriter(self.path("a.tif")) as file:
            holed = np.where(HOLE, -9999, TERRAIN).astype("i2")
            file.write(holed, extratags=[(42113, "s", 0, "-9999", True)], metadata=None)
            file.write(holed[::2, ::2], subfiletype=1, metadata=None)
        self.succeed(*IDENTITY, "a.tif", "b.tif")
        overview = tifffile.imread(self.path("b.tif"), key=1)
        self.assert_same(overview < 500, HOLE.reshape(24, 2, 32, 2).all((1, 3)))
        self.assertEqual(overview[10, 15], -9999)

    def test_a_value_that_the_file_cannot_hold(self):
        result = self.succeed("mls", "--nodata=-9999", self.save("a.png"), "b.png")
        self.assertIn("--nodata has no effect", result.stderr)
