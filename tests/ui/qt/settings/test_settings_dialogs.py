"""A baby's limits and the unit's defaults, by touch, and what the other outputs then say."""

import json

import pytest
from click.testing import CliRunner
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QLabel, QWidget

from neocfm.app.alarms.limits import Limits
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.preferences import Preferences, Settings, load_preferences, preferences_path
from neocfm.app.review.report_plan import ReportPlan
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.states.limits import StateLimits
from neocfm.ui.cli.analyze import analyze
from neocfm.ui.qt.report.document import Report
from neocfm.ui.qt.report.handover_dialog import HandoverDialog
from neocfm.ui.qt.settings.limits_dialog import LimitsDialog, edit_limits
from neocfm.ui.qt.settings.unit_defaults_dialog import UnitDefaultsDialog, edit_unit_defaults
from neocfm.ui.qt.trend.view_dialog import ViewDialog
from tests.support.headbox import make_study
from tests.support.pdf import pdf_text
from tests.support.windows import choose, click, open_dialog, press, shown, until


@pytest.fixture
def screen(qtbot, preferences):
    window = QWidget()
    window.resize(1366, 768)
    qtbot.addWidget(window)
    return shown(qtbot, window)


def step_down(box, times):
    for _ in range(times):
        click(box, 20)


def turn_to(dialog, page):
    bar = dialog.pages.tabBar()
    click(bar, bar.tabRect(page).center().x())


def right_pattern(results):
    return results["channels"][1]["pattern"]


def analysed(path):
    return json.loads(CliRunner().invoke(analyze, [str(path), "--json"], catch_exceptions=False).stdout)


def test_window_handover_report_and_command_agree_on_a_babys_limits(review_window, qtbot, tmp_path):
    path = make_study(tmp_path / "a.cfm", 300, make_scenario("seizures", 5))
    assert right_pattern(analysed(path)) == "DNV"
    window = review_window(path)
    session = window.session
    edit_limits(window, session.preferences, window.apply_view)
    step_down(open_dialog(LimitsDialog).boxes["lower_uv"], 4)
    press(open_dialog(LimitsDialog), "Apply")
    until(qtbot, lambda: session.worker.progress == 1)
    (badge,) = session.badges()

    handover = HandoverDialog(window, lambda _hours: session.handover(0, 300).page("Ada"))
    handover.present()
    assert "(CNV)" in handover.state.text()
    assert [each.text() for each in handover.badges.findChildren(QLabel)] == ["Limits changed"]
    assert handover.summary.toPlainText().startswith(f"Limits changed:  {badge.detail}")
    handover.reject()

    results = analysed(path)
    assert right_pattern(results) == "CNV"
    assert results["settings"]["badges"] == [{"title": badge.title, "detail": badge.detail}]
    assert [(each["before"], each["after"]) for each in results["settings"]["changes"]] == [("5 µV", "3 µV")]
    assert "Limits changed from the usual: Normal lower margin from 3 µV." in results["warnings"]

    Report(open_recording(path), Preferences(), ReportPlan(), (0, 300)).save_pdf(tmp_path / "a.pdf")
    text = pdf_text(tmp_path / "a.pdf")
    assert all(words in text for words in ("LIMITS CHANGED", badge.detail, "limits at 3 and 10 µV", "5 µV → 3 µV"))
    assert load_preferences()[0].settings == Settings()


def test_standard_view_takes_the_badge_away(review_window, tmp_path):
    window = review_window(make_study(tmp_path / "a.cfm", 10), wait=False)
    choose(window.eeg.sensitivity, "50 µV/mm")
    assert [badge.title for badge in window.session.badges()] == ["View changed"]
    click(window.view_button)
    press(open_dialog(ViewDialog), "Standard view")
    press(open_dialog(ViewDialog), "Apply")
    assert window.session.badges() == []


def test_the_units_defaults_are_set_and_put_back_by_touch(screen, preferences):
    edit_unit_defaults(screen, preferences)
    dialog = open_dialog(UnitDefaultsDialog)
    step_down(dialog.limits.boxes["lower_uv"], 2)
    turn_to(dialog, 1)
    choose(dialog.view.notch, "50 Hz")
    press(dialog, "Save for new babies")
    assert (preferences.limits.lower_uv, preferences.eeg.filter.notch_hz) == (4, 50)
    assert load_preferences()[0] == preferences
    edit_unit_defaults(screen, preferences)
    press(open_dialog(UnitDefaultsDialog), "Usual values")
    press(open_dialog(UnitDefaultsDialog), "Save for new babies")
    assert load_preferences()[0] == preferences == Preferences()


def test_defaults_that_do_not_fit_or_cannot_be_saved_change_nothing(screen, preferences):
    preferences_path().mkdir(parents=True)
    edit_unit_defaults(screen, preferences)
    dialog = open_dialog(UnitDefaultsDialog)
    step_down(dialog.limits.boxes["lower_uv"], 5)
    press(dialog, "Save for new babies")
    assert "must rise" in dialog.problem.text()
    step_down(dialog.limits.boxes["floor_uv"], 2)
    press(dialog, "Save for new babies")
    assert "Cannot write" in dialog.problem.text()
    assert preferences == Preferences()


def test_the_dialogs_fit_the_smallest_screen_with_targets_for_gloves(screen):
    unit_limits = Limits(StateLimits(lower_uv=4))
    limits = LimitsDialog(screen, Limits(), unit_limits)
    defaults = UnitDefaultsDialog(screen, Settings())
    view = UnitDefaultsDialog(screen, Settings())
    for dialog in (limits, defaults, view):
        dialog.show()
    turn_to(view, 1)
    for dialog in (limits, defaults, view):
        controls = [
            each for kind in (QAbstractButton, QAbstractSpinBox, QComboBox) for each in dialog.findChildren(kind)
        ]
        assert min(min(each.width(), each.height()) for each in controls if each.isVisible()) >= 44
        assert dialog.width() <= 1366 and dialog.height() <= 640
    press(limits, "The unit's defaults")
    assert limits.value() == unit_limits
