import numpy as np
import pytest

from neocfm.dsp.electrodes import TEN_TWENTY
from neocfm.ui.qt.electrodes.electrodes_dialog import ElectrodesDialog
from tests.support.headbox import SineSource, make_study
from tests.support.touch import assert_suits_a_finger
from tests.support.windows import click, open_dialog, until


@pytest.mark.parametrize(
    ("source", "finding"),
    [
        (SineSource(kohm=(3, 3, 3, 15)), "! Poor contact: right back (P4)"),
        (SineSource(TEN_TWENTY, kohm=(3, 15, 40, np.inf)), "✕ Off: left far front (F3), above the left ear (T3)"),
    ],
)
def test_words_come_first_and_figures_are_one_tap_away(review_window, tmp_path, qtbot, source, finding):
    window = review_window(make_study(tmp_path / "a.cfm", 8, source), wait=False)
    window.navigator.look_at(6)
    window.show_electrodes()
    dialog = open_dialog(ElectrodesDialog)
    until(qtbot, lambda: dialog.check.findings[0].text().startswith(finding))
    assert not dialog.head.isVisible()
    assert_suits_a_finger(dialog)
    tabs = dialog.tabs.tabBar()
    click(tabs, tabs.tabRect(1).center().x())
    assert dialog.head.isVisible() and dialog.head.readings[source.electrodes[0]][0] == "3.0"
    assert_suits_a_finger(dialog)
    click(dialog.ok_button)
