"""On real babies, scaled, joined and with gaps: all that is shown agrees, and no word is milder than its numbers."""

import csv
import json
import re

import numpy as np
import pytest
from click.testing import CliRunner

from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.course_page import course_sections, stretch_sections
from neocfm.app.review.findings_page import findings_page
from neocfm.app.review.first_page import first_page
from neocfm.app.review.strip_kinds import VERY_HIGH, kind_names, kinds_of
from neocfm.app.review.trend_cards import TrendCard
from neocfm.dsp.electrodes import BEDSIDE, Side, side_of
from neocfm.ui.cli.main import cfm
from tests.support.joined_babies import BURST_SUPPRESSION, FLAT, NORMAL, joined_uv, mirrored_uv, write_babies
from tests.support.periods import analysed
from tests.support.real_data import DATA, needs_real_data

pytestmark = needs_real_data

# Such as "Flat (FT), 0.9–2.1 µV".
STATEMENT = re.compile(r"(CNV|DNV|BS|CLV|FT)[+−]?\)?(?:, | \| )([\d.]+)–([\d.]+) µV")


def assert_not_milder(code, lower_uv, upper_uv):
    """The clinical rule, written out apart from the product's."""
    allowed = {
        "CNV": lower_uv > 5 and upper_uv > 10,
        "DNV": upper_uv > 10,
        "BS": True,
        "CLV": upper_uv >= 5,
        "FT": True,
    }
    assert allowed[code.rstrip("+−")], (code, lower_uv, upper_uv)


def made_up_night(path, chance):
    """Three to five babies in a row, each at its own size, now and then with one side smaller, and a gap."""
    babies = sorted(each.stem for each in (DATA / "neonatal").glob("baby*.edf"))
    left = [side_of(name) is Side.LEFT for name in BEDSIDE]
    pieces = []
    for _ in range(chance.integers(3, 6)):
        name = chance.choice([NORMAL, FLAT, BURST_SUPPRESSION, *chance.choice(babies, 4)])
        piece = mirrored_uv(name, 60 * int(chance.integers(2, 14))) * chance.choice([0.2, 0.4, 0.6, 0.8, 1, 1, 1.5])
        piece[left] *= chance.choice([0.3, 1, 1])
        pieces.append(piece)
    gap_start_min = int(chance.integers(1, 3))
    return write_babies(path, np.hstack(pieces), gap_min=(gap_start_min, gap_start_min + int(chance.integers(1, 3))))


def run(*arguments):
    result = CliRunner().invoke(cfm, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module", params=range(8))
def night(request, tmp_path_factory):
    chance = np.random.default_rng(request.param)
    path = made_up_night(tmp_path_factory.mktemp("night") / "night.edf", chance)
    session = analysed(open_recording(path))
    end_s = session.time_base.span_s
    start_s = 2 * int(chance.integers(end_s / 4))
    return session, [(0, end_s), (start_s, start_s + 2 * int(chance.integers(30, end_s / 4)))]


def test_a_card_agrees_with_its_numbers_the_strip_the_findings_and_the_csv(night, tmp_path):
    session, _ = night
    findings, clock = session.findings.current, session.time_base.clock
    run("analyze", session.recording.path, "--csv", tmp_path / "trend.csv")
    states = {(row["channel"], float(row["time_s"])): row["state"] for row in table(tmp_path / "trend.csv")}
    named = 0
    for time_s in range(1, int(session.time_base.span_s), 38):
        step = findings.step_at(time_s)
        columns = findings_page(session.findings, time_s, clock, True, "").columns
        for lane in session.trends.lanes:
            (index,) = lane.row.indices
            card = session.cards.describe(lane, time_s, "")
            (kind,) = kinds_of(findings, [index], slice(step, step + 1))
            assert kind == card.kind if isinstance(card, TrendCard) else kind <= 1
            if not isinstance(card, TrendCard) or "µV" not in card.figures:
                continue
            named += 1
            code = "CNV" if kind == VERY_HIGH else kind_names(kind)[1]
            assert_not_milder(code, *map(float, card.figures.removesuffix(" µV").split("–")))
            (_, state), (_, margins), *_ = columns[index].rows
            assert state.startswith(f"{card.headline} ({code}")
            assert margins == card.figures
            keys = {"CNV": "normal", "DNV": "discontinuous", "BS": "burst_suppression"}
            assert states[findings.channels[index].name, time_s - 0.5] == keys.get(code, "depression")
    assert named


def test_the_panel_the_handover_the_report_and_the_json_tell_one_course(night):
    session, spans_s = night
    for start_s, end_s in spans_s:
        plain = json.loads(run("analyze", session.recording.path, "--json", "--start", start_s, "--end", end_s))
        summary = session.findings.summary(start_s, end_s)
        sections = stretch_sections(summary) if start_s else course_sections(summary, session.findings.seizure_count)
        panel = "\n".join(f"{entry.text}\n{entry.small_print}" for section in sections for entry in section.entries)
        report = first_page(session.period(start_s, end_s)).text
        handover = session.handover(start_s, end_s).page("").text
        for text in (panel, report, handover):
            assert all(line in text for line in plain["state_at_end"])
            for clause in re.split("[;,] ", plain["seizures"]["text"]):
                assert clause.lower() in text.lower()
            for code, lower_uv, upper_uv in STATEMENT.findall(text):
                assert_not_milder(code, float(lower_uv), float(upper_uv))
        assert plain["course_text"] in report
        assert plain["course_text"] in handover
        for phase in plain["course"]:
            for verdict in phase["channels"].values():
                for statement in STATEMENT.findall(verdict["text"]):
                    assert statement in STATEMENT.findall(report)
                    assert statement in STATEMENT.findall(panel)


def test_every_verdict_in_the_json_is_true_to_its_numbers(night):
    session, spans_s = night
    for start_s, end_s in spans_s:
        plain = json.loads(run("analyze", session.recording.path, "--json", "--start", start_s, "--end", end_s))
        verdicts = [each for phase in plain["course"] for each in phase["channels"].values()]
        for channel in plain["channels"]:
            verdicts += [channel, *channel["by_hour"], *(channel[key] for key in ("at_start", "at_worst", "at_end"))]
        for verdict in verdicts:
            lower_uv, upper_uv = verdict["standard_lower_uv"], verdict["standard_upper_uv"]
            if verdict["pattern"] is None:
                assert (lower_uv, upper_uv, verdict["voltage_class"]) == (None, None, None)
                continue
            assert_not_milder(verdict["pattern"], lower_uv, upper_uv)
            classes = {(True, True): "normal", (False, True): "moderately_abnormal", (False, False): "suppressed"}
            assert verdict["voltage_class"] == classes.get((lower_uv > 5, upper_uv > 10))
        edges_s = [(phase["start_s"], phase["end_s"]) for phase in plain["course"]]
        assert [start_s, *(end for _, end in edges_s)] == [*(start for start, _ in edges_s), end_s]


def test_the_state_at_the_end_is_what_the_cards_show_there(night):
    session, _ = night
    end_s = session.time_base.span_s
    lines = session.period(0, end_s).words.at_end()
    for lane, line in zip(session.trends.lanes, lines, strict=False):
        card = session.cards.describe(lane, end_s, "")
        assert line.startswith(lane.row.title)
        if isinstance(card, TrendCard) and "µV" in card.figures:
            assert card.headline in line
            assert card.figures in line
        else:
            assert not STATEMENT.search(line)


def test_the_exported_events_have_the_phases_and_seizures_of_the_json(night, tmp_path):
    session, _ = night
    plain = json.loads(run("analyze", session.recording.path, "--json"))
    run("analyze", session.recording.path, "--events-csv", tmp_path / "events.csv")
    rows = table(tmp_path / "events.csv")
    assert [row["text"] for row in rows if row["kind"] == "phase"] == [
        verdict["text"] for phase in plain["course"] for verdict in phase["channels"].values()
    ]
    onsets_s = [float(row["start_s"]) for row in rows if row["kind"] == "seizure"]
    assert onsets_s == [each["start_s"] for each in plain["seizures"]["list"]]


def test_a_trace_that_a_missed_seizure_lifts_far_is_never_called_normal_or_a_recovery(tmp_path):
    eeg_uv = joined_uv((FLAT, 15), (NORMAL, 20))
    eeg_uv[:, 15 * 60 * 250 :] *= 4
    session = analysed(open_recording(write_babies(tmp_path / "high.edf", eeg_uv)))
    end_s = session.time_base.span_s
    plain = json.loads(run("analyze", session.recording.path, "--json"))
    assert not plain["seizures"]["count"]
    assert not [turn for turn in plain["turns"] if turn["kind"] == "recovery"]
    assert all(channel["at_end"]["very_high"] for channel in plain["channels"])
    assert "very high since" in plain["course_text"]
    cards = [session.cards.describe(lane, end_s - 1, "") for lane in session.trends.lanes]
    assert {(card.kind, card.headline) for card in cards} == {(VERY_HIGH, "Very high")}
    assert not re.search(r"\bNormal\b", session.handover(0, end_s).page("").text)
