import numpy as np
import pytest

from neocfm.app.alarms.kinds import AlarmKind, alarm_advice
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.electrode_trouble import plain_advice
from neocfm.app.review.preferences import Preferences
from neocfm.app.trends.contact import Contact
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.electrodes import BEDSIDE
from tests.support.recordings import ArrayRecording

GOOD = [3, 3, 3, 3]


def contacts_with(kohm):
    contacts = Contacts(ArrayRecording(np.zeros((4, 250)), BEDSIDE, kohm), Preferences())
    contacts.impedance.kohm.write(0, kohm)
    return contacts


def held(*stretches):
    """Each stretch is the four impedances, and for how many seconds they hold."""
    return contacts_with(np.hstack([np.tile(np.array([kohm], float).T, seconds) for kohm, seconds in stretches]))


def test_a_drying_electrode_is_named_minutes_before_it_fails_and_until_it_does():
    kohm = make_scenario("loose-electrode", 0).impedance_kohm(np.arange(900.0))
    contacts = contacts_with(kohm)
    fails_s = int(np.argmax(kohm[3] > contacts.limits.alarm_kohm))
    assert contacts.warning(120) == ""
    assert all("Drying out: right back (P4)" in contacts.warning(time_s) for time_s in range(fails_s - 300, fails_s, 5))


@pytest.mark.parametrize(
    ("stretches", "expected"),
    [
        ([(GOOD, 100)], ""),
        ([([2, 2, 2, 8], 100)], "Much weaker contact than its partner: right back (P4)"),
        ([([7, 7, 7, 8], 100)], ""),
        ([([18.6, 3, 2.2, 3], 100)], "Poor contact: left front (C3)"),
        pytest.param([(GOOD, 100), ([3, 3, 3, 15], 5)], "", id="a touch"),
        pytest.param([([3, 3, 3, 15], 100), (GOOD, 2)], "", id="just mended"),
        pytest.param([([3, 3, 3, np.inf], 100)], "", id="left to the alarm"),
        pytest.param([([3, 3, 3, 15], 100), ([np.nan] * 4, 8)], "Poor contact", id="newest seconds not read yet"),
    ],
)
def test_the_early_warning(stretches, expected):
    warning = held(*stretches).warning(sum(seconds for _, seconds in stretches))
    assert expected in warning
    assert bool(warning) == bool(expected)


@pytest.mark.parametrize(
    ("kohm", "word", "finding"),
    [
        ([3, 3, 3, np.nan], "Not known", "Not measured yet: right back (P4)"),
        ([0, 3, 7, 3], "Faulty", "Cannot be tested: left front (C3)"),
        ([3, 40, 12, np.inf], "Off", "Off: right back (P4)"),
        ([np.inf, 40, 90, np.inf], "Off", "No electrode has contact"),
    ],
)
def test_nothing_is_good_unless_every_electrode_is(kohm, word, finding):
    contacts = held((kohm, 10))
    assert contacts.summary(9).word == word
    assert contacts.summary(9).grade is not Contact.GOOD
    assert plain_advice(contacts.troubles(9))[0].finding == finding


def test_good_needs_a_current_signal():
    contacts = held((GOOD, 10))
    assert [contacts.summary(time_s).word for time_s in (9, 60, None)] == ["Good", "Not known", "Not known"]


def test_a_failed_electrode_gets_the_same_advice_as_from_its_alarm():
    (advice,) = plain_advice(held(([3, 3, 3, 40], 10)).troubles(9))
    assert advice.action == alarm_advice(AlarmKind.HIGH_IMPEDANCE)
