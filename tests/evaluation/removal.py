"""How often the true background is seen through an artefact: `python -m tests.evaluation.removal [PART...]`.

The parts are `first` and `second` (the halves of the babies and of the ECG traces), `limits`, `clean`, `seizures`
and `speed`.
"""

import csv
import sys
import time
import timeit
from collections import Counter, defaultdict
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.findings.verdict import verdict_over
from neocfm.app.recordings.channels import read_channels_uv
from neocfm.app.recordings.montages import default_montage
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.removal.stage import RemovalStage
from neocfm.dsp.states.kinds import STATE_OF_PATTERN, Pattern, State
from neocfm.dsp.trend import TrendStage
from neocfm.dsp.trend_settings import Algorithm, TrendSettings
from tests.support.added_artefacts import RATE_HZ, ecg_names, heartbeat_uv, mains_uv, oscillator_uv
from tests.support.joined_babies import mirrored_uv
from tests.support.real_data import DATA
from tests.support.recordings import ArrayRecording, findings_of, scenario_recording

DURATION_S = 300
# The method was developed on the first half. Each has flat, burst-suppressed, discontinuous and normal channels.
BABIES = {
    "first": ("baby10", "burst_suppression", "baby57", "baby42", "baby18"),
    "second": ("baby53", "baby03", "baby48", "baby58", "baby30", "baby35"),
}
PAIRS = (("C3", "P3"), ("C4", "P4"))
HEARTBEATS = ("seamless", "tiled", "mirrored", "with its lead", "with another lead")
KINDS = (*HEARTBEATS, "oscillator", "wandering", "both", "mains")
CASES_OF_A_KIND = 3
# Discontinuous or low-voltage channels that a little would make normal, and normal ones that are nearest to them.
NEARLY_NORMAL = (("baby42", 0), ("baby42", 1), ("baby30", 0), ("baby30", 1), ("baby35", 1), ("baby18", 0))
BARELY_NORMAL = (("baby58", 0), ("baby58", 1), ("baby35", 0), ("baby57", 0))
NOISY_TRACES = ("baby49", "baby58", "baby07", "baby48", "baby11", "baby76")


class Case(NamedTuple):
    title: str
    artefact_uv: np.ndarray
    lead_uv: np.ndarray | None = None


def brain_uv(baby, pair, duration_s=DURATION_S):
    active_uv, reference_uv = mirrored_uv(baby, duration_s, pair)
    return active_uv - reference_uv


def random_case(kind, traces, chance, duration_s=DURATION_S):
    trace, other = chance.choice(traces, 2, replace=False)
    heart_rms_uv = chance.choice([4, 8, 12, 15])
    joined = kind if kind in ("tiled", "mirrored") else "seamless"
    heart_uv = chance.choice([-1, 1]) * heartbeat_uv(trace, heart_rms_uv, duration_s, joined)
    heart = f"{trace} at {heart_rms_uv} µV"
    rate_hz, line_rms_uv = chance.uniform(5, 15), chance.choice([2, 4, 7, 10])
    line_uv = oscillator_uv(rate_hz, line_rms_uv, duration_s, chance.integers(1000))
    line = f"{rate_hz:.1f} Hz at {line_rms_uv} µV"
    hum_hz, hum_rms_uv = chance.choice([49.7, 50, 50.2, 59.8, 60]), chance.choice([60, 120, 200])
    cases = {
        "with its lead": Case(heart, heart_uv, 20 * heart_uv),
        "with another lead": Case(heart, heart_uv, heartbeat_uv(other, 200, duration_s)),
        "oscillator": Case(line, line_uv),
        "wandering": Case(line, oscillator_uv(rate_hz, line_rms_uv, duration_s, wander_hz=0.3)),
        "both": Case(f"{heart}, {line}", heart_uv + line_uv),
        "mains": Case(f"{hum_hz} Hz at {hum_rms_uv} µV", mains_uv(hum_hz, hum_rms_uv, duration_s)),
    }
    return cases.get(kind, Case(heart, heart_uv))


def judged(eeg_uv, lead_uv=None):
    """One channel's verdict and findings."""
    recording = ArrayRecording(eeg_uv) if lead_uv is None else ArrayRecording([eeg_uv, lead_uv], ("P3-P4", "ECG"))
    findings = findings_of(recording, "P3-P4")
    return verdict_over(findings, [0], 0, findings.end_s), findings


def outcome(truth, verdict):
    if verdict.pattern is truth.pattern:
        return "true"
    if not verdict.pattern:
        return "not assessed"
    if verdict.pattern is Pattern.CNV:
        return "normal"
    if STATE_OF_PATTERN[verdict.pattern] == STATE_OF_PATTERN[truth.pattern]:
        return "same state"
    return "milder" if verdict.pattern < truth.pattern else "graver"


def backgrounds(half):
    traces = ecg_names()[half == "second" :: 2]
    chance = np.random.default_rng(len(half))
    outcomes = defaultdict(Counter)
    for baby, pair in ((baby, pair) for baby in BABIES[half] for pair in PAIRS):
        truth, clean = judged(brain_uv(baby, pair))
        for kind in KINDS * CASES_OF_A_KIND:
            case = random_case(kind, traces, chance)
            verdict, findings = judged(brain_uv(baby, pair) + case.artefact_uv, case.lead_uv)
            result = outcome(truth, verdict)
            seizure = findings.seizure_count > clean.seizure_count
            ever_normal = truth.pattern > Pattern.DNV and State.NORMAL in findings.states
            targeted = truth.pattern in (Pattern.FT, Pattern.BS, Pattern.CNV)
            for group in (truth.pattern.name, *(kind, "FT, BS and CNV") * targeted):
                outcomes[group].update([result, *["false seizure"] * seizure, *["ever normal"] * ever_normal])
            if result != "true" or verdict.usable_percent < 0.7 * truth.usable_percent:
                found = f"{verdict.pattern.name} {verdict.margins_uv}, {verdict.usable_percent:.0f} % usable"
                found += f", artefact {verdict.left_out.artefact_s:.0f} s, removed {verdict.removed.name}"
                print(f"  {baby} {pair[0]} {truth.pattern.name} {truth.margins_uv}; {kind}, {case.title}: {found}")
    for group, counts in sorted(outcomes.items()):
        total = counts.total() - counts["false seizure"] - counts["ever normal"]
        print(f"{half} half, {group}: {100 * counts['true'] / total:.0f} % of {total}; {dict(counts)}")


def noisy_heartbeats_uv(chance):
    for trace, rms_uv in product(NOISY_TRACES, (4, 8, 12, 15)):
        yield heartbeat_uv(trace, rms_uv, DURATION_S, chance.choice(HEARTBEATS[:3]))


def faint_lines_uv(chance):
    lines = ((5, 2), (5.5, 2), (6, 2), (7, 2), (9, 2), (5, 3), (6.5, 3), (5, 4))
    for (rate_hz, rms_uv), wander_hz in product(lines, (0, 0.3)):
        yield oscillator_uv(rate_hz + chance.uniform(0, 0.5), rms_uv, DURATION_S, chance.integers(1000), wander_hz)


def limits():
    """The hardest cases: channels near the limits of normal, under the artefacts that leave most behind."""
    chance = np.random.default_rng(0)
    for artefacts_uv, channels in product((noisy_heartbeats_uv, faint_lines_uv), (NEARLY_NORMAL, BARELY_NORMAL)):
        outcomes = Counter()
        for baby, side in channels:
            own_uv = brain_uv(baby, PAIRS[side])
            truth, _ = judged(own_uv)
            outcomes.update(outcome(truth, judged(own_uv + each)[0]) for each in artefacts_uv(chance))
        print(f"{artefacts_uv.__name__} on {'abnormal' if channels is NEARLY_NORMAL else 'normal'}: {dict(outcomes)}")


def removal_of(eeg_uv):
    eeg_uv = np.atleast_2d(eeg_uv)
    return RemovalStage(0, len(eeg_uv)).push(eeg_uv, eeg_uv.shape[1])


@cache
def channels_of(path, every_channel=True):
    recording = open_recording(path)
    channels = standard_plan(recording).channels if every_channel else default_montage(recording).channels
    return [each.name for each in channels], read_channels_uv(recording, channels, 0, recording.timeline().end_sample)


def clean():
    """Nothing is added. Some of these recordings have a real heartbeat in them, so look at what is listed."""
    for pattern in ("seizure_free/infant*", "seizure_free/anaesthesia*", "neonatal/*"):
        total_s = touched_s = 0
        for path in sorted(DATA.glob(f"{pattern}.edf")):
            names, eeg_uv = channels_of.__wrapped__(path)
            _, removal = removal_of(eeg_uv)
            total_s += 2 * removal.removed.size
            touched_s += 2 * np.count_nonzero(removal.removed)
            for name, removed, size_uv in zip(names, removal.removed, removal.size_uv, strict=True):
                if removed.any():
                    where = f"{2 * np.count_nonzero(removed)} s from {2 * np.argmax(removed > 0)} s"
                    print(f"  {path.stem} {name}: kind {removed.max()}, {where}, {size_uv.max():.1f} µV")
        print(f"{pattern}: something was taken out of {touched_s} s in {total_s / 3600:.1f} channel-hours")


def seizure_clips():
    rows = csv.DictReader((DATA / "neonatal" / "labels.csv").read_text().splitlines())
    return [row["file"].removesuffix(".edf") for row in rows if row["label"] == "seizure"]


def trend_uv(eeg_uv):
    return TrendStage(TrendSettings(Algorithm.CLASSIC)).push(0, eeg_uv)[1]


def kept_shares(brains_uv, artefact_uv):
    """Of each channel: how much of its waves is in the cleaned EEG, and its cleaned trend over its own."""
    cleaned_uv, _ = removal_of(brains_uv + artefact_uv)
    waves, cleaned_waves = (np.diff(each[:, 2000:], axis=1) for each in (brains_uv, cleaned_uv))
    slow, cleaned_slow = (np.cumsum(each, axis=1) for each in (waves, cleaned_waves))
    slow -= slow.mean(axis=1, keepdims=True)
    kept = (slow * cleaned_slow).sum(axis=1) / np.square(slow).sum(axis=1)
    return kept, np.median(trend_uv(cleaned_uv)[:, 16:] / trend_uv(brains_uv)[:, 16:], axis=1)


def seizures():
    chance = np.random.default_rng(0)
    brains = {name: np.array([brain_uv(name, pair, 180) for pair in PAIRS]) for name in seizure_clips()}
    brains |= {f"{name}, 29 s": each[:, : 29 * RATE_HZ] for name, each in list(brains.items())}
    simulated = scenario_recording("seizures", 1800)
    brains["simulated"] = read_channels_uv(simulated, default_montage(simulated).channels[:2], 0, 1800 * RATE_HZ)
    for kind in ("nothing", "seamless", "oscillator", "both"):
        shares = []
        found = Counter()
        for name, brains_uv in brains.items():
            duration_s = brains_uv.shape[1] / RATE_HZ
            artefact_uv = random_case(kind, ecg_names(), chance, duration_s).artefact_uv * (kind != "nothing")
            shares.append(np.min(kept_shares(brains_uv, artefact_uv), axis=1))
            if shares[-1].min() < 0.9:
                print(f"  {name} with {kind}: {shares[-1].round(2)}")
            without, with_it = (
                findings_of(ArrayRecording(each, ("C3-P3", "C4-P4"))) for each in (brains_uv, brains_uv + artefact_uv)
            )
            found.update(without=bool(without.seizure_count), with_it=(with_it.states == State.SEIZURE).any().item())
        waves, trend = np.min(shares, axis=0)
        print(
            f"Seizures with {kind}: at least {waves:.0%} of the waves and {trend:.0%} of the trend are kept;", end=" "
        )
        print(f"of {len(brains)}, {found['with_it']} are found, and {found['without']} with nothing added")


def speed():
    infants = sorted(DATA.glob("seizure_free/infant*.edf"))
    hour_uv = np.hstack([channels_of(path, False)[1] for path in infants])[:, : 3600 * RATE_HZ]
    flat_uv = np.array([brain_uv("baby10", pair, 3600) for pair in PAIRS])
    heart_uv, line_uv = heartbeat_uv("baby13", 10, 3600), oscillator_uv(10, 5, 3600)
    cases = {"infants": hour_uv, "flat": flat_uv, "heartbeat": flat_uv + heart_uv, "oscillator": flat_uv + line_uv}
    for title, eeg_uv in (cases | {"both": flat_uv + heart_uv + line_uv}).items():
        recording = ArrayRecording(eeg_uv[:2], ("C3-P3", "C4-P4"))
        removal_ms, whole_ms = (cpu_ms(*each) / 2 for each in ((in_blocks, eeg_uv[:2]), (findings_of, recording)))
        print(f"{title}: {removal_ms:.0f} ms of CPU a channel-hour, and {whole_ms:.0f} ms for the whole analysis")


def in_blocks(eeg_uv):
    stage = RemovalStage(0, len(eeg_uv))
    for first in range(0, eeg_uv.shape[1], 150_000):
        stage.push(eeg_uv[:, first : first + 150_250], 150_000)


def cpu_ms(work, argument):
    """The quickest of three runs."""
    return 1000 * min(timeit.repeat(lambda: work(argument), timer=time.process_time, number=1, repeat=3))


if __name__ == "__main__":
    PARTS = {each.__name__: each for each in (limits, clean, seizures, speed)}
    for part in sys.argv[1:] or (*BABIES, *PARTS):
        backgrounds(part) if part in BABIES else PARTS[part]()
