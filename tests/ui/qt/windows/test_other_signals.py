import numpy as np
import pytest

from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.other_traces import OtherTraces
from neocfm.app.review.report_plan import ReportPlan
from neocfm.ui.qt.eeg.eeg_panel import EegPanel
from neocfm.ui.qt.eeg.other_dialog import OtherSignalsDialog
from neocfm.ui.qt.report.document import Report
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.pdf import pdf_text
from tests.support.windows import choose, click, open_dialog, pixels


@pytest.fixture
def path(tmp_path):
    """Beats of 0.8 mV at 500 Hz, breaths of ±30 mV on an offset at 25 Hz, and a saturation of 96 % at 1 Hz."""
    others = {
        "ECG": 800 * (np.arange(20 * 500) % 250 < 5),
        "Resp": 500 + 30 * np.sin(2 * np.pi * np.arange(20 * 25) / 25),
        "SpO2": np.full(20, 96),
    }
    fields = {
        "ECG": {"unit": "mV", "physical_min": -1, "physical_max": 1},
        "Resp": {"unit": "mV"},
        "SpO2": {"unit": "%"},
    }
    return write_edf(tmp_path / "a.edf", sines(BEDSIDE_LABELS) | others, fields=fields)


def test_each_signal_is_read_at_its_own_rate_and_time(path):
    others = OtherTraces(open_recording(path))
    others.show(others.available[2], True)
    beats, breaths, saturation = others.read(5.2, 9.2, None)
    assert beats.start_s + beats.values[:250].argmax() / 500 == pytest.approx(5.504, abs=0.003)
    assert (len(breaths.values), breaths.swing) == (101, pytest.approx(30, rel=0.05))
    assert saturation.level == pytest.approx(96, abs=0.02)


def test_a_gain_is_fitted_to_the_first_page_that_is_not_flat_and_then_kept(tmp_path):
    ecg = sines(["ECG"], 60)["ECG"] * np.repeat([0, 1, 50], 5000)
    others = OtherTraces(open_recording(write_edf(tmp_path / "a.edf", sines(["C3-P3"], 60) | {"ECG": ecg})))
    gains = [others.gain_per_mm(others.read(start_s, start_s + 5, None)[0], 10) for start_s in (5, 25, 45)]
    assert gains[1:] == [2, 2]


def inked_height_px(plot, index):
    lane = plot.other_lanes.lane(index).toRect().adjusted(2, 1, -20, 0)
    area = pixels(plot)[lane.top() : lane.bottom(), lane.left() : lane.right(), :3].mean(axis=2)
    return np.ptp(np.flatnonzero((np.abs(area - np.median(area)) > 100).any(axis=1)))


def test_they_are_shown_to_scale_and_can_be_sized_and_hidden_by_touch(review_window, path):
    panel = review_window(path).findChild(EegPanel)
    plot = panel.plot
    lanes = plot.other_lanes
    assert (lanes.count, plot.scroll_bar.maximum()) == (2, 0)
    click(plot, 60, lanes.lane(1).center().y())
    dialog = open_dialog(OtherSignalsDialog)
    beats, breaths, saturation = dialog.rows.values()
    fitted = breaths.gain.text()
    for _ in range(2):
        gain_mv_per_mm = float(breaths.gain.text().removesuffix(" mV/mm"))
        assert inked_height_px(plot, 1) == pytest.approx(60 / gain_mv_per_mm * lanes.px_per_mm, abs=2)
        click(breaths.smaller)
    assert breaths.gain.text() != fitted
    click(breaths.fit)
    assert breaths.gain.text() == fitted
    click(beats.shown)
    click(breaths.shown)
    assert plot.other_lanes is None
    click(dialog.ok_button)
    choose(panel.montage, "ECG and others…")
    *_, saturation = open_dialog(OtherSignalsDialog).rows.values()
    click(saturation.shown)
    assert (plot.other_lanes.count, saturation.gain.text()) == (1, "1 %/mm")


def test_the_report_prints_them_with_their_scales(preferences, path, tmp_path):
    Report(open_recording(path), preferences, ReportPlan(), (0, 20)).save_pdf(tmp_path / "a.pdf")
    text = pdf_text(tmp_path / "a.pdf")
    assert [word for word in ("ECG", "1 mV", "Resp", "30 mV", "positive up") if word not in text] == []
    assert "SpO2" not in text
