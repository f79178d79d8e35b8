import doctest
import inspect
import json
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import neocfm
from neocfm.ui.cli.analyze import analyze
from tests.support.edf_files import BEDSIDE_LABELS, write_edf
from tests.support.plain_eeg import normal_eeg_uv

PAGE = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
EEG_UV = normal_eeg_uv(60, 256)


@pytest.fixture(autouse=True)
def baby(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "baby.edf", dict(zip(BEDSIDE_LABELS, EEG_UV, strict=True)), 256)


@pytest.mark.parametrize("section", re.findall("^## (.*)", PAGE, re.MULTILINE))
def test_the_examples_of_the_page_hold(section):
    if section == "MNE":
        pytest.importorskip("mne")
    sections = {text.partition("\n")[0]: text for text in PAGE.split("\n## ")}
    examples = doctest.DocTestParser().get_doctest(sections["Reading"] + sections[section], {}, section, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


def test_the_page_names_all_that_is_public():
    names = [*neocfm.__all__, *inspect.signature(neocfm.analyze).parameters.keys() - {"source"}]
    names += [name for kind in (neocfm.Recording, neocfm.Result) for name in dir(kind) if not name.startswith("_")]
    names += [field.name for kind in (neocfm.Event, neocfm.Verdict) for field in fields(kind)]
    assert [name for name in names if not re.search(f"`{name}[`(]", PAGE)] == []


def test_the_import_loads_no_numpy_and_an_analysis_no_qt():
    program = (
        "import sys, neocfm; assert 'numpy' not in sys.modules; neocfm.analyze('baby.edf'); "
        "assert not {'PySide6', 'click', 'mne'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_result_equals_the_json_of_the_command():
    flags = ["--channels", "c3 – p3; C4−P4", "--start", "0:00:10", "--weeks", "39,5", "--color", "Normalized"]
    printed = CliRunner().invoke(analyze, ["baby.edf", *flags, "--json"], catch_exceptions=False).stdout
    result = neocfm.analyze(neocfm.open("baby.edf"), channels=["C3-P3", "C4-P4"], start=10, weeks=39.5)
    assert result.as_dict() == json.loads(printed)
    assert result.time_s[[0, -1]].tolist() == [10, 59.5]
    assert np.isfinite(result.amplitude_uv).all()


@pytest.mark.parametrize(("unit", "scale"), [(None, 1), ("V", 1e-6)])
def test_an_array_gives_the_trend_of_its_file(unit, scale):
    result = neocfm.analyze(EEG_UV * scale, rate_hz=256, labels=BEDSIDE_LABELS, unit=unit)
    np.testing.assert_allclose(result.amplitude_uv, neocfm.analyze("baby.edf").amplitude_uv, atol=0.1)


def test_nan_in_an_array_is_a_gap_and_not_a_flat_brain():
    eeg_uv = EEG_UV.copy()
    eeg_uv[:, 20 * 256 : 30 * 256] = np.nan
    result = neocfm.analyze(eeg_uv, rate_hz=256, labels=BEDSIDE_LABELS)
    assert result.time_s[np.isnan(result.amplitude_uv[0])].tolist() == np.arange(20, 30, 0.5).tolist()
    assert result.verdicts["C3-P3"].pattern == "CNV"


def test_the_trend_alone_claims_no_absence_of_seizures():
    result = neocfm.analyze("baby.edf", trend_only=True)
    assert (result.seizure_count, result.verdicts) == (None, {})


@pytest.mark.parametrize(
    ("samples", "changes", "cause"),
    [
        (EEG_UV * 1e-6, {}, "which unit"),
        (EEG_UV * 1e-3, {}, "which unit"),
        (EEG_UV.T, {}, "Transpose"),
        (EEG_UV * [[1], [np.nan], [1], [1]], {}, "C4-Ref is not a finite number at 0 s"),
        (EEG_UV, {"rate_hz": None}, "rate_hz and labels"),
        (EEG_UV, {"rate_hz": 0}, "sample rate"),
        (EEG_UV, {"labels": ["C3", "c3", "P3", "P4"]}, "same signal"),
        (EEG_UV, {"algorithm": "best"}, "one of basic"),
        (EEG_UV, {"start": 90}, "spans only 60 s"),
    ],
)
def test_bad_input_is_refused_with_its_cause(samples, changes, cause):
    with pytest.raises(neocfm.CfmError, match=cause):
        neocfm.analyze(samples, **{"rate_hz": 256, "labels": BEDSIDE_LABELS} | changes)
