"""The markers of a JPEG file, and what follows its first picture."""

import struct

import numpy as np
from PIL import Image

from carrying import marker
from command import IDENTITY, Scratch, clean, distance, exiftool, noisy, to_bytes


def add_markers(path, *markers, trailer=b""):
    data = path.read_bytes()
    at = 2
    while data[at + 1] >= 0xE0:
        at += 2 + struct.unpack_from(">H", data, at + 2)[0]
    path.write_bytes(data[:at] + b"".join(markers) + data[at:] + trailer)


class Markers(Scratch):
    def test_all_stay_with_what_follows_the_picture(self):
        video = b"\0\0\0\x18ftypmp42\xff\xd9\xff\xd8" + bytes(range(256)) * 300
        self.save("a.jpg", dpi=(300, 150), icc_profile=bytes(range(250)) * 400, progressive=True)
        exiftool("-overwrite_original", "-Artist=Me", "-XMP:Title=T", "-IPTC:City=C",
                 self.path("a.jpg"))
        add_markers(self.path("a.jpg"), marker(0xFE, b"one"), marker(0xFE, b"two\0\xff\xd9"),
                    marker(0xE1, b"FLIR\0" + bytes(60000)), marker(0xE7, b""), trailer=video)
        self.assertEqual(self.succeed("mls", "a.jpg", "b.jpg").stderr, "")
        self.assertTrue(self.image("b.jpg").applist == self.image("a.jpg").applist)
        self.assertTrue(self.path("b.jpg").read_bytes().endswith(b"\xff\xd9" + video))

    def test_rgb_stays_what_adobes_marker_says(self):
        self.save("a.jpg", to_bytes(clean()), keep_rgb=True, quality=95)
        self.succeed(*IDENTITY, "a.jpg", "b.jpg")
        self.assertEqual(self.image("b.jpg").info["adobe_transform"], 0)
        self.assertLess(distance(self.pixels("b.jpg"), self.pixels("a.jpg")), 1)

    def test_thumbnails_leave_no_byte(self):
        thumbnail = self.save("small.jpg", noisy(16, 12)).read_bytes()
        exiftool("-overwrite_original", "-Artist=Me", f"-ThumbnailImage<={self.path('small.jpg')}",
                 self.save("a.jpg"))
        resources = b"".join(b"8BIM" + struct.pack(">HHI", number, 0, len(data)) + data
                             + bytes(len(data) % 2)
                             for number, data in [(1036, bytes(28) + thumbnail),
                                                  (1028, b"\x1c\2\x5a\0\4Town")])
        add_markers(self.path("a.jpg"), marker(0xE0, b"JFXX\0\x10" + thumbnail),
                    marker(0xED, b"Photoshop 3.0\0" + resources))
        self.assertEqual(self.path("a.jpg").read_bytes().count(thumbnail[-100:]), 3)
        self.succeed("mls", "a.jpg", "b.jpg")
        self.assertNotIn(thumbnail[-100:], self.path("b.jpg").read_bytes())
        self.assertEqual(exiftool("-s3", "-Artist", "-City", "-ThumbnailLength", "-Warning",
                                  self.path("b.jpg")), b"Me\nTown\n")

    def test_the_orientation_in_xmp_is_reset_too(self):
        exiftool("-overwrite_original", "-n", "-EXIF:Orientation=8", "-XMP:Orientation=8",
                 "-ExifImageWidth=48", "-ExifImageHeight=32", self.save("a.jpg"))
        self.succeed(*IDENTITY, "a.jpg", "b.jpg")
        self.assertEqual(exiftool("-a", "-s3", "-n", "-Orientation", "-ExifImageWidth",
                                  self.path("b.jpg")).split(), [b"1", b"1", b"32"])


class FurtherPictures(Scratch):
    def pictures(self, name):
        with Image.open(self.path(name)) as file:
            return [file.seek(index) or np.asarray(file) for index in range(file.n_frames)]

    def test_they_are_found_again_and_lie_as_the_first(self):
        exif = Image.Exif()
        exif[0x0112] = 6
        self.save("a.jpg", format="MPO", save_all=True, exif=exif,
                  append_images=[Image.fromarray(255 - noisy())])
        self.assertIn("only its first picture", self.succeed("mls", "a.jpg", "b.jpg").stderr)
        before, after = self.pictures("a.jpg"), self.pictures("b.jpg")
        self.assertGreater(distance(after[0], before[0]), 2)
        for old, new in zip(before[1:], after[1:], strict=True):
            self.assert_same(new, old)
        self.assertEqual(self.tags("b.jpg")["Orientation"], 6)

    def test_a_preview_is_left_out(self):
        first, preview, other = (self.save("a.jpg", each).read_bytes()
                                 for each in (noisy(), noisy(24, 16), 255 - noisy()))
        size, index = len(first) + 106, 28  # with the marker below, which follows JFIF's
        entries = [(0xA0030000, size, 0, 2), (0x40010001, len(preview), size - index, 0),
                   (0, len(other), size + len(preview) - index, 0)]
        tags = struct.pack(">HHHI4sHHIIHHIII", 3, 0xB000, 7, 4, b"0100", 0xB001, 4, 1, 3,
                           0xB002, 7, 48, 50, 0)
        self.path("a.jpg").write_bytes(first)
        add_markers(self.path("a.jpg"), trailer=preview + other, *[marker(
            0xE2, b"MPF\0MM\0*\0\0\0\x08" + tags
            + b"".join(struct.pack(">IIIH2x", *entry) for entry in entries))])
        self.assertIn("preview", self.succeed("mls", "--quality=10", "a.jpg", "b.jpg").stderr)
        [_, last] = self.pictures("b.jpg")
        self.assert_same(last, self.pictures("a.jpg")[2])
        self.assertEqual(self.path("b.jpg").read_bytes().count(b"\xff\xd8\xff"), 2)
