import numpy as np
import pypdfium2
import pytest

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.chart.patient import Patient, save_patient
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.recording import TimeGap
from neocfm.app.review.report_plan import ReportPlan
from neocfm.app.review.session import Session
from neocfm.dsp.states.kinds import State
from neocfm.ui.qt.report.document import Report
from tests.support.commands import cfm, refusal, without_display
from tests.support.edf_files import write_edf
from tests.support.headbox import make_study
from tests.support.pdf import pdf_pictures, pdf_text
from tests.support.recordings import scenario_recording
from tests.support.signals import sine
from tests.support.waiting import wait_for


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


def test_the_handover_counts_by_the_hour(preferences):
    recording = scenario_recording("flat", 5400)
    recording.gaps = (TimeGap(3600, 4500),)
    save_mark(open_journal(recording), Mark(5460, MarkKind.DRUG, "phenobarbital"))
    session = Session(recording, preferences)
    wait_for(lambda: session.worker.progress == 1)
    session.keep_up()
    session.close()
    handover = session.handover(-9000, 5400)
    assert [(hour.background(1), round(hour.usable_percent, -1), hour.drugs) for hour in handover.hours] == [
        (State.DEPRESSION, 100, 0),
        (State.DEPRESSION, 50, 1),
    ]
    assert (
        dict(handover.summary()).items()
        >= {"Seizures": "none found", "Drugs, cooling": "+1:31 Drug: phenobarbital"}.items()
    )
