"""Handles on a chart, with the spectrum of Remove Screen or Pattern."""
import numpy as np

import dialogs
import pictures
import session
from desktop import wait_for, xdotool
from handles import YELLOW, Handled, colored
from session import Precision

SIZE = 320, 256
CHART = 257
STRIPES = 0.25, 0.125


def in_chart(frequency):
    return [CHART / 2 + (CHART - 1) * part for part in frequency]


class Chart(dialogs.Case):
    def wait_for_ring(self, chart, frequency, there=True):
        x, y = chart.in_preview(in_chart(frequency))
        wait_for(f"a ring at {frequency}: {there}", lambda: there == colored(
            chart.dialog, YELLOW)[y - 12:y + 12, x - 12:x + 12].any())

    def test_a_click_spares_a_peak_or_adds_one(self):
        y, x = np.mgrid[:SIZE[1], :SIZE[0]]
        stripes = 0.05 * np.sin(2 * np.pi * (STRIPES[0] * x + STRIPES[1] * y))
        original = pictures.noisy(pictures.scene(*SIZE) + stripes[..., None], levels=3)
        layer = self.show(session.new_layer(original, Precision.U8_NON_LINEAR))
        chart = Handled("descreen", "Peaks", (CHART, CHART), zoom=2)
        dialog = chart.dialog
        dialog.reset()
        dialog.click("Spectrum", "radio button")
        dialog.find("label", "200%")
        self.wait_for_ring(chart, STRIPES)

        chart.click(*in_chart(STRIPES))
        dialog.find("label", "Every peak is spared")
        self.assertRegex(chart.text(), r"^spare:\S+$")
        self.wait_for_ring(chart, STRIPES, there=False)
        xdotool("key", "ctrl+z")
        chart.wait_for("")
        chart.drag(in_chart((0.1, 0.3)), in_chart((0.2, 0.3)))
        xdotool("key", "Page_Down", "space")
        wait_for("the keys to spare it", lambda: chart.text().startswith("spare:"))
        xdotool("key", "space")
        chart.wait_for("")

        dialog.set("Sensitivity", 0)
        self.wait_for_ring(chart, STRIPES, there=False)
        chart.click(*in_chart(STRIPES))
        self.wait_for_ring(chart, np.negative(STRIPES))
        self.assertRegex(chart.text(), r"^add:\S+$")
        expected = dialogs.in_bytes(session.filtered(
            "descreen", original, Precision.U8_NON_LINEAR, sensitivity=0.0, peaks=chart.text()))
        self.assertGreater(np.abs(expected / 255 - original).mean(), 0.02)
        dialog.click("Result", "radio button")
        dialog.find("label", "100%")
        dialog.wait_for_picture(expected)
        dialog.close("OK")
        self.assert_same(session.stored(layer), expected)
