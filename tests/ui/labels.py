"""The labels of a filter's arguments, as GIMP has them. Runs inside GIMP's Python."""
from session import Gimp, filter_names
from session import procedure_of as procedure

FILTERS = filter_names()
# The settings that the dialog shows only with a method of fill.
FILL_METHODS = {
    "mls": ["neighbours", "degree", "fit"],
    "rbf": ["neighbours", "kernel"],
    "multilevel": ["threshold", "levels"],
    "delaunay": [],
    "shepard": ["neighbours", "power", "radius"],
    "nearest": [],
}


def labels(name):
    """From each setting to its label, with the mnemonic."""
    return {argument.name: argument.nick for argument in procedure(name).get_arguments()[3:]}


def plain(label):
    return label.replace("_", "")


def choice_label(name, argument, choice):
    found = procedure(name).find_argument(argument)
    return Gimp.param_spec_choice_get_choice(found).get_label(choice)
