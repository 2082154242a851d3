"""check_imports.py FOLDER FILE...: fails if a file imports what a Windows GIMP does not have.

FOLDER holds the export lists (*.def) of GIMP's own libraries.
"""

import re
import subprocess
import sys
from pathlib import Path

SYSTEM = re.compile(r"(kernel32|user32|api-ms-win-crt-[a-z0-9-]+)\.dll")
# What GIMP's own libraries are linked to, by their names in its bin folder, and how the names of
# their functions begin.
BROUGHT = {
    "libatk-1.0-0.dll": "atk_", "libbabl-0.1-0.dll": "babl_", "libcairo-2.dll": "cairo_",
    "libgdk-3-0.dll": "gdk_", "libgdk_pixbuf-2.0-0.dll": "gdk_pixbuf_",
    "libgegl-0.4-0.dll": "gegl_",
    "libgio-2.0-0.dll": "g_", "libglib-2.0-0.dll": "g_", "libgmodule-2.0-0.dll": "g_module_",
    "libgobject-2.0-0.dll": "g_", "libgtk-3-0.dll": "gtk_", "libintl-8.dll": "libintl_",
    "libpango-1.0-0.dll": "pango_", "libpangocairo-1.0-0.dll": "pango_cairo_",
}


def imports(file: str) -> dict[str, list[str]]:
    listing = subprocess.check_output(["llvm-readobj", "--coff-imports", file], text=True)
    return {re.findall(r"Name: (\S+)", part)[0].lower(): re.findall(r"Symbol: (\S+)", part)
            for part in listing.split("Import {")[1:]}


def faults(lists: Path, file: str) -> list[str]:
    found = []
    for library, symbols in imports(file).items():
        own = re.fullmatch(r"lib(gimp[a-z]*)-3\.0-0\.dll", library)
        if own:
            exported = (lists / f"{own[1]}.def").read_text().split()
            found += [f"{library} has no {name}" for name in symbols if name not in exported]
        elif library in BROUGHT:
            found += [f"{library} has no {name}" for name in symbols
                      if not name.startswith(BROUGHT[library])]
        elif not SYSTEM.fullmatch(library):
            found.append(f"GIMP has no {library}")
    return [f"{file}: {fault}" for fault in found]


if __name__ == "__main__":
    sys.exit("\n".join(fault for file in sys.argv[2:]
                       for fault in faults(Path(sys.argv[1]), file)) or 0)
