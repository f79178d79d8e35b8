"""Which electrode is on which of an amplifier's inputs."""

from PySide6.QtWidgets import QWidget

from neocfm.device.cyton.link import UNUSED, assigned_inputs
from neocfm.device.kinds import DeviceKind
from neocfm.dsp.electrodes import BEDSIDE, EARS, TEN_TWENTY
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice, column, label, row
from neocfm.ui.qt.common.dialog import Dialog, form


class InputsDialog(Dialog):
    def __init__(self, parent: QWidget, kind: DeviceKind, inputs: tuple[str, ...]) -> None:
        super().__init__(parent, kind.title)
        names = {UNUSED: tr("Unused"), **{name: name for name in (*TEN_TWENTY, *EARS)}}
        self.inputs = [
            Choice(names, name) for name in (*(inputs or BEDSIDE), *[UNUSED] * kind.input_count)[: kind.input_count]
        ]
        rows = [(tr("Input {number}", number=number), choice) for number, choice in enumerate(self.inputs, 1)]
        halves = row(form(*rows[: len(rows) // 2]), form(*rows[len(rows) // 2 :]), spacing=24)
        self.lay_out(column(label(tr(kind.caution), "problem", wrap=True), halves), tr("Start recording"))

    def value(self) -> tuple[str, ...]:
        names = tuple(choice.value() for choice in self.inputs)
        assigned_inputs(names)
        return names
