import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

from neocfm.app.findings.seizures import Ruling
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.states.kinds import State
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.events.seizure_dialog import SeizureDialog
from neocfm.ui.qt.settings.limits_dialog import LimitsDialog
from neocfm.ui.qt.trend.findings_dialog import FindingsDialog
from neocfm.ui.qt.trend.view_dialog import ViewDialog
from tests.support.headbox import make_study
from tests.support.windows import click, inked, open_dialog, press, retype, until

(TRUTH,) = make_scenario("seizures", 5).seizures(0, 600)
MIDDLE_S = (TRUTH.start_s + TRUTH.end_s) / 2


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path / "study.cfm", 600, make_scenario("seizures", 5))


@pytest.fixture
def window(review_window, study):
    return review_window(study)


def more(window, text):
    click(window.more_button)
    press(open_dialog(MenuDialog), text)


def seizure_is_painted(window):
    x = int(window.navigator.scale.x(MIDDLE_S))
    return any(
        inked(lane.plot, theme().states[State.SEIZURE], theme().plot)[:, x + 4].any() for lane in window.trends.lanes
    )


def test_a_seizure_is_coloured_named_counted_and_explained(window):
    assert seizure_is_painted(window)
    assert window.trends.seizure_card.texts[0].startswith("1 seizure, ")
    click(window.trends.lanes[0].plot, window.navigator.scale.x(MIDDLE_S))
    assert "Suspected seizure" in [lane.card.texts[0] for lane in window.trends.lanes]
    click(window.trends.mark_strip, window.navigator.scale.x(MIDDLE_S))
    assert window.navigator.cursor_s == pytest.approx(TRUTH.start_s, abs=30)
    assert "Highest score (0 to 1): " in window.mark_list.event_panel.numbers.toPlainText()


def test_a_seizure_that_is_over_does_not_raise_the_margins(window):
    session = window.session
    (seizure,) = session.findings.current.seizures
    before, after = (
        session.findings.verdict_at([0], time_s).margins_uv[1] for time_s in (seizure.start_s - 20, seizure.end_s + 40)
    )
    assert after < 1.3 * before


def test_rejecting_and_confirming_last(window, review_window, study, qtbot):
    click(window.trends.mark_strip, window.navigator.scale.x(MIDDLE_S))
    panel = window.mark_list.event_panel
    click(panel.reject_button)
    until(qtbot, lambda: panel.title.text() == "Rejected as a seizure" and not seizure_is_painted(window))
    until(qtbot, lambda: "1 rejected" in " ".join(window.trends.seizure_card.texts))
    click(panel.confirm_button)
    until(qtbot, lambda: panel.title.text() == "Confirmed seizure")
    assert [each.ruling for each in review_window(study).session.findings.current.seizures] == [Ruling.CONFIRMED]


def test_a_missed_seizure_is_added(window, qtbot):
    click(window.trends.lanes[0].plot, window.navigator.scale.x(540))
    more(window, "Add a seizure")
    click(open_dialog(SeizureDialog).ok_button)
    until(qtbot, lambda: window.trends.seizure_card.texts[0].startswith("2 seizures"))
    until(qtbot, lambda: [lane.card.texts[0] for lane in window.trends.lanes] == ["Seizure"] * 2)


def test_changing_a_limit_recomputes_the_states_and_is_declared(window, qtbot):
    assert not (window.session.findings.current.states == State.NORMAL)[:, :40].all()
    more(window, "Limits")
    for name, text in (("floor_uv", "1"), ("lower_uv", "2"), ("upper_uv", "5")):
        retype(open_dialog(LimitsDialog).boxes[name], text)
    click(open_dialog(LimitsDialog).ok_button)
    until(qtbot, lambda: window.session.findings.current.length and window.progress.isHidden())
    assert np.isin(window.session.findings.current.states[:, 15:40], State.NORMAL).all()
    click(window.trends.lanes[0].card)
    texts = [each.text() for each in open_dialog(FindingsDialog).findChildren(QLabel)]
    assert any("Normal lower margin from 2 µV" in text for text in texts)
    assert "Sleep-wake cycling (4 h)" in texts


def test_burst_trends_are_shown_under_the_aeeg(window, qtbot):
    click(window.view_button)
    for name in ("burst_rate", "burst_interval", "suppression"):
        click(open_dialog(ViewDialog).extras[name])
    click(open_dialog(ViewDialog).ok_button)
    click(window.trends.axis, window.navigator.scale.x(590))
    for lane in window.trends.lanes[2:]:
        assert inked(lane.plot, theme().right, theme().plot).any(axis=0).sum() > 500
        assert "unknown" not in lane.card.texts[0]
    assert len(window.trends.lanes) == 5
