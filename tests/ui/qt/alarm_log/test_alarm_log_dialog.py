from neocfm.app.alarms.history import AlarmRecord
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.manager import Change
from neocfm.ui.qt.alarm_log.alarm_log_dialog import AlarmLogDialog
from tests.support.headbox import make_study
from tests.support.touch import assert_suits_a_finger
from tests.support.windows import press, until


def test_new_alarms_come_in_on_top_and_a_reader_keeps_their_place(review_window, tmp_path, qtbot):
    def raise_alarm(number):
        AlarmRecord(number, AlarmKind.LEAD_OFF, Change.RAISED, f"number {number}").store(window.session.journal)

    window = review_window(make_study(tmp_path / "a.cfm", 5), wait=False)
    dialog = AlarmLogDialog(window, window.session.journal, window.clock)
    dialog.present()
    assert dialog.heading.text() == "There has been no alarm"
    for number in range(25):
        raise_alarm(number)
    until(qtbot, lambda: dialog.lines.count() == 25 and dialog.older_button.isEnabled())
    assert dialog.lines.item(0).text().endswith("number 24")
    assert_suits_a_finger(dialog)
    press(dialog, "▼ Older")
    on_top = dialog.lines.itemAt(10, 10).text()
    assert not on_top.endswith("number 24")
    raise_alarm(25)
    until(qtbot, lambda: dialog.lines.count() == 26)
    assert dialog.lines.itemAt(10, 10).text() == on_top
