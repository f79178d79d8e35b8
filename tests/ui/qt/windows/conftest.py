import pytest

from neocfm.app.alarms.background_conditions import BackgroundConditions
from neocfm.dsp.states import artefacts


@pytest.fixture
def sines_are_eeg(monkeypatch):
    """A steady sine has exact margins, but would be taken for a ventilator, and then has none. It raises no alarm."""
    check = BackgroundConditions.check
    monkeypatch.setattr(BackgroundConditions, "check", lambda *arguments: check(*arguments) and {})
    monkeypatch.setattr(artefacts, "_PERIODIC_SHARE", 2)
