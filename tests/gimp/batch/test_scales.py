"""Values of any size reach a filter, and come back."""

import logging

import numpy as np
import tifffile
from astropy.io import fits

from command import IDENTITY, Scratch, distance, noisy

logging.getLogger("tifffile").setLevel(logging.ERROR)
SHAPE = noisy()[..., 0] / 255
WIDE = {"gravity": 9.81 + 1e-6 * SHAPE, "dates": 2460000 + SHAPE / 2,
        "counts": (3e9 + 4000 * SHAPE).astype("u4"), "long": (5e15 + 4000 * SHAPE).astype("u8"),
        "huge": 1e300 * SHAPE, "tiny": 1e-300 * SHAPE, "both-ends": 1.7e308 * (2 * SHAPE - 1)}


class Scales(Scratch):
    def write(self, name, data, nodata=None, **options):
        tifffile.imwrite(self.path(name), data, metadata=None, **options,
                         extratags=[(42113, "s", 0, nodata, True)] * bool(nodata))

    def read(self, name):
        return tifffile.imread(self.path(name))

    def assert_near(self, found, expected, share, name):
        found, expected = found / 2, expected / 2
        self.assertLess(np.abs(found - expected).max(), share * np.ptp(expected), name)

    def test_warp_moves_them_with_and_without_alpha(self):
        for name, values in WIDE.items():
            self.write(f"in/{name}.tif", values)
        self.write("in/premultiplied.tif", np.dstack([WIDE["gravity"] / 2, SHAPE * 0 + 0.5]),
                   extrasamples=["assocalpha"])
        self.succeed("warp", "pins=0,0:3,0", "in", "once")
        self.succeed("warp", "pins=0,0:4,0", "once", "twice")
        for name, values in (WIDE | {"premultiplied": WIDE["gravity"] / 2}).items():
            moved = self.read(f"twice/{name}.tif")
            self.assert_near(moved[:, 7:, 0], values[:, :-7], 1e-3, name)
            self.assertEqual((moved[..., 1] > 0).sum(1).tolist(), [41] * 32, name)

    def test_no_finite_value_is_missing(self):
        outlier = 500 + SHAPE
        outlier[5, 5] = -1e300
        for name, values in (WIDE | {"outlier": outlier, "flat": SHAPE * 0 + 1e300}).items():
            self.write(f"in/{name}.tif", values)
        # Neither of these types can hold the value, and the nearest one is not meant.
        self.write("in/half.tif", np.where(SHAPE > 0.5, 65504, 1).astype("f2"), "1e20")
        self.write("in/zero.tif", (SHAPE > 0.5).astype("f4"), "1e-60")
        self.succeed("fill", "in", "out")
        for name in self.names("in"):
            with self.subTest(name):
                self.assert_identical(self.read(f"out/{name}"), self.read(f"in/{name}"))
        result = self.succeed("warp", "pins=0,0:0,7", "outside=edge", "in/outlier.tif", "a.tif")
        self.assertIn("differ too much in size", result.stderr)
        self.assert_near(self.read("a.tif")[20:], outlier[13:-7], 1e-3, "outlier")

    def test_small_floats_whose_zero_is_white(self):
        values = (1e-20 * SHAPE).astype("f4")
        self.write("a.tif", values, photometric="miniswhite")
        self.succeed("warp", "pins=0,0:7,0", "outside=edge", "a.tif", "b.tif")
        self.assert_near(self.read("b.tif")[:, 7:], values[:, :-7], 1e-3, "white")

    def test_a_scale_of_fits_that_single_floats_cannot_apply(self):
        counts = noisy()[..., 0].astype("i2")
        for scale, zero in (1e-60, 0), (1e60, 0), (1e-3, 2460000):
            unit = fits.PrimaryHDU(counts.copy())
            unit.header.update(BSCALE=scale, BZERO=zero)
            unit.writeto(self.path("a.fits"), overwrite=True)
            self.succeed(*IDENTITY, "a.fits", "b.tif")
            self.assert_near(self.read("b.tif")[::-1], zero + scale * counts, 1e-6, scale)

    def test_match_takes_the_level_of_a_wide_reference(self):
        for name in "gravity", "dates", "counts", "huge":
            values = WIDE[name]
            reference = (values + (values - values.min()) / 2 + np.ptp(values)).astype(values.dtype)
            self.write("a.tif", values)
            self.write("reference.tif", reference)
            self.succeed("match", "--reference=reference.tif", "a.tif", "b.tif")
            self.assert_near(self.read("b.tif"), reference, 0.1, name)

    def test_a_reference_that_gimp_reads_keeps_its_floats(self):
        heights = (SHAPE * 3).astype("f4")
        self.save("a.pfm", heights / 2, format="PPM")
        self.save("reference.pfm", heights, format="PPM")
        self.succeed("match", "--reference=reference.pfm", "a.pfm", "b.pfm")
        self.assertLess(distance(self.pixels("b.pfm"), heights), 0.1)

    def test_no_data_holds_for_the_reference(self):
        reference = (25000 + 4000 * SHAPE).astype("u2")
        reference[:12] = 0
        self.write("a.tif", (22000 + 2000 * SHAPE).astype("u2"))
        self.write("reference.tif", reference)
        self.succeed("match", "--nodata=0", "--reference=reference.tif", "a.tif", "b.tif")
        self.assertAlmostEqual(self.read("b.tif").mean(), reference[12:].mean(), delta=200)

    def test_every_spelling_of_the_lowest_value(self):
        lowest, arcgis = float(np.finfo("f4").min), -3.4028230607370965e38
        cases = [("f4", value, text) for value in (lowest, arcgis)
                 for text in (repr(lowest), repr(arcgis), "-3.402823e+38", "-3.40282e+38")]
        cases += [("f8", lowest, "-3.4028235e+38"), ("f4", lowest, "-1.7976931348623157e+308")]
        cases += [("f8", np.finfo("f8").min, text)
                  for text in ("-1.79769e+308", "-1.79769313486232e+308")]
        for index, (kind, value, text) in enumerate(cases):
            self.write(f"in/{index}.tif", np.where(SHAPE > 0.7, value, SHAPE).astype(kind), text)
        self.succeed(*IDENTITY, "--format=fits", "in", "out")
        for index, case in enumerate(cases):
            missing = np.isnan(fits.getdata(self.path(f"out/{index}.fits"), memmap=False))
            self.assertTrue(np.array_equal(missing[::-1], SHAPE > 0.7), case)
