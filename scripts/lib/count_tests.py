"""count_tests.py REPORT...: sums Meson's JUnit reports, says why cases failed, and fails too."""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def outcome(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "skipped" if case.find("skipped") is not None else "passed"


def failed_programs(report: Path) -> dict[str, str]:
    """Their names and output, from the log beside the report."""
    log = report.with_name(report.name.replace(".junit.xml", ".json"))
    runs = map(json.loads, log.read_bytes().splitlines())
    return {run["name"]: run["stdout"] for run in runs if run["result"] not in ("OK", "SKIP")}


def count(report: Path) -> Counter[str]:
    cases = list(ElementTree.parse(report).iter("testcase"))
    counts = Counter(map(outcome, cases))
    blamed = {case.get(key, "") for case in cases if outcome(case) == "failed"
              for key in ("classname", "name")}
    for name, output in failed_programs(report).items():
        # Meson shows a TAP test's standard error alone, but the reasons are in its output.
        print(f"failed: {name}", *re.findall(r"^not ok.*(?:\n#.*)*", output, re.MULTILINE),
              sep="\n")
        # A program can crash or time out after cases that all passed.
        counts["failed"] += not any(each.endswith(name) for each in blamed)
    return counts


def main(reports: list[str]) -> int:
    counts = sum((count(Path(report)) for report in reports), Counter[str]())
    if counts["skipped"]:
        print(f"{counts['skipped']} skipped")
    print(f"{counts['passed']} passed, {counts['failed']} failed")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
