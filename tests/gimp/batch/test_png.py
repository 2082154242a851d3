"""The chunks of a PNG file."""

import struct
import zlib

from PIL import Image, ImageOps

from command import IDENTITY, Scratch, exiftool, magick, noisy, png_chunk


def chunks_of(path):
    data, at, chunks = path.read_bytes(), 8, []
    while not chunks or chunks[-1][0] != b"IEND":
        [size] = struct.unpack_from(">I", data, at)
        name, content = data[at + 4:at + 8], data[at + 8:at + 8 + size]
        assert data[at:at + size + 12] == png_chunk(name, content)
        if name != b"IDAT" or chunks[-1][0] != name:
            chunks.append((name, content * (name != b"IDAT")))
        at += size + 12
    return chunks, data[at:]


def add_chunks(path, before=(), after=(), trailer=b""):
    data = path.read_bytes()
    start, end = data.index(b"IDAT") - 4, len(data) - 12
    path.write_bytes(data[:start] + b"".join(png_chunk(*each) for each in before) + data[start:end]
                     + b"".join(png_chunk(*each) for each in after) + data[end:] + trailer)


class Chunks(Scratch):
    def test_all_stay_in_their_places(self):
        add_chunks(self.save("a.png"), trailer=b"PK an archive", before=[
            (b"gAMA", struct.pack(">I", 45455)), (b"sRGB", b"\0"), (b"cICP", b"\1\15\0\1"),
            (b"cHRM", struct.pack(">8I", 31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000)),
            (b"sBIT", b"\5\6\5"), (b"bKGD", bytes(6)), (b"pHYs", struct.pack(">IIB", 3, 2, 0)),
            (b"sCAL", b"\0011e-6\0001e-6"), (b"tEXt", b"Title\0Caf\xe9"),
            (b"tEXt", b"Title\0again"),
            (b"zTXt", b"workflow\0\0" + zlib.compress(b"node " * 3000000)), (b"prVt", b"\0\1\2"),
        ], after=[(b"iTXt", "Author\0\0\0de\0Autor\0Künstler".encode()),
                  (b"tIME", b"\7\321\2\3\4\5\6")])
        self.assertEqual(self.succeed("mls", "a.png", "b.png").stderr, "")
        self.assertTrue(chunks_of(self.path("b.png")) == chunks_of(self.path("a.png")))

    def test_one_that_depends_on_the_pixels_is_named(self):
        add_chunks(self.save("a.png"), [(b"prVT", b"a digest")])
        self.assertIn("chunk prVT", self.succeed("mls", "a.png", "b.png").stderr)
        self.assertNotIn(b"prVT", self.path("b.png").read_bytes())

    def test_those_of_a_palette_are_translated(self):
        palette = Image.fromarray(noisy()).quantize(16)
        add_chunks(self.save("a.png", palette, transparency=2),
                   [(b"bKGD", b"\3"), (b"hIST", bytes(32))])
        self.succeed(*IDENTITY, "a.png", "b.png")
        colour = struct.pack(">3H", *palette.getpalette()[9:12])
        self.assertEqual(chunks_of(self.path("b.png"))[0][1:-2], [(b"bKGD", colour)])

    def test_imagemagick_sees_the_same_pixels(self):
        source = self.save("a.png")
        for name, words in {"grey2": "-colorspace gray -depth 2", "bilevel": "-monochrome",
                            "adam7": "-interlace png", "deep": "-depth 16 -gamma 1.1",
                            "palette": "-colors 7 -interlace png",
                            "grey-alpha": "-alpha copy -colorspace gray"}.items():
            magick(source, *words.split(), self.path(f"in/{name}.png"))
        self.save("in/key.png", transparency=tuple(noisy()[3, 4]))
        self.succeed(*IDENTITY, "in", "out")
        for name in self.names("in"):
            before, after = (magick(self.path(f"{folder}/{name}"), "-depth", 16, "rgba:-")
                             for folder in ("in", "out"))
            self.assertTrue(before == after, name)

    def test_exif_turns_the_picture_also_as_a_text(self):
        exif = Image.Exif()
        exif[0x0112], exif[0x013B] = 6, "Somebody"
        self.save("in/chunk.png", exif=exif)
        data = exif.tobytes()
        text = f"Raw profile type exif\0\nexif\n{len(data):8}\n{data.hex()}\n"
        add_chunks(self.save("in/text.png"), after=[(b"tEXt", text.encode())])
        self.succeed(*IDENTITY, "in", "out")
        for name in self.names("in"):
            self.assert_same(self.pixels(f"out/{name}"),
                             ImageOps.exif_transpose(self.image("in/chunk.png")))
            self.assertEqual(exiftool("-a", "-s3", "-n", "-Orientation", "-Artist",
                                      self.path(f"out/{name}")), b"1\nSomebody\n")

    def test_gamma_becomes_a_profile_in_another_format(self):
        add_chunks(self.save("a.png"), [(b"gAMA", struct.pack(">I", 100000))])
        self.succeed(*IDENTITY, "a.png", "b.tif")
        self.assertIn("icc_profile", self.image("b.tif").info)
        self.assert_same(self.pixels("b.tif"), noisy())
