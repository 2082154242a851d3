"""seeds.py FOLDER: writes small files that between them reach each of the command's parsers."""

import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import tifffile
from astropy.io import fits
from PIL import Image, PngImagePlugin

PICTURE = np.random.default_rng(1).integers(0, 256, (9, 7, 3), np.uint8)


def write_tiffs(folder):
    image = Image.fromarray(PICTURE)
    nodata = [(42113, "s", 0, "3", True), (33550, "d", 3, (1, 1, 0), True)]
    tifffile.imwrite(folder / "big.tif", PICTURE.astype("f4"), bigtiff=True, byteorder=">",
                     photometric="minisblack", extratags=nodata)
    tifffile.imwrite(folder / "planes.tif", PICTURE.astype("i2").T, photometric="rgb",
                     tile=(16, 16), planarconfig="separate", compression="zlib")
    tifffile.imwrite(folder / "stack.tif", PICTURE[..., 0].reshape(3, 3, 7), imagej=True,
                     truncate=True)
    with tifffile.TiffWriter(folder / "pyramid.tif") as file:
        file.write(PICTURE, subifds=1, metadata=None)
        file.write(PICTURE[::2, ::2].astype("u2"), photometric="rgb", subfiletype=1, metadata=None)
        file.write(PICTURE[..., 0] > 9, photometric="mask", subfiletype=4, metadata=None)
    image.quantize(4).convert("PA").save(folder / "palette.tif")
    image.convert("1").save(folder / "fax.tif", compression="group4")
    image.convert("YCbCr").save(folder / "jpeg.tif", compression="jpeg")
    for mode in "CMYK", "LAB":
        Image.frombytes(mode, (7, 6), PICTURE.tobytes()).save(folder / f"{mode}.tif")
    tifffile.imwrite(folder / "ycbcr.tif", PICTURE, photometric="ycbcr", subsampling=(1, 1))


def write_compressed_fits(folder):
    for method in "RICE_1", "GZIP_2", "HCOMPRESS_1", "PLIO_1":
        values = PICTURE[..., 0].astype("f4" if method == "RICE_1" else "i2")
        unit = fits.CompImageHDU(values, compression_type=method, tile_shape=(5, 7))
        unit.writeto(folder / f"{method}.fz", overwrite=True)


def write_carriers(folder):
    """What the table of carried things names, for each of its parsers."""
    small = (folder / "two.jpg").read_bytes()
    path = folder / "carrier.jpg"
    Image.fromarray(PICTURE).save(path)
    subprocess.run(
        ["exiftool", "-q", "-overwrite_original", "-n", "-Orientation=5", "-SubjectArea=1 2 3 4",
         "-XMP-exif:SubjectArea=1", "-XMP-exif:SubjectArea=2", "-XMP-tiff:XResolution=72",
         "-XMP-tiff:YResolution=72", "-Photoshop:XResolution=72", "-Photoshop:YResolution=72",
         "-RegionInfo={AppliedToDimensions={W=7,H=9},RegionList=[{Area={X=.5,Y=.5,W=.1,H=.1}}]}",
         "-ImageRegion={RegionBoundary={RbX=1,RbY=2,RbRx=3}}", "-RegionRectangle=0, 0, 1, 1",
         f"-XMP-xmp:ThumbnailImage<={folder}/two.jpg", path], check=True)
    plain = path.read_bytes()
    xmp = b'<x xmlns:p="http://ns.google.com/photos/1.0/panorama/" p:FullPanoWidthPixels="7"/>'
    parts = [(0xE1, b"http://ns.adobe.com/xmp/extension/\0" + b"0" * 32 + bytes(8) + xmp),
             (0xED, b"Photoshop 3.0\0008BIM" + struct.pack(">HHIH24x", 2000, 0, 26, 1)),
             (0xE4, small[:700])]
    (folder / "trailed.jpg").write_bytes(
        plain[:2] + b"".join(struct.pack(">BBH", 255, code, len(data) + 2) + data
                             for code, data in parts)
        + plain[2:] + small + (folder / "palette.png").read_bytes() + b"\0\0\0\x0cftypmp42")
    items = '<GDALMetadata><Item name="STATISTICS_MEAN">1</Item></GDALMetadata>'
    tifffile.imwrite(folder / "ome.tif", PICTURE, ome=True, extratags=[
        (42112, "s", 0, items), (33922, "d", 6, (0,) * 6), (34264, "d", 16, (1,) * 16),
        (50844, "d", 92, (1,) * 92), (34735, "H", 8, (1, 1, 0, 1, 1025, 0, 1, 2))])
    tifffile.imwrite(folder / "ranges.tif", PICTURE, imagej=True,
                     metadata={"min": 0, "xorigin": 1, "Ranges": (0, 1), "Info": "i"})
    fits.writeto(folder / "sky.fits", PICTURE[..., 0], fits.Header(
        {"CRPIX1": 1, "PC1_2": 1, "CD1_1A": 1, "A_1_1": 1, "DATAMIN": 0}), overwrite=True)


def write_all(folder):
    folder.mkdir(parents=True, exist_ok=True)
    image = Image.fromarray(PICTURE)
    write_tiffs(folder)
    write_compressed_fits(folder)
    text = PngImagePlugin.PngInfo()
    text.add_text("Comment", "caf\xe9", zip=True)
    text.add(b"bKGD", b"\1")
    text.add(b"sBIT", b"\5\5\5")
    text.add(b"gAMA", struct.pack(">I", 45455))
    image.quantize(4).save(folder / "palette.png", pnginfo=text, transparency=1)
    image.save(folder / "two.jpg", "MPO", save_all=True, append_images=[image], progressive=True)
    tagged = [folder / f"tagged.{extension}" for extension in ("jpg", "png", "tif")]
    for path in tagged:
        image.save(path, icc_profile=b"a profile", dpi=(72, 96))
    subprocess.run(["exiftool", "-q", "-m", "-overwrite_original", "-n", "-z", "-IPTC:City=C",
                    "-EXIF:Orientation=6", "-XMP:Orientation=6", "-GPSLatitude=1",
                    "-ExifImageWidth=7", "-ExifImageHeight=9", "-InteropIndex=R03", *tagged],
                   check=True)
    subprocess.run(["exiftool", "-q", "-overwrite_original", f"-ThumbnailImage<={folder}/two.jpg",
                    tagged[0]], check=True)
    fits.HDUList([fits.PrimaryHDU(PICTURE.T.astype("u2")), fits.ImageHDU(PICTURE / 2)]).writeto(
        folder / "two.fits", checksum=True, overwrite=True)
    write_carriers(folder)
    for extension in "bmp", "gif", "jp2", "ppm", "tga":
        image.save(folder / f"plain.{extension}")
    for words in (["magick", "plain.ppm", "plain.psd"], ["magick", "plain.ppm", "plain.pam"],
                  ["avifenc", "palette.png", "plain.avif"],
                  ["cjxl", "--container=1", "palette.png", "plain.jxl"]):
        subprocess.run(words, cwd=folder, check=True, capture_output=True)
    (folder / "plain.exr").write_bytes(
        b"v/1\1\2\0\0\0channels\0chlist\0\x13\0\0\0Z\0" + bytes(17)
        + b"dataWindow\0box2i\0\x10\0\0\0" + bytes(17))


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
