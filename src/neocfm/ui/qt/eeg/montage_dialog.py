"""The editor for the user's own montages."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from neocfm.app.recordings.channels import AVERAGE, LINKED_EARS, ChannelFormer
from neocfm.app.recordings.labels import REFERENCE
from neocfm.app.recordings.montages import MOST_CHANNELS
from neocfm.app.recordings.typed_channels import parse_channel_names
from neocfm.app.review.montage_choice import MontageChoice
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, Choice, button, column, label, row, show_text
from neocfm.ui.qt.common.dialog import Dialog, form


class MontageDialog(Dialog):
    """Asks for a montage's name and channels."""

    def __init__(self, parent: QWidget, former: ChannelFormer, name: str, channel_names: Sequence[str]) -> None:
        super().__init__(parent, tr("Edit the montage"))
        self._former = former
        self.name = QLineEdit(name, placeholderText=tr("A name for this montage"), maxLength=30)
        self.channels = QListWidget()
        self.channels.addItems(list(channel_names))
        unplaced = [channel.name for channel in former.as_recorded() if not channel.electrodes]
        self.active = Choice({each: each for each in (*former.electrodes, *unplaced)})
        computed = {REFERENCE: tr("Reference"), AVERAGE: tr("Average"), LINKED_EARS: tr("Linked ears")}
        self.reference = Choice(computed | {each: each for each in former.electrodes})
        order = column(
            button(tr("Up"), lambda: self._move(-1)),
            button(tr("Down"), lambda: self._move(1)),
            button(tr("Remove"), lambda: self.channels.takeItem(self.channels.currentRow())),
            button(tr("Remove all"), self.channels.clear),
            STRETCH,
        )
        adding = row((self.active, 1), label(tr("against")), (self.reference, 1), button(tr("Add"), self._add))
        self.typed = QLineEdit(placeholderText=tr("Or type channels: C3-P3, C4-P4"))
        typing = row((self.typed, 1), button(tr("Add these"), self._add_typed))
        self.resize(560, 600)
        self.lay_out(
            column(form((tr("Name"), self.name)), (row((self.channels, 1), order), 1), adding, typing), tr("Save")
        )

    def value(self) -> tuple[str, tuple[str, ...]]:
        """Channels that were typed but not yet added count too. Raises CfmError if one of them is wrong."""
        typed_names = self._new_names(parse_channel_names(self.typed.text()))
        return self.name.text().strip(), (*self._listed(), *typed_names)

    def _listed(self) -> list[str]:
        return [self.channels.item(index).text() for index in range(self.channels.count())]

    def _add(self) -> None:
        active = self.active.value()
        reference = self.reference.value()
        self._add_all([active if reference == REFERENCE else f"{active}-{reference}"])

    def _add_typed(self) -> None:
        if self._add_all(parse_channel_names(self.typed.text())):
            self.typed.clear()

    def _add_all(self, typed_names: Sequence[str]) -> bool:
        """All or none, so that a list with a slip can be mended and added again."""
        try:
            names = self._new_names(typed_names)
        except CfmError as error:
            show_text(self.problem, str(error))
            return False
        show_text(self.problem, "")
        self.channels.addItems(names)
        self.channels.setCurrentRow(self.channels.count() - 1)
        return True

    def _new_names(self, typed_names: Sequence[str]) -> list[str]:
        names = list(dict.fromkeys(self._former.form(name).name for name in typed_names))
        present = self._listed()
        for name in names:
            if name in present:
                raise CfmError(tr("{name} is in the montage already.", name=name))
        if len(present) + len(names) > MOST_CHANNELS:
            raise CfmError(tr("A montage has at most {count} channels.", count=MOST_CHANNELS))
        return names

    def _move(self, step: int) -> None:
        index = self.channels.currentRow()
        if index >= 0 and 0 <= index + step < self.channels.count():
            self.channels.insertItem(index + step, self.channels.takeItem(index))
            self.channels.setCurrentRow(index + step)


def edit_montage(
    window: QWidget, former: ChannelFormer, montages: MontageChoice, on_change: Callable[[], None]
) -> None:
    """Starts from the raw EEG's montage. A standard one is never changed, only copied."""
    shown = montages.eeg
    own_names = montages.own_channel_names(shown.name)
    channel_names = own_names or [channel.name for channel in shown.channels]
    dialog = MontageDialog(window, former, shown.name if own_names else "", channel_names)

    def save() -> None:
        name, chosen_names = dialog.value()
        montages.save_own(name, chosen_names, edited_name=shown.name)
        on_change()

    def delete() -> None:
        montages.delete_own(shown.name)
        on_change()

    if own_names:
        dialog.add_action(tr("Delete montage"), delete)
    dialog.ask(save)
