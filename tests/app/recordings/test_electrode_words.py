import pytest

from neocfm.app.recordings.electrode_words import electrode_place, plain_electrode
from neocfm.dsp.electrodes import EARS, TEN_TWENTY, side_of


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("P4", "right back (P4)"),
        ("C3", "left front (C3)"),
        ("T7", "above the left ear (T7)"),
        ("Ref", "reference (Ref)"),
        ("GND", "ground (GND)"),
        ("Input {5}", "Input {5}"),
    ],
)
def test_an_electrode_is_named_by_its_place(name: str, words: str) -> None:
    assert plain_electrode(name) == words


def test_every_place_has_its_own_words_and_its_own_side() -> None:
    names = (*TEN_TWENTY, *EARS)
    assert len({electrode_place(name) for name in names} - {""}) == len(names)
    for name in TEN_TWENTY:
        assert side_of(name).lower() in electrode_place(name)
