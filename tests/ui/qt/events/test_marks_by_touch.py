from itertools import pairwise

import pytest

from neocfm.app.chart.marks import Mark, MarkKind, save_mark, user_marks
from neocfm.errors import CfmError
from neocfm.ui.qt.events.drug_dialog import DrugDialog, choose_drug
from neocfm.ui.qt.events.mark_dialog import MarkDialog
from neocfm.ui.qt.events.seizure_dialog import SeizureDialog
from neocfm.ui.qt.timeline.go_to_dialog import GoToDialog
from neocfm.ui.qt.touch.keyboard_dialog import KeyboardDialog
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.touch import assert_suits_a_finger, tap_field, tap_text
from tests.support.windows import click, open_dialog, press, until


@pytest.fixture
def window(review_window, tmp_path):
    return review_window(write_edf(tmp_path / "file.edf", sines(BEDSIDE_LABELS)), wait=False)


def test_a_drug_is_tapped_typed_or_left_unnamed(window):
    chosen = []
    for face in ("Phenobarbital", "Not named", "Cancel", "Other…"):
        choose_drug(window, chosen.append)
        assert_suits_a_finger(open_dialog(DrugDialog))
        press(open_dialog(DrugDialog), face)
    keyboard = open_dialog(KeyboardDialog)
    press(keyboard, "OK")
    assert "Type the name" in keyboard.problem.text()
    tap_text(keyboard, "Mg 2")
    press(keyboard, "OK")
    assert chosen == ["Phenobarbital", "", "Mg 2"]
    assert not open_dialog(DrugDialog)


def test_a_drug_that_cannot_be_saved_says_so(window):
    def refuse(_name):
        raise CfmError("Not saved.")

    choose_drug(window, refuse)
    press(open_dialog(DrugDialog), "Morphine")
    assert open_dialog(DrugDialog).problem.text() == "Not saved."
    assert_suits_a_finger(open_dialog(DrugDialog))


def test_a_mark_is_corrected_and_removed_by_touch(window):
    journal = window.session.journal
    window.edit_mark(Mark(0, MarkKind.DRUG), 3600)
    dialog = open_dialog(MarkDialog)
    assert_suits_a_finger(dialog)
    press(dialog, "Choose a drug…")
    press(open_dialog(DrugDialog), "Morphine")
    tap_text(dialog, " 2")
    for face in ("+10 min", "−1 min", "30 min"):
        press(dialog, face)
    assert dialog.value().duration_s == 1800
    tap_field(dialog.minutes.lineEdit())
    tap_text(dialog, "45")
    press(dialog, "Save")
    (mark,) = user_marks(journal)
    assert (mark.text, mark.onset_s, mark.duration_s) == ("Morphine 2", 540, 2700)
    window.edit_mark(mark, 3600)
    press(open_dialog(MarkDialog), "Remove")
    assert not user_marks(journal)


def test_times_are_entered_on_a_keypad(window):
    digits = window.clock.time_text(42).replace(":", "")
    go_to = GoToDialog(window, window.clock, 60, 0)
    seizure = SeizureDialog(window, (), window.clock, 60, (0, 10))
    for dialog, moment in ((go_to, go_to.moment), (seizure, seizure.end)):
        dialog.ask()
        assert_suits_a_finger(dialog)
        tap_field(moment.time)
        tap_text(dialog, digits)
        assert moment.value() == 42
        press(dialog, "Cancel")


def test_a_drug_keeps_its_label_beside_a_seizure_and_at_the_edge(window, qtbot):
    strip = window.trends.mark_strip
    scale = strip.scale
    drugs = {100: "Phenobarbital", 400: "Morphine", 405: "", scale.width_px - 2: "Midazolam"}
    for x_px, name in drugs.items():
        save_mark(window.session.journal, Mark(scale.time_s(scale.left_px + x_px), MarkKind.DRUG, name))
    save_mark(window.session.journal, Mark(scale.time_s(scale.left_px + 102), MarkKind.CLINICAL_SEIZURE))
    until(qtbot, lambda: len(window.session.marks.drawn.marks) == 5)
    labels = strip.drug_labels()
    assert [label.text for label in labels] == ["Phenobarbital", "Morphine, Drug", "Midazolam"]
    assert all(first.right_px <= second.left_px for first, second in pairwise(labels))
    assert labels[-1].right_px <= strip.plot.right()
    chosen = []
    strip.chosen.disconnect()
    strip.chosen.connect(lambda mark: chosen.append(mark.label))
    click(strip, labels[0].right_px - 10, 34)
    click(strip, labels[0].left_px + 3, 10)
    assert chosen == ["Drug: Phenobarbital", "Clinical seizure"]
