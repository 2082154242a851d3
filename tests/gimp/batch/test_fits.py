"""FITS files, as Astropy writes and reads them."""

import numpy as np
import tifffile
from astropy.io import fits

from command import IDENTITY, Scratch, distance, noisy

TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "i8", "f4", "f8"]
GREY = noisy()[..., 0]


def typed(kind):
    return (GREY // 2 - np.float64(50) * (kind[0] != "u")).astype(kind)


class Fits(Scratch):
    def data(self, name, unit=0):
        return fits.getdata(self.path(name), unit, memmap=False)

    def scaled(self, name):
        unit = fits.PrimaryHDU(GREY.astype("i2"))
        unit.header.update(BSCALE=0.25, BZERO=1000, BLANK=int(GREY[5, 5]))
        unit.writeto(self.path(name))

    def test_every_byte_stays(self):
        for kind in TYPES:
            fits.writeto(self.path(f"in/{kind}.fits"), typed(kind))
        fits.writeto(self.path("in/rgb.fit"), noisy().transpose(2, 0, 1))
        fits.writeto(self.path("in/cube.fts"), np.stack([typed("f4")] * 8).reshape(2, 4, 32, 48))
        self.scaled("in/scaled.fits")
        self.assertEqual(self.succeed(*IDENTITY, "in", "out").stderr, "")
        for name in self.names("in"):
            self.assertTrue(self.path(f"out/{name}").read_bytes()
                            == self.path(f"in/{name}").read_bytes(), name)

    def test_pictures_are_filtered_and_the_rest_stays(self):
        header = fits.Header({"OBJECT": "M 31", "CRVAL1": 10.68, "HISTORY": "stacked"})
        table = fits.BinTableHDU.from_columns([fits.Column("flux", "E", array=np.arange(900))])
        units = [fits.PrimaryHDU(header=header), fits.ImageHDU(GREY, header, "SCI"), table,
                 fits.ImageHDU(np.stack([GREY / 255] * 2))]
        fits.HDUList(units).writeto(self.path("a.fits"), checksum=True)
        self.succeed("mls", "a.fits", "b.fits")
        self.succeed("mls", self.save("a.png", GREY[::-1]), "b.png")
        self.assert_same(self.data("b.fits", 1), self.pixels("b.png")[::-1])
        self.assertLess(distance(self.data("b.fits", 3)[1] * 255, self.data("b.fits", 1)), 0.5)
        self.assert_same(self.data("b.fits", 2)["flux"], np.arange(900))
        with fits.open(self.path("a.fits")) as before, fits.open(self.path("b.fits")) as after:
            for old, new in zip(before, after, strict=True):
                self.assertEqual((new.verify_checksum(), new.verify_datasum()), (1, 1))
                self.assertTrue(fits.HeaderDiff(old.header, new.header,
                                                ["CHECKSUM", "DATASUM"]).identical)

    def test_to_tiff_and_back(self):
        """The first row of a FITS file is the lowest."""
        for kind in TYPES:
            fits.writeto(self.path(f"in/{kind}.fits"), typed(kind))
        self.succeed(*IDENTITY, "--format=tif", "in", "there")
        self.succeed(*IDENTITY, "--format=fits", "there", "back")
        for kind in TYPES:
            self.assert_identical(tifffile.imread(self.path(f"there/{kind}.tif")),
                                  typed(kind)[::-1])
            self.assert_identical(self.data(f"back/{kind}.fits"), typed(kind))

    def test_colours_and_pages_from_other_formats(self):
        self.save("in/rgb.png")
        self.save("in/deep.pgm", GREY.astype("u2") * 251)
        self.save("in/floats.pfm", typed("f4"), format="PPM")
        self.save("in/colours.bmp")
        tifffile.imwrite(self.path("in/pages.tif"), np.stack([GREY, 255 - GREY]).astype("f2"))
        self.succeed(*IDENTITY, "--format=fits", "in", "out")
        for name in "rgb", "colours":
            self.assert_identical(self.data(f"out/{name}.fits"), noisy()[::-1].transpose(2, 0, 1))
        self.assert_same(self.data("out/pages.fits", 1), 255 - GREY[::-1])
        self.assert_identical(self.data("out/deep.fits"), GREY[::-1].astype("u2") * 251)
        self.assert_identical(self.data("out/floats.fits"), typed("f4")[::-1])

    def test_scale_and_blank(self):
        self.scaled("a.fits")
        self.assertIn("BSCALE", self.succeed(*IDENTITY, "a.fits", "b.tif").stderr)
        self.assertTrue(np.isnan(self.data("a.fits")[5, 5]))
        np.testing.assert_array_equal(tifffile.imread(self.path("b.tif"))[::-1],
                                      self.data("a.fits"))
        self.succeed("fill", "a.fits", "b.fits")
        self.assertLess(distance(self.data("b.fits"), 1000 + GREY / 4), 1)
