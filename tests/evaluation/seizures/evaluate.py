"""Prints the figures in docs/seizures.md, and draws its curve.

Run as `python -m tests.evaluation.seizures.evaluate [--cache FOLDER] [--hours N] [PART ...]`.
"""

import time

import numpy as np
from scipy.stats import binomtest, chi2

from neocfm.app.findings.seizure_model import load_seizure_model
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.seizure.stage import STEP_S, SeizureStage
from tests.evaluation.seizures import figures, recordings, stresses
from tests.evaluation.seizures.curve import draw_curve
from tests.evaluation.seizures.folds import cross_validate
from tests.evaluation.seizures.material import BURST_SUPPRESSED, gather
from tests.evaluation.seizures.mimics import MIMICS, has_event, score_of
from tests.evaluation.seizures.recordings import BANANA, BEDSIDE
from tests.evaluation.seizures.simulated import SEIZURE_FREE, bedside_uv
from tests.evaluation.seizures.train import ROOT, cache_parser
from tests.evaluation.seizures.trials import CLIP_S, OVERLAY_START_S, alarm_s, events_s, has_event_on_banana

_FAILED_KOHM = 20
_BLOCK_S = 1800
_CURVE = ROOT / "docs" / "images" / "seizure-curve.png"


def _area_with_interval(positives, negatives):
    random = np.random.default_rng(0)
    resampled = ([random.choice(group, len(group)) for group in (positives, negatives)] for _ in range(4000))
    low, high = np.percentile([figures.area_under_curve(*groups) for groups in resampled], [2.5, 97.5])
    return f"{figures.area_under_curve(positives, negatives):.2f} ({low:.2f}-{high:.2f})"


def _share(flags):
    low, high = binomtest(int(np.sum(flags)), len(flags)).proportion_ci()
    return f"{np.sum(flags)} of {len(flags)}, {100 * np.mean(flags):.0f} % ({100 * low:.0f}-{100 * high:.0f})"


def _rate(count, hours):
    low, high = np.nan_to_num(chi2.ppf([0.025, 0.975], [2 * count, 2 * count + 2])) / 2 / hours
    return f"{count:.0f} in {hours:.1f} h, {count / hours:.2f} an hour ({low:.2f}-{high:.2f})"


def _by_person(folds, figure, kind, names):
    return {person: value for fold in folds for person, value in figure(fold.trials, fold.model, kind, names).items()}


def _print_false_rates(folds):
    for title, (kind, names) in figures.FALSE_RATES.items():
        counts = _by_person(folds, figures.false_counts, kind, names)
        people = [f"{person} {count} in {60 * hours:.0f} min" for person, (count, hours) in counts.items() if count]
        print(f"False in {title}: {_rate(*np.sum(list(counts.values()), axis=0))}; {', '.join(people)}")


def _print_clips(folds, trials):
    for names in (BEDSIDE, BANANA):
        scores = [figures.clip_scores(trials, kind, names) for kind in ("seizure", "none")]
        print(f"{len(names)} channels: AUC {_area_with_interval(*scores)}")
        for kind in ("seizure", "none", "overlaid seizure", "overlaid none"):
            shares = _by_person(folds, figures.found_shares, kind, names)
            print(f"  {kind}: an event in {sum(shares.values()):.1f} of {len(shares)}")


def _print_delays(folds):
    alarms_s = [
        alarm_s(trial.score_on(BEDSIDE), fold.model, OVERLAY_START_S, OVERLAY_START_S + CLIP_S)
        for fold in folds
        for trial in figures.of_kind(fold.trials, "overlaid seizure")
    ]
    delays_s = np.array([each for each in alarms_s if each is not None]) - OVERLAY_START_S
    print(f"Overlaid, bedside: a median delay of {np.median(delays_s):.0f} s; within 30 s {_share(delays_s <= 30)}")


def _babies(folds, label):
    """Each with the model that has not seen it."""
    babies = [baby for baby in recordings.babies() if baby.label == label]
    return [(fold.model, baby) for fold in folds for baby in babies if baby.name in fold.people]


def _print_body_signals(folds):
    for row, name in enumerate(("ECG", "Respiration")):
        for size_uv in (20, 60, 200, 1000):
            events = [
                has_event(model, stresses.with_body_signal_uv(baby, row, size_uv)).any()
                for model, baby in _babies(folds, "none")
            ]
            print(f"{name} at {size_uv} µV peak to peak: events in {sum(events)} of {len(events)} seizure-free clips")


def _print_amplifiers(folds):
    for title, change in stresses.AMPLIFIERS.items():
        for label in ("seizure", "none"):
            events = [has_event_on_banana(model, change(baby.banana_uv)) for model, baby in _babies(folds, label)]
            print(f"{title}, 18 channels, {label}: events in {sum(events)} of {len(events)}")


def _print_long_seizures(folds):
    for model, baby in _babies(folds, "seizure"):
        if (baby.experts >= 2).mean() > 0.9:
            events = events_s(score_of(model, stresses.repeated_uv(baby.banana_uv, 3600)), model, BANANA)
            print(f"{baby.name} for an hour: {np.diff(events).sum() / 36:.0f} % marked, in {len(events)} pieces")


def _print_seizures_on_newborns(folds):
    """Ten minutes of each seizure, at twice its size, on each seizure-free newborn of its fold."""
    shares = []
    for model, baby in _babies(folds, "seizure"):
        for other in (other for its_model, other in _babies(folds, "none") if its_model is model):
            eeg_uv = stresses.repeated_uv(other.bedside_uv, 720)
            eeg_uv[:, 120 * EEG_RATE_HZ :] += 2 * stresses.repeated_uv(baby.bedside_uv, 600)
            shares.append(np.diff(np.clip(events_s(score_of(model, eeg_uv), model), 120, None)).sum() / 600)
    shares = np.array(shares)
    print(f"10 min on a newborn: found {_share(shares > 0)}; nine tenths marked in {_share(shares[shares > 0] > 0.9)}")


def _print_burst_suppression(folds):
    [model] = [fold.model for fold in folds if BURST_SUPPRESSED in fold.people]
    for names in (BEDSIDE, BANANA):
        found = events_s(score_of(model, recordings.burst_suppression_uv(names)), model, names)
        print(f"burst_suppression.edf, {len(names)} channels: events at {found} s")


def real(options):
    folds = cross_validate(gather(), options.cache)
    trials = [trial for fold in folds for trial in fold.trials]
    print(f"The folds' thresholds: {[fold.model.thresholds for fold in folds]}")
    _print_false_rates(folds)
    _print_clips(folds, trials)
    _print_delays(folds)
    _print_body_signals(folds)
    _print_amplifiers(folds)
    _print_long_seizures(folds)
    _print_seizures_on_newborns(folds)
    _print_burst_suppression(folds)
    draw_curve(trials, load_seizure_model(), _CURVE)


def scenario_events_s(model, scenario, duration_s):
    stage = SeizureStage(model, 0)
    blocks = (bedside_uv(scenario, at_s, min(at_s + _BLOCK_S, duration_s)) for at_s in range(0, duration_s, _BLOCK_S))
    score = np.concatenate([stage.push(block).score for block in blocks], axis=1)
    failed = scenario.impedance_kohm(np.arange(score.shape[1]) * float(STEP_S)) > _FAILED_KOHM
    score[failed[[0, 1, 2]] | failed[[2, 3, 3]]] = np.nan
    return events_s(score, model)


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
        print(f"{name}: {_rate(count, hours)}", flush=True)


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
    print(f"Blocks of 10 min: {np.median([_cpu_s(eeg_uv, 600) for _ in range(5)]) / 3:.3f} s of CPU per channel-hour")
    print(f"Three channels in blocks of 0.25 s: {100 * _cpu_s(eeg_uv, 0.25) / 3600:.2f} % of a core")


def main():
    parts = {part.__name__: part for part in (real, scenarios, mimics, cost)}
    parser = cache_parser(__doc__)
    parser.add_argument("--hours", type=int, default=24, help="of each scenario")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
