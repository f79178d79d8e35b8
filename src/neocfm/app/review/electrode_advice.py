"""What to do about the electrodes, in a technician's words."""

from collections.abc import Mapping, Sequence

import numpy as np

from neocfm.app.recordings.channels import Channel
from neocfm.app.review.electrode_trouble import Trouble, uneven_pairs
from neocfm.app.trends.contact import Contact, ImpedanceLimits
from neocfm.app.trends.impedance import ImpedanceJob
from neocfm.dsp.arrays import Array
from neocfm.dsp.steps import percentiles
from neocfm.text import tr

_MOST_NAMED = 4
_SETTLING_S = 60
_OFF_KOHM = 1e6
_DRYING_WINDOW_S = 900
_DRYING_FACTOR, _DRYING_RISE_KOHM = 1.5, 2.0


def drying_electrodes(impedance: ImpedanceJob, time_s: float, latest_kohm: Array, limits: ImpedanceLimits) -> list[str]:
    """Past good, and well above their own lowest minute of the last fifteen."""
    recent = impedance.kohm.window(int(time_s) - _DRYING_WINDOW_S, int(time_s)).reshape(len(impedance.labels), -1, 60)
    (minutes_kohm,) = percentiles(recent, (0.5,), 30)
    now_kohm = minutes_kohm[:, -1]
    best_kohm = np.fmin.reduce(minutes_kohm, axis=1)
    risen = now_kohm >= np.maximum(_DRYING_FACTOR * best_kohm, best_kohm + _DRYING_RISE_KOHM)
    drying = risen & (latest_kohm > limits.good_kohm) & (latest_kohm <= limits.alarm_kohm)
    return [label for label, yes in zip(impedance.labels, drying, strict=True) if yes]


def settled_kohm(impedance: ImpedanceJob, time_s: float) -> Array:
    """Rises only once it has lasted, so that a touch raises no message, but falls as soon as it is mended."""
    recent_kohm = impedance.kohm.window(int(time_s) - _SETTLING_S, int(time_s))
    # An electrode that is off counts as very high, and not as unknown.
    (median_kohm,) = percentiles(np.minimum(recent_kohm, _OFF_KOHM), (0.5,), _SETTLING_S // 4)
    settled: Array = np.fmin(median_kohm, impedance.latest_kohm(time_s))
    return settled


def hum_advice(channel_names: Sequence[str], offer_notch: bool = False) -> list[str]:
    """For the channels with mains hum, if there are any. `offer_notch` is for beside an EEG that is drawn with it."""
    if not channel_names:
        return []
    names = ", ".join(channel_names[:_MOST_NAMED]) + ("…" if len(channel_names) > _MOST_NAMED else "")
    text = tr("Mains hum on {names}. Check the electrodes' contact, and move power cables away from the leads.")
    if offer_notch:
        text = tr(
            "Mains hum on {names}. Check electrodes and power cables. To hide it, tap “no notch” under Clinician."
        )
    return [text.format(names=names)]


def no_signal_advice(troubles: Mapping[str, Trouble]) -> list[str]:
    names = ", ".join(label for label, trouble in troubles.items() if trouble is Trouble.NO_SIGNAL)
    return [tr("{names}: no signal. Look for a bridge of gel, or a dead input.", names=names)] if names else []


def advice(impedance: ImpedanceJob, time_s: float, channels: Sequence[Channel], limits: ImpedanceLimits) -> list[str]:
    """The most pressing first. Empty if all is well."""
    kohm = dict(zip(impedance.labels, impedance.latest_kohm(time_s).tolist(), strict=True))
    grades = {label: Contact(int(limits.grade(value))) for label, value in kohm.items()}
    if all(np.isnan(value) for value in kohm.values()):
        return [tr("There is no reading.")]
    if all(grade >= Contact.BAD for grade in grades.values()):
        return [tr("All electrodes fail at once: check the reference electrode and its lead first.")]
    drying = drying_electrodes(impedance, time_s, impedance.latest_kohm(time_s), limits)
    texts = {
        Contact.OFF: tr("{names}: off. Check that the lead is plugged in, and put the electrode back."),
        Contact.UNKNOWN: tr("{names}: no test signal. The input may be shorted, or the headbox faulty."),
        Contact.BAD: tr("{names}: too high to trust. Add gel, or prepare the skin again for a fresh electrode."),
        Contact.POOR: tr("{names}: poor contact. Press it down, or add a little gel."),
    }
    groups = {
        text: [label for label in kohm if grades[label] is grade and label not in drying and not np.isnan(kohm[label])]
        for grade, text in texts.items()
    }
    groups[tr("{names}: drying out. Moisten it or add gel before it fails.")] = drying
    groups[tr("{names}: no reading.")] = [label for label, value in kohm.items() if np.isnan(value)]
    lines = [text.format(names=", ".join(labels)) for text, labels in groups.items() if labels]
    for first, second in uneven_pairs(kohm, channels, limits):
        worse = max(first, second, key=kohm.__getitem__)
        text = tr("{first} and {second} differ by {kohm:.0f} kΩ, which lets mains in. Improve {worse}.")
        lines.append(text.format(first=first, second=second, kohm=abs(kohm[first] - kohm[second]), worse=worse))
    return lines
