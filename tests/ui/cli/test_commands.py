import csv
import os
import signal

import numpy as np
import pytest

from neocfm import __version__
from neocfm.app.recordings.opening import open_recording
from neocfm.device.simulation.endpoints import PtyEndpoint
from neocfm.ui.cli.main import cfm as command_group
from tests.support.commands import cfm, cfm_json, refusal, running, simulating, without_display
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.waiting import wait_for


@pytest.fixture
def edf(tmp_path):
    return write_edf(tmp_path / "Bébé.EDF", sines(BEDSIDE_LABELS), onsets_s=[*range(10), *range(15, 25)])


def stored_s(path):
    return open_recording(path).timeline().span_s if path.exists() else 0


@pytest.mark.parametrize("command", [[], *([name] for name in command_group.commands)], ids=str)
def test_help_and_version(command):
    assert cfm(*command, "--help").stdout.startswith("Usage: cfm")
    assert __version__ in cfm(*command, "--version").stdout


def test_info(edf):
    summary = cfm_json("info", edf)
    assert (summary["start"], summary["duration_s"], summary["span_s"]) == ("2024-03-02T22:10:05", 20, 25)
    assert (summary["gaps"], summary["annotations"]) == ([[10, 15]], [])
    assert summary["signals"][0].items() >= {"label": "EEG C3-Ref", "rate_hz": 250, "unit": "uV"}.items()
    assert "10 s to 15 s" in cfm("info", edf).stdout


def test_analyze_gives_margins_and_a_csv_with_empty_cells_in_the_gap(edf, tmp_path):
    summary = cfm_json(
        "analyze", edf, "--channels", "c4-p4, C3", "--algorithm", "rms", "--trend-only", "--csv", tmp_path / "t.csv"
    )
    margins = {each["name"]: each["upper_uv"] for each in summary["channels"]}
    assert margins == pytest.approx({"C4-P4": 120, "C3": 20}, rel=0.01)
    header, *rows = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert header == ["time_s", "channel", "amplitude_uv", "rhythm", "state", "seizure_score"]
    assert [row[:2] for row in rows[1:3]] == [["0.0", "C3"], ["0.5", "C4-P4"]]
    assert [float(row[0]) for row in rows[::2] if not row[2]] == list(np.arange(10, 15, 0.5))


def test_a_label_cannot_become_a_spreadsheet_formula(tmp_path):
    cfm_json("analyze", write_edf(tmp_path / "a.edf", sines(["=1+2"])), "--csv", tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[1].startswith("0.0,'=1+2,")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("info {folder}/missing.edf", "no such file"),
        ("info {folder}", "is a folder"),
        ("analyze {edf} --channels C3-Fz", "Unknown channel 'C3-Fz': there is no usable Fz"),
        ("analyze {edf} --algorithm best", "'best' is not one of"),
        ("analyze {edf} --sample-ms 7", "100 to 2000 ms"),
        ("analyze {edf} --csv {edf}", "never overwritten"),
        ("analyze {edf} --csv {folder}/no/t.csv", "Cannot write"),
        ("monitor --headless", "--port"),
        ("monitor --headless --port {folder}/tty", "no such port"),
        ("monitor --headless --port {edf}", "not a serial port"),
        ("monitor --headless --port loop:// --duration nan", "finite"),
        ("monitor --headless --port loop:// --study {edf}/a.cfm", "Cannot write to the folder"),
        ("monitor --headless --port loop:// --study {edf}", "never overwritten"),
        ("monitor --port loop://", "--headless"),
        ("simulate --scenario nap", "burst-suppression"),
        ("simulate --electrodes all --rate 1000", "capacity"),
        ("simulate --speed 0", "--speed"),
        ("", "no display"),
    ],
)
def test_bad_input_gets_one_line_and_harms_nothing(arguments, cause, edf):
    before = edf.read_bytes()
    assert cause in refusal(*arguments.format(edf=edf, folder=edf.parent).split(), env=without_display())
    assert (list(edf.parent.iterdir()), edf.read_bytes()) == ([edf], before)


def test_a_silent_port_leaves_no_study(tmp_path):
    silent = PtyEndpoint()
    assert "No answer" in refusal("monitor", "--headless", "--port", silent.port, "--study", tmp_path / "a.cfm")
    silent.close()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("number", "mode"), [(signal.SIGINT, ["--headless"]), (signal.SIGTERM, [])])
def test_a_signal_closes_the_study_cleanly(tmp_path, number, mode):
    path = tmp_path / "a.cfm"
    with (
        simulating("--socket", "--speed", 5) as port,
        running("monitor", *mode, "--port", port, "--study", path) as monitor,
    ):
        wait_for(lambda: stored_s(path) > 10)
        monitor.send_signal(number)
        assert monitor.wait(30) == 0
    assert (cfm_json("info", path)["closed"], list(tmp_path.iterdir())) == (True, [path])


def test_without_a_display_the_demo_says_so_and_saves_a_picture(tmp_path):
    result = cfm("demo", cwd=tmp_path, env=without_display())
    assert (result.returncode, "no display" in result.stderr) == (0, True)
    assert os.listdir(tmp_path) == ["neocfm-demo.png"]  # noqa: PTH208
    assert (tmp_path / "neocfm-demo.png").stat().st_size > 50_000
