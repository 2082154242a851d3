"""Filters a compile_commands.json down to the first entry for each file."""

import json
import sys

json.dump(list({entry["file"]: entry for entry in reversed(json.load(sys.stdin))}.values()),
          sys.stdout)
