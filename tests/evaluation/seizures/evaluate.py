"""Prints the figures in docs/seizures.md.

Run as `python -m tests.evaluation.seizures.evaluate [--cache FILE] [--hours N] [PART ...]`.
"""

import time

import numpy as np
from scipy.stats import binomtest, chi2

from neocfm.app.findings.seizure_model import load_seizure_model
from neocfm.app.recordings.opening import open_recording
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.seizure.events import find_seizures
from neocfm.dsp.seizure.model import SeizureModel
from neocfm.dsp.seizure.stage import STEP_S, SeizureStage
from tests.evaluation.seizures import recordings
from tests.evaluation.seizures.examples import SEIZURE_FREE, bedside_uv
from tests.evaluation.seizures.mimics import MIMICS, has_event, score_of
from tests.evaluation.seizures.train import cache_parser, describe_model, training_set
from tests.support.real_data import BURST_SUPPRESSION

_FAILED_KOHM = 20
_BLOCK_S = 1800


def clip_score(score):
    return np.nanmean(np.fmax.reduce(score, axis=0))


def area_under_curve(positives, negatives):
    return np.mean(np.sign(positives[:, np.newaxis] - negatives) + 1) / 2


def _area_with_interval(positives, negatives):
    random = np.random.default_rng(0)
    areas = [
        area_under_curve(*(random.choice(group, len(group)) for group in (positives, negatives))) for _ in range(4000)
    ]
    return "{:.2f} ({:.2f}-{:.2f})".format(area_under_curve(positives, negatives), *np.percentile(areas, [2.5, 97.5]))


def _share(flags):
    low, high = binomtest(int(np.sum(flags)), len(flags)).proportion_ci()
    return f"{np.sum(flags)} of {len(flags)}, {100 * np.mean(flags):.0f} % ({100 * low:.0f}-{100 * high:.0f})"


def _print_clips(models):
    babies = recordings.babies()
    seizure = np.array([baby.label == "seizure" for baby in babies])
    for montage in ("banana_uv", "bedside_uv"):
        pairs = [(model, getattr(baby, montage)) for model, baby in zip(models, babies, strict=True)]
        scores = np.array([clip_score(score_of(*pair)) for pair in pairs])
        events = np.array([has_event(*pair).any() for pair in pairs])
        print(
            f"{len(pairs[0][1])} channels: AUC {_area_with_interval(scores[seizure], scores[~seizure])};",
            f"events in seizure clips {_share(events[seizure])}; in seizure-free clips {_share(events[~seizure])}",
        )


def _print_body_signals(models):
    """Each seizure-free baby's own ECG and respiration, added to its bedside channels."""
    free = [(model, baby) for model, baby in zip(models, recordings.babies(), strict=True) if baby.label == "none"]
    for row, name in enumerate(("ECG", "Respiration")):
        for size_uv in (20, 60, 200, 1000):
            events = []
            for model, baby in free:
                trace = baby.body[row] - np.median(baby.body[row])
                added_uv = trace * size_uv / (np.ptp(np.percentile(trace, [0.5, 99.5])) + 1e-9)
                events.append(has_event(model, baby.bedside_uv + added_uv).any())
            print(f"{name} at {size_uv} µV peak to peak: events in {sum(events)} of {len(events)} seizure-free clips")


def _print_burst_suppression(model):
    for names in (recordings.BEDSIDE, recordings.banana_names(open_recording(BURST_SUPPRESSION))):
        scores = score_of(model, recordings.burst_suppression_uv(names))
        found = [
            f"{name} {first * STEP_S}-{end * STEP_S} s"
            for name, score in zip(names, scores, strict=True)
            for first, end in find_seizures(score, model)
        ]
        print(f"burst_suppression.edf, {len(names)} channels: {', '.join(found) or 'no event'}")


def real(options):
    data, count = training_set(options.cache), len(recordings.babies())
    *models, last = (
        SeizureModel.from_description(describe_model(data.without([source]), options.networks), "")
        for source in range(count + 1)
    )
    print(f"Each baby is scored by {options.networks} networks that were fitted without it")
    _print_clips(models)
    _print_body_signals(models)
    _print_burst_suppression(last)


def scenario_events_s(model, scenario, duration_s):
    """On the bedside channels, joined where they overlap or lie under 10 s apart."""
    stage = SeizureStage(model, 0)
    blocks = (bedside_uv(scenario, at_s, min(at_s + _BLOCK_S, duration_s)) for at_s in range(0, duration_s, _BLOCK_S))
    score = np.concatenate([stage.push(block).score for block in blocks], axis=1)
    failed = scenario.impedance_kohm(np.arange(score.shape[1]) * float(STEP_S)) > _FAILED_KOHM
    score[failed[[0, 1, 2]] | failed[[2, 3, 3]]] = np.nan
    joined = []
    for first, end in sorted(event for row in score for event in find_seizures(row, model)):
        if joined and first * STEP_S < joined[-1][1] + 10:
            joined[-1][1] = max(joined[-1][1], end * STEP_S)
        else:
            joined.append([first * STEP_S, end * STEP_S])
    return joined


def _print_simulated_seizures(model, duration_s):
    scenario = make_scenario("seizures")
    events, truths = scenario_events_s(model, scenario, duration_s), scenario.seizures(0, duration_s)
    matched = [[each for each in events if each[0] < true.end_s and each[1] > true.start_s] for true in truths]
    errors_s = [
        (found[0][0] - true.start_s, found[-1][1] - true.end_s)
        for true, found in zip(truths, matched, strict=True)
        if found
    ]
    onset_s, end_s = np.percentile(errors_s, [5, 50, 95], axis=0).T.round()
    print(
        f"seizures: found {_share([bool(found) for found in matched])},",
        f"{sum(len(found) > 1 for found in matched)} in pieces, {len(events) - sum(map(len, matched))} false;",
        f"5th, 50th and 95th percentile of the error in s: onset {onset_s}, end {end_s}",
    )


def scenarios(options):
    model, hours = load_seizure_model(), options.hours
    _print_simulated_seizures(model, hours * 3600)
    for name in SEIZURE_FREE:
        count = len(scenario_events_s(model, make_scenario(name), hours * 3600))
        low, high = np.nan_to_num(chi2.ppf([0.025, 0.975], [2 * count, 2 * count + 2])) / 2 / hours
        print(f"{name}: {count} in {hours} h, {count / hours:.2f} an hour ({low:.2f}-{high:.2f})", flush=True)


def mimics(_):
    model = load_seizure_model()
    for name, make in MIMICS.items():
        alone_uv = make()
        mixed_uv = [alone_uv + bedside_uv(make_scenario(each), 0, 40)[2] for each in ("flat", "low-voltage", "term")]
        events = has_event(model, np.concatenate([alone_uv, *mixed_uv]))
        print(f"{name}, alone and on three backgrounds: events in {events.sum()} of {len(events)}")


def _cpu_s(eeg_uv, block_s):
    stage, block = SeizureStage(load_seizure_model(), 0), round(block_s * EEG_RATE_HZ)
    start_s = time.process_time()
    for first in range(0, eeg_uv.shape[1], block):
        stage.push(eeg_uv[:, first : first + block])
    return time.process_time() - start_s


def cost(_):
    eeg_uv = bedside_uv(make_scenario("seizures"), 0, 3600)
    print(f"Blocks of 10 min: {np.median([_cpu_s(eeg_uv, 600) for _ in range(5)]) / 3:.2f} s of CPU per channel-hour")
    print(f"Three channels in blocks of 0.25 s: {100 * _cpu_s(eeg_uv, 0.25) / 3600:.2f} % of a core")


def main():
    parts = {part.__name__: part for part in (real, scenarios, mimics, cost)}
    parser = cache_parser(__doc__)
    parser.add_argument("--hours", type=int, default=24, help="of each scenario")
    parser.add_argument("--networks", type=int, default=1, help="fitted for each baby that is left out")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
