import json

import pytest
from click.testing import CliRunner

from neocfm.ui.cli.main import cfm
from tests.support.edf_files import BEDSIDE_LABELS, write_edf
from tests.support.plain_eeg import normal_eeg_uv

SIGNALS = dict(zip(BEDSIDE_LABELS, normal_eeg_uv(20), strict=True))


def channels_of(*arguments):
    words = [*map(str, arguments), "--trend-only", "--json"]
    result = CliRunner().invoke(cfm.commands["analyze"], words, catch_exceptions=False)
    return json.loads(result.stdout)["channels"]


@pytest.mark.parametrize("command", ["info", "analyze", "review", "report", "export", "qeeg", "simulate"])
def test_every_command_that_reads_a_recording_takes_its_unit(command):
    assert "unit" in [parameter.name for parameter in cfm.commands[command].params]


def test_the_unit_reaches_a_file_that_has_none(tmp_path):
    write_edf(tmp_path / "whole.edf", SIGNALS)
    write_edf(tmp_path / "bare.edf", SIGNALS, fields={label: {"unit": ""} for label in SIGNALS})
    assert channels_of(tmp_path / "bare.edf", "--unit", "µV") == channels_of(tmp_path / "whole.edf")


def test_joined_parts_give_the_results_of_the_whole(tmp_path):
    write_edf(tmp_path / "whole.edf", SIGNALS)
    for name, labels in (("a.edf", BEDSIDE_LABELS[:2]), ("b.edf", BEDSIDE_LABELS[2:])):
        write_edf(tmp_path / name, {label: SIGNALS[label] for label in labels})
    assert channels_of("--join", tmp_path / "b.edf", tmp_path / "a.edf") == channels_of(tmp_path / "whole.edf")


@pytest.mark.parametrize("command", ["info", "analyze", "review"])
def test_several_files_are_never_joined_unasked(command):
    result = CliRunner().invoke(cfm.commands[command], ["a.edf", "b.edf"])
    assert (result.exit_code, "--join" in result.stderr) == (2, True)
