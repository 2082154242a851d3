"""A private X screen with a window manager and an accessibility bus, and a user's hands on it."""
import os
import subprocess
import time

import gi
import numpy as np
from PIL import ImageGrab

gi.require_version("Atspi", "2.0")
from gi.repository import Atspi, GLib  # noqa: E402

WIDTH, HEIGHT = 1366, 768
# Only a failing test waits this long.
PATIENCE = 120
POLL, LONGEST_POLL = 0.05, 0.25


def wait_for(what, condition):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + PATIENCE
    problem = ""
    while (start := time.monotonic()) < deadline:
        try:
            if value := condition():
                return value
        except GLib.Error as error:  # A widget went away, or its program is busy.
            problem = f" ({error.message})"
        # Looking keeps the program busy too, so it gets as long again to itself.
        time.sleep(min(max(POLL, time.monotonic() - start), LONGEST_POLL))
    raise AssertionError(f"waited in vain for {what}{problem}")


def start(stack, command, **options):
    """Starts a process that ends with the ExitStack."""
    process = stack.enter_context(subprocess.Popen(command, **options))
    stack.callback(process.terminate)
    return process


def start_desktop(stack, folder):
    """Points this process's environment at a new screen."""
    quiet = {"stderr": subprocess.DEVNULL, "stdout": subprocess.PIPE, "text": True}
    for name in ("WAYLAND_DISPLAY", "AT_SPI_BUS_ADDRESS", "NO_AT_BRIDGE", "GDK_SCALE", "GTK_THEME"):
        os.environ.pop(name, None)
    os.environ.update(XDG_RUNTIME_DIR=str(folder), XDG_CONFIG_HOME=str(folder / "config"),
                      GSETTINGS_BACKEND="memory", GDK_BACKEND="x11")
    (folder / "config/gtk-3.0").mkdir(parents=True)
    (folder / "config/gtk-3.0/settings.ini").write_text("[Settings]\ngtk-enable-animations=0\n")
    screen = start(stack, ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-dpi", "96",
                           "-screen", "0", f"{WIDTH}x{HEIGHT}x24"], **quiet)
    os.environ["DISPLAY"] = ":" + screen.stdout.readline().strip()
    bus = start(stack, ["dbus-daemon", "--session", "--nofork", "--print-address"], **quiet)
    os.environ["DBUS_SESSION_BUS_ADDRESS"] = bus.stdout.readline().strip()
    ready = folder / "openbox-is-ready"
    start(stack, ["openbox", "--sm-disable", "--startup", f"touch {ready}"], **quiet)
    wait_for("the window manager", ready.exists)


def xdotool(*arguments):
    return subprocess.run(["xdotool", *map(str, arguments)], capture_output=True, text=True,
                          timeout=PATIENCE).stdout.strip()


def activate(title):
    """Gives the keyboard to the window whose title matches."""
    def is_active():
        window = xdotool("search", "--onlyvisible", "--limit", 1, "--name", title)
        if window and xdotool("getwindowfocus") != window:
            xdotool("windowactivate", window)
            return None
        return window
    return wait_for(f"the window {title}", is_active)


def screenshot(box=(0, 0, WIDTH, HEIGHT)):
    x, y, width, height = box
    return np.asarray(ImageGrab.grab((x, y, x + width, y + height), xdisplay=os.environ["DISPLAY"]))


# ---- Accessible widgets ----

def children(widget):
    found = (widget.get_child_at_index(i) for i in range(widget.get_child_count()))
    return [child for child in found if child]


def descendants(widget):
    """Those in sight, level by level. GTK calls what is folded away showing, too."""
    queue = [widget]
    for parent in queue:
        for child in children(parent):
            if has_state(child, "showing"):
                yield child
                if has_state(child, "expanded") or not has_state(child, "expandable"):
                    queue.append(child)


def windows():
    Atspi.set_timeout(PATIENCE * 1000, PATIENCE * 1000)
    return [window for program in children(Atspi.get_desktop(0)) for window in children(program)]


def has_state(widget, state):
    return widget.get_state_set().contains(getattr(Atspi.StateType, state.upper()))


def box_of(widget):
    box = widget.get_extents(Atspi.CoordType.SCREEN)
    return box.x, box.y, box.width, box.height


def role_of(widget):
    return widget.get_role_name().removeprefix("push ")  # as before AT-SPI 2.53
