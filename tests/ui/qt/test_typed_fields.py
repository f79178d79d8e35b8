from datetime import datetime

import numpy as np
import pytest

from neocfm.app.recordings.array_recording import ArrayRecording
from neocfm.app.recordings.channels import ChannelFormer
from neocfm.app.recordings.clock_time import Clock
from neocfm.errors import CfmError
from neocfm.ui.qt.eeg.montage_dialog import MontageDialog
from neocfm.ui.qt.timeline.time_field import TimeField


@pytest.mark.parametrize(("text", "time_s"), [("23:00", 1800), ("0115", 9900), ("115", 9900), ("+0:01:00", 60)])
def test_a_time_field_takes_the_clock_on_either_day_or_the_time_elapsed(qtbot, text, time_s):
    field = TimeField(Clock(datetime(2026, 3, 10, 22, 30)), 4 * 3600, 3 * 3600)
    qtbot.addWidget(field)
    field.time.setText(text)
    assert field.value() == time_s


def test_a_montage_takes_typed_channels(qtbot):
    former = ChannelFormer(ArrayRecording(np.zeros((4, 250)), 250, ["C3", "C4", "P3", "P4"]))
    dialog = MontageDialog(None, former, "Mine", ["P3-P4"])
    qtbot.addWidget(dialog)
    dialog.typed.setText("c3 – p3; C4−P4")
    assert dialog.value() == ("Mine", ("P3-P4", "C3-P3", "C4-P4"))
    dialog.typed.setText("O1-O2")
    with pytest.raises(CfmError, match="no usable O1"):
        dialog.value()
