"""Reviewing seizures, by clicks and keys."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton

from neocfm.app.chart.marks import MarkKind
from neocfm.app.findings.seizures import Ruling, judge
from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.review.preferences import EegView
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.electrodes import TEN_TWENTY
from neocfm.errors import CfmError
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.events.mark_dialog import AnnotationDialog
from neocfm.ui.qt.events.seizure_dialog import SeizureDialog
from tests.support.joined_babies import NORMAL, SEIZURE, joined_uv, minutes, mirrored_uv, write_babies
from tests.support.real_data import needs_real_data
from tests.support.windows import activate, click, drag, open_dialog, press, retype, until


@pytest.fixture(scope="module")
def three_seizures(tmp_path_factory):
    """From 21:30, with a gap from 21:39 to 21:41."""
    eeg_uv = joined_uv(*[(NORMAL, 1.5), (SEIZURE, 1)] * 3, (NORMAL, 4.5))
    path = tmp_path_factory.mktemp("babies") / "three.edf"
    return write_babies(path, eeg_uv, gap_min=(9, 11), notes={30: "Phenobarbital 20 mg/kg"})


@pytest.fixture
def window(review_window, three_seizures):
    return review_window(three_seizures)


def key(window, text):
    QTest.keyClicks(window, text)


def undo(window):
    QTest.keyClick(window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)


def found(window):
    return [(each.ruling, each.start_s, each.end_s) for each in window.session.findings.current.seizures]


def rulings(window):
    return [ruling for ruling, _, _ in found(window)]


def add_seizure(window, start, end):
    click(window.more_button)
    press(open_dialog(MenuDialog), "Add a seizure")
    dialog = open_dialog(SeizureDialog)
    retype(dialog.start.time, start)
    retype(dialog.end.time, end)
    click(dialog.ok_button)
    return dialog


def assert_fits(window):
    assert (window.width(), window.height()) == (1366, 768)
    buttons = [each for each in window.queue_bar.findChildren(QAbstractButton) if each.isVisible()]
    assert all(each.height() >= 44 and each.width() >= max(44, each.sizeHint().width()) for each in buttons)


@needs_real_data
def test_the_queue_takes_one_key_or_tap_for_each_seizure(window, qtbot):
    bar = window.queue_bar
    onsets_s = [start_s for _, start_s, _ in found(window)]
    key(window, "y")
    press(window, "Review 3 seizures")
    for number, rule in enumerate(
        [lambda: key(window, "y"), lambda: click(bar.reject_button), lambda: key(window, "y")]
    ):
        left_s, right_s = window.eeg.page_s()
        assert bar.heading.text() == f"{number + 1} of 3: Suspected seizure"
        assert left_s + 2 < onsets_s[number] < right_s - 12
        rule()
    until(qtbot, lambda: bar.detail.text().startswith("Seizures: 2 confirmed, 1 rejected"))
    assert rulings(window) == ["confirmed", "rejected", "confirmed"]
    assert (bar.heading.text(), bar.confirm_button.isEnabled()) == ("None left to review: press Done.", False)
    assert_fits(window)
    click(bar.done_button)
    assert (bar.isHidden(), bar.open_button.text()) == (True, "Seizures reviewed")


@needs_real_data
def test_a_double_tap_rules_once_and_a_skipped_seizure_comes_round(window):
    bar = window.queue_bar
    key(window, "rk")
    click(bar.confirm_button)
    QTest.mouseDClick(bar.confirm_button, Qt.MouseButton.LeftButton)
    assert bar.heading.text() == "3 of 3: Suspected seizure"
    key(window, "x")
    assert bar.heading.text() == "1 of 3: Suspected seizure"


@needs_real_data
def test_a_seizure_shows_on_its_best_channels_for_the_while(review_window, tmp_path):
    eeg_uv = joined_uv((NORMAL, 3), electrodes=TEN_TWENTY)
    seizure_uv = mirrored_uv(SEIZURE, 60)
    eeg_uv[TEN_TWENTY.index("T4"), minutes(1, 2)] += seizure_uv[0] - seizure_uv[2]
    window = review_window(write_babies(tmp_path / "temporal.edf", eeg_uv, TEN_TWENTY))
    eeg = window.session.eeg
    own = eeg.montage
    key(window, "r")
    assert {"F8-T4", "T4-T6"} <= {channel.name for channel in eeg.montage.channels}
    geometry = window.eeg.plot.geometry_now
    peak_uv = np.percentile(np.abs(eeg.read_page(eeg.montage.channels, 60, 120).eeg_uv), 99, axis=1).max()
    assert 0.25 < peak_uv * geometry.px_per_uv / geometry.lane_px < 0.7
    QTest.keyClick(window, Qt.Key.Key_Down)
    assert window.session.preferences.eeg == EegView()
    key(window, "r")
    assert (eeg.montage, eeg.view, window.eeg.sensitivity.value(), window.eeg.speed.value()) == (own, EegView(), 7, 30)


@needs_real_data
def test_the_panel_follows_the_cursor_and_undo_restores_the_ruling_before(window, qtbot):
    panel = window.mark_list.event_panel
    (_, first_s, _), (_, second_s, _), _ = found(window)
    click(window.trends.mark_strip, window.navigator.scale.x(first_s + 20))
    click(panel.confirm_button)
    click(window.trends.lanes[0].plot, window.navigator.scale.x(20))
    assert not panel.reject_button.isEnabled()
    click(window.trends.lanes[0].plot, window.navigator.scale.x(second_s + 20))
    click(panel.reject_button)
    click(panel.confirm_button)
    until(qtbot, lambda: rulings(window) == ["confirmed", "confirmed", "suspected"])
    for expected in (["confirmed", "rejected"], ["confirmed", "suspected"], ["suspected", "suspected"]):
        click(panel.undo_button)
        until(qtbot, lambda expected=expected: rulings(window)[:2] == expected)
    assert not panel.undo_button.isEnabled()


@needs_real_data
def test_no_key_rules_on_a_seizure_that_is_off_the_screen(window):
    key(window, "r")
    click(window.trends.lanes[0].plot, window.navigator.scale.x(20))
    key(window, "yx")
    assert not window.session.journal.entries
    assert "not on screen" in window.queue_bar.detail.text()


@needs_real_data
def test_onset_and_end_are_moved_and_each_step_is_undone(window, qtbot):
    before = found(window)
    _, start_s, end_s = before[0]
    key(window, "r")
    plot = window.eeg.plot
    x_of = plot.geometry_now.scale.x
    drag(plot, (x_of(start_s), 60), (x_of(start_s) + 3, 60))
    assert not window.session.journal.entries
    drag(plot, (x_of(start_s), 60), (x_of(start_s + 4), 60))
    dragged = [("confirmed", start_s + 4, end_s), *before[1:]]
    until(qtbot, lambda: found(window) == dragged)
    click(window.eeg.on_button)
    click(window.queue_bar.end_here_button)
    until(qtbot, lambda: found(window) == [("confirmed", start_s + 4, window.navigator.cursor_s), *before[1:]])
    click(window.eeg.on_button)
    click(window.queue_bar.onset_here_button)
    until(qtbot, lambda: "must end after it begins" in window.notices.text.text())
    for expected in (dragged, before):
        undo(window)
        until(qtbot, lambda expected=expected: found(window) == expected)


@needs_real_data
def test_a_ruling_that_is_not_saved_stays_up_and_says_why(window, qtbot, monkeypatch):
    def refuse(*_entry):
        raise CfmError("The disk is full.")

    monkeypatch.setattr(window.session.journal, "add", refuse)
    key(window, "ry")
    until(qtbot, lambda: "The disk is full." in window.notices.text.text())
    assert window.queue_bar.heading.text() == "1 of 3: Suspected seizure"


@needs_real_data
def test_undo_leaves_alone_what_another_window_has_changed(window, qtbot):
    key(window, "ry")
    judge(window.session.journal, window.rulings.seizures[0], Ruling.REJECTED)
    undo(window)
    until(qtbot, lambda: "another window" in window.notices.text.text() and rulings(window)[0] == "rejected")


@needs_real_data
def test_only_what_is_added_is_confirmed(window, qtbot):
    _, start_s, end_s = found(window)[0]
    add_seizure(window, "21:31:45", "21:32:05")
    expected = [("suspected", start_s, 105), ("confirmed", 105, 125), ("suspected", 125, end_s)]
    until(qtbot, lambda: found(window)[:3] == expected)
    dialog = add_seizure(window, "21:32:00", "21:32:10")
    assert "overlaps the confirmed seizure at 21:31:45" in dialog.problem.text()
    click(dialog.cancel_button)
    activate(qtbot, window)
    key(window, "ry")
    window.rulings.rule(window.rulings.seizures[1], Ruling.SUSPECTED)
    until(qtbot, lambda: found(window)[:2] == [("confirmed", start_s, 105), ("suspected", 105, end_s)])


@needs_real_data
def test_a_seizure_in_a_gap_can_only_be_one_seen_at_the_bedside(window, qtbot):
    before = found(window)
    dialog = add_seizure(window, "21:39:20", "21:40:30")
    assert dialog.problem.text().startswith("There is no EEG")
    until(
        qtbot,
        lambda: len(
            [each for each in dialog.findChildren(QAbstractButton) if "bedside" in each.text() and each.isVisible()]
        ),
    )
    press(dialog, "Record as seen at the bedside")
    until(qtbot, lambda: window.session.findings.current.bedside_seizures_s == (560,))
    assert found(window) == before


@needs_real_data
def test_an_annotation_is_called_a_drug_and_listed_once(window, qtbot):
    click(window.list_button)
    qtbot.keyClicks(window.mark_list.search, "pheno")
    click(window.mark_list.view.viewport(), 20, 20)
    click(window.mark_list.open_button)
    click(open_dialog(AnnotationDialog).ok_button)
    until(qtbot, lambda: [mark.kind for mark in window.mark_list.shown] == [MarkKind.DRUG])
    assert (window.mark_list.shown[0].onset_s, window.mark_list.shown[0].text) == (30, "Phenobarbital 20 mg/kg")


def test_at_the_bedside_a_seizure_is_confirmed_while_it_goes_on(monitor_window, qtbot, tmp_path):
    scenario = make_scenario("seizures", 5)
    (truth,) = scenario.seizures(0, 600)
    with prepare_demo(scenario, tmp_path / "study.cfm", history_s=int(truth.start_s) + 50) as simulator:
        window = monitor_window(simulator.port, tools=True)
        bar = window.queue_bar
        until(qtbot, lambda: bar.open_button.isVisible() and window.progress.isHidden())
        click(bar.open_button)
        until(qtbot, lambda: " to now, " in bar.detail.text())
        assert_fits(window)
        key(window, "[")
        until(qtbot, lambda: rulings(window) == ["confirmed"])
        ((_, start_s, end_s),) = found(window)
        until(qtbot, lambda: found(window)[0][2] > end_s)
        assert [each[:2] for each in found(window)] == [("confirmed", start_s)]
        QTest.keyClick(window, Qt.Key.Key_Escape)
        assert (bar.isHidden(), window.eeg.montage.value()) == (True, "Bedside")
        key(window, "rj")
        assert not window.navigator.is_live
        click(bar.done_button)
        assert window.navigator.is_live


@needs_real_data
def test_the_cards_show_a_confirmed_seizure_throughout_and_no_seizure_where_one_was_rejected(window, qtbot):
    (_, start_s, end_s), (_, _, rejected_end_s), _ = found(window)
    key(window, "ryxr")
    until(qtbot, lambda: rulings(window)[:2] == ["confirmed", "rejected"])

    def headlines(time_s):
        window.navigator.look_at(time_s)
        return {lane.card.texts[0] for lane in window.trends.lanes}

    assert all(headlines(time_s) == {"Seizure"} for time_s in range(start_s + 1, end_s, 6))
    assert not any("eizure" in text for text in headlines(rejected_end_s - 8))
