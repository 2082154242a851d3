"""TIFF files of other programs come back whole, as those programs read them."""

import struct

import numpy as np
import tifffile
from osgeo import gdal, osr
from PIL import Image, ImageOps

from command import IDENTITY, Scratch, SharedScratch, distance, exiftool, magick, noisy

gdal.UseExceptions()
RANDOM = np.random.default_rng(3)
TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]
# What tells how the pixels are compressed, and where things lie in the file.
STORAGE = {259, 266, 273, 278, 279, 292, 317, 324, 325, 330}


def any_bits(kind, *shape):
    size = np.prod(shape) * np.dtype(kind).itemsize
    return np.frombuffer(RANDOM.bytes(size), kind).reshape(shape)


def directories(file):
    return [each for page in file.pages for each in (page, *(page.pages or ()))]


def tags_of(page):
    return [(tag.code, tag.dtype, np.asarray(tag.value).tolist()) for tag in page.aspage().tags
            if tag.code not in STORAGE]


def geotiff(path, bands, kind, *options, nodata=None):
    data = gdal.GetDriverByName("GTiff").Create(str(path), bands.shape[2], bands.shape[1],
                                                len(bands), kind, list(options))
    place = osr.SpatialReference()
    place.ImportFromEPSG(32632)
    data.SetSpatialRef(place)
    data.SetGeoTransform([400000, 30, 0, 5200000, 0, -30])
    data.SetMetadata({"SENSOR": "none"})
    for number, values in enumerate(bands, 1):
        band = data.GetRasterBand(number)
        band.SetDescription(f"band {number}")
        band.SetScale(0.5)
        if nodata is not None:
            band.SetNoDataValue(nodata)
        if "SPARSE_OK=YES" in options:
            values = values[:16, :16]
        band.WriteArray(values)
    return data


class FromTifffile(SharedScratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()

        def write(name, data, **options):
            tifffile.imwrite(cls.path(f"in/{name}.tif"), data, **options)

        for kind in TYPES:
            write(kind, any_bits(kind, 20, 150))
            write(f"{kind}-rgb", any_bits(kind, 20, 30, 3), photometric="rgb", byteorder=">")
        private = [(65000, "d", 3, (1.5, 2.5, -3), True), (65001, "s", 0, "words", True),
                   (65002, "B", 5, b"\0\1\2\3\4", True), (65003, "2i", 1, (-1, 3), True)]
        write("private", noisy(), extratags=private, resolution=((7, 3), (11, 5)),
              resolutionunit="CENTIMETER", datetime="2001:02:03 04:05:06", software="other")
        write("big", any_bits("u2", 3, 20, 30), bigtiff=True, photometric="minisblack",
              extratags=private, byteorder=">")
        write("bands", any_bits("i2", 20, 30, 7), photometric="minisblack", planarconfig="contig")
        write("planes", any_bits("f4", 5, 40, 50), photometric="minisblack",
              planarconfig="separate", tile=(16, 32), compression="zlib")
        write("rgb-planes", any_bits("u1", 3, 40, 50), photometric="rgb", planarconfig="separate",
              rowsperstrip=7)
        write("further", any_bits("u2", 20, 30, 6), photometric="rgb",
              extrasamples=["unspecified", "unassalpha", "unspecified"])
        write("premultiplied", any_bits("u1", 20, 30, 4), photometric="rgb",
              extrasamples=["assocalpha"])
        write("white", any_bits("u1", 20, 30), photometric="miniswhite")
        write("ome", any_bits("u2", 2, 5, 20, 30), ome=True, metadata={"axes": "CZYX"})
        write("imagej", any_bits("u2", 4, 2, 20, 30), imagej=True, resolution=(3.0769, 3.0769),
              metadata={"unit": "um", "spacing": 2, "axes": "ZCYX", "Info": "a stack"})
        write("lookup", any_bits("u1", 20, 30), imagej=True, colormap=any_bits("u2", 3, 256))
        with tifffile.TiffWriter(cls.path("in/mixed.tif")) as file:
            file.write(noisy(), description="first")
            file.write(any_bits("f4", 9, 11), description="second")
        cls.result = cls.succeed(*IDENTITY, "in", "out", REFIT_GIMP="/nonexistent")
        cls.succeed("denoise", "strength=0", "in", "denoised")

    def pairs(self, folder="out"):
        for name in self.names("in"):
            with (tifffile.TiffFile(self.path(f"in/{name}")) as before,
                  tifffile.TiffFile(self.path(f"{folder}/{name}")) as after):
                yield name, before, after

    def test_pixels_stay_bit_for_bit(self):
        for folder in "out", "denoised":
            for name, before, after in self.pairs(folder):
                with self.subTest(f"{folder}/{name}"):
                    for old, new in zip(before.series, after.series, strict=True):
                        self.assert_identical(new.asarray(), old.asarray())

    def test_every_tag_stays(self):
        for name, before, after in self.pairs():
            with self.subTest(name):
                self.assertEqual((after.is_bigtiff, after.byteorder),
                                 (before.is_bigtiff, before.byteorder))
                self.assertEqual(list(map(tags_of, after.pages)), list(map(tags_of, before.pages)))

    def test_they_are_written_anew_in_their_compression(self):
        for name, before, after in self.pairs():
            self.assertEqual(after.pages[0].compression, before.pages[0].compression, name)
            self.assertNotEqual(after.pages[0].offset, before.pages[0].offset, name)

    def test_the_only_warning_is_of_bands_that_are_not_filtered(self):
        self.assertEqual(self.result.stderr, "refit: in/further.tif: its bands other than colour "
                                             "and alpha are not filtered\n")


class FromGdal(SharedScratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        heights = RANDOM.normal(500, 40, (1, 70, 90))
        for name, bands, kind, options, nodata in [
                ("lzw", heights, gdal.GDT_Int16, "COMPRESS=LZW PREDICTOR=2", -32768),
                ("predictor", heights, gdal.GDT_Float32, "COMPRESS=DEFLATE PREDICTOR=3 TILED=YES "
                 "ENDIANNESS=BIG", -3.4028234663852886e38),
                ("zstd", heights, gdal.GDT_Float64, "COMPRESS=ZSTD BIGTIFF=YES", np.nan),
                ("lerc", heights, gdal.GDT_Int32, "COMPRESS=LERC", None),
                ("12", heights.repeat(2, 0), gdal.GDT_UInt16, "NBITS=12", None),
                ("4", heights % 15, gdal.GDT_Byte, "NBITS=4", None),
                ("bands", heights.repeat(5, 0), gdal.GDT_UInt16, "INTERLEAVE=BAND", 0),
                ("jpeg", noisy(90, 70).transpose(2, 0, 1), gdal.GDT_Byte,
                 "COMPRESS=JPEG PHOTOMETRIC=YCBCR TILED=YES", None),
                ("sparse", heights, gdal.GDT_Int16,
                 "SPARSE_OK=YES TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16", -9999),
                ("masked", heights, gdal.GDT_UInt16, "", None)]:
            data = geotiff(cls.path(f"in/{name}.tif"), bands, kind, *options.split(), nodata=nodata)
            if name == "masked":
                data.CreateMaskBand(gdal.GMF_PER_DATASET)
                data.GetRasterBand(1).GetMaskBand().WriteArray((heights[0] > 480) * 255)
                data.BuildOverviews("AVERAGE", [2])
            data.Close()
        gdal.Translate(str(cls.path("in/cog.tif")), str(cls.path("in/lzw.tif")), format="COG")
        cls.result = cls.succeed(*IDENTITY, "in", "out")

    def test_gdal_sees_the_same(self):
        def described(data):
            facts = gdal.Info(data, format="json")
            del facts["description"], facts["files"]
            for part in facts, *facts["bands"]:
                part.pop("block", None)
                part["metadata"].pop("IMAGE_STRUCTURE", None)
            return repr(facts)

        for name in self.names("in"):
            before, after = (gdal.Open(str(self.path(f"{each}/{name}"))) for each in ("in", "out"))
            with self.subTest(name):
                self.assertEqual(described(after), described(before))
                self.assert_identical(after.ReadAsArray(), before.ReadAsArray())
                self.assert_identical(*(data.GetRasterBand(1).GetMaskBand().ReadAsArray()
                                        for data in (after, before)))

    def test_only_the_order_of_a_cog_is_lost(self):
        self.assertRegex(self.result.stderr, r"\Arefit: in/cog.tif: .*cloud-optimised.*\n\Z")


class FromOthers(Scratch):
    def test_imagemagick_sees_the_same(self):
        source = self.save("a.png")
        for name, words in {"lzw": "-compress lzw", "packbits": "-compress rle -depth 16",
                            "fax": "-monochrome -compress group4", "palette": "-type palette",
                            "two": "-colorspace gray -depth 2", "jpeg": "-compress jpeg",
                            "palette-alpha": "-colors 9 -fuzz 20% -transparent #808080 "
                                             "-type PaletteAlpha",
                            "reversed": "-monochrome -define tiff:fill-order=lsb",
                            "planes": "-interlace plane -endian msb -depth 16"}.items():
            magick(source, *words.split(), self.path(f"in/{name}.tif"))
        result = self.succeed(*IDENTITY, "in", "out")
        for name in self.names("in"):
            before, after = (magick(self.path(f"{folder}/{name}"), "-depth", 16, "rgba:-")
                             for folder in ("in", "out"))
            self.assertTrue(before == after, name)
        self.assertIn("palette is converted to RGB", self.said(result, "in/palette.tif"))

    def test_every_orientation_is_turned_upright(self):
        picture = noisy(150, 140)
        for orientation in range(1, 9):
            tifffile.imwrite(self.path(f"in/{orientation}.tif"), picture, metadata=None,
                             resolution=(100, 200), extratags=[(274, "H", 1, orientation, True)])
        self.succeed(*IDENTITY, "in", "out")
        for orientation in range(1, 9):
            shown = Image.fromarray(picture)
            shown.getexif()[274] = orientation
            with tifffile.TiffFile(self.path(f"out/{orientation}.tif")) as file:
                self.assert_same(file.asarray(), ImageOps.exif_transpose(shown))
                self.assertEqual(file.pages[0].tags[274].value, 1)
                self.assertEqual(file.pages[0].resolution[0], 200 if orientation > 4 else 100)

    def test_a_stack_of_which_only_the_first_page_is_described(self):
        stack = any_bits("u2", 5, 50, 60)
        tifffile.imwrite(self.path("a.tif"), stack, imagej=True, truncate=True)
        self.assertEqual(self.succeed(*IDENTITY, "--in-place", "a.tif").stderr, "")
        self.assert_identical(tifffile.imread(self.path("a.tif")), stack)
        tifffile.imwrite(self.path("b.tif"), stack, truncate=True)
        self.assert_fails(self.refit(*IDENTITY, "--in-place", "b.tif"), 1, "no page describes")

    def test_a_file_that_does_not_tell_the_size_of_its_strip(self):
        picture = any_bits("u2", 64, 64)
        tags = {256: 64, 257: 64, 258: 16, 262: 1, 273: 74}
        self.path("a.tif").write_bytes(
            b"II*\0\x08\0\0\0\5\0" + b"".join(struct.pack("<HHII", tag, 4, 1, value)
                                              for tag, value in tags.items())
            + bytes(4) + picture.tobytes())
        self.assertEqual(self.succeed(*IDENTITY, "--in-place", "a.tif").stderr, "")
        self.assert_identical(tifffile.imread(self.path("a.tif")), picture)

    def test_a_maker_note_keeps_its_offsets(self):
        """Canon's counts from the start of the file."""
        owner = b"Somebody\0".ljust(32, b"\0")
        exif = (b"II*\0\x08\0\0\0"
                + struct.pack("<HHHIIHHIII", 2, 271, 2, 6, 38, 34665, 4, 1, 44, 0)
                + b"Canon\0" + struct.pack("<HHHIII", 1, 37500, 7, 50, 62, 0)
                + struct.pack("<HHHIII", 1, 9, 2, 32, 80, 0) + owner)
        self.save("a.jpg", exif=b"Exif\0\0" + exif)
        for step in "a.jpg b.tif", "b.tif c.tif", "c.tif d.jpg":
            self.assertEqual(self.succeed(*IDENTITY, *step.split()).stderr, "")
            output = self.path(step.split()[1])
            self.assertEqual(exiftool("-s3", "-OwnerName", "-Warning", output), b"Somebody\n")


class Filtered(Scratch):
    def test_each_band_is_filtered_as_it_would_be_alone(self):
        bands = np.dstack([noisy(150, 140), 255 - noisy(150, 140)[..., :2]])
        tifffile.imwrite(self.path("in/bands.tif"), bands, photometric="minisblack",
                         planarconfig="contig")
        tifffile.imwrite(self.path("in/pages.tif"), bands.transpose(2, 0, 1))
        tifffile.imwrite(self.path("in/rgb.tif"), bands, photometric="rgb",
                         extrasamples=["unspecified"] * 2)
        self.succeed("mls", "in", "out")
        together, apart, rgb = (tifffile.imread(self.path(f"out/{name}"))
                                for name in self.names("out"))
        self.assert_identical(together, apart.transpose(1, 2, 0))
        self.assertGreater(distance(together[..., 4], bands[..., 4]), 5)
        self.assertGreater(distance(rgb[..., :3], bands[..., :3]), 5)
        self.assert_identical(rgb[..., 3:], bands[..., 3:])

    def test_every_type_is_filtered_alike(self):
        values = noisy()[..., 0].astype(np.int64) * 257
        for name, data, options in [
                ("u2", values.astype("u2"), {}), ("i2", (values - 32768).astype("i2"), {}),
                ("u4", values.astype("u4"), {}), ("i4", (values - 32768).astype("i4"), {}),
                ("i8", values, {}), ("f4", (values / 65535).astype("f4"), {}),
                ("f8", values / 65535, {}),
                ("white", (65535 - values).astype("u2"), {"photometric": "miniswhite"})]:
            tifffile.imwrite(self.path(f"in/{name}.tif"), data, **options)
        self.succeed("mls", "in", "out")
        results = {name[:-4]: tifffile.imread(self.path(f"out/{name}")).astype(float)
                   for name in self.names("out")}
        expected = results["u2"]
        self.assertGreater(distance(expected, values), 1000)
        for name in results:
            scale, shift = {"f": (65535, 0), "w": (-1, 65535)}.get(name[0], (1, 0))
            shift += 32768 * (name in ("i2", "i4"))
            self.assertLess(distance(results[name] * scale + shift, expected), 0.5, name)

    def test_doubles_far_from_zero_keep_their_detail(self):
        ramp = 5e9 + np.add.outer(np.arange(20), np.arange(30.0))
        tifffile.imwrite(self.path("a.tif"), ramp)
        self.succeed("mls", "method=mls", "a.tif", "b.tif")
        self.assertLess(distance(tifffile.imread(self.path("b.tif")), ramp), 0.01)

    def test_reduced_copies_show_the_result(self):
        picture = noisy(64, 48, level=40)
        with tifffile.TiffWriter(self.path("in/chain.tif")) as file:
            file.write(picture.astype("u2") * 257, photometric="rgb", metadata=None)
            file.write(picture[::2, ::2], subfiletype=1, metadata=None)
        with tifffile.TiffWriter(self.path("in/inner.tif")) as file:
            file.write(picture, subifds=2, metadata=None)
            file.write(picture[::2, ::2], subfiletype=1, metadata=None)
            file.write(picture[::4, ::4], subfiletype=1, metadata=None)
        with tifffile.TiffWriter(self.path("in/first.tif")) as file:
            file.write(picture[::2, ::2], subfiletype=1, subifds=1, metadata=None)
            file.write(picture, metadata=None)
        self.succeed("mls", "method=mls", "sigma=3", "in", "out")
        for name in self.names("in"):
            with (tifffile.TiffFile(self.path(f"in/{name}")) as before,
                  tifffile.TiffFile(self.path(f"out/{name}")) as after, self.subTest(name)):
                self.assertEqual(*([tags_of(page) for page in directories(file)]
                                   for file in (after, before)))
                pictures = [page.asarray() / (257 if page.dtype == "u2" else 1)
                            for page in directories(after)]
                full, half, *_ = sorted(pictures, key=len, reverse=True)
                self.assertLess(distance(half, full.reshape(24, 2, 32, 2, 3).mean((1, 3))), 0.5)
        self.succeed("mls", "--format=png", "in", "flat")
        self.assertEqual({self.image(f"flat/{name}").size for name in self.names("flat")},
                         {(64, 48)})

    def test_overviews_in_another_file_are_pointed_out(self):
        self.save("a.tif")
        self.path("a.tif.ovr").touch()
        self.assertIn(".ovr", self.succeed("mls", "--in-place", "a.tif").stderr)
