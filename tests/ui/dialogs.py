"""Refit's dialogs as a user handles them. Runs inside GIMP's Python, beside the open window."""
import contextlib
import os
import re
from pathlib import Path

import numpy as np
from PIL import Image

import processes
import session
from desktop import (Atspi, activate, box_of, children, descendants, has_state, role_of,
                     screenshot, wait_for, windows, xdotool)
from labels import labels
from session import Gimp

TITLES = {name: session.menu_of(name)[-1] for name in session.filter_names()}
INSIDE_FOCUS_RING = np.s_[4:-4, 4:-4]


def in_bytes(pixels):
    return np.round(pixels * 255).astype(np.uint8)


def mnemonic(name, setting):
    return labels(name)[setting].partition("_")[2][0].lower()


def main_window():
    return wait_for("GIMP's window", lambda: next(
        (window for window in windows() if window.get_name().endswith("GIMP")), None))


def menu_item(*path):
    """Each step of the path is how an entry's label begins."""
    def look():
        menu = next((w for w in descendants(main_window()) if role_of(w) == "menu bar"), None)
        for label in path:
            menu = menu and next((item for item in children(menu)
                                  if item.get_name().startswith(label)), None)
        return menu if menu and has_state(menu, "sensitive") else None
    return wait_for(" > ".join(path), look)


def choose(*path):
    menu_item(*path).do_action(0)


def cancel_in_status_bar():
    wait_for("GIMP's Cancel button", lambda: next(
        (widget for widget in descendants(main_window())
         if role_of(widget) == "button" and widget.get_name() == "Cancel"), None)).do_action(0)


def plug_in_is_running():
    """Whether GIMP, the parent of this process, still has Refit as a child."""
    return any((each.name, each.parent) == ("refit", os.getppid()) for each in processes.living())


def wait_for_plug_in_to_end():
    wait_for("the plug-in to end", lambda: not plug_in_is_running())


class Dialog:
    def __init__(self, title, preview="Preview"):
        self.title = title
        self.window = wait_for(title, lambda: next(
            (window for window in windows()
             if window.get_name() == title and has_state(window, "showing")), None))
        self.activate()
        self.canvas = self.find("drawing area", preview)

    def activate(self):
        self.x_window = activate("^" + re.sub("[()]", ".", self.title) + "$")
        wait_for("the dialog to be active", lambda: has_state(self.window, "active"))

    @contextlib.contextmanager
    def left(self):
        """The user goes to GIMP's window for a while."""
        activate("GIMP$")
        wait_for("the dialog to be left", lambda: not has_state(self.window, "active"))
        yield
        self.activate()

    def controls(self):
        """Those that are shown, from the top."""
        return sorted(self.widgets("combo box") + self.widgets("spin button")
                      + self.widgets("check box"), key=lambda widget: box_of(widget)[1])

    def widgets(self, role, name=""):
        return [widget for widget in descendants(self.window)
                if role_of(widget) == role and widget.get_name().startswith(name)]

    def find(self, role, name=""):
        return wait_for(f"the {role} {name}", lambda: self.widgets(role, name))[0]

    def click(self, name, role="button"):
        self.wait_for_grey(role, name, False)
        self.find(role, name).do_action(0)

    def wait_for_grey(self, role, name, grey=True):
        widget = self.find(role, name)
        wait_for(f"{name}: grey is {grey}", lambda: has_state(widget, "sensitive") != grey)

    def value(self, name):
        return self.find("spin button", name).get_current_value()

    def set(self, name, value):
        self.find("spin button", name).set_current_value(value)
        wait_for(f"{name} to be {value}", lambda: self.value(name) == value)

    def type(self, key, value):
        xdotool("key", f"alt+{key}", "ctrl+a", "type", f"{value}\t")

    def reset(self):
        self.click("Reset")
        self.click("Reset to Factory")
        wait_for("the reset", lambda: not self.widgets("button", "Reset to Factory"))

    def pick(self, name, entry):
        combo = self.find("combo box", name)
        entries = [item.get_name() for item in children(children(combo)[0])]
        index = next(i for i, label in enumerate(entries) if label.startswith(entry))
        Atspi.Selection.select_child(combo, index)

    def point(self, x, y):
        """Moves the pointer to a place in the preview."""
        left, top, _, _ = box_of(self.canvas)
        xdotool("mousemove", left + x, top + y)

    def drag(self, start, end):
        self.point(*start)
        xdotool("mousedown", 1)
        self.point(*end)
        xdotool("mouseup", 1)

    def origin(self):
        """Where the preview begins in the zoomed image, by its scroll bars."""
        bars = [widget for widget in children(self.canvas.get_parent().get_parent())
                if role_of(widget) == "scroll bar"]
        bars.sort(key=lambda bar: has_state(bar, "vertical"))
        return tuple(round(bar.get_current_value()) for bar in bars)

    def seen(self, picture):
        """What the screen shows of `picture`, the zoomed image, and what it should show."""
        _, _, width, height = box = box_of(self.canvas)
        x, y = self.origin()
        part = picture[y:y + height, x:x + width]
        left, top = (width - part.shape[1]) // 2, (height - part.shape[0]) // 2
        shown = screenshot(box)[top:top + part.shape[0], left:left + part.shape[1]]
        if has_state(self.canvas, "focused") and part.shape[:2] == (height, width):
            return shown[INSIDE_FOCUS_RING], part[INSIDE_FOCUS_RING]
        return shown, part

    def wait_for_picture(self, picture, within=0, where=np.s_[:, :]):
        def matches():
            actual, expected = self.seen(picture)
            return np.abs(actual[where].astype(int) - expected[where]).max() <= within
        wait_for("the preview to show the expected pixels", matches)

    def close(self, button):
        self.click(button)
        wait_for_plug_in_to_end()


class Case(session.Case):
    display = None

    def show(self, layer):
        """Opens the layer's image in GIMP's window."""
        self.display = Gimp.Display.new(layer.get_image())
        Gimp.displays_flush()
        return layer

    def open_on(self, name, pixels, precision=session.Precision.U8_NON_LINEAR):
        self.layer = self.show(session.new_layer(pixels, precision))
        return self.open(name)

    def open(self, name):
        """From the menu, and without the last values of an earlier test."""
        choose(*session.menu_of(name))
        dialog = Dialog(TITLES[name])
        dialog.reset()
        return dialog

    def run(self, result=None):
        self.faults = lambda: len(result.failures) + len(result.errors)
        self.earlier_faults = self.faults()
        return super().run(result)

    def tearDown(self):
        if self.faults() > self.earlier_faults:
            Image.fromarray(screenshot()).save(
                Path(os.environ["REFIT_BUILD"], "tests/ui", f"{self.id()}.png"))
        for window in windows():
            if window.get_parent().get_name() == "refit":
                Dialog(window.get_name(), preview="")
                xdotool("key", "Escape")
        wait_for_plug_in_to_end()
        if self.display and self.display.is_valid():
            self.display.delete()
        xdotool("mousemove", 0, 0)
        super().tearDown()
