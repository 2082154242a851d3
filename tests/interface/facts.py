"""What scripts and stored files rely on, as one fact a line. Runs inside GIMP's Python.

Something that is added makes further lines and changes none.
"""

import os
import re
import subprocess
from pathlib import Path

from gi.repository import GObject

from session import Gegl, Gimp, filter_names, procedure_of


def choices_of(spec):
    """Their names, and the numbers that stand for them in C and in XCF files."""
    if spec.value_type.is_a(GObject.TYPE_ENUM):
        if isinstance(spec.enum_class, type):  # Newer PyGObject gives an enum of Python's.
            return {each.value_nick: int(each) for each in spec.enum_class}
        found = (GObject.enum_get_value(spec.enum_class, number) for number in range(32))
        return {each.value_nick: each.value for each in found if each}
    if spec.g_type_instance.g_class.g_type.name == "GimpParamChoice":
        choice = Gimp.param_spec_choice_get_choice(spec)
        return {name: choice.get_id(name) for name in choice.list_nicks()}
    return {}


def of_parameter(owner, spec, position=""):
    head = f"{owner} {spec.name}"
    if position:
        yield f"{head} is {position}"
    is_enum = spec.value_type.is_a(GObject.TYPE_ENUM)
    yield f"{head} has the type {'enum' if is_enum else spec.value_type.name}"
    default = spec.get_default_value()
    if is_enum:
        default = next(name for name, number in choices_of(spec).items() if number == int(default))
    if isinstance(default, (int, float, str)):
        yield f"{head} has the default {default!r}"
    if hasattr(spec, "minimum"):
        yield f"{head} has the range {spec.minimum!r} to {spec.maximum!r}"
    for name, number in choices_of(spec).items():
        yield f"{head} has the choice {name} = {number}"


def of_procedure(name):
    """Script-Fu may give the arguments without their names, so their positions count."""
    procedure = procedure_of(name)
    owner = procedure.get_name()
    for index, spec in enumerate(procedure.get_arguments(), 1):
        if index <= 3:  # GIMP's own
            yield f"{owner} {spec.name} is argument {index}"
        else:
            yield from of_parameter(owner, spec, f"argument {index}")
    for index, spec in enumerate(procedure.get_return_values(), 1):
        yield from of_parameter(owner, spec, f"result {index}")


def of_operation(name):
    """GEGL and XCF files know a property by its name alone."""
    for spec in Gegl.Operation.list_properties(name):
        yield from of_parameter(name, spec)


def refit(*words):
    return subprocess.run([Path(os.environ["REFIT_BUILD"], "plugin/batch/refit"), *words],
                          capture_output=True, text=True)


def of_values(head, allowed):
    if " or " in allowed:
        return [f"{head} has the choice {name}" for name in re.split(", | or ", allowed)]
    return [f"{head} takes {allowed}"]


def of_option(option):
    """The parser is asked, as the help may name what is gone."""
    name, takes_value, _ = option.partition("=")
    refusal = refit("mls", name + "=?" * bool(takes_value), "--version").stderr
    if "no option" in refusal:
        return
    yield f"refit {name} {'takes a value' if takes_value else 'is a flag'}"
    if found := re.search(r"must be (one of )?(.*)", refusal):
        allowed = found[2].replace(", ", " or ") if found[1] else found[2]
        yield from of_values(f"refit {name}", allowed)


def of_command():
    text = refit("--help").stdout
    for option in "-h", *dict.fromkeys(re.findall(r"^  (--[\w=-]+)", text, re.M)):
        yield from of_option(option)
    for name, section in re.findall(r"^([a-z]+): .*\n((?: .*\n)+)", text, re.M):
        for argument, default, allowed in re.findall(r"^  ([a-z][\w-]*)=(\S*)\s+\(([^)]*)\)",
                                                     section, re.M):
            yield f"refit {name} {argument} has the default {default!r}"
            yield from of_values(f"refit {name} {argument}", " ".join(allowed.split()))


def current():
    facts = [fact for name in filter_names() for fact in of_procedure(name)]
    for name in sorted(Gegl.list_operations()):
        if name.startswith("refit:"):
            facts += of_operation(name)
    return facts + list(of_command())
