"""Where the electrodes are, and how activity spreads between them."""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.electrodes import TEN_TWENTY
from neocfm.errors import CfmError

# Rightward and forward on the flattened scalp, in steps between neighbours. The bedside electrodes
# come first: each one is mixed from the noise sources up to its own, so they need only four.
_POSITIONS = {
    **{"C3": (-1.0, 0.0), "C4": (1.0, 0.0), "P3": (-0.85, -1.0), "P4": (0.85, -1.0)},
    **{"F3": (-0.85, 1.0), "F4": (0.85, 1.0), "Fz": (0.0, 1.0), "Cz": (0.0, 0.0), "Pz": (0.0, -1.0)},
    **{"T3": (-2.0, 0.0), "T4": (2.0, 0.0), "O1": (-0.6, -1.9), "O2": (0.6, -1.9)},
    **{"Fp1": (-0.6, 1.9), "Fp2": (0.6, 1.9), "F7": (-1.6, 1.2), "F8": (1.6, 1.2)},
    **{"T5": (-1.6, -1.2), "T6": (1.6, -1.2)},
}
# With this, C3-P3 reads a little over 0.8 of P3-P4, as in real babies.
_CORRELATION_STEPS = 2.0


class Head:
    """An electrode's signal does not depend on which others are recorded."""

    def __init__(self, electrodes: tuple[str, ...]) -> None:
        _require_known(electrodes)
        self.electrodes = electrodes
        self.numbers = np.array([list(_POSITIONS).index(name) for name in electrodes], np.int64)
        everywhere = np.array(list(_POSITIONS.values()))
        self._positions = everywhere[self.numbers]
        distances = np.linalg.norm(everywhere[:, np.newaxis] - everywhere, axis=2)
        mixing = np.linalg.cholesky(np.exp(-distances / _CORRELATION_STEPS))
        # Independent sources of power 1 come out with power 1 on P3-P4.
        mixing /= np.linalg.norm(mixing[2] - mixing[3])
        self.mixing = mixing[self.numbers, : self.numbers.max() + 1].astype(np.float32)
        self.rightness: Array = (1 + np.sign(self._positions[:, :1])) / 2

    def field(self, focus: str, reach_steps: float) -> Array:
        """A column that is 1 at the focus and falls with distance."""
        distances = np.linalg.norm(self._positions - _POSITIONS[focus], axis=1, keepdims=True)
        weights: Array = (1 + (distances / reach_steps) ** 2) ** -1.5
        return weights

    def hemisphere(self, focus: str) -> Array:
        """A column that is 1 on the side of the focus, 0.5 on the midline and 0 on the other side."""
        return self.rightness if _POSITIONS[focus][0] > 0 else 1 - self.rightness

    def slope(self, rightward: float, forward: float) -> Array:
        """A column for a distant source, which changes evenly over the scalp by so much a step."""
        weights: Array = self._positions[:, :1] * rightward + self._positions[:, 1:] * forward
        return weights


def _require_known(electrodes: tuple[str, ...]) -> None:
    choices = ", ".join(TEN_TWENTY)
    if not electrodes:
        raise CfmError(f"A scenario needs at least one electrode; choose from {choices}.")
    for name in electrodes:
        if name not in TEN_TWENTY:
            raise CfmError(f"A scenario has no electrode {name!r}; choose from {choices}.")
        if electrodes.count(name) > 1:
            raise CfmError(f"The electrode {name} is named twice.")
