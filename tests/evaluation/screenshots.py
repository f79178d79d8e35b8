"""Makes the pictures in the README and the guides: `make screenshots`."""

import os
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"

import numpy as np
from PIL import Image
from PySide6.QtTest import QTest

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.chart.patient import Patient, save_patient
from neocfm.app.monitoring.demo import demo_request, prepare_demo
from neocfm.app.monitoring.remote.remote_recorder import RemoteRecorder
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.report_plan import ReportPlan
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.ui.qt.electrodes.electrodes_dialog import ElectrodesDialog
from neocfm.ui.qt.launch import start_qt
from neocfm.ui.qt.report.document import Report
from neocfm.ui.qt.report.handover_dialog import HandoverDialog
from neocfm.ui.qt.screenshots import process_events_for
from neocfm.ui.qt.start_guide.guided_start import GuidedStart
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from neocfm.ui.qt.windows.review_window import ReviewWindow
from tests.support.pdf import pdf_pictures
from tests.support.recorders import LocalHost
from tests.support.windows import click, open_dialog, pixels, press, stop_recording

IMAGES = Path(__file__).parents[2] / "docs" / "images"
INTO_THE_SEIZURE_S = 3 * 3600 + 170
P4_DRYING_S = 3300


def wait(condition):
    while not condition():
        process_events_for(0.1)


def save(picture, name):
    Image.fromarray(picture.astype(np.uint8)).quantize(255, Image.Quantize.FASTOCTREE).save(
        IMAGES / f"{name}.png", optimize=True
    )


def shoot(widget, name):
    process_events_for(0.4)
    save(pixels(widget), name)


def shoot_dialog(window, button_text, kind, name):
    press(window, button_text)
    shoot(open_dialog(kind), name)
    click(open_dialog(kind).ok_button)


def guided_start(window, headbox):
    source = headbox.headbox.front_end.source
    source.impedance_kohm = lambda times_s: np.outer([3, 4, 3, np.inf], np.ones(len(times_s)))
    window.guide_the_start()
    guide = open_dialog(GuidedStart)
    click(guide.later_button)
    wait(lambda: window.nurse_screen.electrodes_card.glance.word == "Electrode off")
    shoot(guide, "start")
    guide.reject()


def bedside(path, preferences):
    headbox = prepare_demo(make_scenario("demo"), path, INTO_THE_SEIZURE_S)
    journal = open_journal(open_recording(path))
    save_patient(journal, Patient("Demo baby", "", datetime.now() - timedelta(hours=14), 275, 3400))
    for time_s, kind in ((300, MarkKind.COOLING), (4200, MarkKind.CARE), (8000, MarkKind.DRUG)):
        save_mark(journal, Mark(time_s, kind, duration_s=300 * (kind is MarkKind.CARE)))
    with headbox:
        host = LocalHost().start(demo_request(headbox, path), kept=False)
        window = MonitorWindow(RemoteRecorder(host), preferences)
        window.show()
        wait(window.progress.isHidden)
        process_events_for(0.3)
        wait(lambda: len(window.alarm_bar.shown) > 1 and window.alarm_bar.banner.lines[0].lit)
        save(pixels(window), "monitor")
        shoot_dialog(window, "Handover", HandoverDialog, "handover")
        guided_start(window, headbox)
        stop_recording(window)
        window.close()


def review(path, preferences):
    window = ReviewWindow(open_recording(path), preferences)
    window.show()
    wait(lambda: window.session.findings.current.seizure_count and window.progress.isHidden())
    window.navigator.look_at(P4_DRYING_S)
    shoot_dialog(window, "Electrodes", ElectrodesDialog, "electrodes")
    click(window.trends.mark_strip, window.navigator.scale.x(window.session.findings.current.seizures[-3].start_s + 30))
    for _ in range(6):
        click(window.eeg.on_button)
    QTest.qWait(100)
    shoot(window, "review")
    Report(window.session.recording, preferences, ReportPlan("An example."), (0, np.inf)).save_pdf(
        path.with_suffix(".pdf")
    )
    save(next(page for text, page in pdf_pictures(path.with_suffix(".pdf"), 40) if "Trend, 6 cm/h" in text), "report")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NEOCFM_HOME"] = folder
        start_qt(Preferences())
        bedside(Path(folder) / "demo.cfm", Preferences())
        review(Path(folder) / "demo.cfm", Preferences())
