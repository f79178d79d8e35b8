"""Draws the seizures found against the false ones an hour, as the thresholds vary together."""

import numpy as np
from matplotlib.figure import Figure

from neocfm.dsp.seizure.model import Thresholds
from tests.evaluation.seizures.figures import FALSE_RATES, false_counts, found_shares, per_hour
from tests.evaluation.seizures.folds import with_thresholds
from tests.evaluation.seizures.recordings import BEDSIDE, FRONTAL

_FACTORS = (0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3.5)
_KINDS = {"seizure": ("30 s clips", "#0072b2"), "overlaid seizure": ("Clips laid over an infant", "#d55e00")}


def _found(trials, model, kind, names):
    return sum(found_shares(trials, model, kind, BEDSIDE if names == FRONTAL else names).values())


def _draw_panel(axes, trials, shipped, kind, names):
    models = [with_thresholds(Thresholds(*np.multiply(shipped.thresholds, factor))) for factor in _FACTORS]
    counts = [false_counts(trials, model, kind, names) for model in models]
    clips_found = [_found(trials, model, "seizure", names) for model in models]
    for index, person in enumerate(counts[0]):
        rates = [np.divide(*each[person]) for each in counts]
        label = None if index else "30 s clips, against one person's false rate"
        axes.plot(rates, clips_found, color="0.75", linewidth=0.8, label=label)
    shipped_rate = per_hour(false_counts(trials, shipped, kind, names))
    for found_kind, (label, colour) in _KINDS.items():
        found = [_found(trials, model, found_kind, names) for model in models]
        axes.plot([per_hour(each) for each in counts], found, color=colour, linewidth=2, label=label)
        axes.plot(shipped_rate, _found(trials, shipped, found_kind, names), "o", color=colour)
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xticks([0, 0.5, 1, 3, 10, 30, 100], ["0", "0.5", "1", "3", "10", "30", "100"])
    axes.set(xlabel="False seizures an hour", xlim=(-0.05, 100), ylim=(0, 19.5), yticks=[0, 5, 10, 15, 19])
    axes.grid(alpha=0.3)


def draw_curve(trials, shipped, path):
    figure = Figure(figsize=(11, 4), layout="constrained")
    panels = figure.subplots(1, len(FALSE_RATES), sharey=True)
    for axes, (title, (kind, names)) in zip(panels, FALSE_RATES.items(), strict=True):
        _draw_panel(axes, trials, shipped, kind, names)
        axes.set_title(title.capitalize())
    panels[0].set_ylabel("Newborns whose seizure is found, of 19")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=90)
