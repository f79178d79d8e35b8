"""Where a recorder listens, and the secrets that let its user in. They lie in a folder that only that user can open."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from neocfm.app.system.folders import user_folder
from neocfm.app.system.plain_values import from_plain
from neocfm.errors import CfmError

_ONLY_THIS_USER = 0o700


@dataclass(frozen=True)
class Ticket:
    """It names a Unix socket, or where there are none, a port on 127.0.0.1."""

    socket_path: str = ""
    port: int = 0
    key: str = ""
    proof: str = ""


def private_folder() -> Path:
    folder = _folder()
    folder.mkdir(_ONLY_THIS_USER, parents=True, exist_ok=True)
    folder.chmod(_ONLY_THIS_USER)
    return folder


def find_ticket(study: Path) -> Ticket | None:
    """It may be left from a recorder that was killed."""
    try:
        ticket: Ticket = from_plain(Ticket, json.loads(_ticket_path(study).read_bytes()), "ticket")
    except (OSError, ValueError, CfmError):
        return None
    return ticket


def publish_ticket(study: Path, ticket: Ticket) -> None:
    if left_behind := find_ticket(study):
        withdraw_ticket(study, left_behind)
    private_folder()
    _ticket_path(study).write_text(json.dumps(asdict(ticket)), encoding="ascii")


def withdraw_ticket(study: Path, ticket: Ticket) -> None:
    with suppress(OSError):  # What stays behind leads nowhere, and goes with the study's next recorder.
        if Path(ticket.socket_path).parent == _folder():
            Path(ticket.socket_path).unlink(missing_ok=True)
        if find_ticket(study) == ticket:
            _ticket_path(study).unlink()


def _folder() -> Path:
    return user_folder("state").absolute() / "recorders"


def _ticket_path(study: Path) -> Path:
    """By its place and not its identity, since a note on a copy must not go to the original."""
    place = os.fsencode(os.path.normcase(os.path.realpath(study)))
    return _folder() / f"{hashlib.sha256(place).hexdigest()[:24]}.json"
