import pytest

from neocfm.dsp.states import artefacts


@pytest.fixture
def sines_are_eeg(monkeypatch):
    """A steady sine has exact margins, but would be taken for a ventilator, and then has none."""
    monkeypatch.setattr(artefacts, "_PERIODIC_SHARE", 2)
