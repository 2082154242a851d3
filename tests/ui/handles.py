"""A dialog whose preview has handles. Runs inside GIMP's Python, beside the open window."""
import numpy as np

import dialogs
import session
from desktop import Atspi, box_of, screenshot, wait_for, xdotool

YELLOW, BLUE = (255, 204, 25), (51, 166, 255)


def open_as_it_comes(name):
    """Without the Reset that would undo what the dialog has chosen."""
    dialogs.choose(*session.menu_of(name))
    return dialogs.Dialog(dialogs.TITLES[name])


def colored(dialog, color):
    """Where the preview has the color of a handle."""
    return np.abs(screenshot(box_of(dialog.canvas)).astype(int) - color).max(axis=2) <= 1


class Handled:
    """Points are those of a picture that is `size` large and shown at `zoom`."""

    def __init__(self, name, entry, size, zoom=1):
        self.dialog = open_as_it_comes(name)
        self.size, self.zoom = size, zoom
        self.dialog.click("Advanced", "toggle button")
        self.entry = self.dialog.find("text", entry)

    def text(self):
        return Atspi.Text.get_text(self.entry, 0, -1)

    def wait_for(self, text):
        wait_for(f"the text {text!r}", lambda: self.text() == text)

    def in_preview(self, point):
        return [int(at * self.zoom) + max((room - int(length * self.zoom)) // 2, 0) - origin
                for at, room, length, origin
                in zip(point, box_of(self.dialog.canvas)[2:], self.size, self.dialog.origin())]

    def point(self, *point):
        self.dialog.point(*self.in_preview(point))

    def click(self, *point, button=1):
        self.point(*point)
        xdotool("click", button)

    def drag(self, start, end):
        self.dialog.drag(self.in_preview(start), self.in_preview(end))

    def wait_for_mark(self, point, color):
        x, y = self.in_preview(point)
        wait_for(f"a mark at {point}", lambda: colored(self.dialog, color)[y, x])


class Pins(Handled):
    def __init__(self, size, zoom=1):
        super().__init__("warp", "Pins", size, zoom)
