"""Prints how often the finding names a side that was made smaller: `python -m tests.app.qeeg.measure_sides`."""

import re
from itertools import product

from neocfm.app.qeeg.analysis import analyse_head
from neocfm.app.qeeg.finding import write_finding
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.electrodes import Side
from tests.support.heads import baby_head, head_recording, referred_to, with_side_scaled
from tests.support.real_data import DATA

BABIES = sorted(path.stem for path in (DATA / "neonatal").glob("baby*.edf"))


def analysed(head):
    return analyse_head(head_recording(head), None, ImpedanceLimits())


def named_side(finding):
    match = re.search(r"the (left|right) side is (suppressed|lower)", finding)
    return match.groups() if match else (None, None)


def has_focus(finding):
    return bool(re.search("Focal slowing: (left|right)", finding))


def measure_unchanged():
    for baby in BABIES:
        result = analysed(baby_head(baby))
        finding = write_finding(result, False)
        if any(named_side(finding)) or has_focus(finding) or result.left_out:
            print(baby, result.left_out, re.findall("(?:Hemispheres|Focal slowing).*", finding), flush=True)


def measure_scaled(factor, reference):
    grades = []
    missed = []
    foci = 0
    for baby, side in product(BABIES, (Side.LEFT, Side.RIGHT)):
        result = analysed(referred_to(with_side_scaled(baby_head(baby), side, factor), reference))
        finding = write_finding(result, False)
        named, grade = named_side(finding)
        foci += has_focus(finding)
        if named == side.lower():
            grades.append(grade)
        else:
            missed.append(f"{baby} {side}")
    counts = f"named {len(grades)} of {2 * len(BABIES)}, {grades.count('suppressed')} as suppressed; {foci} foci"
    print(f"{factor:.0%} against {reference or 'the recorded reference'}: {counts}; missed {missed}", flush=True)


if __name__ == "__main__":
    measure_unchanged()
    for reference, factor in product((None, "average", "C4"), (0.05, 0.2, 0.35)):
        measure_scaled(factor, reference)
