"""The processes that are alive, as Linux lists them."""

import contextlib
import os
from pathlib import Path
from typing import NamedTuple


class Process(NamedTuple):
    number: int
    name: str
    parent: int
    session: int


def living():
    found = []
    for number in map(int, filter(str.isdigit, os.listdir("/proc"))):
        with contextlib.suppress(OSError):  # It has just ended.
            head, _, tail = Path(f"/proc/{number}/stat").read_bytes().rpartition(b")")
            state, parent, _, session = tail.split()[:4]
            if state != b"Z":
                found.append(Process(number, os.fsdecode(head.partition(b"(")[2]), int(parent),
                                     int(session)))
    return found
