"""Files that are cut, corrupt or too large are errors, and large ones fit in little memory."""

import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import tifffile
from astropy.io import fits

from command import BUILD, IDENTITY, Scratch, distance, noisy, png_chunk
from fuzz.seeds import write_all

CAP = ["prlimit", f"--data={300 << 20}"]


class Damage(Scratch):
    def originals(self):
        picture = noisy(120, 100)
        paths = [self.save("a.png", picture), self.save("a.jpg", picture),
                 self.save("progressive.jpg", picture, progressive=True),
                 self.save("lzw.tif", picture, compression="tiff_lzw"),
                 self.save("jpeg.tif", picture, compression="jpeg")]
        for name, options in ("plain", {}), ("zip", {"compression": "zlib", "tile": (32, 32)}):
            paths.append(self.path(f"{name}.tif"))
            tifffile.imwrite(paths[-1], np.stack([picture] * 2), **options)
        fits.writeto(self.path("a.fits"), picture[..., 0].astype("f8").reshape(-1, 40)[:288])
        return {path.name: path.read_bytes() for path in [*paths, self.path("a.fits")]}

    def assert_all_fail(self, phrase, **options):
        result = self.refit(*IDENTITY, "in", "out", REFIT_GIMP="/nonexistent", **options)
        self.assertEqual(result.returncode, 1)
        for name in self.names("in"):
            self.assertRegex(self.said(result, f"in/{name}"), phrase, name)
        self.assertEqual(list(self.here.glob("out/*")), [])

    def test_cut_anywhere(self):
        for name, data in self.originals().items():
            # tifffile ends a file with spare bytes.
            for size in 5, 20, 100, *range(300, len(data) - 40, len(data) // 9), len(data) - 20:
                self.path(f"in/{size}-{name}").write_bytes(data[:size])
        self.assert_all_fail("cut short|damaged")

    def test_cut_in_a_picture_after_the_first(self):
        tifffile.imwrite(self.path("a.tif"), np.stack([noisy()[..., 0]] * 4), imagej=True,
                         truncate=True)
        self.save("a.mpo", save_all=True, append_images=[self.image(self.save("a.png"))])
        for name in "a.tif", "a.mpo":
            data = self.path(name).read_bytes()
            for percent in 55, 70, 90, 99:
                self.path(f"in/{percent}-{name}").write_bytes(data[:len(data) * percent // 100])
        self.assert_all_fail("cut short")

    def test_one_picture_that_an_editor_has_taken_from_several(self):
        self.save("in/a.tif", noisy()[..., 0], description="ImageJ=1.54\nimages=4\n")
        second = self.image("in/a.tif")
        pair = self.save("a.mpo", save_all=True, append_images=[second]).read_bytes()
        self.path("in/a.mpo").write_bytes(pair[:pair.index(b"\xff\xd9\xff\xd8") + 2])
        self.assertIn("tells of 4 pages", self.succeed(*IDENTITY, "in", "out").stderr)
        self.assertEqual(self.names("out"), ["a.mpo", "a.tif"])

    def test_corrupt_pixels(self):
        for name, data in self.originals().items():
            if name not in ("plain.tif", "a.fits"):  # In those, any bytes are pixels.
                middle = len(data) * 3 // 5
                self.path(f"in/{name}").write_bytes(data[:middle] + b"\xff\xd0" * 40
                                                    + data[middle + 80:])
        self.assert_all_fail("damaged")

    def test_pages_in_a_loop(self):
        data = bytearray(self.save("a.tif").read_bytes())
        [first] = struct.unpack_from("<I", data, 4)
        struct.pack_into("<I", data, first + 2 + 12 * data[first], first)
        self.path("in/a.tif").write_bytes(data)
        self.assert_all_fail("loop")

    def claim(self, side):
        def patched(name, pattern, offset, values):
            data = bytearray(self.save(name, progressive=True).read_bytes())
            at = data.index(pattern) + offset
            data[at:at + len(values)] = values
            self.path(f"in/{name}").write_bytes(data)

        header = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
        patched("a.png", b"IHDR", -4, png_chunk(b"IHDR", header))
        patched("a.jpg", b"\xff\xc2", 5, struct.pack(">HH", side, side))
        with tifffile.TiffFile(self.save("in/a.tif", compression="tiff_lzw"), mode="r+") as file:
            for tag in 256, 257, 278:
                file.pages[0].tags[tag].overwrite(side)
        cards = fits.Header({"SIMPLE": True, "BITPIX": 8, "NAXIS": 2,
                             "NAXIS1": side, "NAXIS2": side})
        self.path("in/a.fits").write_bytes(cards.tostring().encode() + bytes(2880))
        return patched

    def test_a_header_beyond_the_limit(self):
        patched = self.claim(60000)
        patched("a.bmp", b"BM", 18, struct.pack("<ii", 60000, 60000))
        patched("a.gif", b"GIF", 6, struct.pack("<HH", 60000, 60000))
        self.path("in/a.pgm").write_bytes(b"P5 # large\n60000 60000 255\n\0")
        self.assert_all_fail("60000 x 60000 pixels, and the limit is 2000 megapixels", before=CAP)

    def test_a_header_within_the_limit_that_has_no_pixels_to_match(self):
        self.claim(30000)
        self.assert_all_fail("cut short|damaged", before=CAP)

    def test_a_text_that_inflates_without_end(self):
        data = self.save("a.png").read_bytes()
        packer = zlib.compressobj(1)
        bomb = b"".join(packer.compress(bytes(1 << 20)) for _ in range(400)) + packer.flush()
        self.path("a.png").write_bytes(data[:33] + png_chunk(b"zTXt", b"Comment\0\0" + bomb)
                                       + data[33:])
        self.assertIn("'Comment' is not kept",
                      self.succeed(*IDENTITY, "a.png", "b.tif", before=CAP).stderr)


class Large(Scratch):
    def test_a_result_that_its_format_cannot_hold_is_refused_before_the_work(self):
        row = np.zeros((2, 33000), np.uint8)
        self.save("wide.png", row)
        for extension, side in {"jpg": 65500, "tga": 65535, "gif": 65535, "webp": 16383,
                                "psd": 30000, "avif": 65535}.items():
            result = self.refit("enlarge", "wide.png", f"a.{extension}", REFIT_GIMP="/nonexistent")
            self.assert_fails(result, 1, "66000 x 4 pixels", f"at most {side} on a side")
            self.assertEqual(result.stdout, "")
        self.save("in/long.pgm", row.T)
        self.save("in/fits.pgm", row[:, :32767])
        result = self.refit("enlarge", "method=nearest", "--format=tga", "in", "out")
        self.assertIn("4 x 66000 pixels", self.said(result, "in/long.pgm"))
        self.assertEqual((self.names("out"), self.image("out/fits.tga").size),
                         (["fits.tga"], (65534, 4)))

    def test_bands_do_not_count_as_rows(self):
        bands = np.random.default_rng(1).integers(0, 255, (3000, 1, 90), np.uint8)
        tifffile.imwrite(self.path("a.tif"), bands, photometric="minisblack", planarconfig="contig")
        self.succeed("enlarge", "method=nearest", "a.tif", "b.tif")
        self.assert_identical(tifffile.imread(self.path("b.tif")), bands.repeat(2, 0).repeat(2, 1))

    def test_a_picture_that_is_kept_on_disk(self):
        """Its 96 MB are more than is held in memory."""
        picture = np.tile(noisy(250, 100)[..., 0] / 255, (30, 16))
        tifffile.imwrite(self.path("a.tif"), picture, extratags=[(274, "H", 1, 6, True)])
        hole = np.zeros((4000, 3000), bool)
        hole[2047:2050, 100:2900] = True
        self.save("mask.png", hole)
        self.succeed("fill", "--mask=mask.png", "a.tif", "b.fits", before=CAP)
        result, upright = fits.getdata(self.path("b.fits"), memmap=False)[::-1], picture[::-1].T
        self.assertTrue(np.array_equal(result != upright, hole))
        self.assertLess(distance(result[hole], upright[hole]), 0.1)
        self.assertEqual(self.names(), ["a.tif", "b.fits", "mask.png"])

    def test_a_strip_that_is_read_row_by_row(self):
        picture = np.tile(noisy(250, 100)[..., 0].astype("u2"), (42, 16))
        planes = np.stack([picture, 255 - picture])
        for data, options in [(picture, {"compression": "zlib", "compressionargs": {"level": 1}}),
                              (planes, {"planarconfig": "separate", "byteorder": ">"})]:
            tifffile.imwrite(self.path("a.tif"), data, rowsperstrip=4200, **options)
            self.succeed(*IDENTITY, "a.tif", "b.tif")
            self.assert_identical(tifffile.imread(self.path("b.tif")), data)


class Fuzzing(Scratch):
    def test_the_seeds_and_the_fuzzers_finds_keep_the_promises(self):
        write_all(self.here)
        files = [*sorted(self.here.iterdir()), *sorted(Path(__file__).parent.glob("fuzz/found/*"))]
        done = subprocess.check_output([BUILD / "tests/gimp/batch/fuzz/fuzz-replay", *files],
                                       env=self.environment(), text=True)
        self.assertEqual(done.splitlines(), list(map(str, files)))
