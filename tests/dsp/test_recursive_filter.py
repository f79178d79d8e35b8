import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, sosfilt

from neocfm.dsp.cfm_filter import CfmFilter, cfm_sections
from neocfm.dsp.recursive_filter import RecursiveFilter
from tests.support.signals import cut

SECTIONS = {
    "asymmetric": cfm_sections(CfmFilter.ASYMMETRIC),
    "slow high-pass": butter(2, 0.3, "highpass", fs=250, output="sos"),
    "long memory": butter(1, 0.001, fs=250, output="sos"),
    "first order": butter(1, 0.3, fs=250, output="sos"),
}
EEG_UV = np.random.default_rng(0).normal(1000, 30, (3, 20_000))


@pytest.mark.parametrize("sections", SECTIONS.values(), ids=SECTIONS)
def test_it_agrees_with_scipy(sections):
    filtered_uv = RecursiveFilter(sections, 3).push(EEG_UV)
    np.testing.assert_allclose(filtered_uv, sosfilt(sections, EEG_UV), rtol=0, atol=1e-6)


@given(cuts=st.lists(st.integers(0, 20_000) | st.sampled_from([4095, 4096, 4097, 8192]), max_size=12))
def test_any_cutting_gives_the_same_bits(cuts):
    streaming = RecursiveFilter(SECTIONS["asymmetric"], 3)
    pieces = [streaming.push(block) for _, block in cut(EEG_UV, cuts)]
    np.testing.assert_array_equal(np.hstack(pieces), RecursiveFilter(SECTIONS["asymmetric"], 3).push(EEG_UV))


def test_a_channel_does_not_depend_on_the_others():
    among_others = RecursiveFilter(SECTIONS["asymmetric"], 2).push(np.stack([EEG_UV[0], EEG_UV[1] * np.nan]))
    np.testing.assert_array_equal(among_others[:1], RecursiveFilter(SECTIONS["asymmetric"], 1).push(EEG_UV[:1]))
