"""Takes a journal entry to the recorder of a live study, and waits until it is on the disk."""

import json
from contextlib import closing
from pathlib import Path

from neocfm.app.chart.journal import Entry, Journal
from neocfm.app.monitoring.remote.channel import Channel, connect
from neocfm.app.monitoring.remote.messages import AddEntry, NotSaved, Saved, Welcome
from neocfm.app.monitoring.remote.tickets import Ticket, find_ticket
from neocfm.app.monitoring.wire import ProtocolError
from neocfm.app.recordings.recording import Recording
from neocfm.errors import CfmError
from neocfm.text import tr

_WELCOME_S = 1.5
_SAVED_S = 3.0


def forwarding_journal(recording: Recording) -> Journal:
    """For a recording that another process may be making."""
    return Journal(recording, lambda entry: _send_to_recorder_of(recording.path, entry))


def send_entry(ticket: Ticket, entry: Entry) -> bool:
    """False if no recorder is there. It has a connection of its own, so that the news never waits for the disk."""
    try:
        channel = connect(ticket)
    except OSError:
        return False
    with closing(channel):
        if not _is_welcome(channel, ticket):
            return False
        match _answer_to(channel, entry):
            case [Saved()]:
                return True
            case [NotSaved(cause)]:
                raise CfmError(cause)
            case _:
                raise CfmError(tr("This may not be saved: the recorder has not confirmed it."))


def _send_to_recorder_of(study: Path, entry: Entry) -> bool:
    ticket = find_ticket(study)
    return ticket is not None and send_entry(ticket, entry)


def _is_welcome(channel: Channel, ticket: Ticket) -> bool:
    try:
        answers = channel.receive(_WELCOME_S)
    except (OSError, ProtocolError):
        return False
    return any(isinstance(each, Welcome) and each.proof == ticket.proof for each in answers)


def _answer_to(channel: Channel, entry: Entry) -> list[object]:
    try:
        channel.send(AddEntry(entry.kind, entry.key, json.dumps(entry.body)), _SAVED_S)
        return channel.receive(_SAVED_S)
    except (OSError, ProtocolError):
        return []
