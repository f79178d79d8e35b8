"""Compares the scenarios with real babies, and draws the pictures in docs/scenarios.md.

Run as `python -m tests.evaluation.compare_scenarios`.
"""

import csv
import sys
import time
from pathlib import Path

import edfio
import numpy as np
from scipy.signal import butter, resample_poly, sosfiltfilt, welch

from neocfm.device.simulation.scenarios.catalogue import SCENARIOS, make_scenario
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.density import density_picture, scale_height
from neocfm.dsp.electrodes import BEDSIDE
from neocfm.dsp.trend import TrendStage, margins_uv
from neocfm.dsp.trend_settings import Algorithm, TrendSettings
from tests.support.real_data import BURST_SUPPRESSION, DATA

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
CHANNELS = ("C3-P3", "C4-P4", "P3-P4")
BANDS_HZ = ((0.5, 2), (2, 4), (4, 8), (8, 13), (13, 30))
COLUMNS = ("Lower", "Upper", *(f"{low}-{high} Hz" for low, high in BANDS_HZ), "Slope")
EXCERPT_S = 30


def bipolar(eeg_uv):
    return eeg_uv[[0, 1, 2]] - eeg_uv[[2, 3, 3]]


def channels_uv(scenario, start_s, end_s):
    return bipolar(scenario.eeg_uv(round(start_s * EEG_RATE_HZ), round(end_s * EEG_RATE_HZ)))


def trend_uv(channels, algorithm=Algorithm.CLASSIC):
    return TrendStage(TrendSettings(algorithm)).push(0, channels)[1]


def measure(channels):
    """The values of COLUMNS on P3-P4: margins, RMS in each band, and the log-log slope over 1-20 Hz."""
    hertz, density = welch(channels[2], EEG_RATE_HZ, nperseg=4 * EEG_RATE_HZ)
    bands = [np.sqrt(density[(hertz >= low) & (hertz < high)].sum() * hertz[1]) for low, high in BANDS_HZ]
    fitted = (hertz >= 1) & (hertz <= 20)
    slope = np.polyfit(np.log(hertz[fitted]), np.log(density[fitted]), 1)[0]
    return np.array([*margins_uv(trend_uv(channels[2:])), *bands, slope])


def measure_excerpts(scenario, start_s, end_s):
    """A row for each piece as long as a real excerpt."""
    starts_s = range(start_s, end_s, EXCERPT_S)
    return np.array([measure(channels_uv(scenario, at_s, at_s + EXCERPT_S)) for at_s in starts_s])


def real_channels_uv(path):
    signals = edfio.read_edf(path).signals
    chosen = [next(signal for signal in signals if name in signal.label) for name in BEDSIDE]
    channels = bipolar(np.array([signal.data for signal in chosen]))
    return resample_poly(channels, EEG_RATE_HZ, round(chosen[0].sampling_frequency), axis=1, padtype="line")


def measure_babies(label):
    with (DATA / "neonatal" / "labels.csv").open() as file:
        names = [row["file"] for row in csv.DictReader(file) if row["label"] == label]
    return np.array([measure(real_channels_uv(DATA / "neonatal" / name)) for name in names])


def normal_voltage(rows):
    return rows[(rows[:, 0] > 5) & (rows[:, 1] > 10)]


def _print_row(title, values):
    print(f"| {title} | " + " | ".join(f"{value:.1f}" for value in values) + " |")


def _print_spread(title, rows):
    _print_row(f"{title} ({len(rows)}), median", np.median(rows, axis=0))
    spans = (f"{low:.1f} to {high:.1f}" for low, high in zip(rows.min(axis=0), rows.max(axis=0), strict=True))
    print("| Their range | " + " | ".join(spans) + " |")


def print_comparison():
    print("| Signal | " + " | ".join(COLUMNS) + " |\n" + "|---" * (len(COLUMNS) + 1) + "|")
    _print_spread("Real, normal voltage", normal_voltage(measure_babies("none")))
    for title, start_s in (("active", 0), ("quiet", 26 * 60)):
        rows = measure_excerpts(make_scenario("term"), start_s, start_s + 600)
        _print_row(f"`term`, {title} sleep", np.median(rows, axis=0))
    for name, path in (
        ("burst-suppression", BURST_SUPPRESSION),
        ("low-voltage", DATA / "neonatal" / "baby53.edf"),
        ("flat", DATA / "neonatal" / "baby10.edf"),
    ):
        _print_row(f"Real, {path.name}", measure(real_channels_uv(path)))
        _print_row(f"`{name}`", measure(channels_uv(make_scenario(name), 0, 3600)))
    _print_spread("Real, with seizures", measure_babies("seizure"))
    scenario = make_scenario("seizures")
    spans_s = [(round(start_s), round(end_s) - EXCERPT_S) for start_s, end_s, _ in scenario.seizures(0, 10_800)]
    rows = np.vstack([measure_excerpts(scenario, *span_s) for span_s in spans_s])
    _print_row("`seizures`, during them", np.median(rows, axis=0))
    _print_row("`preterm`", measure(channels_uv(make_scenario("preterm"), 0, 3600)))


def print_speed():
    window = 600 * EEG_RATE_HZ
    for name in SCENARIOS:
        scenario, began_s = make_scenario(name), time.process_time()
        for first in range(0, 18 * window, window):
            scenario.eeg_uv(first, first + window)
        print(f"{name}: 3 h in {time.process_time() - began_s:.2f} s of CPU")
    scenario, began_s = make_scenario("demo"), time.process_time()
    for at_s in np.arange(10_800, 11_400, 0.05):
        scenario.eeg_uv(round(at_s * EEG_RATE_HZ), round((at_s + 0.05) * EEG_RATE_HZ))
        scenario.impedance_kohm(np.array([at_s]))
    print(f"demo, live in reads of 50 ms: {(time.process_time() - began_s) / 600:.2%} of a core")


def draw_trends(figure):
    panels = [(name, 2) for name in SCENARIOS if name not in ("one-sided", "demo", "mains")]
    panels += [(name, channel) for name in ("one-sided", "demo") for channel in (0, 1)]
    for axes, (name, channel) in zip(figure.subplots(7, 2, sharex=True).flat, panels, strict=True):
        channels = channels_uv(make_scenario(name), 0, 3 * 3600)[[channel]]
        amplitudes_uv = trend_uv(channels, Algorithm.PARTITION)[0]
        picture = density_picture(amplitudes_uv, np.linspace(0, len(amplitudes_uv), 481).astype(int), 100)
        axes.imshow(picture, "Blues", origin="lower", aspect="auto", extent=(0, 3, 0, 1))
        axes.set_yticks(scale_height(np.array([0, 5, 10, 25, 100])), ["0", "5", "10", "25", "100 µV"])
        axes.set_xticks(range(4), [f"{hour} h" for hour in range(4)])
        axes.set_title(f"{name}, {CHANNELS[channel]}", loc="left")


def draw_pages(figure):
    spiking, rhythmic = make_scenario("seizures").seizures(0, 1500)
    pages = (
        ("term", "active sleep", 300),
        ("term", "tracé alternant", 1900),
        ("preterm", "a burst with brushes", 100),
        ("patting", "the onset", 85),
        ("seizures", "spike-and-wave ends", spiking.end_s - 16),
        ("seizures", "a rhythmic one", rhythmic.start_s + 50),
    )
    sections = butter(2, (0.3, 40), "bandpass", fs=EEG_RATE_HZ, output="sos")
    for axes, (name, remark, start_s) in zip(figure.subplots(3, 2, sharex=True).flat, pages, strict=True):
        channels = sosfiltfilt(sections, channels_uv(make_scenario(name), start_s, start_s + 20))
        baselines_uv = -200 * np.arange(3)
        axes.plot(np.arange(channels.shape[1]) / EEG_RATE_HZ, channels.T + baselines_uv, "k", linewidth=0.5)
        axes.set(xlim=(0, 20), ylim=(-580, 180))
        axes.set_xticks(range(0, 21, 5), [f"{second} s" for second in range(0, 21, 5)])
        axes.set_yticks(baselines_uv, CHANNELS)
        axes.set_title(f"{name}: {remark}", loc="left")


def save_picture(draw, name, height_inches):
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from PIL import Image

    with rc_context({"font.size": 7.5}):
        figure = Figure((11, height_inches), dpi=100, layout="constrained")
        draw(figure)
        figure.savefig(IMAGES / name)
    # A small palette keeps the repository light.
    Image.open(IMAGES / name).convert("RGB").quantize(16).save(IMAGES / name, optimize=True)


def main():
    if not DATA.is_dir():
        sys.exit("There are no real recordings; set NEOCFM_TEST_DATA.")
    print_comparison()
    print_speed()
    save_picture(draw_trends, "scenario-trends.png", 8.5)
    save_picture(draw_pages, "scenario-pages.png", 5.5)


if __name__ == "__main__":
    main()
