"""The recorder's journal: read once, kept in memory, and written by the storer."""

from neocfm.app.chart.journal import Entry, Journal
from neocfm.app.monitoring.storer import Storer
from neocfm.app.recordings.study.live import LiveStudy
from neocfm.errors import CfmError, describe
from neocfm.text import tr

_PATIENCE_S = 2.0


class RecorderJournal(Journal):
    """Every entry of a live study passes through here, so reading it never needs the disk."""

    def __init__(self, study: LiveStudy, storer: Storer) -> None:
        super().__init__(study)
        self._storer = storer
        self._unreadable = ""
        try:
            self.reload()
        except (CfmError, OSError) as error:
            self._unreadable = describe(error)

    def keep_up(self) -> None:
        """Raises CfmError if the older entries could not be read. That must not stop a recording."""
        if self._unreadable:
            raise CfmError(tr("the notes cannot be read. {cause}", cause=self._unreadable))

    def _save(self, entry: Entry) -> None:
        stored = self._storer.add_to_journal(entry.row)
        try:
            taken = stored.result(_PATIENCE_S)
        except TimeoutError:
            if stored.cancel():
                raise CfmError(tr("This could not be saved: the disk does not answer.")) from None
            # It is being written, so only the disk can say how that ends.
            taken = stored.result()
        if not taken:
            self._write(entry)
        with self._reading:
            self.entries += (entry,)
