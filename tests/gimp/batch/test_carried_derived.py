"""What is derived from values, structure or name is computed again, or dropped."""

from xml.etree import ElementTree

import numpy as np
import tifffile
from astropy.io import fits
from osgeo import gdal

from carrying import DOUBLE, SHIFT, packet
from command import IDENTITY, Scratch, noisy

gdal.UseExceptions()
HEIGHTS = (500 + np.add.outer(np.arange(32), np.arange(48))).astype(np.float32)
HEIGHTS[10:14, 10:14] = -9999
FILL = ("fill", "--nodata=-9999")
STACK = np.random.default_rng(1).integers(0, 4096, (2, 3, 20, 30), np.uint16)


class Statistics(Scratch):
    def test_gdal_measures_again(self):
        for name, options in ("tag", []), ("pam", ["PROFILE=GeoTIFF"]):
            with gdal.GetDriverByName("GTiff").Create(str(self.path(f"in/{name}.tif")), 48, 32, 1,
                                                      gdal.GDT_Float32, options) as data:
                band = data.GetRasterBand(1)
                band.WriteArray(HEIGHTS)
                band.SetMetadataItem("SENSOR", "none")
                band.ComputeStatistics(False)
                band.GetDefaultHistogram()
        for words, folder in (["in", "out"], "out"), (["--in-place", "in"], "in"):
            self.assertEqual(self.succeed(*FILL, *words).stderr, "")
            for name in "tag", "pam":
                with gdal.Open(str(self.path(f"{folder}/{name}.tif"))) as data:
                    band = data.GetRasterBand(1)
                    self.assertEqual(band.GetMetadata(), {"SENSOR": "none"})
                    self.assertIsNone(band.GetDefaultHistogram(force=False))

    def test_those_beside_an_older_output_are_pointed_out(self):
        self.path("b.tif.aux.xml").write_text("<PAMDataset/>")
        self.assertIn(".aux.xml", self.succeed(*IDENTITY, self.save("a.tif"), "b.tif").stderr)

    def test_tags_and_cards_go(self):
        tifffile.imwrite(self.path("in/a.tif"), HEIGHTS,
                         extratags=[(340, "f", 1, -9999), (341, "f", 1, 578)])
        fits.writeto(self.path("in/a.fits"), HEIGHTS, fits.Header(
            {"DATAMIN": -9999.0, "DATAMAX": 578.0, "OBJECT": "M 31"}), checksum=True)
        self.assertEqual(self.succeed(*FILL, "in", "out").stderr, "")
        with tifffile.TiffFile(self.path("out/a.tif")) as file:
            self.assertEqual({340, 341} & set(file.pages[0].tags.keys()), set())
        with fits.open(self.path("out/a.fits")) as [unit]:
            self.assertEqual({"DATAMIN", "DATAMAX", "OBJECT"} & set(unit.header), {"OBJECT"})
            self.assertEqual(unit.verify_checksum(), 1)


class Descriptions(Scratch):
    def test_imagej_loses_its_ranges_and_keeps_its_calibration(self):
        tifffile.imwrite(self.path("a.tif"), STACK, imagej=True, resolution=(4, 4), metadata={
            "axes": "ZCYX", "unit": "um", "min": 0, "max": 9, "xorigin": 5, "Info": "a stack",
            "Ranges": (0, 1, 0, 2, 0, 3), "Labels": list("abcdef"), "Overlays": [b"Iout" * 16]})
        for words, gone in (IDENTITY, set()), (DOUBLE, {"Overlays"}), (SHIFT[:2], {"Overlays"}):
            result = self.succeed(*words, "a.tif", "b.tif")
            self.assertEqual("overlays" in result.stderr, bool(gone))
            factor = 2 if words == DOUBLE else 1
            with (tifffile.TiffFile(self.path("a.tif")) as before,
                  tifffile.TiffFile(self.path("b.tif")) as after):
                self.assertEqual(after.imagej_metadata, {
                    key: value for key, value in before.imagej_metadata.items()
                    if key not in {"min", "max", "Ranges"} | gone} | {"xorigin": 5 * factor})
                self.assertEqual(after.series[0].shape, (2, 3, 20 * factor, 30 * factor))
                self.assertEqual(after.pages[0].resolution, (4 * factor, 4 * factor))

    def test_ome_names_the_output_and_its_size(self):
        own, other = (f"urn:uuid:0b6c3f5e-1111-4222-8333-44445555666{each}" for each in "01")
        tifffile.imwrite(self.path("a.ome.tif"), STACK[0, 0], metadata=None, description=(
            f'<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" '
            f'UUID="{own}"><Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYZCT" '
            'Type="uint16" SizeX="30" SizeY="20" SizeZ="2" SizeC="1" SizeT="1" '
            f'PhysicalSizeX="0.5"><TiffData><UUID FileName="renamed.tif">{own}</UUID></TiffData>'
            f'<TiffData FirstZ="1"><UUID FileName="z.ome.tif">{other}</UUID></TiffData></Pixels>'
            "</Image></OME>"))
        self.succeed(*DOUBLE, "a.ome.tif", "b & c.ome.tif")
        root = ElementTree.fromstring(tifffile.tiffcomment(self.path("b & c.ome.tif")))
        self.assertEqual([each.get("FileName") for each in root.findall(".//{*}UUID")],
                         ["b & c.ome.tif", "z.ome.tif"])
        self.assertEqual([root.find(".//{*}Pixels").get(key)
                          for key in ("SizeX", "SizeY", "PhysicalSizeX")], ["60", "40", "0.25"])
        self.succeed(*IDENTITY, "a.ome.tif", "b.png")
        self.assertNotIn(b"FileName", self.path("b.png").read_bytes())

    def test_a_stack_is_read_back_in_its_shape(self):
        tifffile.imwrite(self.path("in/ome.tif"), STACK, ome=True, metadata={"axes": "ZCYX"})
        tifffile.imwrite(self.path("in/shaped.tif"), STACK, photometric="minisblack")
        self.assertEqual(self.succeed(*DOUBLE, "in", "out").stderr, "")
        for name in self.names("in"):
            self.assert_identical(tifffile.imread(self.path(f"out/{name}")),
                                  STACK.repeat(2, 2).repeat(2, 3))

    def test_the_shape_follows_a_turn_and_alpha(self):
        tifffile.imwrite(self.path("a.tif"), noisy(), extratags=[(274, "H", 1, 6, True)])
        self.succeed(*SHIFT[:2], "a.tif", "b.tif")
        self.assertEqual(tifffile.tiffcomment(self.path("b.tif")), '{"shape": [48, 32, 4]}')

    def test_fits_names_the_output(self):
        cards = fits.Header({"FILENAME": "a.fits", "DATAMAX": 578.0})
        fits.HDUList([fits.PrimaryHDU(header=cards), fits.ImageHDU(HEIGHTS, cards)]).writeto(
            self.path("a.fits"), checksum=True)
        self.succeed(*IDENTITY, "a.fits", "b.fits")
        with fits.open(self.path("b.fits")) as units:
            self.assertEqual([(unit.header["FILENAME"], "DATAMAX" in unit.header,
                               unit.verify_checksum()) for unit in units],
                             [("b.fits", False, 1)] * 2)

    def test_the_old_format_is_not_stated_in_another(self):
        self.save("a.jpg", xmp=packet('xmlns:d="http://purl.org/dc/elements/1.1/" '
                                      'd:format="image/jpeg"'))
        for name in "b.jpg", "b.png":
            self.succeed(*IDENTITY, "a.jpg", name)
        self.assertEqual([self.tags(name).get("Format") for name in ("b.jpg", "b.png")],
                         ["image/jpeg", None])
