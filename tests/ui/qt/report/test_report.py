import numpy as np
import pypdfium2
import pytest
from PySide6.QtWidgets import QWidget

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.chart.patient import Patient, save_patient
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.handover import Present
from neocfm.app.review.preferences import TrendView
from neocfm.app.review.report_plan import ReportPlan
from neocfm.app.review.stretch_options import stretch_options
from neocfm.app.review.trend_rows import Grouping
from neocfm.dsp.trend_settings import Algorithm
from neocfm.ui.qt.report import handover_dialog
from neocfm.ui.qt.report.document import Report
from neocfm.ui.qt.report.report_dialog import ReportDialog
from tests.support.commands import cfm, refusal, without_display
from tests.support.edf_files import write_edf
from tests.support.headbox import make_study
from tests.support.pdf import pdf_pictures, pdf_text
from tests.support.periods import analysed
from tests.support.recordings import scenario_recording
from tests.support.signals import sine


def printed_trend(preferences, folder, amplitude_uv):
    """Ten minutes at 100 dots a centimetre, from the plot's top left corner, which is 4.1 cm from the page's edge."""
    recording = open_recording(write_edf(folder / f"{amplitude_uv}.edf", {"C3-P3": sine(10, amplitude_uv / 2, 600)[0]}))
    Report(recording, preferences, ReportPlan(), (0, 600)).save_pdf(folder / "a.pdf")
    page = next(pixels for text, pixels in pdf_pictures(folder / "a.pdf") if "Trend, 6 cm/h" in text).mean(axis=2)
    frame = (page[:, 409:412] < 235).any(axis=1) & (page[:, 509:512] < 235).any(axis=1)
    top = next(y for y in range(len(frame)) if frame[y : y + 235].all()) + 1
    return page[top : top + 240, 410:700]


def test_a_known_amplitude_lands_on_its_grid_line_at_6_cm_an_hour(preferences, tmp_path):
    low, five, fifty = (printed_trend(preferences, tmp_path, amplitude_uv) for amplitude_uv in (1, 5, 50))
    grid = low[:, 30:80].mean(axis=1)
    for picture, height_cm in ((five, 0.6), (fifty, 1.2 + 1.2 * np.log10(5))):
        band_y = (grid - picture[:, 30:80].mean(axis=1)).argmax()
        line_y = band_y - 10 + grid[band_y - 10 : band_y + 10].argmin()
        assert ((240 - band_y) / 100, band_y) == (pytest.approx(height_cm, abs=0.03), pytest.approx(line_y, abs=3))
    assert np.flatnonzero(fifty[band_y] < 200).max() == pytest.approx(100, abs=2)


def test_raw_eeg_is_printed_at_30_mm_a_second(preferences, tmp_path):
    recording = open_recording(write_edf(tmp_path / "a.edf", {"C3-P3": sine(4, 35, 30)[0]}))
    Report(recording, preferences, ReportPlan(eeg_times_s=(15,)), (0, 30)).save_pdf(tmp_path / "a.pdf")
    page = next(pixels for text, pixels in pdf_pictures(tmp_path / "a.pdf") if "Chosen EEG" in text)[:, 1400:2300]
    rows, columns = np.nonzero((page[..., 2] - page[..., 0] > 90) & (page[..., 0] < 110) & (page[..., 2] < 200))
    rows, columns = rows[rows > rows.max() - 150], columns[rows > rows.max() - 150]
    heights = np.interp(np.arange(900), columns[np.argsort(columns)], rows[np.argsort(columns)])
    assert (np.abs(np.fft.rfft(heights - heights.mean())).argmax(), np.ptp(rows)) == (12, pytest.approx(100, abs=4))


def test_the_command_writes_users_text_as_selectable_text(tmp_path):
    path, out = make_study(tmp_path / "a.cfm", 120), tmp_path / "a.pdf"
    journal = open_journal(open_recording(path))
    save_patient(journal, Patient("<b>Żaneta</b> & co", "ID-7", weight_g=3100))
    save_mark(journal, Mark(-3600, MarkKind.COOLING))
    conclusion = "A long conclusion. " * 400 + "The very end."
    assert cfm("report", path, out, "--eeg-at", 60, "--conclusion", conclusion, env=without_display()).returncode == 0
    text = pdf_text(out)
    for expected in ("<b>Żaneta</b> & co", "3100 g", "Cooling begins", "The very end.", "Chosen EEG", "P4 15.0 kΩ"):
        assert expected in text
    with pypdfium2.PdfDocument(out) as document:
        assert text.count("Not a certified medical device") == text.count("SIMULATED DATA") == len(document) > 2
        pictures = [each for page in document for each in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])]
        assert (
            min(min(each.get_metadata().horizontal_dpi, each.get_metadata().vertical_dpi) for each in pictures) >= 300
        )
    assert "never overwritten" in refusal("report", path, path)


def test_the_report_draws_the_standard_trend_whatever_the_view(preferences, tmp_path):
    preferences.trend = TrendView((Algorithm.FFT,), grouping=Grouping.MEAN)
    Report(scenario_recording("flat", 600), preferences, ReportPlan(), (0, 600)).save_pdf(tmp_path / "a.pdf")
    first, trend, *_ = (text for text, _ in pdf_pictures(tmp_path / "a.pdf", 5))
    assert all(words in first for words in ("At the end", "Flat (FT)", "Signature"))
    assert [words in trend for words in ("classic", "C3-P3", "fft", "Mean")] == [True, True, False, False]


def test_replacing_a_report_is_told_and_can_be_refused(tmp_path):
    path, out = make_study(tmp_path / "a.cfm", 20), tmp_path / "a.pdf"
    out.write_text("another report")
    assert "already exists" in refusal("report", path, out, "--no-overwrite")
    assert out.read_text() == "another report"
    result = cfm("report", path, out, env=without_display())
    assert (result.returncode, result.stdout.strip(), "has been replaced" in result.stderr) == (0, str(out), True)


def test_only_a_conclusion_written_in_the_dialog_is_taken_to_be_for_its_stretch(preferences, qtbot):
    window = QWidget()
    qtbot.addWidget(window)
    stretches = stretch_options(Clock(None), (0, 600), (60, 120), selected_by_user=True)
    dialog = ReportDialog(window, ReportPlan("Recovered."), stretches, Clock(None), lambda: 0)
    assert (dialog.part_note.isHidden(), dialog.asked().conclusion) == (False, "")
    dialog.conclusion.setPlainText("Flat.")
    assert dialog.asked().conclusion == "Flat."


def test_an_open_handover_follows_the_present(preferences, qtbot, monkeypatch):
    monkeypatch.setattr(handover_dialog, "_REFRESH_MS", 20)
    session = analysed(scenario_recording("flat", 300))
    presents = [Present(300, True)]
    window = QWidget()
    qtbot.addWidget(window)
    dialog = handover_dialog.HandoverDialog(window, lambda _: session.handover(0, 300, presents[-1]).page("Ada"))
    dialog.present()
    assert "Flat (FT)" in dialog.state.text().splitlines()[0]
    presents.append(Present(330, False))
    qtbot.waitUntil(lambda: "NO SIGNAL" in dialog.state.text())
    dialog.reject()
