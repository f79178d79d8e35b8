import numpy as np

from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.report_plan import ReportPlan
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.ui.qt.electrodes.electrodes_dialog import ElectrodesDialog
from neocfm.ui.qt.report.document import Report
from neocfm.ui.qt.trend.trend_drawing import amplitude_y
from tests.support.added_artefacts import mains_uv
from tests.support.edf_files import write_edf
from tests.support.headbox import make_study
from tests.support.pdf import pdf_pictures
from tests.support.recordings import simulated_uv
from tests.support.windows import band, dismiss_messages, open_dialog, press, until


def shown_sizes(window):
    """Whether the left trend is mostly drawn above 5 µV, and how large the left EEG's peaks are."""
    plot = window.trends.lanes[0].plot
    rows, _ = np.nonzero(band(plot))
    window.eeg.plot.grab()
    scale = window.eeg.plot.geometry_now.scale
    eeg_uv = window.session.eeg.read_page(window.session.eeg.montage.channels, scale.left_s, scale.right_s - 1).eeg_uv
    return bool(np.median(rows) < amplitude_y(plot.plot, 5)), np.nanmax(np.abs(np.diff(eeg_uv[0])))


def test_one_tap_shows_a_live_heartbeat_and_takes_it_out_again(tmp_path, monitor_window, qtbot):
    with prepare_demo(make_scenario("heartbeat", 1), tmp_path / "study.cfm", history_s=400) as headbox:
        window = monitor_window(headbox.port)
        dismiss_messages(window)
        until(qtbot, lambda: window.notices.button.text() == "Show as recorded" and window.session.worker.progress == 1)
        until(qtbot, lambda: "Heartbeat artefact removed" in window.trends.lanes[0].card.texts)
        assert window.trends.lanes[0].card.texts[1] == "Flat"
        assert window.size().toTuple() == (1366, 768)
        lifted, cleaned_uv = shown_sizes(window)
        assert not lifted
        press(window, "Show as recorded")
        lifted, recorded_uv = shown_sizes(window)
        assert (lifted, recorded_uv > 2 * cleaned_uv) == (True, True)
        assert window.notices.text.text().startswith("AS RECORDED")
        assert window.trends.lanes[0].card.texts[1] == "Flat"
        press(window, "Show cleaned")
        assert not shown_sizes(window)[0]


def test_mains_is_a_notice_and_brings_no_button(tmp_path, review_window, qtbot):
    hum_uv = np.r_[np.zeros(30_000), mains_uv(50, 120, 120)]
    window = review_window(write_edf(tmp_path / "hum.edf", {"C3-P3": simulated_uv("term", 240) + hum_uv}))
    window.navigator.look_at(200)
    until(qtbot, lambda: "Mains hum on C3-P3" in window.notices.text.text())
    assert "tap “no notch”" in window.notices.text.text()
    assert window.eeg.filter_button.text().endswith("no notch")
    assert window.trends.lanes[0].card.texts[0] == "Normal"
    assert not window.cleaning_bar.isVisible()
    window.show_electrodes()
    assert "Mains hum on C3-P3" in open_dialog(ElectrodesDialog).advice.text()
    open_dialog(ElectrodesDialog).close()
    window.navigator.look_at(100)
    until(qtbot, lambda: "Mains" not in window.notices.text.text())


def test_the_handover_and_every_part_of_the_report_say_what_was_removed(tmp_path, review_window, preferences):
    path = make_study(tmp_path / "study.cfm", 300, make_scenario("ventilator", 1))
    handover = review_window(path).session.handover(0, 300).page("Baby").text
    assert "Artefact removed:  Left and Right: ventilator" in handover
    Report(open_recording(path), preferences, ReportPlan(), (0, 300)).save_pdf(tmp_path / "report.pdf")
    pages = [" ".join(text.split()) for text, _ in pdf_pictures(tmp_path / "report.pdf", 10)]
    assert "ventilator artefact removed" in pages[0]
    for title in ("Trend, 6 cm/h", "µV/mm"):
        assert {"cleaned: ventilator artefact removed" in page for page in pages if title in page} == {True}
