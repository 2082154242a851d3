"""Compares librefit's binary interface with that of each release, or records a new release.

New functions, enumerators and macros pass, and so do fields at the end of a struct that begins
with `size`. A suppression for these would also hide other changes of the same type. So they are
cut out of the description, and abidiff must then find no difference at all. A new field must
start beyond the old size: the padding of an older caller's struct may hold anything.

The types are read from a stand-in for the library: the functions that it exports, as its header
declares them, with empty bodies. That needs no debug build, and has nothing private in it.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

RELEASES = Path(__file__).resolve().with_name("releases")
DESCRIPTION = "released.abi"
MACROS = "released-macros.txt"
ABIDW = ["abidw", "--no-architecture", "--no-corpus-path", "--no-comp-dir-path", "--no-show-locs",
         "--no-elf-needed", "--no-parameter-names", "--short-locs"]
ABIDIFF = ["abidiff", "--no-default-suppression", "--harmless", "--no-added-syms"]
# The library knows by the struct's size when not to read these.
IN_PADDING = [("RefitDenoiseOptions", "effort")]
DECLARATION = re.compile(r"^REFIT_API ([^;]*?\b(\w+)\([^;]*\));", re.M)


def output_of(*command: str | Path, text: str = "") -> str:
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=True).stdout


def describe(header: Path, library: Path, scratch: Path) -> Element:
    exported = set(output_of("nm", "-D", "--defined-only", "-j", library).split())
    sonames = re.findall(r"SONAME +(\S+)", output_of("objdump", "-p", library))
    source, stand_in = scratch / "refit.c", scratch / "stand-in.so"
    source.write_text(f'#include "{header.resolve()}"\n' + "".join(
        f"{declaration} {{}}\n" for declaration, name in DECLARATION.findall(header.read_text())
        if name in exported))
    output_of("cc", "-std=c11", "-g", "-w", "-shared", "-fPIC", source, "-o", stand_in,
              *(f"-Wl,-soname,{name}" for name in sonames))
    corpus = ElementTree.fromstring(output_of(*ABIDW, stand_in))
    for element in corpus.iter():
        element.attrib.pop("hash", None)  # it would not follow a change to the description
    return corpus


def by_name(corpus: Element, tag: str) -> dict[str, Element]:
    return {element.attrib["name"]: element for element in corpus.iter(tag)}


def field_names(struct: Element) -> list[str]:
    return [field.attrib["name"] for field in struct.findall("data-member/var-decl")]


def cut_additions(current: Element, released: Element) -> None:
    old_enums, old_structs = by_name(released, "enum-decl"), by_name(released, "class-decl")
    for name, enum in by_name(current, "enum-decl").items():
        known = by_name(old_enums.get(name, enum), "enumerator")
        for enumerator in enum.findall("enumerator"):
            if enumerator.attrib["name"] not in known:
                enum.remove(enumerator)
    for name, struct in by_name(current, "class-decl").items():
        old = old_structs.get(name, struct)
        fields = field_names(old)
        appended = struct.findall("data-member")[len(fields):]
        if appended and fields[:1] == ["size"] and field_names(struct)[:len(fields)] == fields:
            struct.set("size-in-bits", old.attrib["size-in-bits"])
            for field in appended:
                beyond = (int(field.attrib["layout-offset-in-bits"])
                          >= int(old.attrib["size-in-bits"]))
                if beyond or (name, field[0].attrib["name"]) in IN_PADDING:
                    struct.remove(field)


def changed_types(header: Path, library: Path, released: Path) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        current = describe(header, library, Path(scratch))
        cut_additions(current, ElementTree.parse(released).getroot())
        path = Path(scratch, "current.abi")
        ElementTree.ElementTree(current).write(path)
        run = subprocess.run([*ABIDIFF, released, path], capture_output=True, text=True)
    return f"{run.stdout}{run.stderr}abidiff gave {run.returncode}\n" if run.returncode else ""


def changed_macros(header: Path, released: Path) -> str:
    """By value, however that is written."""
    macros = (line.split(" ", 1) for line in released.read_text().splitlines())
    claims = "".join(f'_Static_assert({name} == ({value}), "{name} was {value}");\n'
                     for name, value in macros)
    run = subprocess.run(["cc", "-fsyntax-only", "-include", header, "-xc", "-"], input=claims,
                         capture_output=True, text=True)
    return f"{run.stderr}a macro has changed\n" if run.returncode else ""


def breaks(header: Path, library: Path, folder: Path) -> str:
    """What would break a program that was built for the release; empty if nothing."""
    return (changed_types(header, library, folder / DESCRIPTION)
            + changed_macros(header, folder / MACROS))


def record(header: Path, library: Path, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        corpus = describe(header, library, Path(scratch))
    folder.mkdir()
    (folder / DESCRIPTION).write_text(ElementTree.tostring(corpus, encoding="unicode") + "\n")
    macros = re.findall(r"^#define (REFIT_(?!API\b)\w+ \S.*\n)",
                        output_of("cc", "-dM", "-E", header), re.M)
    (folder / MACROS).write_text("".join(sorted(macros)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("header", type=Path)
    parser.add_argument("library", type=Path)
    parser.add_argument("--record", metavar="COMMIT", help="at a release: add its record")
    arguments = parser.parse_args()
    if arguments.record:
        record(arguments.header, arguments.library, RELEASES / arguments.record)
        return 0
    status = 0
    for release in sorted(RELEASES.iterdir()):
        if found := breaks(arguments.header, arguments.library, release):
            status = 1
        print(f"{found}The interface of {release.name} is {'broken' if found else 'kept'}.")
    return status


if __name__ == "__main__":
    sys.exit(main())
