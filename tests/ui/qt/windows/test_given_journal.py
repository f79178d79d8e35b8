"""A window writes only through the journal that it is given, and shows its refusals."""

from neocfm.app.chart.journal import Journal, open_journal
from neocfm.app.recordings.opening import open_recording
from neocfm.errors import CfmError
from neocfm.ui.qt.events.mark_dialog import MarkDialog
from neocfm.ui.qt.windows.review_window import ReviewWindow
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.windows import click, open_dialog, press, retype, shown


class RefusingJournal(Journal):
    def add(self, kind, key, body):
        raise CfmError(f"The {kind} was refused.")


def test_a_refused_note_stays_in_its_dialog_with_the_reason(qtbot, preferences, tmp_path):
    recording = open_recording(write_edf(tmp_path / "file.edf", sines(BEDSIDE_LABELS)))
    window = ReviewWindow(recording, preferences, RefusingJournal(recording))
    qtbot.addWidget(window)
    press(shown(qtbot, window), "Note")
    dialog = open_dialog(MarkDialog)
    retype(dialog.text, "Turned over")
    click(dialog.ok_button)
    assert (dialog.isVisible(), dialog.problem.text()) == (True, "The mark was refused.")
    assert not open_journal(recording).entries
    click(dialog.cancel_button)
