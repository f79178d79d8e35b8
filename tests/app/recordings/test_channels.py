import numpy as np
import pytest

from neocfm.app.monitoring.replay import ReplaySource
from neocfm.app.recordings.channels import ChannelFormer, read_channels_uv
from neocfm.app.recordings.labels import Lead, parse_lead, parse_leads
from neocfm.app.recordings.montages import available_montages, default_montage
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.trend_rows import Grouping, group_rows
from neocfm.dsp.electrodes import TEN_TWENTY
from neocfm.errors import CfmError
from tests.support.edf_files import write_edf


@pytest.fixture
def recording_of(tmp_path):
    """Signal n has the constant value 2 ** n, so a channel's value tells how it was formed."""

    def make(*labels):
        signals = {label: np.full(500, 2.0 ** (index % 9)) for index, label in enumerate(labels)}
        return open_recording(write_edf(tmp_path / "file.edf", signals))

    return make


def names(montage):
    return [channel.name for channel in montage.channels]


@pytest.mark.parametrize(
    ("label", "lead"),
    [
        *((label, Lead("C3")) for label in ["EEG C3-Ref", "C3-REF", "c3..", "POL C3", "EEG_C3", "EEGC3", "C3:ref"]),
        ("C3-A2", Lead("C3", "A2")),
        ("EEG FP1 - F7", Lead("Fp1", "F7")),
        ("T8-P8-1", Lead("T4", "T6")),
        ("EEG CZ-LE", Lead("Cz", "LE")),
        ("EEG Channel-1", Lead("Channel-1", placed=False)),
        *((label, None) for label in ["ECG", "EEG EKG1-REF", "EEG Effort-Ref", "Resp", "EOG F7", "POL DC01", "SpO2"]),
    ],
)
def test_labels_as_vendors_write_them(label, lead):
    assert parse_lead(label) == lead


def test_numbered_banks_are_not_scalp_sites():
    assert not any(lead.placed for lead in parse_leads(["A1", "A2", "A3", "A4", "C3", "F3"]))


@pytest.mark.parametrize(
    ("labels", "channel", "value"),
    [
        (["C3", "P3"], "c3-p3", 1 - 2),
        (["C3-A2", "P3-A2"], "P3-C3", 2 - 1),
        (["C3", "P3", "C3-P3"], "C3-P3", 4),
        (["P3-C3"], "C3-P3", -1),
        (["F3-C3", "C3-P3", "P3-O1"], "F3-O1", 1 + 2 + 4),
        (["T7", "P7"], "T7-P7", 1 - 2),
        (["C3", "C4", "Cz", "A1", "ECG"], "C3-avg", 1 - 7 / 3),
        (["C3", "A1", "A2"], "C3-ears", 1 - 3),
        (["C3-A2", "C4-A1"], "C4", 2),
        (["left", "right"], "RIGHT", 2),
    ],
)
def test_a_channel_is_formed_from_whatever_leads_to_it(recording_of, labels, channel, value):
    recording = recording_of(*labels)
    assert read_channels_uv(recording, [ChannelFormer(recording).form(channel)], 0, 10) == pytest.approx(
        value, abs=0.05
    )


@pytest.mark.parametrize("channel", ["C3-Xx", "C3-P4", "C3-C4", "C3-C3", "ECG", "C3-ears"])
def test_a_channel_that_cannot_be_formed_is_refused(recording_of, channel):
    with pytest.raises(CfmError, match=f"Unknown channel '{channel}'.*has C3-A2, C4-A1"):
        ChannelFormer(recording_of("C3-A2", "C4-A1", "ECG")).form(channel)


@pytest.mark.parametrize(
    ("labels", "expected", "noted"),
    [
        (TEN_TWENTY, ["C3-P3", "C4-P4", "P3-P4"], False),
        (["C3-P3", "C4-P4"], ["C3-P3", "C4-P4"], True),
        (["P3", "P4"], ["P3-P4"], True),
        (["F3", "F4", "P3", "P4"], ["F3-P3", "F4-P4", "P3-P4"], True),
        (["F3", "F4"], ["F3-F4"], True),
        (["ECG", "EEG Fpz-Cz"], ["Fpz-Cz"], True),
    ],
)
def test_the_default_montage_uses_what_is_there_and_says_so(recording_of, labels, expected, noted):
    montage = default_montage(recording_of(*labels))
    assert (names(montage), bool(montage.note)) == (expected, noted)


def test_a_file_with_only_ecg_has_no_montage(recording_of):
    with pytest.raises(CfmError, match="no usable EEG"):
        default_montage(recording_of("ECG", "Resp"))


def test_a_full_head_has_all_standard_montages(recording_of):
    sizes = {montage.name: len(montage.channels) for montage in available_montages(recording_of(*TEN_TWENTY))}
    wanted = {"Bedside": 3, "Neonatal reduced": 12, "Double banana": 18, "Transverse": 18, "Average reference": 19}
    assert sizes.items() >= (wanted | {"Referential": 19}).items()


def test_a_hemisphere_is_the_mean_of_its_own_channels(recording_of):
    former = ChannelFormer(recording_of(*TEN_TWENTY))
    channels = [former.form(name) for name in ["C3-P3", "C4-Cz", "P3-P4", "T3-O1", "Fz-Cz"]]
    values = np.array([[1.0], [2], [4], [8], [16]])
    rows = group_rows(channels, Grouping.HEMISPHERE) + group_rows(channels, Grouping.MEAN)
    assert [(row.title, row.of(values)[0]) for row in rows] == [("Left", 4.5), ("Right", 2), ("Mean", 6.2)]


def test_a_bipolar_file_is_replayed_as_electrodes_with_the_same_differences(tmp_path):
    wave = 50 * np.sin(np.arange(2500) * 2 * np.pi / 25)
    source = ReplaySource(open_recording(write_edf(tmp_path / "file.edf", {"C3-P3": wave, "C4-P4": wave / 2})))
    eeg_uv = dict(zip(source.electrodes, source.eeg_uv(2400, 2600), strict=True))
    assert eeg_uv["C4"] - eeg_uv["P4"] == pytest.approx(wave[:200] / 2, abs=0.05)
