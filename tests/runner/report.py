"""Runs unittest's modules or cases in this process, and writes TAP."""

import os
import sys
import unittest

import tap.runner
from tap.tracker import Tracker


def write_to(stream, names):
    tap.runner._tracker = Tracker(streaming=True, stream=stream, header=False)
    suite = unittest.defaultTestLoader.loadTestsFromNames(names)
    more = {"durations": 40} if os.environ.get("REFIT_VERBOSE") else {}
    return tap.runner.TAPTestRunner(stream=sys.stderr, verbosity=0, **more).run(suite)


def in_gimp():
    """GIMP talks on standard output too, so the report goes to a file."""
    with open(os.environ["REFIT_REPORT"], "w", encoding="utf-8", buffering=1) as stream:
        write_to(stream, os.environ["REFIT_TESTS"].split())
