"""Tile-compressed FITS files, as Astropy writes and reads them."""

import numpy as np
import tifffile
from astropy.io import fits

from command import IDENTITY, Scratch, SharedScratch, distance, noisy

GREY = noisy()[..., 0]
SKY = (GREY + np.random.default_rng(2).normal(1000, 3, GREY.shape)).astype("f4")
SKY[3, 4:9] = np.nan
SKY[10] = 7  # which cannot be quantized


def extremes(kind):
    values = GREY.astype(kind)
    values[0, :2] = np.iinfo(kind).min, np.iinfo(kind).max
    return values


def cases():
    for method in "RICE_1", "GZIP_1", "GZIP_2", "HCOMPRESS_1", "NOCOMPRESS":
        for kind in "u1", "i2", "u2", "i4", "u4":
            yield f"{method}-{kind}", extremes(kind), {"compression_type": method}
    yield "plio", GREY.astype("i4") // 64, {"compression_type": "PLIO_1"}
    yield "lossy", GREY.astype("i2"), {"compression_type": "HCOMPRESS_1", "hcomp_scale": 4}
    yield "long", extremes("i8"), {"compression_type": "GZIP_2"}
    for kind in "f4", "f8":
        for dither in -1, 1, 2:
            yield f"{kind}-{dither}", SKY.astype(kind), {"quantize_method": dither,
                                                         "dither_seed": 9990}
        yield f"{kind}-gzip", SKY.astype(kind), {"compression_type": "GZIP_1"}
        exact = SKY.astype(kind)
        exact[0, :2] = np.inf, np.finfo(kind).smallest_subnormal
        yield f"{kind}-exact", exact, {"compression_type": "GZIP_2", "quantize_level": 0}
    yield "tiles", extremes("u2"), {"tile_shape": (10, 20)}
    yield "rgb", noisy().transpose(2, 0, 1).copy(), {"tile_shape": (2, 7, 48)}
    cube = np.random.default_rng(3).normal(9, 1, (3, 5, 12, 20)).astype("f4")
    yield "cube", cube, {"tile_shape": (2, 3, 5, 16), "quantize_method": 1}


def data(path, unit=1):
    return fits.getdata(path, unit, memmap=False)


class EveryMethod(SharedScratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        for name, values, options in cases():
            fits.CompImageHDU(values, **options).writeto(cls.path(f"in/{name}.fits.fz"))
            fits.writeto(cls.path(f"plain/{name}.fits"), data(cls.path(f"in/{name}.fits.fz")))
        cls.result = cls.succeed(*IDENTITY, "in", "out", REFIT_GIMP="/nonexistent")

    def test_the_values_stay_and_are_compressed(self):
        for name in self.names("in"):
            with self.subTest(name), fits.open(self.path(f"out/{name}")) as after:
                after.verify("exception")
                self.assertIsInstance(after[1], fits.CompImageHDU)
                np.testing.assert_array_equal(after[1].data, data(self.path(f"in/{name}")),
                                              strict=True)

    def test_another_method_is_named(self):
        for name in self.names("in"):
            old, new = (fits.getheader(self.path(f"{folder}/{name}"), 1,
                                       disable_image_compression=True)["ZCMPTYPE"]
                        for folder in ("in", "out"))
            self.assertEqual(old != new, f"becomes {new}" in self.said(self.result, f"in/{name}"))
            if old.startswith("GZIP") or name.startswith("RICE"):
                self.assertEqual(new, old, name)

    def test_the_result_is_that_of_the_plain_file(self):
        self.succeed("dtv", "lambda=20", "--format=fz", "plain", "packed")
        self.succeed("dtv", "lambda=20", "in", "filtered")
        for name in self.names("packed"):
            np.testing.assert_array_equal(data(self.path(f"filtered/{name[:-3]}.fits.fz")),
                                          data(self.path(f"packed/{name}")), name)
        self.assertGreater(distance(data(self.path("packed/RICE_1-u1.fz")), extremes("u1")), 2)


class Files(Scratch):
    def test_cards_tables_and_sums(self):
        header = fits.Header({"OBJECT": "M 31", "ZD": 31.5, "HISTORY": "stacked"})
        table = fits.BinTableHDU.from_columns([fits.Column("flux", "E", array=np.arange(900))])
        fits.HDUList([fits.PrimaryHDU(header=header), fits.CompImageHDU(GREY, header, "SCI"), table,
                      fits.ImageHDU(SKY)]).writeto(self.path("a.fits"), checksum=True)
        self.assertEqual(self.succeed("mls", "--in-place", "a.fits").stderr, "")
        with fits.open(self.path("a.fits"), disable_image_compression=True) as after:
            self.assertEqual([unit.header.get("ZIMAGE") for unit in after],
                             [None, True, None, None])
            for unit in after:
                self.assertEqual((unit.verify_checksum(), unit.verify_datasum()), (1, 1))
        kept = fits.getheader(self.path("a.fits"), "SCI")
        self.assertEqual([kept["OBJECT"], kept["ZD"], *kept["HISTORY"]], ["M 31", 31.5, "stacked"])
        self.assert_same(data(self.path("a.fits"), 2)["flux"], np.arange(900))

    def test_from_and_to_another_format(self):
        self.succeed(*IDENTITY, self.save("a.png"), "b.fits.fz")
        self.assert_same(data(self.path("b.fits.fz")), noisy()[::-1].transpose(2, 0, 1))
        self.succeed(*IDENTITY, "b.fits.fz", "c.tif")
        self.assert_identical(tifffile.imread(self.path("c.tif")), noisy())

    def test_enlarged(self):
        fits.CompImageHDU(GREY, tile_shape=(10, 20)).writeto(self.path("a.fz"))
        self.succeed("enlarge", "method=nearest", "a.fz", "b.fz")
        self.assert_same(data(self.path("b.fz")), GREY.repeat(2, 0).repeat(2, 1))

    def test_a_blank_is_missing(self):
        ramp = np.add.outer(np.arange(32), np.arange(48)).astype("i2")
        holed = ramp.copy()
        holed[9:12, 9:12] = -999
        fits.CompImageHDU(holed, fits.Header({"BLANK": -999})).writeto(self.path("a.fz"))
        self.succeed("fill", "a.fz", "b.fz")
        self.assertLessEqual(np.abs(data(self.path("b.fz")) - ramp).max(), 1)

    def test_a_name_is_only_a_name(self):
        """To CFITSIO these would be an extension, a filter, and leave to overwrite."""
        fits.CompImageHDU(GREY).writeto(self.path("a.fz"))
        self.path("a.fz").rename(self.path("a[1][1:9,1:9].fz"))
        self.succeed(*IDENTITY, "a[1][1:9,1:9].fz", "!b(c.fz).fz")
        self.assertEqual(self.names(), ["!b(c.fz).fz", "a[1][1:9,1:9].fz"])
        self.assert_same(data(self.path("!b(c.fz).fz")), GREY)

    def test_damage_is_an_error(self):
        for method in "RICE_1", "GZIP_1", "HCOMPRESS_1", "PLIO_1":
            fits.CompImageHDU(GREY.astype("i2"), compression_type=method).writeto(
                self.path("a.fz"), overwrite=True)
            whole = self.path("a.fz").read_bytes()
            header = fits.getheader(self.path("a.fz"), 1, disable_image_compression=True)
            table = 2880 + len(header.tostring())
            heap = table + header["NAXIS1"] * header["NAXIS2"]
            self.path(f"in/cut-{method}.fz").write_bytes(whole[:heap + header["PCOUNT"] - 1])
            for name, at, junk in ("offset", table + 4, b"\x7f"), ("tile", heap + 2, b"\xff" * 40):
                self.path(f"in/{name}-{method}.fz").write_bytes(
                    whole[:at] + junk + whole[at + len(junk):])
            if method == "GZIP_1":  # a stream that does not end, though its last word is right
                self.path("in/endless.fz").write_bytes(
                    whole[:heap + 10] + b"\0\xff\xff\0\0" + whole[heap + 15:])
        result = self.refit(*IDENTITY, "in", "out")
        for name in self.names("in"):
            self.assertRegex(self.said(result, f"in/{name}"), "cut short|damaged", name)
