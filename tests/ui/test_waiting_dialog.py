"""What a dialog shows while its filter is still analysing."""
import numpy as np

import dialogs
import pictures
import session
from desktop import wait_for, xdotool
from handles import open_as_it_comes
from session import Precision

ABOVE_THE_BADGE = np.s_[:-40, :]


class Waiting(dialogs.Case):
    def test_the_original_is_shown_wherever_the_user_looks(self):
        original = pictures.noisy(pictures.scene(2400, 1800))
        layer = self.show(session.new_layer(original, Precision.U8_NON_LINEAR))
        # To heal this takes many times as long as the test.
        session.select(layer.get_image(), 850, 100, 1450, 1600)
        dialog = open_as_it_comes("heal")

        def progress():
            return dialog.widgets("label", "Analyzing…") + dialog.widgets("label", "Rendering…")
        wait_for("the progress", progress)
        dialog.point(100, 100)
        xdotool("keydown", "shift", "click", "--repeat", 25, "--delay", 1, 4, "keyup", "shift")
        wait_for("the pan", lambda: dialog.origin()[0] == 0)
        dialog.wait_for_picture(dialogs.in_bytes(original), where=ABOVE_THE_BADGE)
        self.assertTrue(progress())
        dialog.close("Cancel")
