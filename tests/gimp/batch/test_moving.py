"""What goes along when a filter moves pixels or changes their number."""

import numpy as np
import tifffile

from carrying import DOUBLE
from command import Scratch, exiftool, noisy

SHIFT = ("warp", "pins=10,10:15,12")


def doubled(pixels):
    return pixels.repeat(2, 0).repeat(2, 1)


class Larger(Scratch):
    def test_no_tag_tells_the_old_size_or_resolution(self):
        exiftool("-overwrite_original", "-n", "-Orientation=6", "-Artist=Someone",
                 "-EXIF:XResolution=100", "-EXIF:YResolution=150", "-EXIF:ResolutionUnit=2",
                 "-ExifImageWidth=48", "-ExifImageHeight=32", "-XMP-tiff:XResolution=100",
                 "-XMP-exif:ExifImageWidth=48", "-XMP-dc:Title=Kept", "-Photoshop:XResolution=100",
                 "-Photoshop:YResolution=150", self.save("a.jpg"))
        for name in "b.jpg", "b.png", "b.tif":
            self.succeed(*DOUBLE, "a.jpg", name)

            def values(tag):
                return set(exiftool("-a", "-s3", "-n", f"-{tag}", self.path(name)).decode().split())

            self.assertEqual(self.image(name).size, (64, 96))
            self.assertEqual(
                [values(tag) for tag in ("XResolution", "YResolution", "ExifImageWidth",
                                         "ExifImageHeight", "Artist", "Title")],
                [{"300"}, {"200"}, {"64"}, {"96"}, {"Someone"}, {"Kept"}], name)

    def test_every_band_and_page_grows(self):
        bands = np.random.default_rng(1).integers(0, 65536, (2, 20, 30, 5), np.uint16)
        for photometric in "rgb", "minisblack":
            tifffile.imwrite(self.path("a.tif"), bands, photometric=photometric, metadata=None,
                             extrasamples=[0] * (2 if photometric == "rgb" else 4),
                             planarconfig="contig")
            self.succeed(*DOUBLE, "a.tif", "b.tif")
            self.assert_identical(tifffile.imread(self.path("b.tif")),
                                  np.stack([doubled(page) for page in bands]))

    def test_no_data_stays_no_data(self):
        depths = np.arange(600, dtype=np.int16).reshape(20, 30)
        depths[5:8, 9:14] = -9999
        tifffile.imwrite(self.path("a.tif"), depths, extratags=[(42113, "s", 0, "-9999")])
        self.succeed(*DOUBLE, "a.tif", "b.tif")
        self.assert_identical(tifffile.imread(self.path("b.tif")), doubled(depths))
        self.assertEqual(self.tags("b.tif")["GDALNoData"], -9999)
        self.assertEqual(self.tags("b.tif")["ImageDescription"], '{"shape": [40, 60]}')

    def test_a_mask_is_refused(self):
        self.assert_fails(self.refit(*DOUBLE, "--mask", self.save("m.png"), self.save("a.png"),
                                     "b.png"), 2, "enlarge takes no --mask")


class Moved(Scratch):
    def test_further_bands_and_holes_move_too(self):
        bands = np.random.default_rng(1).integers(1, 65536, (20, 30, 5), np.uint16)
        bands[5:8, 9:14] = 0
        tifffile.imwrite(self.path("a.tif"), bands, photometric="rgb", planarconfig="contig",
                         extrasamples=[0, 0], metadata=None)
        self.succeed(*SHIFT, "--nodata=0", "a.tif", "b.tif")
        self.assert_identical(tifffile.imread(self.path("b.tif"))[2:, 5:], bands[:-2, :-5])

    def test_a_jpeg_shows_white_where_it_is_uncovered(self):
        result = self.succeed(*SHIFT, self.save("a.jpg"), "b.jpg")
        self.assertIn("goes on white", result.stderr)
        self.assertGreater(self.pixels("b.jpg")[:, :4].min(), 240)

    def test_only_what_a_mask_selects_changes(self):
        mask = np.zeros((32, 48), np.uint8)
        mask[10:20, 20:30] = 255
        self.succeed(*SHIFT, "outside=edge", "--mask", self.save("m.png", mask), self.save("a.png"),
                     "b.png")
        self.assert_same(self.pixels("b.png"),
                         np.where(mask[..., None], np.roll(noisy(), (2, 5), (0, 1)), noisy()))
