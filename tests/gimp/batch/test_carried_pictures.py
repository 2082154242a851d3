"""No picture of the old pixels stays in an output, wherever it hides."""

import base64
import hashlib
import struct
import subprocess
import zlib

import numpy as np
import tifffile
from PIL import PngImagePlugin

from carrying import (DOUBLE, EXTENDED, SHIFT, XMP, encoded, extended, jpeg_with, marker, packet,
                      photoshop, resource, turned)
from command import (BUILD, CHECKOUT, IDENTITY, Scratch, SharedScratch, exiftool, noisy, png_chunk)

SMALL = encoded(noisy(24, 16, level=60), quality=95)
TEXT = base64.b64encode(SMALL).decode()
RAW = noisy(8, 8, level=60).tobytes()
TRACES = [SMALL[-60:-20], SMALL[700:740], RAW[10:50], RAW[-40:], TEXT[900:950].encode(),
          SMALL[700:720].hex().encode(), TEXT[900:920].encode().hex().encode()]
SPACE = 'xmlns:g="http://ns.adobe.com/xap/1.0/g/img/"'
ITEM = f'<rdf:Alt><rdf:li rdf:parseType="Resource"><g:image>{TEXT}</g:image></rdf:li></rdf:Alt>'
PACKETS = {
    "plain": packet(SPACE, f"<xmp:Thumbnails>{ITEM}</xmp:Thumbnails>"),
    "prefix": packet("", f'<t:Thumbnails xmlns:t="http://ns.adobe.com/xap/1.0/" {SPACE}>{ITEM}'
                         "</t:Thumbnails>"),
    "default": packet(SPACE, f'<Thumbnails xmlns="http://ns.adobe.com/xap/1.0/">{ITEM}'
                             "</Thumbnails>"),
    "attribute": packet(SPACE, f'<xmp:Thumbnails><rdf:Alt><rdf:li g:image="{TEXT}"/></rdf:Alt>'
                               "</xmp:Thumbnails>"),
    "pages": packet(SPACE, f"<xmp:PageInfo>{ITEM}</xmp:PageInfo>"),
    "google": packet(f'xmlns:G="http://ns.google.com/photos/1.0/image/" G:Data="{TEXT}"'),
    "private": packet('xmlns:p="http://example.org/p/"', f"<p:Before>\n {TEXT}</p:Before>")}
CLAIM = b"\0\0\0\x60jumb\0\0\0\x1ejumdc2pa" + RAW


def exif_with(note=b"none", strips=()):
    """A maker note, and a second directory with these two strips."""
    second = 56 + len(note)
    data = (b"II*\0\x08\0\0\0" + struct.pack("<HHHI4sHHIII", 2, 315, 2, 3, b"Me", 34665, 4, 1, 38,
                                             second if strips else 0)
            + struct.pack("<HHHIII", 1, 37500, 7, len(note), 56, 0) + note)
    if strips:
        data += struct.pack("<HHHIIHHIII4I", 2, 273, 4, 2, second + 30, 279, 4, 2, second + 38, 0,
                            second + 46, second + 46 + len(strips[0]), *map(len, strips))
    return data + b"".join(strips)


def png_with(name, data):
    file = encoded(kind="PNG")
    return file[:33] + png_chunk(name, data) + file[33:]


def raw_profile(kind, data):
    return png_with(b"tEXt", f"Raw profile type {kind}\0\n{kind}\n{len(data):8}\n{data.hex()}\n"
                    .encode())


def unpacked(data):
    """With the texts of a PNG file inflated."""
    parts = data.split(b"zTXt")
    return data + b"".join(zlib.decompressobj().decompress(part.split(b"\0", 2)[2])
                           for part in parts[1:])


class Hidden(SharedScratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        iptc = b"\x1c\2\x5a\0\4Town\x1c\2\xca" + struct.pack(">H", len(RAW)) + RAW
        jpegs = {f"xmp-{name}": marker(0xE1, XMP + each) for name, each in PACKETS.items()} | {
            "utf16": marker(0xE1, XMP + PACKETS["plain"].decode().encode("utf-16-be")),
            "broken": marker(0xE1, XMP + PACKETS["plain"][:-60]),
            "extended": extended(PACKETS["plain"]),
            "note": marker(0xE1, b"Exif\0\0" + exif_with(b"OLYMP\0" + SMALL + b"rest")),
            "minolta": marker(0xE1, b"Exif\0\0" + exif_with(b"MLT0\2" + SMALL[1:])),
            "strips": marker(0xE1, b"Exif\0\0" + exif_with(strips=(RAW[:96], RAW[96:]))),
            "long-exif": marker(0xE1, b"Exif\0\0" + exif_with() + SMALL[:650])
            + marker(0xE1, b"Exif\0\0" + SMALL[650:]),
            "jfif": marker(0xE0, b"JFIF\0\1\1\0\0\1\0\1\x08\x08" + RAW),
            "jfxx": marker(0xE0, b"JFXX\0\x13\x08\x08" + RAW),
            "flashpix": marker(0xE2, b"FPXR\0\0\2" + RAW),
            "spanning": marker(0xE3, SMALL[:650]) + marker(0xE4, SMALL[650:]),
            "comment": marker(0xFE, TEXT.encode()),
            "claim": marker(0xEB, b"JP\0\1\0\0\0\1" + CLAIM),
            "resource": photoshop(resource(4001, SMALL)),
            "inner": photoshop(resource(1058, exif_with(SMALL)), resource(1060, PACKETS["plain"])),
            "iptc": photoshop(resource(1028, iptc))}
        files = {f"{name}.jpg": jpeg_with(each) for name, each in jpegs.items()} | {
            "trailer.jpg": encoded() + bytes(9) + SMALL,
            "trailer-indexed.jpg": encoded() + b"head" + SMALL + b"SEFT",
            "trailer.png": encoded(kind="PNG") + SMALL,
            "claim.png": png_with(b"caBX", CLAIM),
            "chunk.png": png_with(b"thMb", SMALL),
            "text.png": png_with(b"zTXt", b"Thumb\0\0" + zlib.compress(TEXT.encode())),
            "xmp.png": png_with(b"iTXt", b"XML:com.adobe.xmp" + bytes(5) + PACKETS["attribute"]),
            "exif.png": png_with(b"eXIf", exif_with(SMALL)),
            "8bim.png": raw_profile("8bim", resource(1036, bytes(28) + SMALL)),
            "app1.png": raw_profile("APP1", XMP + PACKETS["plain"]),
            "app4.png": raw_profile("app4", SMALL)}
        for name, data in files.items():
            cls.path(f"in/{name}").write_bytes(data)
        for name, tag, data in [("xmp", 700, PACKETS["prefix"]), ("claim", 52545, CLAIM),
                                ("resource", 34377, resource(1036, bytes(28) + RAW)),
                                ("iptc", 33723, iptc), ("private", 65000, SMALL)]:
            tifffile.imwrite(cls.path(f"in/{name}.tif"), noisy(),
                             extratags=[(tag, 7, len(data), data, True)])
        data = bytearray(encoded(kind="TIFF"))  # whose one directory begins at 8
        struct.pack_into("<I", data, 10 + 12 * data[8], len(data))
        cls.path("in/last.tif").write_bytes(
            data + struct.pack("<HHHIII", 1, 52545, 7, len(CLAIM), len(data) + 18, 0) + CLAIM)
        cls.result = cls.succeed(*IDENTITY, "in", "out")

    def assert_clean(self, folder):
        for name in self.names(folder):
            data = unpacked(self.path(f"{folder}/{name}").read_bytes())
            for found in data, data.replace(b"\0", b""):
                self.assertFalse(any(trace in found for trace in TRACES), f"{folder}/{name}")

    def test_each_input_has_one(self):
        for name in self.names("in"):
            data = unpacked(self.path(f"in/{name}").read_bytes())
            self.assertTrue(any(trace in data or trace in data.replace(b"\0", b"")
                                for trace in TRACES), name)

    def test_none_stays_in_the_same_format(self):
        self.assertEqual(self.names("out"), self.names("in"))
        self.assert_clean("out")

    def test_none_stays_in_another_format(self):
        for name in self.names("in"):
            self.path(f"flat/{name.replace('.', '-')}.{name[-3:]}").hardlink_to(
                self.path(f"in/{name}"))
        for extension in "tif", "png", "jpg":
            self.succeed(*IDENTITY, f"--format={extension}", "flat", extension)
            self.assert_clean(extension)

    def test_none_stays_through_gimp(self):
        names = [f"in/xmp-{name}.jpg" for name in ("plain", "attribute", "google", "private")]
        for extension in "webp", "psd", "xcf":
            self.succeed(*IDENTITY, f"--format={extension}", *names, "in/note.jpg", "in/claim.tif",
                         f"{extension}/")
            self.assert_clean(extension)
            for name in self.names(extension):
                data = self.path(f"{extension}/{name}").read_bytes()
                self.assertNotIn(" ".join(map(str, SMALL[700:720])).encode(), data)
                self.assertEqual(b"Rating" in data, name.startswith("xmp-"), name)

    def test_what_lay_beside_it_stays(self):
        def tag(name, *files):
            return exiftool("-T", f"-{name}", "-Warning", *(self.path(f"out/{each}")
                                                            for each in files)).decode().split()

        rated = [f"xmp-{name}.jpg" for name in PACKETS] + ["xmp.png", "xmp.tif", "app1.png"]
        self.assertEqual(tag("Rating", *rated), ["3", "-"] * len(rated))
        self.assertEqual(tag("City", "iptc.jpg", "iptc.tif"), ["Town", "-"] * 2)
        self.assertEqual(tag("Artist", "strips.jpg")[0], "Me")
        self.assertIn(b"OLYMP\0" + bytes(len(SMALL)) + b"rest",
                      self.path("out/note.jpg").read_bytes())
        self.assertTrue(self.path("out/trailer.jpg").read_bytes().endswith(b"\xff\xd9"))
        self.assertTrue(self.path("out/trailer-indexed.jpg").read_bytes().endswith(
            b"head" + bytes(len(SMALL)) + b"SEFT"))

    def test_extended_xmp_is_named_by_its_new_digest(self):
        [main], [part] = ([data[len(head):] for _, data in self.image("out/extended.jpg").applist
                           if data.startswith(head)] for head in (XMP, EXTENDED))
        digest = hashlib.md5(part[40:]).hexdigest().upper().encode()
        self.assertEqual(part[:40], digest + struct.pack(">II", len(part) - 40, 0))
        self.assertIn(digest, main)

    def test_all_but_thumbnails_are_named(self):
        for name in "claim.jpg", "claim.png", "claim.tif", "last.tif":
            self.assertIn("C2PA", self.said(self.result, f"in/{name}"))
        for name in "flashpix.jpg", "spanning.jpg", "trailer.jpg", "xmp-google.jpg", "private.tif":
            self.assertIn("previews", self.said(self.result, f"in/{name}"))
        for name in "xmp-plain.jpg", "note.jpg", "jfxx.jpg", "resource.tif":
            self.assertEqual(self.said(self.result, f"in/{name}"), "")


class Companions(Scratch):
    DEPTH = encoded(noisy()[..., :1].repeat(3, 2))
    VIDEO = b"\0\0\0\x10ftypmp42\0\0\0\0" + struct.pack(">I", len(SMALL) + 8) + b"mdat" + SMALL
    IN_XMP = packet('xmlns:D="http://ns.google.com/photos/1.0/depthmap/" D:Data="iVBORw0KGgo"')

    def setUp(self):
        super().setUp()
        self.files = {"depth.jpg": (self.DEPTH, jpeg_with(exif=turned(6)) + self.DEPTH),
                      "video.jpg": (self.VIDEO, jpeg_with(exif=turned(6)) + self.VIDEO),
                      "raw.jpg": (RAW * 8, jpeg_with(exif=turned(6)) + RAW * 8),
                      "xmp.jpg": (b"iVBORw0K", jpeg_with(extended(self.IN_XMP), exif=turned(6)))}
        for name, (_, data) in self.files.items():
            self.path(f"in/{name}").write_bytes(data)

    def test_they_hold_the_orientation_and_are_named_after_a_removal(self):
        mask = np.zeros((48, 32), np.uint8)
        mask[10:14, 10:14] = 255
        self.assertEqual(self.succeed(*IDENTITY, "in", "out").stderr, "")
        for words in "heal", "fill":
            result = self.succeed(words, "--mask", self.save("mask.png", mask), "in", "out")
            for name, (companion, _) in self.files.items():
                self.assertIn("may still show what was removed", self.said(result, f"in/{name}"))
                self.assertIn(companion, self.path(f"out/{name}").read_bytes())
                image = self.image(f"out/{name}")
                self.assertEqual((image.size, image.getexif()[274]), ((48, 32), 6))

    def test_they_go_when_pixels_move_but_not_in_place(self):
        for words in DOUBLE, SHIFT:
            result = self.succeed(*words, "in", "out")
            self.assert_fails(self.refit(*words, "--in-place", "in"), 1)
            for name, (companion, data) in self.files.items():
                self.assertIn("further pictures", self.said(result, f"in/{name}"))
                self.assertNotIn(companion, self.path(f"out/{name}").read_bytes())
                self.assertEqual(self.path(f"in/{name}").read_bytes(), data)


class Parser(Scratch):
    def test_no_entity_is_expanded(self):
        self.path("secret.txt").write_text("6")
        xmp = (b'<!DOCTYPE x [<!ENTITY a SYSTEM "secret.txt"><!ENTITY b "6">]>'
               b'<x xmlns:tiff="http://ns.adobe.com/tiff/1.0/">'
               b"<tiff:Orientation>&a;&b;</tiff:Orientation></x>")
        text = PngImagePlugin.PngInfo()
        text.add_itxt("XML:com.adobe.xmp", xmp)
        self.succeed(*IDENTITY, self.save("a.png", pnginfo=text), "b.png")
        self.assert_same(self.pixels("b.png"), noisy())
        self.assertIn(xmp, self.path("b.png").read_bytes())

    def test_noise_is_not_taken_for_a_picture(self):
        note = b"Nikon\0\xff\xd8\xff\xe3\x7f\x7f" + RAW
        self.path("a.jpg").write_bytes(jpeg_with(marker(0xE1, b"Exif\0\0" + exif_with(note))))
        self.succeed(*IDENTITY, "a.jpg", "b.jpg")
        self.assertIn(note, self.path("b.jpg").read_bytes())

    def test_a_packet_with_nothing_stale_keeps_its_bytes(self):
        xmp = packet("xmlns:p='http://example.org/p/'  p:a='&#x41;&amp;'",
                     "<!-- xmp:Thumbnails --><p:Thumbnails>é<![CDATA[<]]></p:Thumbnails><p:b />")
        self.path("a.jpg").write_bytes(jpeg_with(marker(0xE1, XMP + xmp + b"\0")))
        self.assertEqual(self.succeed(*DOUBLE, "a.jpg", "b.jpg").stderr, "")
        self.assertIn(xmp + b"\0", self.path("b.jpg").read_bytes())

    def test_the_manual_shows_the_table(self):
        table = subprocess.check_output([BUILD / "tests/gimp/batch/carried-table"], text=True)
        self.assertTrue(f"\n\n{table}\n" in (CHECKOUT / "docs/formats.md").read_text(),
                        f"docs/formats.md should have:\n{table}")
