"""Compares ways of colouring the trend by frequency: `python -m tests.evaluation.frequency_colours`.

The real excerpts last 30 s. Five minutes of one baby are made by joining its short-distance channels end to end.
"""

import csv
import sys
from pathlib import Path

import numpy as np

from neocfm.app.recordings.channels import read_channels_uv
from neocfm.app.recordings.montages import named_channels
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.display_filter import DisplayFilter
from neocfm.dsp.spectral import normalised
from neocfm.dsp.spectral.normalised import AverageSpectrum, NormalisedStage
from neocfm.dsp.spectral.rhythms import NEUTRAL, RHYTHM_EDGES_HZ, RHYTHM_NAMES, dominant_rhythm, per_rhythm
from tests.support.real_data import DATA

CHANNELS = ("C3-P3", "C4-P4", "P3-P4", "F3-C3", "F4-C4", "P3-O1", "P4-O2", "Cz-Pz", "C3-Cz", "C4-Cz")
RHYTHMS_HZ = (5, 7, 9, 11, 13.5, 17, 30)
PICTURE = Path(__file__).parents[2] / "docs" / "images" / "frequency-colours.png"


def backgrounds():
    """The seizure-free babies, shape (babies, samples)."""
    rows = csv.DictReader((DATA / "neonatal" / "labels.csv").read_text().splitlines())
    recordings = [open_recording(DATA / "neonatal" / row["file"]) for row in rows if row["label"] == "none"]
    pieces = [read_channels_uv(each, named_channels(each, CHANNELS).channels, 0, 7500) for each in recordings]
    taper = np.minimum(np.minimum(np.arange(7500), np.arange(7500)[::-1]) / 50, 1)
    return np.array([(DisplayFilter(0.16, 100).apply(each) * taper).ravel() for each in pieces])


def rhythm(frequency_hz, length, wander_hz=0.3, rms_uv=3):
    """A narrow rhythm that drifts a little, as real ones do."""
    times_s = np.arange(length) / 250
    phase = 2 * np.pi * np.cumsum(frequency_hz + wander_hz * np.sin(2 * np.pi * times_s / 17)) / 250
    return rms_uv * 2**0.5 * np.sin(phase)


def band_of(frequency_hz):
    return np.searchsorted(RHYTHM_EDGES_HZ, frequency_hz, "right") - 1


def dominant(eeg_uv):
    return dominant_rhythm(eeg_uv.reshape(len(eeg_uv), -1, 125))


def shipped(eeg_uv):
    return np.repeat(NormalisedStage(0).push(eeg_uv)[1], 4, axis=1)


def band_levels_db(eeg_uv):
    powers = per_rhythm(np.add, AverageSpectrum(0).push(eeg_uv)[0], normalised.BIN_HZ, normalised.FIRST_HZ)
    return 10 * np.log10(powers + 1e-12)


def highest(excess_db, needed_db):
    excess_db = excess_db - np.median(excess_db, axis=2, keepdims=True)
    return np.repeat(np.where(excess_db.max(axis=2) > needed_db, excess_db.argmax(axis=2), NEUTRAL), 4, axis=1)


def against_other_babies(plain_uv):
    typical_db = np.median(band_levels_db(plain_uv), axis=1)
    others_db = np.array([np.median(np.delete(typical_db, baby, axis=0), axis=0) for baby in range(len(plain_uv))])
    return lambda eeg_uv: highest(band_levels_db(eeg_uv) - others_db[:, np.newaxis], 2)


def against_own_past(eeg_uv):
    levels_db = band_levels_db(eeg_uv)
    past_db = np.stack([np.median(levels_db[:, : step + 1], axis=1) for step in range(levels_db.shape[1])], axis=1)
    return highest(levels_db - past_db, 1.5)


def spectral_edge(eeg_uv):
    totals = np.cumsum(AverageSpectrum(0).push(eeg_uv)[0] * (normalised.FREQUENCIES_HZ >= 2), axis=2)
    edge_hz = normalised.FREQUENCIES_HZ[(totals < 0.9 * totals[..., -1:]).sum(axis=2)]
    return np.repeat(band_of(np.maximum(edge_hz, 2)), 4, axis=1)


def unsteady_share(colours):
    """For each baby, the share of samples that are not in its commonest colour."""
    known = [each[np.isfinite(each)].astype(int) for each in colours]
    return np.array([1 - np.bincount(each).max() / len(each) for each in known])


def hit_shares(design, plain_uv, frequency_hz):
    """The rhythm follows five minutes without it, so that a baseline can be learnt, and lasts five minutes."""
    eeg_uv = np.hstack([plain_uv, plain_uv + rhythm(frequency_hz, plain_uv.shape[1])])
    return (design(eeg_uv)[:, 600:] == band_of(frequency_hz)).mean(axis=1)


def main():
    plain_uv = backgrounds()
    designs = {
        "`dominant`": dominant,
        "Bands against other babies": against_other_babies(plain_uv),
        "Bands against the baby's own past": against_own_past,
        "Spectral edge (90 %)": spectral_edge,
        "**`normalised`**": shipped,
    }
    print("| Design |", " | ".join(f"{hz:g} Hz" for hz in RHYTHMS_HZ), "| Changes | Off its usual colour |")
    print("|---" * (len(RHYTHMS_HZ) + 3) + "|")
    for name, design in designs.items():
        hits = [hit_shares(design, plain_uv, frequency_hz) for frequency_hz in RHYTHMS_HZ]
        colours = design(plain_uv)
        changes = np.mean(np.abs(np.diff(colours)) > 0)
        cells = [f"{100 * each.mean():.0f} ({(each > 0.5).sum()})" for each in hits]
        print(
            f"| {name} |",
            " | ".join(cells),
            f"| {100 * changes:.1f} % | {100 * unsteady_share(colours).mean():.0f} % |",
        )
    print(f"{len(plain_uv)} babies; `dominant` is 2-4 Hz in {100 * np.mean(dominant(plain_uv) == 0):.0f} % of samples")
    if "--picture" in sys.argv:
        draw(plain_uv)


def draw(plain_uv):
    import matplotlib.pyplot as plt
    from matplotlib.colors import ListedColormap

    from neocfm.ui.qt.common.theme import LIGHT

    added = [np.zeros(75_000), *(rhythm(hz, 75_000) for hz in (5, 9, 17))]
    eeg_uv = np.hstack([plain_uv + each for each in (*added, added[0])])
    figure, axes = plt.subplots(2, figsize=(10, 4.4), sharex=True, layout="constrained")
    for axis, (name, design) in zip(axes, (("dominant", dominant), ("normalised", shipped)), strict=True):
        style = {"cmap": ListedColormap(LIGHT.rhythms), "vmin": -0.5, "vmax": 8.5, "interpolation": "nearest"}
        image = axis.imshow(design(eeg_uv), aspect="auto", extent=(0, 25, len(eeg_uv) + 0.5, 0.5), **style)
        axis.set(title=name, ylabel="Baby")
    axes[1].set_xticks(
        np.arange(2.5, 25, 5), ["5 min as recorded", "+3 µV at 5 Hz", "+3 µV at 9 Hz", "+3 µV at 17 Hz", "as recorded"]
    )
    figure.colorbar(image, ax=axes, label="Hz").set_ticks(range(9), labels=RHYTHM_NAMES)
    figure.savefig(PICTURE, dpi=90)


if __name__ == "__main__":
    main()
