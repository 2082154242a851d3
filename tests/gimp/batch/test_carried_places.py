"""What is tied to places follows the pixels, or is dropped with a warning."""

import json
import struct

import numpy as np
import tifffile
from astropy.io import fits
from astropy.wcs import WCS
from osgeo import gdal, osr
from PIL import Image, ImageOps

from carrying import (DOUBLE, SHIFT, XMP, jpeg_with, marker, packet, photoshop, resource, turned)
from command import IDENTITY, Scratch, SharedScratch, exiftool, noisy, png_chunk

gdal.UseExceptions()

# Rounding gives each axis its own factor.
UNEVEN = ("enlarge", "method=nearest", "factor=2.3")
FACTORS = (110 / 48, 74 / 32)

# All of these tell of the box from 6, 4 to 18, 12 in a picture of 48 x 32.
REGIONS = packet(
    'xmlns:r="http://www.metadataworkinggroup.com/schemas/regions/" '
    'xmlns:a="http://ns.adobe.com/xmp/sType/Area#" '
    'xmlns:d="http://ns.adobe.com/xap/1.0/sType/Dimensions#" '
    'xmlns:MP="http://ns.microsoft.com/photo/1.2/" '
    'xmlns:MPRI="http://ns.microsoft.com/photo/1.2/t/RegionInfo#" '
    'xmlns:MPReg="http://ns.microsoft.com/photo/1.2/t/Region#" '
    'xmlns:i="http://iptc.org/std/Iptc4xmpExt/2008-02-29/"',
    '<r:Regions rdf:parseType="Resource"><r:AppliedToDimensions d:w="48" d:h="32" d:unit="pixel"/>'
    '<r:RegionList><rdf:Bag><rdf:li><rdf:Description r:Name="Ann &amp; Bo">'
    '<r:Area a:x="0.25" a:y="0.25" a:w="0.25" a:h="0.25" a:unit="normalized"/>'
    "</rdf:Description></rdf:li></rdf:Bag></r:RegionList></r:Regions>"
    '<MP:RegionInfo rdf:parseType="Resource"><MPRI:Regions><rdf:Bag>'
    '<rdf:li MPReg:Rectangle="0.125, 0.125, 0.25, 0.25"/></rdf:Bag></MPRI:Regions></MP:RegionInfo>'
    '<i:ImageRegion><rdf:Bag><rdf:li rdf:parseType="Resource">'
    '<i:RegionBoundary rdf:parseType="Resource"><i:rbShape>rectangle</i:rbShape>'
    "<i:rbUnit>pixel</i:rbUnit><i:rbX>6</i:rbX><i:rbY>4</i:rbY><i:rbW>12</i:rbW><i:rbH>8</i:rbH>"
    "</i:RegionBoundary></rdf:li></rdf:Bag></i:ImageRegion>")
PATH = struct.pack(">H24xHH22x", 6, 0, 2) + b"".join(
    struct.pack(">H6i", 2, *[int(share * 2**24)] * 6) for share in (0.125, 0.375))


def facts(*paths):
    return json.loads(exiftool("-json", "-n", *paths))


class Regions(SharedScratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        pixels = np.zeros((32, 48, 3), np.uint8)
        pixels[4:12, 6:18] = 255
        for orientation in range(1, 9):
            exif = turned(orientation)
            exif.get_ifd(34665).update({37396: (12, 8, 12, 8), 40962: 48, 40963: 32})
            cls.path(f"in/{orientation}.jpg").write_bytes(jpeg_with(
                marker(0xE1, XMP + REGIONS), photoshop(resource(2000, PATH)), pixels=pixels,
                exif=exif, quality=100))

    def assert_on_the_box(self, folder):
        names = [f"{folder}/{name}" for name in self.names(folder)]
        for name, tags in zip(names, facts(*map(self.path, names)), strict=True):
            image = self.image(name)
            size = np.array(image.size)
            left, top, right, bottom = image.convert("L").point(lambda v: v > 128).getbbox()
            box = np.array([left, top, right - left, bottom - top])
            centred = [*(box[:2] + box[2:] / 2), *box[2:]]
            with self.subTest(name):
                self.assertEqual(tags["RegionName"], "Ann & Bo")
                self.assert_same([tags[f"RegionAppliedToDimensions{each}"] for each in "WH"], size)
                self.assert_same([tags["ExifImageWidth"], tags["ExifImageHeight"]], size)
                self.assert_same([tags[f"RegionArea{each}"] for each in "XYWH"] * np.tile(size, 2),
                                 centred)
                self.assert_same(np.array(tags["RegionRectangle"].split(","), float)
                                 * np.tile(size, 2), box)
                self.assert_same([tags[f"ImageRegionBoundary{each}"] for each in "XYWH"], box)
                np.testing.assert_allclose(np.array(tags["SubjectArea"].split(), float), centred,
                                           atol=1)
                if name.endswith("jpg"):
                    knots = np.frombuffer(image.info["photoshop"][2000], ">i2").reshape(4, 13)[2:]
                    corners = np.sort(knots[:, [3, 1]] / 256 * size, 0)
                    self.assert_same(corners, [[left, top], [right, bottom]])

    def test_they_follow_every_turn(self):
        self.assertEqual(self.succeed(*IDENTITY, "in", "turned").stderr, "")
        self.assertEqual(self.image("turned/6.jpg").size, (32, 48))
        self.assert_on_the_box("turned")

    def test_they_follow_a_resizing_into_each_format(self):
        for extension in "jpg", "png", "tif", "webp":
            self.succeed(*DOUBLE, f"--format={extension}", "in/1.jpg", "in/6.jpg", "in/7.jpg",
                         f"{extension}/")
            self.assert_on_the_box(extension)

    def test_they_follow_in_a_sidecar(self):
        self.save("beside.png", exif=turned(6))
        self.path("beside.png.xmp").write_bytes(REGIONS)
        self.succeed(*IDENTITY, "--in-place", "beside.png")
        self.assertEqual(self.tags("beside.png.xmp")["RegionAreaX"], 0.75)

    def test_a_warp_drops_and_names_them(self):
        for name in "warped.jpg", "warped.webp":
            said = self.succeed(*SHIFT, "in/1.jpg", name).stderr
            for phrase in "face and other regions", "subject areas", "paths":
                self.assertIn(phrase, said)
            [tags] = facts(self.path(name))
            self.assertEqual([key for key in tags if "Region" in key or "Subject" in key], [])
            self.assertEqual((tags["Rating"], tags["ExifImageWidth"]), (3, 48))
        self.assertNotIn(PATH, self.path("warped.jpg").read_bytes())


class Sizes(Scratch):
    def test_a_panorama_grows(self):
        sizes = {"CroppedAreaImageWidthPixels": 48, "CroppedAreaImageHeightPixels": 32,
                 "FullPanoWidthPixels": 100, "FullPanoHeightPixels": 50,
                 "CroppedAreaLeftPixels": 7, "CroppedAreaTopPixels": 9}
        self.save("a.jpg", xmp=packet(
            'xmlns:P="http://ns.google.com/photos/1.0/panorama/" P:PoseHeadingDegrees="90" '
            + " ".join(f'P:{key}="{value}"' for key, value in sizes.items())))
        self.assertEqual(self.succeed(*DOUBLE, "a.jpg", "b.jpg").stderr, "")
        tags = self.tags("b.jpg")
        self.assertEqual({key: tags[key] / 2 for key in sizes}, sizes)
        self.assertEqual(tags["PoseHeadingDegrees"], 90)
        self.assertIn("panorama", self.succeed(*SHIFT, "a.jpg", "c.jpg").stderr)
        self.assertNotIn("FullPanoWidthPixels", self.tags("c.jpg"))

    def test_a_png_keeps_its_texts_and_its_scale(self):
        data = self.save("a.png").read_bytes()
        self.path("a.png").write_bytes(
            data[:33] + png_chunk(b"sCAL", b"\0011e-6\0003e-6") + png_chunk(b"tEXt", b"Title\0T")
            + png_chunk(b"oFFs", bytes(9)) + data[33:])
        self.assertIn("calibrations", self.succeed(*DOUBLE, "a.png", "b.png").stderr)
        tags = self.tags("b.png")
        self.assertEqual((tags["SubjectPixelWidth"], tags["SubjectPixelHeight"], tags["Title"]),
                         (5e-7, 1.5e-6, "T"))
        self.assertNotIn(b"oFFs", self.path("b.png").read_bytes())

    def test_guides_hold_the_orientation_and_go_with_a_warp(self):
        guide = struct.pack(">5IB", 1, 576, 576, 1, 10 * 32, 0)
        for name, data in ("none", guide[:12] + bytes(4)), ("one", guide):
            self.path(f"in/{name}.jpg").write_bytes(
                jpeg_with(photoshop(resource(1032, data)), exif=turned(6)))
        self.succeed(*IDENTITY, "in", "out")
        self.assertEqual([self.image(f"out/{name}").width for name in self.names("out")], [32, 48])
        for extension in "jpg", "psd":
            result = self.succeed(*SHIFT, f"--format={extension}", "in", "out")
            self.assertEqual(["guides" in self.said(result, f"in/{name}")
                              for name in self.names("in")], [False, True], extension)

    def test_what_is_not_known_does_not_survive_a_resizing(self):
        tifffile.imwrite(self.path("a.tif"), noisy(), extratags=[(65000, "s", 0, "1 nm a pixel")])
        self.assertIn("private tags", self.succeed(*DOUBLE, "a.tif", "b.tif").stderr)
        self.assertNotIn(b"1 nm", self.path("b.tif").read_bytes())


class Maps(Scratch):
    GRID = (400000, 30, 0, 5200000, 0, -30)

    def make(self, name, grid=GRID, *options):
        data = gdal.GetDriverByName("GTiff").Create(str(self.path(name)), 48, 32, 1, gdal.GDT_Byte,
                                                    list(options))
        data.GetRasterBand(1).WriteArray(noisy()[..., 0])
        self.system = osr.SpatialReference()
        self.system.ImportFromEPSG(32632)
        if grid:
            data.SetSpatialRef(self.system)
            data.SetGeoTransform(grid)
        return data

    def open(self, name):
        return gdal.Open(str(self.path(name)))

    def corners(self, name):
        data = self.open(name)
        return [gdal.ApplyGeoTransform(data.GetGeoTransform(), x, y)
                for x in (0, data.RasterXSize) for y in (0, data.RasterYSize)]

    def test_enlarge_keeps_the_corners(self):
        skewed = (400000, 30, 5, 5200000, 4, -30)
        for name, grid in ("plain", self.GRID), ("skewed", skewed):
            self.make(f"in/{name}.tif", grid).Close()
            with self.make(f"in/{name}-point.tif", grid) as data:
                data.SetMetadataItem("AREA_OR_POINT", "Point")
            self.make(f"in/{name}-world.tif", grid, "PROFILE=BASELINE", "TFW=YES").Close()
            self.path(f"in/{name}-world.tif.aux.xml").unlink()
            self.make(f"in/{name}-pam.tif", grid, "PROFILE=BASELINE").Close()
        self.assertEqual(self.succeed(*UNEVEN, "in", "out").stderr, "")
        self.assertEqual(self.names("out"), self.names("in"))
        for name in self.names("in"):
            if name.endswith(".tif"):
                np.testing.assert_allclose(self.corners(f"out/{name}"), self.corners(f"in/{name}"),
                                           atol=1e-6, rtol=0, err_msg=name)
                self.assertEqual(*(self.open(f"{folder}/{name}").GetProjection()
                                   for folder in ("in", "out")))
        self.assertEqual(self.open("out/plain.tif").RasterXSize, 110)

    def test_control_points_and_rpcs_follow(self):
        for name, options in ("tags", ()), ("pam", ("PROFILE=BASELINE",)):
            with self.make(f"in/{name}.tif", None, *options) as data:
                data.SetGCPs([gdal.GCP(x, y, 0, x / 5, y / 5)
                              for x, y in ((10, 20), (200, 30), (50, 150))], self.system)
        rpc = {f"{name}_{part}": value for name in ("LINE", "SAMP", "LAT", "LONG", "HEIGHT")
               for part, value in (("OFF", "12"), ("SCALE", "20"))}
        for name, term in ("LINE_NUM", 2), ("SAMP_NUM", 1), ("LINE_DEN", 0), ("SAMP_DEN", 0):
            rpc[f"{name}_COEFF"] = " ".join(str(int(i == term)) for i in range(20))
        with self.make("in/rpc.tif", None) as data:
            data.SetMetadata(rpc, "RPC")
        self.succeed(*UNEVEN, "in", "out")
        for name in "tags.tif", "pam.tif", "rpc.tif":
            files = [self.open(f"{folder}/{name}") for folder in ("in", "out")]
            before, after = (gdal.Transformer(data, None, []).TransformPoint(1, 15, 17)[1][:2]
                             for data in files)
            np.testing.assert_allclose(after, np.multiply(before, FACTORS), err_msg=name)

    def test_a_world_file_follows_a_turn_into_another_format(self):
        picture = noisy()
        for orientation in range(1, 9):
            self.save(f"in/{orientation}.png", picture, exif=turned(orientation))
            self.path(f"in/{orientation}.wld").write_text("10\n0\n0\n-10\n5\n-5\n")
            self.path(f"in/{orientation}.prj").write_text("a system")
        self.succeed(*IDENTITY, "--format=tif", "in", "out")
        self.save("in/6.webp", picture, exif=turned(6), lossless=True)
        self.succeed(*IDENTITY, "in/6.webp", "out/6.png")
        for name in [f"{orientation}.tif" for orientation in range(1, 9)] + ["6.png"]:
            x, y = gdal.ApplyGeoTransform(self.open(f"out/{name}").GetGeoTransform(), 3.5, 7.5)
            self.assert_same(self.pixels(f"out/{name}")[7, 3, :3],
                             picture[int(-y / 10), int(x / 10)])
            self.assertEqual(self.path(f"out/{name[0]}.prj").read_text(), "a system")

    def test_a_world_file_is_replaced_in_place_and_never_for_another_picture(self):
        self.make("a.tif", self.GRID, "PROFILE=BASELINE", "TFW=YES").Close()
        self.path("a.tif.aux.xml").unlink()
        corners = self.corners("a.tif")
        self.assertIn(".tfw", self.succeed(*DOUBLE, "a.tif", "a.tiff").stderr)
        self.assertEqual(self.corners("a.tif"), corners)
        self.assertEqual(self.succeed(*DOUBLE, "--in-place", "a.tif").stderr, "")
        self.assertEqual(self.corners("a.tif"), corners)

    def test_a_warp_drops_and_names_the_place(self):
        self.make("in/tags.tif").Close()
        self.make("in/world.tif", self.GRID, "PROFILE=BASELINE", "TFW=YES").Close()
        result = self.succeed(*SHIFT, "in", "out")
        for name in "tags.tif", "world.tif":
            self.assertIn("map coordinates", self.said(result, f"in/{name}"))
            self.assertIsNone(self.open(f"out/{name}").GetGeoTransform(can_return_null=True))
            self.assert_fails(self.refit(*SHIFT, "--in-place", f"in/{name}"), 1, "map coordinates")

    def test_masks_and_overviews_follow(self):
        valid = np.full((32, 48), 255, np.uint8)
        valid[8:16, 12:20] = 0
        with self.make("a.tif") as data:
            data.CreateMaskBand(gdal.GMF_PER_DATASET)
            data.GetRasterBand(1).GetMaskBand().WriteArray(valid)
            data.BuildOverviews("AVERAGE", [2])
        self.succeed(*DOUBLE, "a.tif", "large.tif")
        self.succeed("warp", "pins=10,10:14,12", "outside=edge", "a.tif", "moved.tif")
        for name, expected in (("large.tif", valid.repeat(2, 0).repeat(2, 1)),
                               ("moved.tif", np.roll(valid, (2, 4), (0, 1)))):
            data = self.open(name)
            band = data.GetRasterBand(1)
            self.assert_same(band.GetMaskBand().ReadAsArray(), expected)
            self.assert_same(band.GetOverview(0).GetMaskBand().ReadAsArray(), expected[::2, ::2])
            halved = np.asarray(Image.fromarray(band.ReadAsArray()).reduce(2), float)
            np.testing.assert_allclose(band.GetOverview(0).ReadAsArray(), halved, atol=1)

    def test_a_mask_is_warped_as_its_picture_is_shown(self):
        valid = np.ones((32, 48), bool)
        valid[8:16, 12:20] = False
        with tifffile.TiffWriter(self.path("a.tif")) as file:
            file.write(valid * np.uint8(200), metadata=None, extratags=[(274, "H", 1, 6, True)])
            file.write(valid, photometric="mask", subfiletype=4, metadata=None)
        self.succeed(*SHIFT, "a.tif", "b.tif")
        picture, mask = (tifffile.imread(self.path("b.tif"), key=key) for key in (0, 1))
        self.assert_same(mask, picture > 100)
        shown = [Image.fromarray(each) for each in (valid, mask)]
        for each in shown:
            each.getexif()[274] = 6
        before, after = (np.asarray(ImageOps.exif_transpose(each)) for each in shown)
        self.assert_same(after, np.roll(before, (2, 5), (0, 1)))


class Sky(Scratch):
    BASE = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 10.7, "CRVAL2": 41.3,
            "CRPIX1": 20.25, "CRPIX2": 11.0}
    MATRIX = {"1_1": -1e-3, "1_2": 2e-4, "2_1": 3e-4, "2_2": 1e-3}
    CD = {f"CD{key}": value for key, value in MATRIX.items()}
    SYSTEMS = {
        "cd": BASE | CD,
        "pc": BASE | {f"PC{key}": value for key, value in MATRIX.items()},
        "angle": BASE | {"CDELT1": -1e-3, "CDELT2": 2e-3, "CROTA2": 30.0},
        "sip": BASE | CD | {"CTYPE1": "RA---TAN-SIP", "CTYPE2": "DEC--TAN-SIP", "A_ORDER": 2,
                            "B_ORDER": 2, "A_2_0": 1e-3, "A_1_1": -2e-3, "B_0_2": 3e-3,
                            "B_2_0": 1e-3}}

    def test_every_star_keeps_its_coordinates(self):
        grey = noisy()[..., 0]
        for name, cards in self.SYSTEMS.items():
            other = {f"{key}B": value for key, value in self.SYSTEMS["cd"].items()}
            fits.writeto(self.path(f"in/{name}.fits"), grey,
                         fits.Header(cards | other | {"OBJECT": "M 31"}), checksum=True)
        fits.CompImageHDU(grey, fits.Header(self.SYSTEMS["cd"])).writeto(self.path("in/tiles.fits"))
        self.assertEqual(self.succeed(*UNEVEN, "in", "out").stderr, "")
        points = np.array([[0, 0], [47, 3], [20, 31.0]])
        for name in self.names("in"):
            with (fits.open(self.path(f"in/{name}")) as before,
                  fits.open(self.path(f"out/{name}"), checksum=True) as after):
                self.assertEqual(after[-1].data.shape, (74, 110))
                for key in " B" if name == "cd.fits" else " ":
                    np.testing.assert_allclose(
                        WCS(after[-1].header, key=key).all_pix2world(
                            (points + 0.5) * FACTORS - 0.5, 0),
                        WCS(before[-1].header, key=key).all_pix2world(points, 0),
                        atol=1e-10, rtol=0, err_msg=name)

    def test_a_warp_drops_and_names_them(self):
        fits.writeto(self.path("a.fits"), noisy()[..., 0],
                     fits.Header(self.SYSTEMS["sip"] | {"OBJECT": "M 31"}))
        self.assertIn("sky coordinates", self.succeed(*SHIFT, "a.fits", "b.fits").stderr)
        header = fits.getheader(self.path("b.fits"))
        self.assertEqual(set(header) & set(self.SYSTEMS["sip"]), set())
        self.assertEqual(header["OBJECT"], "M 31")

    def test_a_table_is_named_when_pixels_move(self):
        stars = fits.BinTableHDU.from_columns([fits.Column("X_IMAGE", "E", array=[20.5])])
        fits.HDUList([fits.PrimaryHDU(noisy()[..., 0]), stars]).writeto(self.path("a.fits"))
        self.assertEqual(self.succeed(*IDENTITY, "a.fits", "b.fits").stderr, "")
        for words in DOUBLE, SHIFT:
            self.assertIn("its tables stay", self.succeed(*words, "a.fits", "b.fits").stderr)
            self.assertEqual(fits.getdata(self.path("b.fits"), 1, memmap=False)["X_IMAGE"], [20.5])
