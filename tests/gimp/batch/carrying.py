"""Builds the things that files carry beside their pixels."""

import hashlib
import io
import struct

from PIL import Image

from command import noisy

XMP = b"http://ns.adobe.com/xap/1.0/\0"
EXTENDED = b"http://ns.adobe.com/xmp/extension/\0"
DOUBLE = ("enlarge", "method=nearest")
SHIFT = ("warp", "pins=10,10:15,12", "outside=edge")


def encoded(pixels=None, kind="JPEG", **options):
    file = io.BytesIO()
    Image.fromarray(noisy() if pixels is None else pixels).save(file, kind, **options)
    return file.getvalue()


def marker(code, data):
    return struct.pack(">BBH", 0xFF, code, len(data) + 2) + data


def jpeg_with(*markers, pixels=None, **options):
    """They follow JFIF's."""
    data = encoded(pixels, **options)
    return data[:20] + b"".join(markers) + data[20:]


def turned(orientation):
    exif = Image.Exif()
    exif[274] = orientation
    return exif


def packet(attributes="", body=""):
    return ('<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>'
            '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
            '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
            '<rdf:Description rdf:about="" xmlns:xmp="http://ns.adobe.com/xap/1.0/" '
            f'xmp:Rating="3" {attributes}>{body}</rdf:Description></rdf:RDF></x:xmpmeta>'
            '<?xpacket end="w"?>').encode()


def extended(xmp, size=500):
    """Markers with this packet in parts of that size, after one that names it."""
    digest = hashlib.md5(xmp).hexdigest().upper()
    note = f'xmlns:n="http://ns.adobe.com/xmp/note/" n:HasExtendedXMP="{digest}"'
    return marker(0xE1, XMP + packet(note)) + b"".join(
        marker(0xE1, EXTENDED + digest.encode() + struct.pack(">II", len(xmp), at)
               + xmp[at:at + size]) for at in range(0, len(xmp), size))


def resource(number, data):
    return b"8BIM" + struct.pack(">HHI", number, 0, len(data)) + data + bytes(len(data) % 2)


def photoshop(*resources):
    return marker(0xED, b"Photoshop 3.0\0" + b"".join(resources))
